"""The terms of a printed table: aligned with spaces, ruled with bars, saved as CSV, or a Python list."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from .._base.errors import NarmaxError
from .._data.cells import is_number
from .._data.lines import SEPARATORS, SPACES, split
from .._data.rows import Cells, is_comment, is_rule, trimmed
from .headings import Columns, is_header, locate, names_coefficients
from .regressors import LineError, Row, has_signal, is_constant

# The start of a Python list of lists of texts, and one of its rows.
_LIST_START = re.compile(r"""\[\s*\[\s*['"]""")
_LIST_ROW = re.compile(r"""\[\s*((?:['"][^'"\n]*['"][\s,]*)+)\]""")
# A comma that follows a term or comes before a word. Any other may be a decimal comma.
_SEPARATING_COMMA = re.compile(r'[)\]"] ?,|\^[0-9]+ ?,|, ?"?[^\W\d]')
_COMMENT_MARK = re.compile(r"^\s*(?:#|%|//)\s(?!\s)")
_WIDE_GAP = re.compile(r"\s{2,}|\t")
_ELLIPSES = ("...", "..", "…", "⋮")
# R marks significance with these, after the last column.
_STARS = (".", "*", "**", "***")
_NAME_IT = "add a first row that names the columns, such as: Term Coefficient ERR"


def table_rows(lines: Sequence[str]) -> list[Row]:
    """The terms in `lines`, which are tidied."""
    with_terms = [line for line in lines if has_signal(line) and not is_comment([line.strip()])]
    if not with_terms:
        raise NarmaxError(
            "there is no term such as y(k-1) here",
            "import reads a printed table or equation of a model; measurements go after --data",
        )
    text = "\n".join(lines)
    if _LIST_START.search(text):
        return _list_rows(text)
    errors = []
    for separator in SEPARATORS:
        if separator == SPACES or _separates_most(separator, with_terms):
            try:
                return _rows(lines, separator)
            except LineError as error:
                errors.append(error)
    raise errors[0]


def _separates_most(separator: str, lines: list[str]) -> bool:
    """Whether more than half of the lines hold the separator."""
    if separator == ",":
        separated = [line for line in lines if _SEPARATING_COMMA.search(line)]
    else:
        separated = [line for line in lines if separator in line]
    return 2 * len(separated) > len(lines)


def _list_rows(text: str) -> list[Row]:
    """What SysIdentPy's `results` returns: for each term its name, its coefficient and its ERR."""
    rows: list[Row] = []
    line, end = 1, 0
    for found in _LIST_ROW.finditer(text):
        gap = text[end : found.start()]
        # Only commas may stand between rows. Before the first, anything may but a term.
        if gap.strip(", \t\n") and (rows or has_signal(gap)):
            raise LineError(
                line, "the list holds something other than rows of quoted texts", "print it again"
            )
        line += gap.count("\n")
        cells = re.findall(r"""['"]([^'"]*)['"]""", found[1])
        if len(cells) not in (2, 3):
            raise LineError(line, "a row of the list must hold a term, its coefficient and at most its ERR")
        rows.append(Row(line, "", cells[0].strip(), cells[1].strip()))
        line += found[0].count("\n")
        end = found.end()
    rest = text[end:]
    is_closed = rest.lstrip(", \t\n").startswith("]")
    if not rows or not is_closed or has_signal(rest):
        raise LineError(line, "the list is cut short, or more follows it", "copy all of one list")
    return rows


def _rows(lines: Sequence[str], separator: str) -> list[Row]:
    """The terms of the table that `separator` makes of the lines."""
    table = {number: _cells(line, separator) for number, line in enumerate(lines, 1)}
    table = {number: cells for number, cells in table.items() if not is_rule(cells)}
    shape = _commonest_shape(table.values())
    if shape is None:
        line = next(number for number, text in enumerate(lines, 1) if has_signal(text))
        raise LineError(line, "no term has a coefficient beside it", "print the table with its coefficients")
    term, width = shape

    with_terms = [number for number, cells in table.items() if _is_term_row(cells, term, width)]
    first, last = with_terms[0], with_terms[-1]
    above = [number for number in table if number < first]
    heading, columns = _columns(lines, above, separator, term, width)
    if columns is None:
        columns = _only_numbers([table[number] for number in with_terms], term, first)

    rows = []
    for number, cells in table.items():
        if number > first and any(cell in _ELLIPSES for cell in cells):
            raise LineError(
                number, "the table is printed with a part left out", "in pandas, print table.to_string()"
            )
        if number <= heading or is_comment(cells):
            continue
        # A line of the table's shape is a term even if it cannot be read, so that none is lost unnoticed.
        has_shape = len(cells) == width and is_number(cells[min(columns.coefficient, width - 1)])
        if not has_shape and not first <= number <= last:
            continue
        if names_coefficients(cells):
            raise LineError(number, "a second table starts here", "keep one model in a file")
        if len(cells) > width or (len(cells) < width and separator == SPACES):
            message = f"row {number} has {len(cells)} cells, and the others have {width}"
            raise LineError(number, message, "a value is missing, or a cell holds the separator")
        rows.append(_row(number, cells, term, columns))
    return rows


def _commonest_shape(table: Iterable[Cells]) -> tuple[int, int] | None:
    """The term's column and the width, of most rows that hold both a term and a number."""
    shapes: Counter[tuple[int, int]] = Counter()
    for cells in table:
        if is_comment(cells) or not any(map(is_number, cells)):
            continue
        shapes.update((column, len(cells)) for column, cell in enumerate(cells) if has_signal(cell))
    return max(shapes, key=lambda shape: shapes[shape], default=None)


def _is_term_row(cells: Cells, term: int, width: int) -> bool:
    """Whether the row is surely a term of the table, even if a faulty one."""
    if is_comment(cells):
        return False
    has_number = any(is_number(cell) for column, cell in enumerate(cells) if column != term)
    has_term_in_place = len(cells) > term and (has_signal(cells[term]) or is_constant(cells[term]))
    if has_term_in_place:
        return has_number or len(cells) <= width
    return has_number and any(map(has_signal, cells))


def _row(number: int, cells: Cells, term: int, columns: Columns) -> Row:
    by_column = dict(enumerate(cells))
    output = ""
    if columns.output is not None:
        # An empty text would mean that the table has no column for the output.
        output = by_column.get(columns.output) or "?"
    return Row(number, output, by_column.get(term, ""), by_column.get(columns.coefficient, ""))


def _cells(line: str, separator: str) -> Cells:
    cells = trimmed(split(line, separator))
    if separator == SPACES and cells and cells[-1] in _STARS:
        return cells[:-1]
    return cells


def _columns(
    lines: Sequence[str], above: list[int], separator: str, term: int, width: int
) -> tuple[int, Columns | None]:
    """The header's line and what it says, or 0 and None if there is none."""
    for number in reversed(above[-50:]):
        line = _COMMENT_MARK.sub("", lines[number - 1])
        if separator == SPACES:
            # A heading may have several words, so the line is split at wide gaps before it is split by words.
            readings = [(_WIDE_GAP.split(line.strip()), False), (split(line, separator), True)]
        else:
            readings = [(split(line, separator), False)]
        for header, by_words in readings:
            if columns := locate(header, term, width, by_words):
                return number, columns
        if any(is_header(header, by_words) for header, by_words in readings):
            hint = "head one column Coefficient, and give every column a heading"
            raise LineError(number, "these headings do not say which one column holds the coefficients", hint)
    return 0, None


def _only_numbers(rows: list[Cells], term: int, line: int) -> Columns:
    """With no heading to go by, the coefficients must be the only numbers besides the rows' own."""
    found = []
    for index in range(max(map(len, rows))):
        column = [cells[index] for cells in rows if index < len(cells)]
        # In a table of two columns, even 1, 2, 3 must be the coefficients.
        is_row_numbers = index < term and len(rows[0]) > 2 and _counts_up(column)
        if index != term and not is_row_numbers and any(map(is_number, column)):
            found.append(index)
    if len(found) != 1:
        raise LineError(
            line, "no heading such as Parameters, Coef or theta says where the coefficients are", _NAME_IT
        )
    return Columns(found[0], None)


def _counts_up(cells: Cells) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    from_zero = [str(number) for number in range(len(cells) + 1)]
    return cells in (from_zero[:-1], from_zero[1:])
