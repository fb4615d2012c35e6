"""Which method should I ship? Each is measured against a Monte Carlo mean."""

from __future__ import annotations

import math
import numbers
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._backends.layout import Layout
from .._base import limits
from .._base.errors import DivergenceError, NarmaxError, check_count, warn
from .._base.progress import progress
from .._driver.loading import any_simulator
from .._driver.programs import derived_simulation
from .._driver.sweep import Variant, variants
from .._model.model import Model, check_model
from .._program.numbers import FLOAT64
from .._runtime.arrays import Array, check_size
from .._runtime.sampler import EscapeError, Experiment
from .._runtime.workers import thread_count
from .compare_result import Candidate, Comparison
from .monte_carlo import MANY_ESCAPE, experiment
from .recommendation import Yardstick, recommend
from .statistics import rms

_RANDOM_SAMPLES = 200
_USUAL_RUNS, _LEAST_RUNS, _PATIENCE_NANOSECONDS = 100_000, 4_000, 1e10
_INPUT_LEVELS = (1.0, 0.3, 0.1, 0.03, 0.01, 0.003, 0.001)
# Antithetic runs are not independent, so the sampling error comes from the spread of independent batches.
_BATCHES = 16
_LEAST_COST = 2_000


class _Truth(NamedTuple):
    """The mean by sample and output; the rest are RMS values by output."""

    mean: Array
    noise: Array
    error: Array
    runs: int
    escaped: int

    def share(self, distance: Array) -> float:
        """Of the noise, in the worst output. One with no noise must be right to nine digits."""
        scale = np.where(self.noise > self.error, self.noise, 1e3 * self.error + 1e-300)
        return float(np.max(distance / scale))


def compare(
    model: Model,
    u: Any = None,
    *,
    y0: Any = None,
    params: Any = None,
    samples: int | None = None,
    runs: int | None = None,
    seed: int = 0,
    tolerance: float = 0.01,
    max_cost: int | None = None,
) -> Comparison:
    """Measure each method and depth, and recommend the cheapest that is good enough. It prints as a table.

    With no `u`, the input is `samples` of white noise. Good enough is a bias below `tolerance` times the
    standard deviation that the noise gives the output. `max_cost` bounds the operations a sample.
    """
    check_model(model)
    seed = check_count("seed", seed, 0, 2**59)
    if not isinstance(tolerance, numbers.Real) or not 0 <= tolerance < math.inf:
        raise NarmaxError(f"tolerance must be a number of 0 or more, not {tolerance!r}")
    if u is None:
        samples = enough_samples(model, _RANDOM_SAMPLES) if samples is None else samples
        setup, described = _random_input(model, check_count("samples", samples, 1), y0, params, seed)
    else:
        setup = experiment(model, u, y0, params)
        described = f"{len(setup.u):,} given samples"
    if len(setup.y0) >= len(setup.u):
        raise NarmaxError("there is no sample to simulate", "give an input that is longer than y0")
    if len(setup.u) - len(setup.y0) <= model.max_lag:
        warn(f"the run ends before the largest lag, {model.max_lag:,}, has any effect; give a longer input")
    if max_cost is None:
        plain = derived_simulation(model, "noise-free", 0).program.step.operations
        max_cost = max(_LEAST_COST, min(20 * plain, 10 * _LEAST_COST), 2 * plain)
    max_cost = check_count("max_cost", max_cost, 1)
    if runs is None:
        runs = max(_LEAST_RUNS, min(_USUAL_RUNS, int(_PATIENCE_NANOSECONDS / setup.cost)))
    runs = check_count("runs", runs, 1000, limits.RUNS)
    try:
        truth = _monte_carlo(setup, runs, seed)
    except EscapeError as error:
        made_up = "this input was made up; give one like that in service, with measured outputs to start from"
        message = "nearly all noisy runs escape to infinity, so the mean does not exist"
        raise NarmaxError(message, made_up if u is None and model.inputs else error.hint) from None
    rows = []
    with progress("comparing", None, "methods") as report:
        for variant in variants(model, max_cost):
            rows.append(_measure(variant, setup, params, truth))
            report(1)
    error, noise, blur = float(rms(truth.error)), float(rms(truth.noise)), truth.share(truth.error)
    yardstick = Yardstick(described, truth.runs, truth.escaped, error, noise, blur, len(model.outputs))
    return recommend(rows, yardstick, float(tolerance))


