"""Rows of cells to samples, with a message for every value that is not a number."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from ..._base.errors import NarmaxError, warn
from ..block import Block
from ..names import shown
from ..request import Request
from .cells import BOOLEANS, Numbers, is_missing
from .columns import find_columns
from .rows import Cells, has_content, is_comment, trimmed
from .table import Row, Table

SUMMARY = re.compile(r"\W{0,3}(?:grand total|totals?|sum|mean|average)\b", re.IGNORECASE)
_BLOCK_ROWS = 8192


def read_table(table: Table, request: Request) -> Iterator[Block]:
    """Blocks of samples from a table of any form."""
    samples = Samples(table, request)
    rows = chain(table.head[samples.start :], table.rest)
    for first in rows:
        yield samples.read(chain([first], islice(rows, _BLOCK_ROWS - 1)))


class Samples:
    """Reads the rows of one table in order. `start` indexes the first of its head that may be a sample."""

    def __init__(self, table: Table, request: Request) -> None:
        layout = table.layout
        self._places, self._header = table.places, layout.header
        self.columns, self.switches, self.time, self.start, mark = find_columns(table, request)
        # The most and the fewest cells in a row. A row must reach the last column that is read or is numeric,
        # since one that lacks a cell may have the others in the wrong places.
        self.most = layout.width if layout.header is None else len(layout.header)
        last = max((*layout.numeric, *self.columns.values()), default=-1)
        self.least = min(self.most, last + 1) if table.aligned else self.most
        self.numbers = Numbers(mark, table.comma_is_usual)
        self.inputs = len(request.inputs)
        self._separates = request.separates
        self._reads_every_signal = len(self.columns) == len(request.signals) - len(request.absent)
        self.gaps: list[int] = []  # the empty rows since the last sample
        self.started = self._warned = False

    def read(self, rows: Iterable[Row]) -> Block:
        """The samples in some consecutive rows."""
        numbers: list[int] = []
        times: dict[int, list[str]] = {index: [] for index in (self.time.indices if self.time else ())}
        values: list[list[float]] = []
        for row in rows:
            if not any(row.cells):
                # A blank line is harmless, unless the table has one column. A row of separators is not.
                may_be_lost_sample = self.most == 1 or len(row.cells) > 1
                if self.started and may_be_lost_sample and len(self.gaps) < _BLOCK_ROWS:
                    self.gaps.append(row.number)
            elif not is_comment(row.cells):
                gaps = self._close_gap() if self.gaps else []
                self.started = True
                numbers += [*gaps, row.number]
                values += [[math.nan] * len(self.columns)] * len(gaps) + [self._sample(row)]
                for index, cells in times.items():
                    cells += [""] * len(gaps) + [row.cell(index)]
        time = self.time.read(*times.values()) if self.time else None
        table = np.array(values, dtype=np.float64).reshape(len(values), len(self.columns))
        return Block(table, np.array(numbers, np.int64), time)

    def is_short(self, cells: Cells) -> bool:
        """Whether a row that holds something ends before the table's last number."""
        return has_content(cells) and len(cells) < self.least

    def _close_gap(self) -> list[int]:
        """Deal with the empty rows before a sample, and return those that become rows of NaN.

        An empty row between two samples may be a sample that was lost. After the last one it is harmless.
        """
        gaps, self.gaps = self.gaps, []
        row, where = self._places.row(gaps[0]), self._places.where(gaps[0])
        if self.most == 1 and self.columns:
            if self.inputs or len(gaps) == _BLOCK_ROWS:
                hint = "fill it in, or delete the row if no sample is missing"
                raise NarmaxError(
                    f"{row} is empty, which with one column may be a missing value", hint, where
                )
            self._warn_once(f"{where}: {row} is empty; such rows are taken as missing measurements")
            return gaps
        if self._separates and self.columns:
            return gaps
        self._warn_once(f"{where}: every cell of {row} is empty; such rows are not taken as samples")
        return []

    def _warn_once(self, message: str) -> None:
        if not self._warned:
            self._warned = True
            warn(message)

    def _sample(self, row: Row) -> list[float]:
        cells = row.cells
        if len(cells) > self.most and any(cells[self.most :]):
            hint = "a cell that holds the separator, such as a decimal comma, needs quotes"
            raise self._fault(row, f"has {len(trimmed(cells))} cells, but the table has {self.most}", hint)
        values = []
        for place, (signal, index) in enumerate(self.columns.items()):
            cell = row.cell(index)
            try:
                values.append(float(self.numbers.text(cell)))
            except NarmaxError as error:
                if index in self.switches and cell.lower() in BOOLEANS:
                    values.append(BOOLEANS[cell.lower()])
                elif is_missing(cell) and (place >= self.inputs or self._is_separator(row)):
                    values.append(math.nan)
                elif cells == self._header:
                    hint = "save each experiment as a file of its own, or delete the row if they are one"
                    raise self._fault(
                        row, "repeats the header, as when a logger starts again", hint
                    ) from None
                else:
                    label = shown(self._header[index]) if self._header and self._header[index] else signal
                    message = f"the value in {self._places.cell(row.number, index)} ({label}) {error.message}"
                    raise NarmaxError(message, error.hint, self._places.where(row.number)) from None
        if len(cells) < self.least and not (self._separates and all(map(is_missing, cells))):
            hint = (
                "fill it in, with NaN if it is an output; if it is the last row and was cut short, delete it"
            )
            raise self._fault(
                row, f"ends after column {len(cells)} of {self.most}, so a value is missing", hint
            )
        if SUMMARY.match(cells[0]):
            raise self._fault(row, f"is a summary ('{shown(cells[0])}'), not a sample", "delete it")
        return values

    def _is_separator(self, row: Row) -> bool:
        """Whether the row lies between two experiments. Where outputs are not read, no cell may be filled."""
        cells = map(row.cell, self.columns.values()) if self._reads_every_signal else row.cells
        return self._separates and all(map(is_missing, cells))

    def _fault(self, row: Row, predicate: str, hint: str) -> NarmaxError:
        return NarmaxError(
            f"{self._places.row(row.number)} {predicate}", hint, self._places.where(row.number)
        )
