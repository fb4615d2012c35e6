"""Where a table's header and first sample are, judged from its first rows."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from .._base import limits
from .._base.errors import NarmaxError
from .cells import is_missing, is_number, is_unit
from .request import Request

Cells = list[str]
HEAD_ROWS = limits.DATA_PREAMBLE + 100
# More rows of numbers than this are samples, not settings above a header.
_PREAMBLE_NUMBERS = 100
# A spreadsheet's #N/A or #DIV/0! is a bad value, not a comment.
_COMMENT = re.compile(r"#(?!N/?[A-Z]\b|[A-Z/0¡]+[!?])|%|//|```")
_RULE = re.compile(r":?(?:-{3,}|={3,}|_{3,}):?|")


class Layout(NamedTuple):
    """`start` indexes the first sample. `numeric` lists the columns that hold numbers in a typical row."""

    header: Cells | None
    start: int
    width: int
    numeric: tuple[int, ...]
    named: int


def is_comment(cells: Cells) -> bool:
    if not cells or not _COMMENT.match(cells[0]):
        return False
    # A row of hashes is how a spreadsheet shows a number too wide for its column.
    too_wide = len(cells[0]) > 2 and not cells[0].strip("#") and any(map(is_number, cells[1:2]))
    return not too_wide


def trimmed(cells: Cells) -> Cells:
    """The row without its trailing empty cells."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def find_layout(rows: Sequence[Cells], request: Request, aligned: bool = True) -> Layout:
    """`aligned` is false where an empty cell leaves no trace, so a header must be as wide as the data."""
    filled = [index for index, cells in enumerate(rows) if any(cells) and not is_comment(cells)]
    width, numeric = _typical([rows[index] for index in filled[-50:]])
    if width > limits.DATA_COLUMNS:
        raise NarmaxError(
            f"there are more columns than the limit, {limits.DATA_COLUMNS:,}", "write a sample a row"
        )
    numbered = [rows[index][0] for index in filled[-3:]]
    typical = Layout(None, 0, width, numeric, 0)
    named = _with_names(rows, request, typical, numbered, aligned)
    if named and not is_comment(rows[named.start - 1]):
        return named
    # A comment is the header only if there is no other.
    unnamed = _without_names(rows, filled, typical, numbered)
    return named if named and (unnamed.header is None or unnamed.start <= named.start) else unnamed


def _with_names(
    rows: Sequence[Cells], request: Request, typical: Layout, numbered: Cells, aligned: bool
) -> Layout | None:
    """The layout whose header is the row that names the most signals, if any row names one."""
    width, numeric = typical.width, typical.numeric
    best, rank = None, (False, 0, False, False)
    samples = samples_before_best = 0
    for index, cells in enumerate(rows):
        if numeric and len(cells) > numeric[-1] and all(is_number(cells[column]) for column in numeric):
            samples += 1
            continue
        if samples > _PREAMBLE_NUMBERS:
            break
        comment = is_comment(cells)
        for header in _readings(cells, width, numbered) if any(cells) else ():
            fits = len(trimmed(header)) == width
            named = request.count_named(header) if fits or (aligned and not comment) else 0
            candidate = (not comment, named, fits, not any(map(is_number, header)))
            # Settings such as "Source,CH1" come before the header, and units such as V after it.
            nearer = candidate == rank and samples == samples_before_best
            if named and (candidate > rank or (nearer and not all(map(is_unit, filter(None, header))))):
                best, rank = Layout(header, index + 1, width, numeric, named), candidate
                samples_before_best = samples
    return best


def _typical(rows: Sequence[Cells]) -> tuple[int, tuple[int, ...]]:
    """The width and the numeric columns of the commonest kind of row; of the later kind, in a tie."""
    kinds = Counter(
        (len(trimmed(cells)), tuple(index for index, cell in enumerate(cells) if is_number(cell)))
        for cells in reversed(rows)
    )
    return max(kinds, key=lambda kind: (bool(kind[1]), kinds[kind]), default=(0, ()))


def _readings(cells: Cells, width: int, numbered: Cells) -> list[Cells]:
    """The ways to read a row as a header."""
    readings = [cells]
    if is_comment(cells):
        first = cells[0].lstrip("#%/ ")
        readings = [[first, *cells[1:]]] if first else [cells[1:], cells]
    # R and pandas print row numbers under no heading.
    if len(numbered) > 1 and all(cell.isdecimal() and len(cell) < 12 for cell in numbered):
        first_number = int(numbered[0])
        if [int(cell) for cell in numbered] == list(range(first_number, first_number + len(numbered))):
            return [["", *header] if len(header) == width - 1 else header for header in readings]
    return readings


def _without_names(rows: Sequence[Cells], filled: list[int], typical: Layout, numbered: Cells) -> Layout:
    """The layout where no row names a signal: the samples, above them any units, above those the header."""
    width, numeric = typical.width, typical.numeric

    def values(position: int) -> Cells:
        cells = rows[filled[position]]
        return [cells[column] if column < len(cells) else "" for column in numeric]

    first = next((p for p in range(len(filled)) if numeric and all(map(is_number, values(p)))), None)
    if first is None:
        return Layout(rows[filled[0]] if filled else None, filled[0] + 1 if filled else 0, width, numeric, 0)
    # A row with a bad value is still a sample, and will be reported.
    while first and not is_default_header(rows[filled[first - 1]]):
        above = values(first - 1)
        absent = all(map(is_missing, above)) and any(above) and not is_rule(above)
        if not absent and not any(map(is_number, above)):
            break
        first -= 1
    above_units = first - 1
    while above_units > 0 and (is_rule(rows[filled[above_units]]) or is_units(values(above_units))):
        above_units -= 1
    if above_units >= 0:
        header = _readings(rows[filled[above_units]], width, numbered)[0]
        if len(trimmed(header)) >= width:
            return Layout(header, filled[above_units] + 1, width, numeric, 0)
    return Layout(None, filled[first], width, numeric, 0)


def is_default_header(cells: Cells) -> bool:
    """Whether this is what pandas writes above an index and columns that have no names."""
    return len(cells) > 1 and cells == ["", *map(str, range(len(cells) - 1))]


def is_rule(cells: Cells) -> bool:
    return all(_RULE.fullmatch(cell) for cell in cells)


def is_units(cells: Cells) -> bool:
    return any(map(is_unit, cells)) and not any(is_number(cell) and cell != "1" for cell in cells)
