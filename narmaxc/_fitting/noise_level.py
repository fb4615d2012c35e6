"""The levels of the noises at which a fitted model's band holds the measurements as often as it should.

After a fit by simulation error the one-step residuals are not the model's noise, so they cannot give the level.
It is found from the errors that were minimised, beside the spread that the model gives them.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from .._analysis.predict import Prediction
from .._base.errors import NarmaxError
from .._driver.loading import predictor, sampler
from .._plant.unmeasured.first_rows import unmeasured_in
from .._runtime.arrays import Array
from .objective import Objective
from .records import Record

# The band is this many standard deviations wide on each side, and should hold this share.
WIDTH, SHARE = 1.96, 0.95
# Between these shares, it is honest.
HONEST = (0.88, 0.99)
# Levels that are within this factor of the right ones are kept as they are.
_CLOSE = 1.05
# Each noise is first tried alone at this share of its level, at which runs seldom escape.
_FAINT = 0.1
_RUNS, _CORRECTIONS, _BALANCINGS = 64, 3, 200
# About this many rows are run, from the starts of the records.
_MOST_ROWS = 200_000

# The standard deviation of each of a run's rows, at some values of all the parameters.
_Spread = Callable[[Record, Array, dict[str, float]], Array]


class Band(NamedTuple):
    """For each output, NaN if it is unmeasured."""

    coverage: Array
    # How many times as wide it would have to be. The fitted and the held-out rows count alike.
    shortfall: Array

    @property
    def is_honest(self) -> bool:
        return not np.any((self.coverage < HONEST[0]) | (self.coverage > HONEST[1]))


class Calibration:
    """`levels` names the parameters that scale the noises. A NarmaxError says why there is no band."""

    def __init__(self, objective: Objective, values: Array, levels: Mapping[str, str]) -> None:
        self._objective, self._values, self._levels = objective, values, list(levels.values())
        self._spread = _predicted(objective) if objective.predicts else _simulated(objective)
        records = objective.records
        share = min(_MOST_ROWS / sum(len(run.y) for run in records.runs), 1)
        self._runs = [_shortened(run, share) for run in records.runs]
        self._residuals = [run.y - objective.outputs(run, values) for run in self._runs]

    def band(self, levels: Mapping[str, float]) -> Band:
        """How the band does at these levels."""
        return self._band(self._spreads(levels))

    def honest_levels(self) -> tuple[dict[str, float], Band]:
        """Those that change least, for several noises, among the ones that fit every output's errors."""
        present = np.array([self._objective.held[name] for name in self._levels])
        alone = [self._spreads(self._named(_FAINT * row)) for row in np.diag(present)]
        variances = [
            sum(parts) for parts in zip(*([(s / _FAINT) ** 2 for s in each] for each in alone), strict=True)
        ]
        # What each noise gives each output's variance, as a share.
        shares = np.array([sum(np.sum(part**2, axis=0) for part in each) for each in alone])
        shares = np.nan_to_num(shares / shares.sum(axis=0))
        band, factors = self._band([np.sqrt(each) for each in variances]), np.ones(len(present))
        for _ in range(_CORRECTIONS):
            factors = _balanced(shares, factors, band.shortfall)
            if np.all(np.abs(np.log(factors)) < np.log(_CLOSE)):
                return self._named(present), self.band(self._named(present))
            band = self.band(self._named(present * factors))
            if not np.any(np.abs(np.log(band.shortfall)) > np.log(_CLOSE)):
                break
        return self._named(present * factors), band

    def _named(self, levels: Array) -> dict[str, float]:
        return dict(zip(self._levels, levels.tolist(), strict=True))

    def _spreads(self, levels: Mapping[str, float]) -> list[Array]:
        objective = self._objective
        params = objective.params(self._values) | levels
        return [self._spread(run, objective.start_of(run, self._values), params) for run in self._runs]

    def _band(self, spreads: list[Array]) -> Band:
        pairs = list(zip(self._runs, self._residuals, spreads, strict=True))
        ratios = [
            np.concatenate([np.abs(r[rows(run)]) / np.maximum(s[rows(run)], 1e-300) for run, r, s in pairs])
            for rows in map(attrgetter, ("fitted", "held_out"))
        ]
        found = np.full((2, len(self._objective.model.outputs)), np.nan)
        for column in np.flatnonzero(self._objective.records.fitted_count):
            parts = [own for each in ratios if len(own := each[~np.isnan(each[:, column]), column])]
            if not parts:
                continue
            if self._objective.predicts:
                sizes = [np.sqrt(np.mean(np.concatenate(parts) ** 2))]
            else:
                sizes = [np.quantile(part, SHARE, method="higher") / WIDTH for part in parts]
            found[:, column] = np.mean(np.concatenate(parts) <= WIDTH), np.sqrt(np.mean(np.square(sizes)))
        return Band(*found)


def _balanced(shares: Array, factors: Array, shortfall: Array) -> Array:
    """Richardson and Lucy's iteration, which keeps every variance positive."""
    is_used = np.isfinite(shortfall) & (shortfall > 0) & shares.any(axis=0)
    shares, squares = shares[:, is_used], factors**2
    wanted, matters = (squares @ shares) * shortfall[is_used] ** 2, shares.any(axis=1)
    for _ in range(_BALANCINGS):
        parts = squares[:, None] * shares / (squares @ shares)
        squares[matters] *= (parts @ (wanted / (squares @ shares)))[matters] / parts.sum(axis=1)[matters]
    return np.sqrt(squares)


def _shortened(run: Record, share: float) -> Record:
    """A run that goes on into the held-out rows stays whole."""
    if 0 < run.split < len(run.y):
        return run
    end = len(run.start) + max(round(share * len(run.y)), 1)
    return run._replace(u=run.u[:end], y=run.y[:end])


def _simulated(objective: Objective) -> _Spread:
    built = sampler(objective.model)

    def spread(run: Record, start: Array, params: dict[str, float]) -> Array:
        result = built.experiment(run.u, start, list(params.values())).run(_RUNS, seed=0, threads=1)
        if result.escaped:
            raise NarmaxError("with noise as large as the errors, runs of the model escape")
        return np.reshape(result.std, run.y.shape)

    return spread


def _predicted(objective: Objective) -> _Spread:
    model = objective.model
    engine = predictor(model, 2, bridges=True, unmeasured=unmeasured_in(model, objective.records.runs[0].y))

    def spread(run: Record, start: Array, params: dict[str, float]) -> Array:
        _, variances = Prediction(engine, list(params.values())).feed(run.u, run.y, start, with_moments=True)
        return np.sqrt(np.maximum(np.asarray(variances), 0))

    return spread
