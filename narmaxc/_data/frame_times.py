"""The time of a table in memory, which is checked as that of a file is."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.errors import warn
from .block import Block, Time
from .clock import checked
from .experiments import Array
from .frames import labels_of
from .names import candidates
from .request import names_time


def _time_of(value: Any, signals: Sequence[str]) -> Time | None:
    """A table's time: a column that is called so or holds dates, or else such an index, as pandas has."""
    labels = labels_of(value) or []
    taken = {index for found in candidates(list(map(str, labels)), signals).values() for index in found}
    columns = [(label, value[label]) for index, label in enumerate(labels) if index not in taken]
    if hasattr(getattr(value, "index", None), "dtype"):
        columns.append((value.index.name or "index", value.index))
    for label, column in columns:
        kind = getattr(getattr(column, "dtype", None), "kind", "")
        if kind in ("m", "M") or names_time(str(label)):
            # Dates with a time zone come as objects, unless a type is asked for.
            values = np.asarray(column, "datetime64[ns]" if kind == "M" else None)
            if values.ndim == 1 and values.dtype.kind in "iufmM":
                wide = {"u": np.int64, "i": np.int64, "f": np.float64}.get(values.dtype.kind, values.dtype)
                return Time(str(label), values.astype(wide))
    return None


def time_in(tables: Sequence[object], signals: Sequence[str], samples: int) -> Time | None:
    """The time of the first of an experiment's tables that has one. Past a table's end, rows have none."""
    times = (_time_of(table, signals) for table in tables)
    time = next((time for time in times if time is not None and 0 < len(time.values) <= samples), None)
    if time is None or len(time.values) == samples:
        return time
    values = time.values.astype(np.float64) if time.values.dtype.kind == "i" else time.values
    blank = np.full(samples - len(values), "nan" if values.dtype.kind == "f" else "NaT", values.dtype)
    return Time(time.name, np.concatenate([values, blank]))


def check_aligned(u: object, y: object, signals: Sequence[str], name: str) -> None:
    """Warn if the time or the index of `y` shows that its rows are not the first rows of `u`."""
    first, second = _time_of(u, signals), _time_of(y, signals)
    if first and second:
        shared = slice(min(len(first.values), len(second.values)))
        what, row = "time", first.part(shared).first_apart(second.part(shared))
    else:
        what, row = "index", _first_moved(getattr(u, "index", None), getattr(y, "index", None))
    if row is not None:
        warn(
            f"{name}, row {row:,} (counting from 0): the {what} of y differs from that of u, but they are "
            "paired row by row; give both the same rows, with NaN for a missing measurement"
        )


def _first_moved(whole: Any, part: Any) -> int | None:
    """Where the pandas index `part`, if it was cut from `whole`, first differs from it."""
    if not (hasattr(whole, "isin") and hasattr(part, "isin")) or not 0 < len(part) < len(whole):
        return None
    is_moved = np.asarray(whole[: len(part)]) != np.asarray(part)
    return int(is_moved.argmax()) if is_moved.any() and part.isin(whole).all() else None


def table_name(number: int, is_list: bool) -> str:
    """What a warning calls a caller's table."""
    return f"the table at index {number}" if is_list else "the table"


def checked_parts(
    time: Time, signals: Sequence[Array], parts: Sequence[slice], name: str, separates: bool
) -> list[slice]:
    """Warn of the faults in each part's time. If the caller `separates` experiments, cut them at restarts."""
    samples = len(time.values)
    # The clock asks only whether a row equals the one before, which a sum of its `signals` shows.
    with np.errstate(all="ignore"):
        sums = np.zeros((samples, 1))
        for table in signals:
            sums += np.nansum(table, axis=1, keepdims=True)
    whole = Block(sums, np.arange(samples), time)
    blocks = (whole.part(rows)._replace(starts_experiment=True) for rows in parts)
    found: list[slice] = []
    for block in checked(blocks, f"{name} (counting rows from 0)", separates, "passing plain arrays"):
        if len(block.rows):
            first = int(block.rows[0]) if block.starts_experiment else found.pop().start
            found.append(slice(first, int(block.rows[-1]) + 1))
    return found
