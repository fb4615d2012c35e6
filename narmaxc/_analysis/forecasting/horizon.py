"""Rows past the end of the data, for a user who has no inputs for them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from ..._data.block import Time
from ..._data.pieces import Piece, by_experiment, joined
from ..._runtime.arrays import Array

_ROWS_AT_ONCE = 65_536
# The time goes on if its steps in these last rows are all within this share of their mean.
_TIMED_ROWS, _JITTER = 100, 0.01


def extended(pieces: Iterable[Piece], rows: int) -> Iterator[Piece]:
    """Each experiment with so many more rows, which hold its last inputs and have no measurement."""
    for experiment in by_experiment(pieces):
        ends: list[Piece] = []
        for piece in experiment:
            yield piece
            ends = [joined([*ends, piece.part(slice(-_TIMED_ROWS, None))]).part(slice(-_TIMED_ROWS, None))]
        (end,) = ends
        for first in range(0, rows, _ROWS_AT_ONCE):
            steps = 1 + np.arange(first, min(first + _ROWS_AT_ONCE, rows))
            missing = np.full((len(steps), end.measured.shape[1]), np.nan)
            time = None if end.time is None else _later(end.time, steps)
            yield Piece(end.u[-1:].repeat(len(steps), axis=0), missing, time, end.experiment)


def _later(time: Time, steps: Array) -> Time | None:
    """The times so many steps after the last, if the steps are even, as months are not."""
    values, intervals = time.values, np.diff(time.values).astype(float)
    if not len(intervals) or np.isnan(values).any():
        return None
    step = intervals.mean()
    if step <= 0 or np.abs(intervals - step).max() > _JITTER * step:
        return None
    if values.dtype.kind == "f":
        texts = [f"{value:.15g}" for value in (values[-1] + step * steps).tolist()]
        return Time(time.name, np.array(texts, float), texts)
    if abs(float(values[-1].astype(np.int64)) + step * steps[-1]) >= 2.0**63:
        return None
    later = values[-1] + np.rint(step * steps).astype(np.int64)
    if time.texts is None or values.dtype.kind == "i":
        return Time(time.name, later)
    return Time(time.name, later, _as_written(later, str(values[-1]), time.texts[-1]))


def _as_written(times: Array, last: str, written: str) -> list[str]:
    """Dates as the `last` is `written`, if that is in ISO 8601 with no zone. Other forms are left empty."""
    if not written or not last.startswith(written.replace(" ", "T")):
        return [""] * len(times)
    return [text[: len(written)].replace("T", written[10:11]) for text in times.astype(str).tolist()]
