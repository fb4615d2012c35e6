"""Results as aligned text and as JSON."""

from __future__ import annotations

import dataclasses
import json
import math
import textwrap
from collections.abc import Iterable, Sequence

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
