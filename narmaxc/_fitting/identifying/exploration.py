"""Which sets of terms are tried.

The first are chosen for one-step prediction, at each degree. But noise on an output misleads that choice,
and the best predictor is seldom the best simulator. So a leader is then given the terms that its free run
lacks most, and is thinned again, for as long as that helps.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ..._runtime.arrays import Array
from .choosing import added
from .regression import Regression, free_run, one_step
from .signals import Signals
from .terms import Product, factors, products
from .thinning import ROUNDING, Quadratic, thinned
from .trials import Pool, Trial

# A pool has at most so many terms for each output, and for all together unless that leaves one too few.
_MOST_TERMS, _MOST_IN_ALL, SPARE_TERMS = 48, 96, 12
# Nor has it more than one term for so many measurements.
_ROWS_A_TERM = 5
# A regression has about this many values, in between so many rows.
_VALUES, _FEWEST_ROWS, _MOST_ROWS = 30_000_000, 2_000, 10_000
# Of the sizes chosen for one step, this many of the best are fitted, and so is the largest.
_FINALISTS = 2
# A leader grows at most so many times, while that gains this much in the score.
_GROWTHS, _GAIN = 3, 0.02
# After this much work, only the best leader grows. It is no time, so that every machine finds the same.
_MOST_WORK = 600_000_000
# Thinning ends once the score is this much above its best.
_LOSS = 0.25

_score = attrgetter("score")


class Settings(NamedTuple):
    """The arguments of `identify`."""

    lags: int
    degree: int
    terms: int | None
    method: str | None
    holdout: float


def explore(views: Sequence[Signals], settings: Settings, keep: Callable[[Trial], None]) -> None:
    """Try the signals about each origin. `keep` gets each trial as soon as it is made."""
    explorations = [_Exploration(signals, settings, keep) for signals in views]
    leaders = [(each, each.leaders()) for each in explorations]
    if not views[0].is_driven:
        return
    # A linear leader has no wrong product to mislead its growth, so it often overtakes a better one.
    queue = [(each, trial) for each, own in leaders for trial in (min(own, key=_score), own[0])]
    queue = sorted({id(pair[1]): pair for pair in queue}.values(), key=lambda pair: pair[1].score)
    for _ in range(_GROWTHS):
        waiting, queue = queue, []
        for exploration, leader in waiting:
            if sum(each.work for each in explorations) > _MOST_WORK and leader is not waiting[0][1]:
                break
            grown = exploration.grown(leader)
            if grown is not None and grown.score < leader.score - _GAIN:
                queue.append((exploration, grown))
        queue.sort(key=lambda pair: pair[1].score)


class _Exploration:
    """Of the signals about one origin."""

    def __init__(self, signals: Signals, settings: Settings, keep: Callable[[Trial], None]) -> None:
        self._signals, self._settings, self._keep = signals, settings, keep
        self.work = 0
        self._lagged = factors(signals.inputs, signals.levels, settings.lags)
        self._candidates = list(products(self._lagged, signals.levels, settings.degree))
        self._linear = [each for each in self._candidates if len(each) == 1]
        self._columns = range(signals.inputs, len(signals.scales))
        rows = _VALUES // max(len(self._candidates) * len(self._columns), 1)
        self._rows = min(max(rows, _FEWEST_ROWS), _MOST_ROWS)
        self._steps = [one_step(signals.tables, c, self._lagged, self._rows) for c in self._columns]
        most = min(_MOST_TERMS, max(_MOST_IN_ALL // len(self._columns), SPARE_TERMS))
        least = 0 if settings.terms is None else settings.terms + min(settings.terms, SPARE_TERMS)
        self._room = [max(min(most, each.rows // _ROWS_A_TERM), least, 1) for each in self._steps]

    def leaders(self) -> list[Trial]:
        """The best from the terms of one-step prediction: the linear one, then those of higher degrees."""
        highest = max(map(len, self._candidates), default=1)
        return [self._for_one_step(degree) for degree in sorted({1, min(2, highest), highest})]

    def _pool(self, chosen: Sequence[Sequence[Product]]) -> Pool:
        settings = self._settings
        return Pool(self._signals, chosen, settings.lags, settings.holdout)

    def _for_one_step(self, degree: int) -> Trial:
        chosen = [
            self._chosen(each, room, degree) for each, room in zip(self._steps, self._room, strict=True)
        ]
        pool = self._pool(chosen)
        solved = [_least_squares(each, own) for each, own in zip(self._steps, chosen, strict=True)]
        values, quadratics = [each[0] for each in solved], [each[1] for each in solved]
        starts = [pool.tried(values)]
        while (fewer := self._thinned(quadratics, starts[-1].values)) is not None:
            starts.append(pool.tried(fewer))
        for start in starts:
            self._keep(start)
        # Among starts that all diverge, the small ones are the easiest to rescue.
        finalists = sorted(starts[:0:-1], key=_score)[:_FINALISTS]
        leader = min((self._fitted(pool, start.values) for start in (*finalists, starts[0])), key=_score)
        return self._slimmed(leader)

    def _chosen(self, regression: Regression, room: int, degree: int) -> list[Product]:
        """The linear terms come first, or else a product that resembles one of them could take its place."""
        chosen: list[Product] = [()]
        chosen += added(regression, chosen, self._linear, room if degree == 1 else math.ceil(room / 2))
        if degree > 1:
            others = [each for each in self._candidates if len(each) <= degree]
            chosen += added(regression, chosen, others, room + 1 - len(chosen))
        return chosen

    def grown(self, leader: Trial) -> Trial | None:
        """The best that more terms make of a leader, or None if there are none to add."""
        if not math.isfinite(leader.score) or leader.errors.max() <= ROUNDING:
            return None
        runs, chosen, values = leader.pool.runs(leader), [], []
        for output, (equation, room) in enumerate(zip(leader.equations, self._room, strict=True)):
            own: list[Product] = [(), *filter(None, equation)]
            regression = free_run(runs, output, equation, self._lagged, self._rows)
            size = min(len(own) + math.ceil(room / 3), room + 1)
            own += added(regression, own, self._linear, (size - len(own)) // 4)
            own += added(regression, own, self._candidates, size - len(own))
            chosen.append(own)
            values.append(np.array([equation.get(product, 0.0) for product in own]))
        if [len(own) - 1 for own in chosen] == leader.sizes:
            return None
        return self._slimmed(self._fitted(self._pool(chosen), values, all_terms=True))

    def _slimmed(self, trial: Trial) -> Trial:
        """The best among a trial and those that thinning makes of it."""
        return min(self._thinner(trial), key=_score)

    def _thinner(self, trial: Trial) -> Iterator[Trial]:
        yield trial
        best = trial.score
        while math.isfinite(trial.score) and (trial.score < best + _LOSS or self._settings.terms):
            quadratics = trial.pool.quadratics(trial)
            if quadratics is None or (fewer := self._thinned(quadratics, trial.values)) is None:
                return
            yield (trial := self._fitted(trial.pool, fewer))
            best = min(best, trial.score)

    def _thinned(self, quadratics: Sequence[Quadratic], values: Sequence[Array]) -> list[Array] | None:
        """None if no term can go. An output with just the terms it needs waits until the others have too."""
        for only_idle in (True, False):
            pairs = zip(quadratics, values, strict=True)
            fewer = [thinned(*pair, self._settings.terms, only_idle) for pair in pairs]
            if sum(map(np.count_nonzero, fewer)) < sum(map(np.count_nonzero, values)):
                return fewer
        return None

    def _fitted(self, pool: Pool, values: Sequence[Array], all_terms: bool = False) -> Trial:
        before, trial = pool.work, pool.fitted(values, all_terms)
        self.work += pool.work - before
        self._keep(trial)
        return trial


def _least_squares(regression: Regression, chosen: Sequence[Product]) -> tuple[Array, Quadratic]:
    columns = regression.columns(chosen)
    values = np.linalg.lstsq(columns, regression.target, rcond=None)[0]
    error = float(np.sum((regression.target - columns @ values) ** 2))
    return values, Quadratic(np.asarray(np.linalg.qr(columns, mode="r")), error, regression.rows)
