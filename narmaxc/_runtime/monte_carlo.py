"""The stochastic model itself, run many times in compiled C."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from .._backends.numbers import REALS
from .._base import limits
from .._base.errors import NarmaxError, check_count, warn
from .._base.progress import progress
from .._frontend.stochastic import derive_stochastic
from .._frontend.structure import Structure
from .._model.model import Model, check_model, value_at
from .._optimizer.optimize import optimize
from . import arrays, workers
from .arrays import Array, natural
from .kernels import Kernel, counters

_GROUP = 64
# The split into tasks fixes the order of the sums, so it must depend on the runs and samples alone.
_SAMPLES_A_TASK, _MOST_TASKS = 1_000_000, 256
# Above this share of escaped runs, the mean of the others says little about the model.
MANY_ESCAPE = 0.01


@dataclass(frozen=True, eq=False)
class MonteCarlo:
    """For each sample, statistics over the runs that did not escape."""

    mean: Array
    std: Array
    stderr: Array
    escaped: int
    runs: int


class _Moments(NamedTuple):
    kept: int
    mean: Array
    squares: Array  # the sum of squares about the mean


class Experiment(NamedTuple):
    """A model with its input, start and parameters."""

    kernel: Kernel
    cost: float  # nanoseconds a run
    lag: int
    params: Array
    u: Array
    y0: Array
    laws: Array

    def run(
        self,
        runs: int,
        seed: int,
        threads: int,
        executor: Executor | None = None,
        antithetic: bool = False,
        report: Callable[[int], object] = lambda runs: None,
    ) -> MonteCarlo:
        """With `antithetic`, runs come in pairs with opposite noise, and `stderr` is too large."""
        groups = -(-runs // _GROUP)
        wanted = min(groups, _MOST_TASKS, max(1, runs * len(self.u) // _SAMPLES_A_TASK))
        # A power of two, which shares out evenly among the usual numbers of threads.
        size = -(-groups // 2 ** (wanted.bit_length() - 1)) * _GROUP
        tasks = [(seed, antithetic, start, min(size, runs - start)) for start in range(0, runs, size)]
        merged: list[_Moments] = []

        def take(number: int, part: _Moments) -> None:
            merged[:] = [_merge(merged[0], part) if merged else part]
            report(tasks[number][-1])

        if executor is None:
            stop = counters()
            calls = [partial(_sample, self, *task, stop) for task in tasks]
            workers.in_order(calls, take, threads, self.cost * size, stop, report)
        else:
            workers.on_executor(executor, ((_sample, self, *task) for task in tasks), take)
        kept, mean, squares = merged[0]
        if kept < 2:
            raise EscapeError(
                f"{runs - kept:,} of {runs:,} runs escaped to infinity, so the mean does not exist",
                "the model is unstable with this input and noise, or a function in it leaves its domain",
            )
        std = np.sqrt(np.maximum(squares, 0) / (kept - 1))
        return MonteCarlo(natural(mean.copy()), natural(std), natural(std / np.sqrt(kept)), runs - kept, runs)


class EscapeError(NarmaxError):
    """Too few runs are left to take a mean."""


def monte_carlo(
    model: Model,
    u: Any,
    runs: int = 10_000,
    seed: int = 0,
    y0: Any = None,
    threads: int | None = None,
    *,
    params: Any = None,
    executor: Executor | None = None,
) -> MonteCarlo:
    """Simulate the model with its noise, `runs` times. `u`, `y0` and `params` are as in `simulate`.

    The result has `mean`, `std` and `stderr` for each sample, and counts the runs that `escaped` to
    infinity, which are left out whole. A seed gives the same result on any threads or executor.
    """
    runs = check_count("runs", runs, 2, limits.RUNS)
    seed = check_count("seed", seed, 0, 2**64 - 1)
    threads = workers.thread_count(threads, executor)
    setup = experiment(check_model(model), u, y0, params)
    with progress("Monte Carlo", runs, "runs", setup.cost * runs) as report:
        result = setup.run(runs, seed, threads, executor, report=report)
    if result.escaped > MANY_ESCAPE * runs:
        warn(
            f"{result.escaped:,} of {runs:,} runs escaped to infinity, so the mean does not exist; "
            "the result describes the other runs only"
        )
    return result


def experiment(model: Model, u: object, y0: object, params: object) -> Experiment:
    rows = arrays.input_rows(model, u, "float64")
    arrays.check_finite(rows, "u", model.inputs)
    arrays.check_size((len(rows), len(model.outputs)))
    given = arrays.given_rows(model, y0, len(rows), "float64")
    values = arrays.parameter_row(model, params, "float64")
    named = dict(zip(model.params, values, strict=True))
    laws = []
    for name, noise in model._noises:
        if noise.family == "Moments":
            raise NarmaxError(
                f"the noise {name} is given by its moments only, so it cannot be sampled",
                "name a distribution with those moments",
            )
        laws.append(
            [value_at(noise.location, named), value_at(noise.scale, named), *map(float, noise.shape), 0, 0][
                :4
            ]
        )
    kernel, cost, lag = _built(model)
    return Experiment(
        kernel,
        cost * (len(rows) + 16 * lag + 16),
        lag,
        np.array(values, float),
        rows,
        given,
        np.array(laws, float),
    )


@lru_cache(maxsize=16)
def _built(model: Model) -> tuple[Kernel, float, int]:
    """The kernel, its nanoseconds a sample, and the lag over which a run can escape."""
    program = optimize(derive_stochastic(model))
    noises = [noise for _, noise in model._noises]
    by_rejection = sum(noise.family in ("Gamma", "Beta", "StudentT", "Poisson") for noise in noises)
    cost = 0.5 * (1 + len(noises)) + 50 * by_rejection + 0.1 * program.step.operations
    return (
        Kernel.of("monte_carlo", program, REALS["float64"], noises=noises),
        cost,
        Structure(model).escape_lag,
    )


def _sample(
    setup: Experiment, seed: int, antithetic: bool, first: int, runs: int, stop: Array | None = None
) -> _Moments:
    kernel, samples = setup.kernel, len(setup.u)
    read = (arrays.contiguous(a, "float64") for a in (setup.params, setup.u, setup.y0, setup.laws))
    pointers = [kernel.pointer(array) for array in (*read, counters() if stop is None else stop)]
    fields = [*pointers[:-1], len(setup.y0), samples, setup.lag, seed, antithetic, pointers[-1]]
    sums = np.zeros((4, samples, setup.y0.shape[1]))
    described = kernel.ffi.new("experiment *", fields)
    kept = kernel.library.nx_monte_carlo(
        kernel.scratch(), described, first // _GROUP, runs, kernel.pointer(sums)
    )
    return _Moments(kept, sums[0], sums[1])


def _merge(total: _Moments, part: _Moments) -> _Moments:
    """The pairwise update of Chan, Golub and LeVeque."""
    if not part.kept:
        return total
    share = part.kept / (total.kept + part.kept)
    with np.errstate(all="ignore"):
        change = part.mean - total.mean
        squares = total.squares + part.squares + change * (total.kept * share) * change
        return _Moments(total.kept + part.kept, total.mean + change * share, squares)