def enough_samples(model: Model, usual: int) -> int:
    """The noise must go round the longest loop several times."""
    return max(usual, 6 * model.max_lag)


def _random_input(
    model: Model, samples: int, y0: object, params: object, seed: int
) -> tuple[Experiment, str]:
    """White noise at the highest of several levels that the model withstands."""
    check_size((samples, len(model.inputs) + 1))
    white = np.random.default_rng(seed).standard_normal((samples, len(model.inputs)))
    if not model.inputs:
        return experiment(model, white, y0, params), f"{samples:,} samples with no input"

    def withstands(level: float) -> bool:
        try:
            return (
                experiment(model, level * white, y0, params).run(1024, seed, 1).escaped <= MANY_ESCAPE * 1024
            )
        except EscapeError:
            return False

    level = next(filter(withstands, _INPUT_LEVELS), _INPUT_LEVELS[0])
    described = (
        f"{samples:,} samples of white normal noise, mean 0, standard deviation {level:g}, seed {seed} "
        "(the bias depends on the input, so give your own if you have one)"
    )
    return experiment(model, level * white, y0, params), described


def _monte_carlo(setup: Experiment, runs: int, seed: int) -> _Truth:
    each = -(-runs // (64 * _BATCHES)) * 64
    threads = thread_count(None, None)
    with progress("Monte Carlo", each * _BATCHES, "runs") as report:
        seeds = range(seed * _BATCHES, (seed + 1) * _BATCHES)
        batches = [setup.run(each, own, threads, antithetic=True, report=report) for own in seeds]
    simulated = (_BATCHES, len(setup.u), -1)
    means = np.array([batch.mean for batch in batches]).reshape(simulated)[:, len(setup.y0) :]
    stds = np.array([batch.std for batch in batches]).reshape(simulated)[:, len(setup.y0) :]
    mean = means.mean(axis=0)
    # No distance can be told from the rounding in the two calculations.
    error = np.maximum(rms(means.std(axis=0, ddof=1)) / math.sqrt(_BATCHES), 1e-12 * rms(means[0]))
    noise = rms(stds.reshape(-1, stds.shape[2]))
    return _Truth(mean, noise, error, each * _BATCHES, sum(batch.escaped for batch in batches))


def _measure(variant: Variant, setup: Experiment, params: object, truth: _Truth) -> Candidate:
    origin, simulation = variant.origin, variant.simulation
    row = Candidate(origin.method, origin.depth, _origin=origin)
    if simulation is None:
        return replace(row, note=variant.refusal)
    operations = simulation.program.step.operations
    row = replace(row, ops=operations, state_bytes=Layout(simulation.program).size(FLOAT64))
    # A short run ends in Python before a C compiler would have started.
    is_long = len(setup.u) * operations >= 5e6
    try:
        y = any_simulator(simulation, prefer_c=is_long).simulate(setup.u, setup.y0, params)
    except DivergenceError:
        return replace(row, note="diverged")
    distance = rms(y.reshape(len(setup.u), -1)[len(setup.y0) :] - truth.mean)
    if not (distance <= 1e6 * (rms(truth.mean) + truth.noise)).all():
        return replace(row, note="diverged")
    return replace(
        row,
        distance=float(rms(distance)),
        share=truth.share(distance),
        within_sampling_error=origin.exact or bool((distance <= 2 * truth.error).all()),
        note=origin.short_flaw or ("exact" if origin.exact else ""),
    )
