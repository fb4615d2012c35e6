"""Text files: which form one has, and the reading of CSV and its relatives."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import BinaryIO

from ..block import Block
from ..request import Request
from .assignments import assigned_table
from .grids import transposed
from .json_document import is_json_document
from .json_tables import json_table
from .layout import HEAD_ROWS
from .lines import Lines
from .plain import read_plain
from .records import records_table
from .samples import Samples, read_table
from .separators import Reading, best_reading, check_commas
from .table import Places, Table, numbered
from .terminal import terminal_table, unstamped


def read_delimited(file: BinaryIO, start: bytes, name: str, request: Request) -> Iterator[Block]:
    """Blocks of samples from a text file whose first bytes, already read, are `start`."""
    if is_json_document(start):
        yield from read_table(json_table(file, start, name, request), request)
        return
    lines = Lines(file, start, name, HEAD_ROWS)
    places = Places(name)
    reading = best_reading(lines.head[:HEAD_ROWS], request)
    if table := _other_form(lines, reading, places, request):
        yield from read_table(table, request)
    else:
        yield from _read_rows(lines, check_commas(reading, lines.head[:HEAD_ROWS], request), places, request)


def _other_form(lines: Lines, reading: Reading, places: Places, request: Request) -> Table | None:
    """The file as a table, if it is not one as it stands."""
    rows = numbered(map(reading.dialect.cells, lines))
    if table := assigned_table(lines, places, request) or transposed(reading.table(places), rows, request):
        return table
    labelled = records_table(lines, places, request)
    table = labelled or terminal_table(lines, places, request)
    if table is None or not reading.has_numbers_for(request):
        return table
    # The file can be read as it stands. That must give way only where both readings find the same columns.
    plain, other = reading.layout, table.layout
    has_stamped_header = plain.named and unstamped(lines.head[plain.start - 1])[0]
    is_alike = plain.width == other.width and set(plain.numeric) <= set(other.numeric)
    if not labelled and (is_alike or (has_stamped_header and not request.positions())):
        return table
    reading.warn_of_positions(other.width, request)
    return None


def _read_rows(lines: Lines, reading: Reading, places: Places, request: Request) -> Iterator[Block]:
    """The plain blocks are read whole; the others go cell by cell."""
    dialect = reading.dialect
    samples = Samples(reading.table(places), request)
    row = samples.start + 1
    for block in chain([lines.head[samples.start :]], lines.blocks):
        if block and lines.open_row == row + len(block) - 1 and samples.is_short(dialect.cells(block[-1])):
            places.warn_cut(lines.open_row)
            block.pop()
        plain = read_plain(dialect.prepared(block), row, dialect.separator, samples)
        yield plain or samples.read(numbered(map(dialect.cells, block), row))
        row += len(block)
