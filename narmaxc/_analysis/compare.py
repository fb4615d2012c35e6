"""Which method should I ship? Each is measured against a Monte Carlo mean."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._backends.layout import Layout
from .._backends.numbers import REALS
from .._base import limits
from .._base.errors import DivergenceError, NarmaxError, check_count, warn
from .._base.progress import progress
from .._frontend.methods import METHODS
from .._frontend.poles import spurious_radius
from .._frontend.simulation import Simulation, derive_simulation, try_derive
from .._frontend.structure import Structure
from .._model.model import Model, check_model
from .._optimizer.optimize import optimize
from .._program.program import Program
from .._runtime.arrays import Array, check_size
from .._runtime.monte_carlo import MANY_ESCAPE, EscapeError, Experiment, experiment
from .._runtime.simulator import Simulator
from .._runtime.workers import thread_count
from .comparison import Candidate, Comparison
from .recommendation import SPURIOUS, Yardstick, recommend
from .statistics import rms

_RANDOM_SAMPLES = 200
_USUAL_RUNS, _LEAST_RUNS, _PATIENCE_NANOSECONDS = 100_000, 4_000, 1e10
_INPUT_LEVELS = (1.0, 0.3, 0.1, 0.03, 0.01, 0.003, 0.001)
# Antithetic runs are not independent, so the sampling error comes from the spread of independent batches.
_BATCHES = 16
_LEAST_COST, _DEEPEST = 2_000, 6
# A derivation, start-up included, is up to this many times the size of its optimised step.
_DERIVED_SHARE = 15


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
        plain = derive_simulation(model, "noise-free", 0).program.step.operations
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
        for row in _candidates(model, setup, params, truth, max_cost):
            rows.append(row)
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


def _candidates(
    model: Model, setup: Experiment, params: object, truth: _Truth, max_cost: int
) -> Iterator[Candidate]:
    structure = Structure(model)
    seen: list[tuple[Program, Program]] = []
    for method, kind in METHODS.items():
        for depth in range(_DEEPEST + 1):
            if kind.depth_needed(structure, depth) < depth:
                break
            try:
                program = try_derive(structure, kind, depth, _DERIVED_SHARE * max(max_cost, _LEAST_COST))
            except NarmaxError as error:
                yield Candidate(method, depth, note=error.message)
                break
            program = program and _optimized_once(program, seen)
            if not program or program.step.operations > max_cost:
                if depth == 0:
                    yield Candidate(method, depth, note=f"costs more than {max_cost:,} operations")
                break
            simulation = Simulation(model, method, depth, kind.is_exact(structure), program)
            is_spurious = method == "l-approx" and spurious_radius(structure, depth) >= 1
            note = SPURIOUS if is_spurious else "exact" if simulation.exact else ""
            yield _measure(simulation, setup, params, truth, note)


def _optimized_once(program: Program, seen: list[tuple[Program, Program]]) -> Program:
    """Methods often derive the same program, as l-approx and l-stable do at depth 0."""
    for derived, result in seen:
        if derived == program:
            return result
    seen.append((program, optimize(program)))
    return seen[-1][1]


def _measure(
    simulation: Simulation, setup: Experiment, params: object, truth: _Truth, note: str
) -> Candidate:
    program = simulation.program
    known = (
        simulation.method,
        simulation.depth,
        program.step.operations,
        Layout(program).size(REALS["float64"]),
    )
    # A short run ends in Python before a C compiler would have started.
    backend = "python" if len(setup.u) * program.step.operations < 5e6 else "c"
    try:
        y = Simulator(simulation, "float64", backend).simulate(setup.u, setup.y0, params)
    except DivergenceError:
        return Candidate(*known, note="diverged")
    distance = rms(y.reshape(len(setup.u), -1)[len(setup.y0) :] - truth.mean)
    if not (distance <= 1e6 * (rms(truth.mean) + truth.noise)).all():
        return Candidate(*known, note="diverged")
    unranked = (distance <= 2 * truth.error) | simulation.exact
    return Candidate(*known, float(rms(distance)), truth.share(distance), bool(unranked.all()), note)
