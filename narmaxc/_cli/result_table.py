"""The CSV that `simulate` and `forecast` write, and which files they may take the place of."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .._base import limits
from .._base.errors import NarmaxError
from .._data.block import Time
from .._data.digits import csv_lines
from .._data.names import listed
from .._data.request import names_time
from .._model.model import Model
from .._runtime.arrays import Array
from .options import say

_NEEDS_QUOTES = re.compile(r'[,"\r\n]')


def column_names(model: Model, with_std: bool, time: str | None) -> list[str]:
    """The outputs keep their names. Any other column whose name is taken gets a number."""
    taken = {name.casefold() for name in model.outputs}

    def unique(wanted: str) -> str:
        name, number = wanted, 1
        while name.casefold() in taken:
            number += 1
            name = f"{wanted}_{number}"
        taken.add(name.casefold())
        return name

    deviations = [unique(f"{name}_std") for name in model.outputs if with_std]
    return [*([] if time is None else [unique(time)]), *model.outputs, *deviations]


def time_heading(time: Time) -> str:
    """The data's own heading, if that shows what the column is. It is then also one that can be replaced."""
    return time.name if names_time(time.name) else "time"


def header_line(model: Model, with_std: bool, time: Time | None) -> str:
    """The first line. The user is told of a standard deviation that is not under its usual name."""
    names = column_names(model, with_std, None if time is None else time_heading(time))
    for output, name in zip(model.outputs, names[-len(model.outputs) :], strict=True):
        if with_std and name != f"{output}_std":
            say(f"the standard deviation of {output} is the column {name}, since {output}_std is taken")
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(names)
    return text.getvalue()


def lines(rows: Array, time: Time | None) -> str:
    """The rows, each after its time if there is one."""
    if time is None:
        return csv_lines(rows)
    time = time.part(slice(len(rows)))
    is_like_rows = time.texts is None and time.values.dtype == rows.dtype == "float64"
    if is_like_rows and not np.isnan(time.values).any():
        return csv_lines(np.column_stack([time.values, rows]))
    pairs = zip(_quoted(time.written()), csv_lines(rows).splitlines(), strict=True)
    return "".join([f"{cell},{rest}\n" for cell, rest in pairs])


def check_replaceable(path: Path, model: Model, command: str = "simulate") -> None:
    """Refuse a file with a column that no simulation of this model writes: it is somebody's measurement."""
    if not path.is_file():
        return
    with path.open("rb") as file:
        start = file.read(limits.DATA_LINE).decode("utf-8-sig", errors="replace")
    first, _, rest = start.strip().partition("\n")
    header = _first_row(start)
    own = column_names(model, with_std=True, time=None)
    if len(header) > 1 and names_time(re.sub(r"_\d+$", "", header[0])):
        header = header[1:]
    foreign = [name for name in header if name not in own]
    has_no_table = not rest and not re.search(r"[\d,;\t\0\ufffd]", first)
    if foreign and not has_no_table:
        is_header = all(re.search(r"[^\W\deE]", name) and name.isprintable() for name in foreign)
        what = (
            f"has columns that {command} does not write ({listed(foreign)})"
            if is_header
            else "holds other data"
        )
        raise NarmaxError(
            f"{path} {what}, and may be a measurement", "choose another name, or overwrite it with --force"
        )


def _first_row(text: str) -> list[str]:
    """A time's heading may be quoted, and hold a comma or a line end."""
    try:
        cells = next(csv.reader(io.StringIO(text.strip(), newline="")), [])
    except csv.Error:
        cells = [text.partition("\n")[0]]
    return [cell.strip() for cell in cells]


def _quoted(cells: Sequence[str]) -> Sequence[str]:
    if not _NEEDS_QUOTES.search("".join(cells)):
        return cells
    return ['"' + cell.replace('"', '""') + '"' for cell in cells]
