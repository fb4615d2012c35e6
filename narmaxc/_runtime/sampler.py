"""The stochastic model itself, run many times in compiled C."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from .._base.errors import NarmaxError
from .._model.model import Model, value_at
from .._program.numbers import FLOAT64
from .._program.program import Scheduled
from . import arrays, workers
from .arrays import Array, natural
from .kernels import Kernel, counters

_GROUP = 64
# The split into tasks fixes the order of the sums, so it must depend on the runs and samples alone.
_SAMPLES_A_TASK, _MOST_TASKS = 1_000_000, 256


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


class Sampler(NamedTuple):
    """A noisy model, built."""

    model: Model
    kernel: Kernel
    cost: float  # nanoseconds a sample
    lag: int  # over which a run can escape

    @staticmethod
    def of(model: Model, program: Scheduled, lag: int) -> Sampler:
        for name, noise in model._noises:
            if noise.family == "Moments":
                raise NarmaxError(
                    f"the noise {name} is given by its moments only, so it cannot be sampled",
                    "name a distribution with those moments",
                )
        noises = [noise for _, noise in model._noises]
        by_rejection = sum(noise.family in ("Gamma", "Beta", "StudentT", "Poisson") for noise in noises)
        cost = 0.5 * (1 + len(noises)) + 50 * by_rejection + 0.1 * program.step.operations
        return Sampler(model, Kernel.of("monte_carlo", program, FLOAT64, noises=noises), cost, lag)

    def experiment(self, u: Array, y0: Array, params: list[float]) -> Experiment:
        """The arguments are checked rows."""
        named = dict(zip(self.model.params, params, strict=True))
        laws = np.zeros((len(self.model.noises), 4))
        for law, (_, noise) in zip(laws, self.model._noises, strict=True):
            numbers = [
                value_at(noise.location, named),
                value_at(noise.scale, named),
                *map(float, noise.shape),
            ]
            law[: len(numbers)] = numbers
        # The search for late escapes goes on for 16 samples a lag.
        samples = len(u) + 16 * (self.lag + 1)
        return Experiment(self.kernel, self.cost * samples, self.lag, np.array(params, float), u, y0, laws)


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
