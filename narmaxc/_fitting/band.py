"""How a fitted model's 95% band does on the measurements, at any levels of its noises."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._analysis.predict import Prediction
from .._analysis.statistics import BAND
from .._base.errors import DivergenceError
from .._driver.loading import predictor, sampler
from .._model.distributions import Distribution
from .._model.model import Model
from .._plant.unmeasured.first_rows import unmeasured_in
from .._runtime.arrays import Array
from .._runtime.sampler import EscapeError
from .objective import Objective
from .records import Record

_SHARE = 0.95
# Between these shares, a band is honest.
_HONEST = (0.88, 0.99)
# A few noisy runs stand in for `gaussian`, which can take far longer to derive. With their mean and standard
# deviation the same band is this wide: Student's t, times sqrt(1 + 1/runs).
_RUNS, _WIDTH = 64, 2.014
# About this many of the fitted rows are run.
_MOST_ROWS = 200_000


class Band(NamedTuple):
    """For each output, NaN if it is unmeasured. The fitted rows count as much as the held-out ones."""

    coverage: Array
    shortfall: Array  # how many times as wide it would have to be
    variance: Array  # its mean

    @property
    def is_honest(self) -> bool:
        return not np.any((self.coverage < _HONEST[0]) | (self.coverage > _HONEST[1]))


class Gauge:
    """It gives no band where a run escapes. A NarmaxError says that there is none at any level."""

    def __init__(self, objective: Objective, values: Array) -> None:
        self._objective, self._values = objective, values
        self._runs = _some(objective.records.runs)

    def of_free_run(self, levels: Mapping[str, float], is_centred: bool = True) -> Band | None:
        """It lies about the mean of the noisy runs; unless `is_centred`, about the run that was fitted."""
        built, params, ratios, stds = sampler(_drawable(self._objective.model)), self._params(levels), [], []
        for seed, run in enumerate(self._runs):
            experiment = built.experiment(run.u, self._objective.start_of(run, self._values), params)
            try:
                result = experiment.run(_RUNS, seed, threads=1)
            except EscapeError:
                return None
            if result.escaped:
                return None
            centre = np.reshape(result.mean, run.y.shape) if is_centred else self._outputs[seed]
            stds.append(np.reshape(result.std, run.y.shape))
            ratios.append(np.where(run.y == centre, 0, np.abs(run.y - centre) / stds[-1] * BAND / _WIDTH))
        return self._band(ratios, stds)

    def of_prediction(self, levels: Mapping[str, float]) -> Band | None:
        """It has no coverage. Its shortfall is in the mean square, as is usual for a one-step model."""
        model, errors, variances = self._objective.model, [], []
        never = set.intersection(*(set(unmeasured_in(model, run.y)) for run in self._objective.records.runs))
        engine = predictor(model, 2, bridges=True, unmeasured=sorted(never))
        for run, outputs in zip(self._runs, self._outputs, strict=True):
            start = self._objective.start_of(run, self._values)
            try:
                _, moments = Prediction(engine, self._params(levels)).feed(run.u, run.y, start, True)
            except DivergenceError:
                return None
            rows = _one_step_rows(run, [name not in never for name in model.outputs], model.max_lag)
            errors.append((run.y - outputs)[rows])
            variances.append(np.asarray(moments)[rows])
        error, variance = np.concatenate(errors), np.concatenate(variances)
        ratio = np.nansum(error**2, axis=0) / np.sum(variance, axis=0, where=~np.isnan(error))
        return Band(ratio * math.nan, np.sqrt(ratio), variance.mean(axis=0))

    @cached_property
    def _outputs(self) -> list[Array]:
        return [self._objective.outputs(run, self._values) for run in self._runs]

    def _params(self, levels: Mapping[str, float]) -> list[float]:
        return list({**self._objective.params(self._values), **levels}.values())

    def _band(self, ratios: list[Array], stds: list[Array]) -> Band:
        pairs = list(zip(self._runs, ratios, strict=True))
        fitted = np.concatenate([own[run.fitted] for run, own in pairs])
        held_out = np.concatenate([own[run.held_out] for run, own in pairs])
        spreads = np.concatenate([std[len(run.start) :] for run, std in zip(self._runs, stds, strict=True)])
        unknown = np.full(spreads.shape[1], math.nan)
        band = Band(unknown, unknown.copy(), np.mean(spreads**2, axis=0))
        for column, columns in enumerate(zip(fitted.T, held_out.T, strict=True)):
            parts = [own[~np.isnan(own)] for own in columns]
            # A handful of held-out measurements gets no weight of their own.
            if min(map(len, parts)) * (1 - _SHARE) < 1:
                parts = [np.concatenate(parts)]
            if len(parts[0]):
                band.coverage[column] = np.mean([np.mean(part <= BAND) for part in parts])
                band.shortfall[column] = _shortfall(parts)
        return band


def _shortfall(parts: list[Array]) -> float:
    ratios = np.concatenate(parts)
    order = np.argsort(ratios)
    weights = np.concatenate([np.full(len(part), 1 / (len(part) * len(parts))) for part in parts])
    return float(ratios[order[np.searchsorted(np.cumsum(weights[order]), _SHARE)]] / BAND)


def _one_step_rows(run: Record, is_measured: list[bool], lag: int) -> Array:
    """After a gap an error holds several samples' noise. Such rows are left out, unless few would remain."""
    is_complete = ~np.isnan(run.y[:, is_measured]).any(axis=1)
    is_scored = np.arange(len(run.y)) >= len(run.start)
    gaps = np.concatenate([[0], np.cumsum(~is_complete)])[:-1]
    is_clean = is_scored & (gaps == gaps[np.maximum(np.arange(len(gaps)) - lag, 0)])
    return is_clean if 10 * np.sum(is_clean & is_complete) > np.sum(is_complete) else is_scored


def _some(runs: list[Record]) -> list[Record]:
    """Every few experiments, and of a very long one its start."""
    chosen = runs[:: math.ceil(sum(run.split for run in runs) / _MOST_ROWS)]
    ends = [len(run.y) if run.split <= _MOST_ROWS else len(run.start) + _MOST_ROWS for run in chosen]
    return [run._replace(u=run.u[:end], y=run.y[:end]) for run, end in zip(chosen, ends, strict=True)]


def _drawable(model: Model) -> Model:
    """A normal noise stands in for one of which only the moments are known."""
    noises = dict(model._noises)
    for name, noise in model._noises:
        if noise.family == "Moments":
            noises[name] = Distribution(
                "Normal", (("mean", noise.moment(1)), ("var", noise.central_moment(2)))
            )
    return model if noises == dict(model._noises) else replace(model, _noises=tuple(noises.items()))
