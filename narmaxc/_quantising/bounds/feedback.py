"""The errors of the sample that runs for ever, by a small-gain argument."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..._program.lines import COVARIANCE, OUTPUT, REMAINDER, Line
from ..._program.nodes import Past
from .gains import NOT_CONTRACTING, Recurrence, gains_of
from .slopes import Box, NoBoundError, Root, Slopes

# The lines whose errors are followed with their signs. Of any other, only the size counts.
_FOLLOWED = (OUTPUT, COVARIANCE, REMAINDER)
_MOST_STATES = 300
# Added to each rounding, so that the sign of a solution shows whether the loop contracts.
_TINY = 1e-18


class Feedback:
    """The roots' errors d are the response of a fixed recurrence to w, where |w| <= rounding + spread |d|.

    `scales` has a typical size for each root, in which unit all of that is held.
    """

    def __init__(self, slopes: Slopes, box: Box, scales: Mapping[Root, float]) -> None:
        passages = slopes.passages(box)
        # A remainder less half of its range is a root of its own, which nothing but its w moves.
        halves = {each.line: each.held.bounds.high / 2 for each in slopes.remainders.values()}
        self._halves = dict[Root, float](halves.items())
        self._roots: list[Root] = [*passages, *self._halves]
        scale = {**scales, **self._halves}
        self._scales = np.array([scale[root] for root in self._roots])
        row_of = {root: row for row, root in enumerate(self._roots)}
        reads = [source for each in passages.values() for source in each.slopes if isinstance(source, Past)]
        states = _states([*reads, *(Past(line, slopes.period) for line in halves)])

        count = len(self._roots)
        c, e, self._spread = np.zeros((count, len(states))), np.eye(count), np.zeros((count, count))
        self._rounding = np.ones(count)
        for row, (root, passage) in enumerate(passages.items()):
            self._rounding[row] = passage.rounding / scale[root] + _TINY
            for source, slope in passage.slopes.items():
                read = source if isinstance(source, Past) else Past(source, slopes.period)
                slope = slope * (scale[read.line] / scale[root])
                middle = (slope.low + slope.high) / 2 if read in states else 0.0
                self._spread[row, row_of[read.line]] += (slope - middle).size * (1 if source is read else 2)
                if read in states:
                    c[row, states[read]] += middle
                if source is not read:  # the old remainder is added, and the new one is left out
                    e[row, row_of[read.line]] -= middle

        a, b = np.zeros((len(states), len(states))), np.zeros((len(states), count))
        for read, place in states.items():
            if read.lag == 1:
                a[place], b[place] = c[row_of[read.line]], e[row_of[read.line]]
            else:
                a[place, states[Past(read.line, read.lag - 1)]] = 1.0
        self._gains = gains_of(Recurrence(a, b, c, e))
        self._state_rows = [row_of[read.line] for read in states]

    def errors(self, before: Mapping[Root, float] | None) -> dict[Root, float]:
        """The most that each can be, after a start-up with those errors; or with None, in the long run."""
        driven, started = self._gains
        first = np.zeros(len(self._roots))
        if before is not None:
            known = {**before, **self._halves}
            first = np.array([known.get(root, 0.0) for root in self._roots]) / self._scales
        if not np.isfinite(first).all():
            raise NoBoundError(NOT_CONTRACTING)
        forced = np.maximum(driven @ self._rounding + started @ first[self._state_rows], first)
        try:
            errors = np.linalg.solve(np.eye(len(forced)) - driven @ self._spread, forced)
        except np.linalg.LinAlgError:
            raise NoBoundError(NOT_CONTRACTING) from None
        # For a matrix M >= 0 and a vector f > 0, a solution d > 0 of d = f + M d proves that M contracts.
        if not (errors >= forced / 2).all():
            raise NoBoundError(NOT_CONTRACTING)
        return dict(zip(self._roots, (errors * self._scales).tolist(), strict=True))


def _states(reads: list[Past]) -> dict[Past, int]:
    """The place of each value of the followed lines, as far back as they are read."""
    lengths: dict[Line, int] = {}
    for read in reads:
        if read.line.kind in _FOLLOWED:
            lengths[read.line] = max(lengths.get(read.line, 0), read.lag)
    if sum(lengths.values()) > _MOST_STATES:
        raise NoBoundError("the state is too large for the proof")
    states = (Past(line, lag) for line, length in lengths.items() for lag in range(1, length + 1))
    return {read: place for place, read in enumerate(states)}
