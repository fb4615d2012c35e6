"""CSV and its relatives. NumPy reads the plain blocks; the others go cell by cell."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from .._base.errors import NarmaxError
from .cells import is_number
from .layout import HEAD_ROWS, Cells, Layout, find_layout, is_comment, trimmed
from .lines import SEPARATORS, SPACES, line_blocks, split
from .request import Request
from .samples import SUMMARY, Samples

_HEAD_CHARACTERS = 2_000_000
_COMMENT = re.compile(r'^(?:[^\S\n]|"){0,200}(?:#|%|//|```)', re.MULTILINE)


def read_delimited(
    file: BinaryIO, start: bytes, name: str, request: Request
) -> Iterator[NDArray[np.float64]]:
    """Blocks of samples from a text file whose first bytes, already read, are `start`."""
    blocks = line_blocks(file, start)
    lines: list[str] = []
    for block in blocks:
        lines += block
        if len(lines) >= HEAD_ROWS or sum(map(len, lines)) > _HEAD_CHARACTERS:
            break
    separator, head, layout = _best_reading(lines[:HEAD_ROWS], request)
    samples = Samples(
        name, head, layout, request, aligned=separator != SPACES, comma_is_usual=separator == ";"
    )
    row = samples.start + 1
    for block in chain([lines[samples.start :]], blocks):
        values = _read_plain(block, separator, samples)
        if values is None:
            values = samples.read((_cells(line, separator) for line in block), row)
        row += len(block)
        yield values


def _cells(line: str, separator: str) -> Cells:
    # This is how pandas writes a missing value in a file of one column.
    return ["NaN"] if line == '""' else split(line, separator)


def _best_reading(lines: list[str], request: Request) -> tuple[str, list[Cells], Layout]:
    """The separator that reveals the most signals' names, and then the most numbers."""
    readings = []
    for separator in SEPARATORS:
        # With one column there is no separator, and the first of them stands for that.
        if separator == SEPARATORS[0] or any(separator in line for line in lines):
            head = [_cells(line, separator) for line in lines]
            layout = find_layout(head, request, aligned=separator != SPACES)
            body = [cells for cells in head[layout.start :] if any(cells) and not is_comment(cells)][-50:]
            digits = sum(len(cell) for cells in body for cell in cells if is_number(cell))
            titles = len(trimmed(layout.header or []))
            rank = (
                layout.named if digits else 0,
                titles == layout.width > 1 and digits > 0,
                digits,
                layout.named,
            )
            readings.append((rank, separator, head, layout))
    _, separator, head, layout = max(readings, key=lambda reading: reading[0])
    if layout.header is None and layout.width == 1:
        body = [cells for cells in head[layout.start :] if any(cells) and not is_comment(cells)]
        if body and all(re.fullmatch("[-+]?[0-9]+,[0-9]+", cells[0]) for cells in body):
            if "2" in request.mapped.values():
                return next(reading[1:] for reading in readings if reading[1] == ",")
            raise NarmaxError(
                f"there is no header, so '{body[0][0][:40]}' may be two columns or have a decimal comma",
                "name the columns in a first row",
            )
    return separator, head, layout


def _read_plain(lines: list[str], separator: str, samples: Samples) -> NDArray[np.float64] | None:
    """The block's samples, or None unless every line is plainly one."""
    first = next((line for line in lines if line.strip()), None)
    if first is None or not samples.columns or any(SUMMARY.match(line) for line in lines[-20:]):
        return None
    text = "\n".join(lines)
    if any(mark in text for mark in "#%/`") and _COMMENT.search(text):
        kept = [line for line in lines if not (_COMMENT.match(line) and is_comment(split(line, separator)))]
        if len(kept) < len(lines):
            return _read_plain(kept, separator, samples)
    # NumPy splits at every kind of space, even one that groups thousands, and knows nothing of "2 (V)".
    if separator == SPACES and not (text.isascii() and all(c not in text for c in "([\v\f\x1c\x1d\x1e\x1f")):
        return None
    mark = samples.numbers.mark
    if mark == ",":
        if separator == ",":
            return None
        # A point becomes a comma, which no number may hold from here on.
        lines = text.replace(".", "\0").replace(",", ".").replace("\0", ",").split("\n")
    elif not mark and "." in text:
        return None
    width = len(split(first, separator))
    selected = set(samples.columns.values())
    if width < samples.least or width <= max(selected) or width > samples.most + 8:
        return None
    # A field for every column makes NumPy check the length of every row.
    fields = [(f"c{index}", "f8" if index in selected else "U1") for index in range(width)]
    try:
        delimiter = None if separator == SPACES else separator
        table = np.loadtxt(lines, fields, comments=None, delimiter=delimiter, quotechar='"', ndmin=1)
    except ValueError:
        return None
    blank = lines.count("") if samples.most > 1 else 0
    if len(table) + blank != len(lines) or any(
        (table[f"c{i}"] != "").any() for i in range(samples.most, width)
    ):
        return None
    values = np.column_stack([table[f"c{index}"] for index in samples.columns.values()])
    if not np.isfinite(values).all():
        return None
    samples.note_sample()
    return values
