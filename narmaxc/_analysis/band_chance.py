"""What share of a true model's measurements its 95% band may hold by chance.

The errors of a slow plant stay on one side for many samples, so a long record may hold only a few
independent ones. No formula covers every nonlinear plant, so the model is run with its own noise.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import NarmaxWarning
from .._driver import programs
from .._driver.loading import any_simulator
from .._model.distributions import Distribution
from .._model.model import Model, value_at
from .._runtime.arrays import Array
from .statistics import BAND

# The share of true models that are rejected, for all outputs together.
_FALSE_ALARMS = 0.01
_MOST_RUNS, _FEWEST_RUNS = 1_000, 200
# A longer record is judged by the chance of its first samples, which is the wider.
_MOST_SAMPLES, _FEWEST_SAMPLES = 50_000, 2_000
_NANOSECONDS = 4e9
_VALUES_AT_ONCE = 4_000_000

# Each family's standard variable, from a generator, a size and the shape.
_STANDARD: dict[str, Callable[..., Any]] = {
    "Normal": lambda random, size: random.standard_normal(size),
    "Uniform": lambda random, size: random.uniform(-1, 1, size),
    "Laplace": lambda random, size: random.laplace(size=size),
    "Exponential": lambda random, size: random.standard_exponential(size),
    "Gamma": lambda random, size, shape: random.standard_gamma(shape, size),
    "Beta": lambda random, size, a, b: random.beta(a, b, size),
    "Poisson": lambda random, size, rate: random.poisson(rate, size),
    "Bernoulli": lambda random, size, p: random.binomial(1, p, size),
    "StudentT": lambda random, size, dof: random.standard_t(dof, size),
}


class Chance(NamedTuple):
    """The shares that the band holds of the model's own runs: all but 1% lie from `low` to `high`."""

    low: float
    high: float
    mean: float


class Record(NamedTuple):
    """The data that a band was made for."""

    inputs: Array
    start: Array  # the outputs of the warm-up
    params: dict[str, float]


def coverage(outputs: Array, band: tuple[Array, Array], given: int) -> Array:
    """The share of each output inside the band, after the warm-up. `outputs` may have an axis of runs."""
    samples = outputs.shape[-2]
    mean, std = (rows[given:samples] for rows in band)
    is_inside = np.abs(outputs[..., given:, :] - mean) <= BAND * std
    return np.asarray(is_inside.mean(axis=-2))


def chances(model: Model, record: Record, band: tuple[Array, Array]) -> list[Chance] | None:
    """For each output; or None if most runs of the model diverge."""
    given = len(record.start)
    tried, shares = 0, []
    for runs in _noisy_runs(model, record):
        tried += len(runs)
        is_finite = np.isfinite(runs).all(axis=(1, 2))
        shares.append(coverage(runs[is_finite], band, given))
    by_output = np.concatenate(shares).T
    if 2 * by_output.shape[1] < tried:
        return None
    return [_chance(own, _FALSE_ALARMS / len(model.outputs)) for own in by_output]


def _chance(shares: Array, false_alarms: float) -> Chance:
    # Half of the alarms go to each side, unless a band that holds everything is no surprise.
    high = float(np.quantile(shares, 1 - false_alarms / 2, method="higher"))
    below = false_alarms if high == 1 else false_alarms / 2
    low = float(np.quantile(shares, below, method="lower"))
    return Chance(low, high, float(shares.mean()))


def _noisy_runs(model: Model, record: Record) -> Iterator[Array]:
    """Batches, indexed by run, sample and output. They are the same on every call."""
    driven_by_noise = replace(model, inputs=(*model.inputs, *model.noises), _noises=())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NarmaxWarning)  # they would be about a model that is not the user's
        simulator = any_simulator(programs.simulation(driven_by_noise, "noise-free", 0))
    runs, samples = _affordable(simulator._cost, record)
    width = len(driven_by_noise.inputs) + len(model.outputs)
    at_once = max(_VALUES_AT_ONCE // (samples * width), 1)

    random = np.random.default_rng(0xBA2D)
    for first in range(0, runs, at_once):
        size = (min(at_once, runs - first), samples)
        inputs = [np.broadcast_to(column, size) for column in record.inputs[:samples].T]
        noises = [_draw(noise, record.params, random, size) for _, noise in model._noises]
        starts = np.broadcast_to(record.start, (size[0], *record.start.shape)) if len(record.start) else None
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NarmaxWarning)  # the caller counts the runs that diverge
            outputs = simulator.simulate_batch(np.stack(inputs + noises, axis=2), starts, record.params)
        yield outputs.reshape(*size, len(model.outputs))


def _affordable(nanoseconds_a_sample: float, record: Record) -> tuple[int, int]:
    """How many runs, and of how many samples. The runs are cut down first."""
    given = len(record.start)
    affordable = _NANOSECONDS / nanoseconds_a_sample
    scored = min(len(record.inputs) - given, _MOST_SAMPLES)
    runs = int(np.clip(affordable / scored, _FEWEST_RUNS, _MOST_RUNS))
    scored = min(scored, max(int(affordable / runs), _FEWEST_SAMPLES))
    return runs, given + scored


def _draw(
    noise: Distribution, params: dict[str, float], random: np.random.Generator, size: tuple[int, int]
) -> Array:
    if noise.family == "Moments":  # a normal noise of that mean and variance stands in for it
        mean, variance = value_at(noise.moment(1), params), value_at(noise.central_moment(2), params)
        return random.normal(mean, math.sqrt(max(variance, 0.0)), size)
    standard: Array = _STANDARD[noise.family](random, size, *map(float, noise.shape))
    return value_at(noise.location, params) + value_at(noise.scale, params) * standard
