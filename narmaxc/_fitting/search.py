"""Where a fit descends from, and which of its iterates it keeps."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from .._runtime.arrays import Array
from .marquardt import Descent, Stop
from .objective import Given, Objective, Squares
from .probe import Probe
from .segments import Segments

MOST_STEPS, _STEPS_A_STAGE = 200, 20
# The descent ends once the held-out error has not fallen for this many steps.
PATIENCE = 50
# A start with a larger RMS error than this, in the outputs' own spreads, gives no useful gradient.
_WILD = 100
# Fitting segments is given up after so many stages that could join none.
_SPARE_STAGES = 3
# An iterate that survives a larger input is preferred, unless its RMS error is over this many times the best.
_PRICE_OF_SURVIVAL = 3
# An early iterate that beats the last by no more than this share of the squared error may have been lucky.
_CHANCE = 0.02
# Errors below this share of the measurements are rounding.
_ROUNDING = 1e-14


class Iterate(NamedTuple):
    """`score` is the weighted error on the held-out rows, or with none of those on the fitted ones."""

    values: Array
    squares: Squares
    score: float
    step: int


class Search:
    """It keeps every iterate, so that whenever it is stopped there is a best one.

    `report` is called after each step, with the best iterate so far.
    """

    def __init__(self, objective: Objective, values: Array, report: Callable[[Iterate], None]) -> None:
        self._objective, self._report, self._probe = objective, report, Probe(objective)
        self.steps, self.stop = 0, Stop.INTERRUPTED
        self.longest_segment: int | None = None  # their mean length at the last stage, if there were any
        self.start = self._iterate(values)
        self._iterates, self._latest = [self.start], values

    def run(self) -> None:
        objective = self._objective
        relative = objective.weighted(self.start.squares.fitted) / objective.records.fitted_count.sum()
        stop = self._descend(self.start.values) if relative < _WILD**2 else Stop.DIVERGES
        # A start that is worse than the outputs' means may well lie in the wrong valley.
        if relative > 1 and (values := self._through_segments()) is not None:
            leader = self.best
            self._iterates.append(self._iterate(values))
            second_stop = self._descend(values)
            stop = second_stop if self.best is not leader or stop is Stop.DIVERGES else stop
        if not self._probe.survives(self.best.values) and (survivor := self._best_survivor()):
            self._descend(survivor.values, must_survive=True)
        self.stop = stop

    @property
    def best(self) -> Iterate:
        """By the score, and among those that diverge on the held-out rows by the fitted ones."""
        return min(self._iterates, key=self._rank)

    @property
    def closest(self) -> Iterate:
        """By the fitted rows alone."""
        return min(self._iterates, key=lambda each: self._rank(each)[1])

    def chosen(self) -> tuple[Iterate, bool]:
        """The iterate to keep, and whether it survives a larger input."""
        best = self.best
        if math.isinf(self._rank(best)[1]):
            return self._iterate(self._latest), False
        closest = self.closest
        is_as_good = closest.score <= min((1 + _CHANCE) * best.score, self.start.score)
        if is_as_good and self._probe.survives(closest.values):
            return closest, True
        survivor = self._best_survivor()
        if survivor and survivor.score <= _PRICE_OF_SURVIVAL**2 * best.score:
            return survivor, True
        return best, False

    def _rank(self, iterate: Iterate) -> tuple[float, float]:
        return iterate.score, self._objective.weighted(iterate.squares.fitted)

    def _best_survivor(self) -> Iterate | None:
        finite = (each for each in sorted(self._iterates, key=self._rank) if math.isfinite(each.score))
        return next((each for each in finite if self._probe.survives(each.values)), None)

    def _iterate(self, values: Array) -> Iterate:
        objective = self._objective
        squares = objective.squares(values)
        score = objective.weighted(squares.held_out if objective.records.holds_out else squares.fitted)
        return Iterate(values, squares, score if np.isfinite(squares.fitted).all() else math.inf, self.steps)

    def _descent(self, error: Callable[[Array], float], given: Given | None = None) -> Descent:
        objective, records = self._objective, self._objective.records
        sizes = np.abs(records.centres) + records.scales
        rounding = objective.weighted(records.fitted_count * (_ROUNDING * sizes) ** 2)
        return Descent(
            error, partial(objective.linear, given=given), (objective.low, objective.high), rounding
        )

    def _descend(self, values: Array, must_survive: bool = False) -> Stop:
        latest = self.start

        def error(trial: Array) -> float:
            nonlocal latest
            if must_survive and not self._probe.survives(trial):
                return math.inf
            latest = self._iterate(trial)
            return self._objective.weighted(latest.squares.fitted)

        descent, least, waited = self._descent(error), math.inf, 0
        for _ in descent.steps(values, MOST_STEPS, in_haste=not self._objective.records.holds_out):
            self.steps += 1
            self._iterates.append(latest._replace(step=self.steps))
            self._report(self.best)
            least, waited = (latest.score, 0) if latest.score < least else (least, waited + 1)
            if waited >= PATIENCE:
                return Stop.OVERFITTING
        return descent.stop

    def _through_segments(self) -> Array | None:
        """Fit ever longer segments. None if the whole run still diverges."""
        segments, longer = Segments(self._objective), Segments(self._objective)
        longer.lengthen(self._latest)
        # Single samples use few of the rows, so they are a last resort.
        segments, spare = longer if longer.are_regular else segments, _SPARE_STAGES
        while segments.count and spare:
            given = segments.given
            error = partial(self._segment_error, given)
            if math.isinf(error(self._latest)):
                return None
            for latest in self._descent(error, given).steps(self._latest, _STEPS_A_STAGE, in_haste=True):
                self.steps, self._latest = self.steps + 1, latest
                self._report(self.best)
            self.longest_segment, count = segments.mean_length, segments.count
            segments.lengthen(self._latest)
            spare -= segments.is_due_to_be_whole and segments.count >= count
        is_finite = np.isfinite(self._objective.squares(self._latest).fitted).all()
        return self._latest if is_finite else None

    def _segment_error(self, given: Given, values: Array) -> float:
        return self._objective.weighted(self._objective.squares(values, given).fitted)
