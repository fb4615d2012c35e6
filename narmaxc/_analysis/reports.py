"""Results as aligned text, as HTML for a notebook, and as JSON."""

from __future__ import annotations

import dataclasses
import html
import json
import math
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from .._model.model import Model


def aligned(rows: Sequence[Sequence[str]], left: Sequence[int] = (0,)) -> str:
    """A table whose columns are aligned right, but for those numbered in `left`."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = [cell.ljust(widths[i]) if i in left else cell.rjust(widths[i]) for i, cell in enumerate(row)]
        lines.append("  ".join(cells).rstrip())
    return "\n".join(lines)


def paragraphs(texts: Iterable[str]) -> str:
    """Each text wrapped, starting on a line of its own."""
    return "\n".join(textwrap.fill(text, 100, break_on_hyphens=False) for text in texts)


def digits_beside(value: float, spread: float) -> int:
    """Enough to tell a value from one that is `spread` away, however large the offset."""
    if not 0 < spread < math.inf:
        return 6
    return int(np.clip(3 + np.log10(abs(value) + spread) - np.log10(spread), 6, 17))


class Table(NamedTuple):
    """The first row is the heading. A label's leading spaces put it under the one above."""

    rows: Sequence[Sequence[str]]
    left: Sequence[int] = (0,)  # the columns that are aligned left


# A table, or some paragraphs.
Part = Table | Sequence[str]


class Reported(ABC):
    """A result that prints as a report, and that a notebook shows with real tables."""

    @abstractmethod
    def _parts(self) -> Iterable[Part]:
        """Those that are empty are left out."""

    def __str__(self) -> str:
        parts = filter(None, self._parts())
        return "\n\n".join(aligned(*part) if isinstance(part, Table) else paragraphs(part) for part in parts)

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        lines: list[str] = []
        for part in self._parts():
            if isinstance(part, Table):
                lines += _html_table(part)
            else:
                lines += [f"<p>{html.escape(text)}</p>" for text in part]
        # With these classes, MathJax does not take what stands between two $ for a formula.
        return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *lines, "</div>"])


def _html_table(table: Table) -> list[str]:
    def row(cells: Sequence[str], tag: str) -> str:
        return f"<tr>{''.join(cell(text, tag, column) for column, text in enumerate(cells))}</tr>"

    def cell(text: str, tag: str, column: int) -> str:
        style = f"text-align: {'left' if column in table.left else 'right'}"
        if indent := len(text) - len(text.lstrip()):
            style += f"; padding-left: {indent}em"
        return f'<{tag} style="{style}">{html.escape(text.lstrip())}</{tag}>'

    heading, *body = table.rows
    rows = [row(cells, "td") for cells in body]
    return ["<table>", f"<thead>{row(heading, 'th')}</thead>", "<tbody>", *rows, "</tbody>", "</table>"]


def as_json(result: object) -> str:
    """The public fields of a result. A model becomes its text, and what is not finite null."""
    return json.dumps(_plain(result), indent=2)


def _plain(value: object) -> object:
    if isinstance(value, Model):
        return value._file_content.decode()
    if isinstance(value, np.ndarray):
        return _plain(value.tolist())
    if dataclasses.is_dataclass(value):
        fields = dataclasses.fields(value)
        return {field.name: _plain(getattr(value, field.name)) for field in fields if field.name[0] != "_"}
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
