"""What share of a true model's measurements its 95% band may hold by chance.

The errors of a slow plant stay on one side for many samples, so a long record may hold only a few
independent ones. No formula covers every nonlinear plant, so the model is run with its own noise.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._base.errors import NarmaxWarning
from .._driver import programs
from .._driver.loading import any_simulator
from .._model.distributions import Distribution
from .._model.model import Model, value_at
from .._runtime.arrays import Array
from .._runtime.noisy_runs import STANDARD
from .._runtime.simulator import Simulator
from .statistics import BAND

# The share of true models that are rejected, for all outputs together.
_FALSE_ALARMS = 0.01
_MOST_RUNS, _FEWEST_RUNS = 1_000, 200
# A longer record is judged by the chance of its first samples, which is the wider.
_MOST_SAMPLES, _FEWEST_SAMPLES = 50_000, 2_000
_MOST_EXPERIMENTS = 200
_NANOSECONDS = 4e9
_VALUES_AT_ONCE = 4_000_000


class Chance(NamedTuple):
    """The shares that the band holds of the model's own runs: all but 1% lie from `low` to `high`."""

    low: float
    high: float
    mean: float


class Record(NamedTuple):
    """The first rows of an experiment, and the band that was made for them."""

    inputs: Array
    start: Array  # the outputs of the warm-up
    band: Array  # its mean and its standard deviation
    is_scored: Array  # by row and output


class Records:
    """As much of the data as the chance is judged on."""

    def __init__(self) -> None:
        self.kept: list[Record] = []
        self.scored = 0  # the rows after a warm-up

    def add(self, inputs: Array, measured: Array, start: Array, band: Array) -> None:
        """The first rows of an experiment."""
        if self.scored < _MOST_SAMPLES and len(self.kept) < _MOST_EXPERIMENTS:
            rows = min(len(inputs), len(start) + _MOST_SAMPLES - self.scored)
            is_scored = ~np.isnan(measured[:rows])
            is_scored[: len(start)] = False
            self.kept.append(Record(inputs[:rows].copy(), start.copy(), band[:, :rows].copy(), is_scored))
            self.scored += rows - len(start)


def is_inside(outputs: Array, band: Array) -> Array:
    """Whether each value lies in the 95% band. `outputs` may have an axis of runs in front."""
    mean, std = band
    return np.asarray(np.abs(outputs - mean) <= BAND * std)


def chances(model: Model, records: Records, params: dict[str, float]) -> list[Chance | None]:
    """For each output; or None for all if most runs of the model diverge."""
    driven_by_noise = replace(model, inputs=(*model.inputs, *model.noises), _noises=())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NarmaxWarning)  # they would be about a model that is not the user's
        simulator = any_simulator(programs.simulation(driven_by_noise, "noise-free", 0))
    runs, left = _affordable(simulator._cost, records.scored)
    random = np.random.default_rng(0xBA2D)  # so the result is the same on every call

    inside, scored = np.zeros((runs, len(model.outputs))), np.zeros(len(model.outputs))
    for record in records.kept:
        samples = min(len(record.inputs), len(record.start) + left)
        left -= samples - len(record.start)
        is_scored = record.is_scored[:samples]
        counts = []
        for outputs in _noisy_runs(model, simulator, record, params, random, (runs, samples)):
            count = (is_inside(outputs, record.band[:, :samples]) & is_scored).sum(axis=1)
            is_finite = np.isfinite(outputs).all(axis=1)
            counts.append(np.where(is_finite, count, np.nan))
        inside += np.concatenate(counts)
        scored += is_scored.sum(axis=0)
        if not left:
            break
    inside = inside[~np.isnan(inside).any(axis=1)]
    return [
        _chance(own / count, _FALSE_ALARMS / len(model.outputs)) if count and 2 * len(own) >= runs else None
        for own, count in zip(inside.T, scored, strict=True)
    ]


def _chance(shares: Array, false_alarms: float) -> Chance:
    # Half of the alarms go to each side, unless a band that holds everything is no surprise.
    high = float(np.quantile(shares, 1 - false_alarms / 2, method="higher"))
    below = false_alarms if high == 1 else false_alarms / 2
    low = float(np.quantile(shares, below, method="lower"))
    return Chance(low, high, float(shares.mean()))


def _noisy_runs(
    model: Model,
    simulator: Simulator,
    record: Record,
    params: dict[str, float],
    random: np.random.Generator,
    shape: tuple[int, int],
) -> Iterator[Array]:
    """Batches, indexed by run, sample and output. `shape` gives the runs and samples in all."""
    runs, samples = shape
    width = len(simulator.model.inputs) + len(model.outputs)
    at_once = max(_VALUES_AT_ONCE // (samples * width), 1)
    for first in range(0, runs, at_once):
        size = (min(at_once, runs - first), samples)
        inputs = [np.broadcast_to(column, size) for column in record.inputs[:samples].T]
        noises = [_draw(noise, params, random, size) for _, noise in model._noises]
        starts = np.broadcast_to(record.start, (size[0], *record.start.shape)) if len(record.start) else None
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NarmaxWarning)  # the caller counts the runs that diverge
            outputs = simulator.simulate_batch(np.stack(inputs + noises, axis=2), starts, params)
        yield outputs.reshape(*size, len(model.outputs))


def _affordable(nanoseconds_a_sample: float, scored: int) -> tuple[int, int]:
    """How many runs, and of how many of the `scored` samples. The runs are cut down first."""
    affordable = _NANOSECONDS / nanoseconds_a_sample
    runs = int(np.clip(affordable / scored, _FEWEST_RUNS, _MOST_RUNS))
    return runs, min(scored, max(int(affordable / runs), _FEWEST_SAMPLES))


def _draw(
    noise: Distribution, params: dict[str, float], random: np.random.Generator, size: tuple[int, int]
) -> Array:
    if noise.family == "Moments":  # a normal noise of that mean and variance stands in for it
        mean, variance = value_at(noise.moment(1), params), value_at(noise.central_moment(2), params)
        return random.normal(mean, math.sqrt(max(variance, 0.0)), size)
    standard = STANDARD[noise.family](random, *map(float, noise.shape), size)
    return value_at(noise.location, params) + value_at(noise.scale, params) * standard
