"""What the reader of every format gives: consecutive samples, with their places in the file."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .digits import csv_lines


class Time(NamedTuple):
    """A time column, or the part of one that belongs to a block."""

    name: str
    # Numbers in the file's own unit (float64, or int64 where a float would lose digits), dates (datetime64),
    # or times of day and durations (timedelta64). NaN or NaT stands where a row has none.
    values: NDArray[Any]
    # The cells as they are written, where the values alone would not give them back.
    texts: Sequence[str] | None = None

    def part(self, rows: slice) -> Time:
        """Some consecutive rows."""
        return Time(self.name, self.values[rows], None if self.texts is None else self.texts[rows])

    @staticmethod
    def blank(rows: int) -> Time:
        """For rows that have none."""
        return Time("", np.full(rows, np.nan))

    def is_like(self, other: Time) -> bool:
        """Whether both are numbers, both dates or both durations, so that they can be compared."""
        kinds = {self.values.dtype.kind, other.values.dtype.kind}
        return len(kinds) == 1 or kinds == {"i", "f"}

    def first_apart(self, other: Time) -> int | None:
        """The index of the first row that the two put more than half of a usual step apart, if any."""
        if not self.is_like(other):
            return None
        with np.errstate(all="ignore"):
            steps = np.abs(np.diff(self.values))
            steps = steps[~np.isnan(steps)]
            if not len(steps):
                return None
            is_apart = np.abs(self.values - other.values) > np.median(steps) / 2
        return int(is_apart.argmax()) if is_apart.any() else None

    def written(self) -> Sequence[str]:
        """Each row's time as a cell of text. A duration is in seconds, and a row with none is empty."""
        if self.texts is not None:
            return self.texts
        values = self.values / np.timedelta64(1, "s") if self.values.dtype.kind == "m" else self.values
        if values.dtype == np.float64:
            return csv_lines(values[:, None]).replace("nan", "").splitlines()
        cells = map(repr, values.tolist()) if values.dtype.kind in "if" else values.astype(str).tolist()
        return ["" if cell in ("nan", "NaT") else cell for cell in cells]


class Block(NamedTuple):
    """Some consecutive samples of one file."""

    # A column for each input, then one for each output if they are read. A missing measurement is NaN.
    # An input is NaN only in a row that separates two experiments, where every value is.
    values: NDArray[np.float64]
    rows: NDArray[np.int64]  # each sample's row, counted from 1 as an editor shows the file
    time: Time | None = None
    starts_experiment: bool = False  # the format itself says that a new experiment starts here

    def part(self, rows: slice) -> Block:
        """Some consecutive rows."""
        time = None if self.time is None else self.time.part(rows)
        return Block(self.values[rows], self.rows[rows], time, self.starts_experiment and not rows.start)
