"""Rows of cells to samples, with a message for every value that is not a number."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from .._base.errors import NarmaxError, warn
from .cells import Numbers, decimal_mark, is_missing, is_number, rough_value
from .layout import Layout
from .names import listed, shown
from .request import Request
from .rows import Cells, has_content, is_comment, is_rule, is_units, trimmed

SUMMARY = re.compile(r"\W{0,3}(?:grand total|totals?|sum|mean|average)\b", re.IGNORECASE)


class Samples:
    """Reads the rows of one table in order. `start` indexes the first that is a sample."""

    def __init__(
        self,
        name: str,
        head: Sequence[Cells],
        layout: Layout,
        request: Request,
        *,
        aligned: bool = True,
        comma_is_usual: bool = False,
        column_name: Callable[[int], str] = str,
    ) -> None:
        self._name, self._header, self._column_name = name, layout.header, column_name
        # The most and the fewest cells in a row. A row must reach the last numeric column, since one that
        # lacks a number may have the others in the wrong places.
        self.most = layout.width if layout.header is None else len(layout.header)
        last_numeric = max(layout.numeric, default=-1)
        self.least = min(self.most, last_numeric + 1) if aligned else self.most
        body = [cells for cells in head[layout.start :] if has_content(cells)][:200]
        if layout.header is None:
            self.columns = self._by_position(request, body, layout.width)
        else:
            self.columns = request.by_header(layout.header)
        self.start = self._after_units(head, layout)
        # The columns that are read decide the decimal mark. If they show none, the other columns do.
        wanted = (self._wanted(cells) for cells in head[self.start :] if not is_comment(cells))
        mark = decimal_mark(chain.from_iterable(wanted)) or decimal_mark(chain.from_iterable(body))
        self.numbers = Numbers(mark, comma_is_usual)
        self.gap = 0  # the first empty row since the last sample, or 0
        self._started = self._warned = False

    def read(self, rows: Iterable[Cells], first_row: int) -> NDArray[np.float64]:
        """The samples in `rows`, the first of which has the number `first_row`."""
        values = []
        for row, cells in enumerate(rows, first_row):
            if not any(cells):
                # A blank line is harmless, unless the table has one column. A row of separators is not.
                may_be_lost_sample = self.most == 1 or len(cells) > 1
                if self._started and not self.gap and may_be_lost_sample:
                    self.gap = row
            elif not is_comment(cells):
                self.note_sample()
                values.append(self._sample(cells, row))
        return np.array(values, dtype=np.float64).reshape(len(values), len(self.columns))

    def note_sample(self) -> None:
        """Note that a sample was found, and report any empty row before it.

        An empty row between two samples may be a sample that was lost. After the last one it is harmless.
        """
        self._started = True
        row, self.gap = self.gap, 0
        if row and self.most == 1 and self.columns:
            raise NarmaxError(
                f"row {row} is empty, which with one column may be a missing value",
                "fill it in, or delete the row if no sample is missing",
                f"{self._name}:{row}",
            )
        if row and not self._warned:
            self._warned = True
            warn(f"{self._name}:{row}: every cell of row {row} is empty; such rows are not taken as samples")

    def _sample(self, cells: Cells, row: int) -> list[float]:
        where = f"{self._name}:{row}"
        if len(cells) > self.most and any(cells[self.most :]):
            hint = "a cell that holds the separator, such as a decimal comma, needs quotes"
            raise NarmaxError(
                f"row {row} has {len(trimmed(cells))} cells, but the table has {self.most}", hint, where
            )
        values = []
        for signal, index in self.columns.items():
            cell = cells[index] if index < len(cells) else ""
            try:
                values.append(float(self.numbers.text(cell)))
            except NarmaxError as error:
                label = shown(self._header[index]) if self._header and self._header[index] else signal
                place = f"row {row}, column {self._column_name(index + 1)} ({label})"
                raise NarmaxError(f"the value in {place} {error.message}", error.hint, where) from None
        if len(cells) < self.least:
            message = f"row {row} ends after column {len(cells)} of {self.most}, so a value is missing"
            raise NarmaxError(message, "fill it in: the others may be in the wrong columns", where)
        if SUMMARY.match(cells[0]):
            raise NarmaxError(
                f"row {row} is a summary ('{shown(cells[0])}'), not a sample", "delete it", where
            )
        return values

    def _wanted(self, cells: Cells) -> Cells:
        """The cells of a row that are in the columns to read."""
        return [cells[index] for index in self.columns.values() if index < len(cells)]

    def _by_position(self, request: Request, body: list[Cells], width: int) -> dict[str, int]:
        if not body:
            raise NarmaxError("there are no samples")
        first_column = [rough_value(cells[0]) for cells in body if is_number(cells[0])]
        columns = request.by_position(width, first_column)
        if width > 1 and columns and not request.mapped:
            order = listed(request.signals[:width])
            message = f"{self._name} has no header, so its columns are taken to be {order}, in that order"
            if body[0] == [str(index) for index in range(width)]:
                message += f", and the row {listed(body[0])} to be a sample"
            warn(f"{message}; name them in a first row or with --column")
        return columns

    def _after_units(self, head: Sequence[Cells], layout: Layout) -> int:
        """The index of the first row after the header and after any rules and units below it."""
        start = layout.start
        if not layout.header:
            return start
        for index in range(layout.start, len(head)):
            cells = head[index]
            if not has_content(cells):
                continue
            wanted = self._wanted(cells) or cells
            if is_rule(cells) or _gives_units(cells, wanted):
                start = index + 1
            elif index == layout.start and _is_wording(cells, wanted):
                warn(
                    f"{self._name}:{index + 1}: the row '{listed(cells)}' is taken as units, not as a sample"
                )
                start = index + 1
            else:
                break
        return start


def _gives_units(cells: Cells, wanted: Cells) -> bool:
    """Whether the wanted cells are units, or say "no unit" in a row where other cells are."""
    if is_units(wanted):
        return True
    return is_units(cells) and all(cell in ("", "-", "1") for cell in wanted)


def _is_wording(cells: Cells, wanted: Cells) -> bool:
    """Whether a row is all words, as a second line of headings is, or the dashes that say "no unit"."""
    if len(cells) < 2:
        return False
    if "-" in cells and set(cells) <= {"", "-"}:
        return True
    starts_like_number = any(re.match(r"\W?\d", cell) for cell in cells)
    return not starts_like_number and not any(map(is_missing, wanted))
