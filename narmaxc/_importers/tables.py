"""The terms of a printed table: aligned with spaces, ruled with bars, saved as CSV, or a Python list."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from .._base.errors import NarmaxError
from .._data.cells import is_number
from .._data.layout import Cells, is_comment, is_rule, trimmed
from .._data.lines import SEPARATORS, SPACES, split
from .headings import Columns, is_header, locate, names_coefficients
from .regressors import LineError, Row, has_signal, is_constant

_LIST_ROW = re.compile(r"""\[\s*((?:['"][^'"\n]*['"][\s,]*)+)\]""")
_NAME_IT = "add a first row that names the columns, such as: Term Coefficient ERR"


def table_rows(lines: Sequence[str]) -> list[Row]:
    """The terms in `lines`, which are tidied."""
    with_terms = [line for line in lines if has_signal(line) and not is_comment([line.strip()])]
    if not with_terms:
        raise NarmaxError(
            "there is no term such as y(k-1) here",
            "import reads a printed table or equation of a model; measurements go after --data",
        )
    if re.search(r"""\[\s*\[\s*['"]""", text := "\n".join(lines)):
        return _list_rows(text)
    errors = []
    for separator in SEPARATORS:
        # A comma that does not touch the term is a decimal comma.
        mark = r'[)\]"] ?,|\^[0-9]+ ?,|, ?"?[^\W\d]' if separator == "," else re.escape(separator)
        if separator == SPACES or 2 * sum(bool(re.search(mark, line)) for line in with_terms) > len(
            with_terms
        ):
            try:
                return _rows(lines, separator)
            except LineError as error:
                errors.append(error)
    raise errors[0]


def _list_rows(text: str) -> list[Row]:
    """What SysIdentPy's `results` returns: for each term its name, its coefficient and its ERR."""
    rows = []
    line, end = 1, 0
    for found in _LIST_ROW.finditer(text):
        gap = text[end : found.start()]
        if gap.strip(", \t\n") and (end or has_signal(gap)):
            raise LineError(
                line, "the list holds something other than rows of quoted texts", "print it again"
            )
        line += gap.count("\n")
        cells = re.findall(r"""['"]([^'"]*)['"]""", found[1])
        if len(cells) not in (2, 3):
            raise LineError(line, "a row of the list must hold a term, its coefficient and at most its ERR")
        rows.append(Row(line, "", cells[0].strip(), cells[1].strip()))
        line, end = line + found[0].count("\n"), found.end()
    if not rows or not text[end:].lstrip(", \t\n").startswith("]") or has_signal(text[end:]):
        raise LineError(line, "the list is cut short, or more follows it", "copy all of one list")
    return rows


def _rows(lines: Sequence[str], separator: str) -> list[Row]:
    table = {number: _cells(line, separator) for number, line in enumerate(lines, 1)}
    table = {number: cells for number, cells in table.items() if not is_rule(cells)}
    shapes = Counter(
        (index, len(cells))
        for cells in table.values()
        if not is_comment(cells) and any(map(is_number, cells))
        for index, cell in enumerate(cells)
        if has_signal(cell)
    )
    if not shapes:
        line = next(number for number, text in enumerate(lines, 1) if has_signal(text))
        raise LineError(line, "no term has a coefficient beside it", "print the table with its coefficients")
    (term, width), _ = shapes.most_common(1)[0]

    def is_row(cells: Cells) -> bool:
        if is_comment(cells):
            return False
        named = len(cells) > term and (has_signal(cells[term]) or is_constant(cells[term]))
        numeric = any(is_number(cell) for index, cell in enumerate(cells) if index != term)
        return (named or any(map(has_signal, cells))) and (numeric or (named and len(cells) <= width))

    marked = [number for number, cells in table.items() if is_row(cells)]
    above = [number for number in table if number < marked[0]]
    heading, columns = _columns(lines, above, separator, term, width)
    columns = columns or _only_numbers([table[number] for number in marked], term, marked[0])
    rows = []
    for number, cells in table.items():
        # A line of the table's shape is a term even if it cannot be read, so that none is lost unnoticed.
        like_row = len(cells) == width and is_number(cells[min(columns.coefficient, width - 1)])
        if any(cell in ("...", "..", "…", "⋮") for cell in cells) and number > marked[0]:
            raise LineError(
                number, "the table is printed with a part left out", "in pandas, print table.to_string()"
            )
        if number <= heading or is_comment(cells) or not (like_row or marked[0] <= number <= marked[-1]):
            continue
        if names_coefficients(cells):
            raise LineError(number, "a second table starts here", "keep one model in a file")
        if len(cells) > width or (len(cells) < width and separator == SPACES):
            message = f"row {number} has {len(cells)} cells, and the others have {width}"
            raise LineError(number, message, "a value is missing, or a cell holds the separator")
        cell = dict(enumerate(cells))
        output = "" if columns.output is None else cell.get(columns.output) or "?"
        rows.append(Row(number, output, cell.get(term, ""), cell.get(columns.coefficient, "")))
    return rows


def _cells(line: str, separator: str) -> Cells:
    cells = trimmed(split(line, separator))
    # R marks significance with stars after the last column.
    return cells[:-1] if separator == SPACES and cells[-1:] in (["."], ["*"], ["**"], ["***"]) else cells


def _columns(
    lines: Sequence[str], above: list[int], separator: str, term: int, width: int
) -> tuple[int, Columns | None]:
    """The header's line and what it says, or 0 and None if there is none."""
    for number in reversed(above[-50:]):
        line = re.sub(r"^\s*(?:#|%|//)\s(?!\s)", "", lines[number - 1])
        readings = [(split(line, separator), separator == SPACES)]
        if separator == SPACES:
            readings.insert(0, (re.split(r"\s{2,}|\t", line.strip()), False))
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
        cells = [cells[index] for cells in rows if index < len(cells)]
        counts = index < term and any(
            cells == [str(n + first) for n in range(len(cells))] for first in (0, 1)
        )
        if index != term and any(map(is_number, cells)) and not (counts and len(rows[0]) > 2):
            found.append(index)
    if len(found) != 1:
        raise LineError(
            line, "no heading such as Parameters, Coef or theta says where the coefficients are", _NAME_IT
        )
    return Columns(found[0], None)
