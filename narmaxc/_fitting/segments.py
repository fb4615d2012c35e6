"""Runs cut into segments, each started afresh from measurements, so that a wild model stays near them."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .._runtime.arrays import Array
from .objective import Objective
from .records import Record

Rows = NDArray[np.intp]

_GROWTH = 4
# A run is lost once it misses a measurement by this many of that output's spreads.
_LOST = 5
# Cuts are put back one a segment, so many times, and then all at once.
_TRIES = 3


class Segments:
    """At first each is one sample long. They grow wherever the model can follow the measurements."""

    def __init__(self, objective: Objective) -> None:
        self._objective, self._lag = objective, max(objective.model.max_lag, 1)
        self._runs = [run.fitted_part for run in objective.records.runs]
        self._period = self._lag + 1
        # The first row of each stretch that is given.
        self._cuts = [self._regular(run) for run in self._runs]

    @property
    def count(self) -> int:
        """Of the cuts."""
        return sum(map(len, self._cuts))

    @property
    def are_regular(self) -> bool:
        """Whether no cut had to be kept."""
        return self.count == sum(len(self._regular(run)) for run in self._runs)

    @property
    def is_due_to_be_whole(self) -> bool:
        return not any(len(self._regular(run)) for run in self._runs)

    @property
    def mean_length(self) -> int:
        rows = sum(len(run.y) - len(run.start) for run in self._runs) - self._lag * self.count
        return max(rows // (self.count + len(self._runs)), 1)

    @property
    def given(self) -> dict[int, NDArray[np.bool_]]:
        """For each experiment, the rows that are given."""
        return {
            run.experiment: self._given(run, cuts) for run, cuts in zip(self._runs, self._cuts, strict=True)
        }

    def lengthen(self, values: Array) -> None:
        self._period = min(_GROWTH * self._period, _GROWTH * max(len(run.y) for run in self._runs))
        self._cuts = [
            self._fewer(run, cuts, values) for run, cuts in zip(self._runs, self._cuts, strict=True)
        ]

    def _regular(self, run: Record) -> Rows:
        return np.arange(len(run.start) - self._lag + self._period, len(run.y) - self._lag, self._period)

    def _given(self, run: Record, cuts: Rows) -> NDArray[np.bool_]:
        is_given = np.zeros(len(run.y), bool)
        is_given[cuts[:, None] + np.arange(self._lag)] = True
        return is_given

    def _fewer(self, run: Record, old: Rows, values: Array) -> Rows:
        """The regular cuts, and of the old ones the last before each place where the run gets lost."""
        cuts = self._regular(run)
        for attempt in range(_TRIES + 1):
            y = self._objective.outputs(run, values, {run.experiment: self._given(run, cuts)})
            is_near = np.abs(y - run.y) <= _LOST * self._objective.records.scales
            lost = np.flatnonzero(~(is_near | np.isnan(run.y)).all(axis=1))
            segments, firsts = np.unique(np.searchsorted(cuts, lost, "right"), return_index=True)
            if attempt < _TRIES:
                places = np.searchsorted(old, lost[firsts], "right")
                kept = old[places[places > 0] - 1]
            else:
                kept = old[np.isin(np.searchsorted(cuts, old, "right"), segments)]
            if not len(kept):
                break
            cuts = np.union1d(cuts, kept)
        return cuts
