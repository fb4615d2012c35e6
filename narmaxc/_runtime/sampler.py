"""The stochastic model itself, run many times in compiled C."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from .._backends.c_blocks import TABLE_ABOVE
from .._base.errors import NarmaxError
from .._domains.fault import Fault
from .._domains.hazards import hazards_of
from .._model.model import Model, value_at
from .._program.numbers import FLOAT64
from .._program.program import Scheduled
from . import arrays, workers
from .arrays import Array, natural
from .faults import watches
from .faults.watches import Check, Crossing, Watch
from .kernels import Kernel, counters
from .tally import Tally, merged

# The kernel takes this many runs at a time.
GROUP = 64
# The split into tasks fixes the order of the sums, so it must depend on the runs and samples alone.
_SAMPLES_A_TASK, _MOST_TASKS = 1_000_000, 256
_BY_REJECTION = ("Gamma", "Beta", "StudentT", "Poisson")
# The search for late escapes takes 16 samples a lag. From this lag on, it usually ends after about two.
_LONG_LAG = 16
_MOST_NAMED = 3


@dataclass(frozen=True, eq=False)
class MonteCarlo:
    """For each sample, statistics over the runs that stayed finite.

    `escaped` counts all the others. `domain_errors` of those did not go to infinity: a function left its
    domain in them.
    """

    mean: Array
    std: Array
    stderr: Array
    escaped: int
    runs: int
    domain_errors: int = 0
    _faults: tuple[Fault, ...] = field(default=(), repr=False)
    _crossings: tuple[Crossing, ...] = field(default=(), repr=False)


class Losses(NamedTuple):
    """The runs that were left out, and why."""

    runs: int
    lost: int
    domain_errors: int
    faults: tuple[Fault, ...]  # the first of each term

    def __str__(self) -> str:
        return f"{self.causes}, so the mean does not exist"

    @property
    def causes(self) -> str:
        """A clause on how many runs were lost to what."""
        escapes = self.lost - self.domain_errors
        clauses = []
        if self.domain_errors:
            runs = f"{self.domain_errors:,} of {self.runs:,} runs"
            named = "; ".join(map(str, self.faults[:_MOST_NAMED]))
            clauses.append(f"a function left its domain in {runs}" + f" (first, {named})" * bool(named))
        if escapes:
            clauses.append(f"{escapes:,} of {self.runs:,} runs escaped to infinity")
        return ", and ".join(clauses)


class EscapeError(NarmaxError):
    """Too few runs are left to take a mean."""

    losses: Losses


class Experiment(NamedTuple):
    """A model with its input, start and parameters."""

    kernel: Kernel
    cost: float  # nanoseconds a run
    lag: int
    params: Array
    u: Array
    y0: Array
    laws: Array
    model: Model
    watched: tuple[Watch, ...]

    def arrays_held(self, runs: int, threads: int) -> int:
        """How many arrays of the outputs' shape `run` holds at once: four for each task, and the total's."""
        tasks = math.ceil(runs / _runs_a_task(runs, len(self.u)))
        return 8 if tasks == 1 else 4 * min(threads, tasks) + 8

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
        size = _runs_a_task(runs, len(self.u))
        tasks = [(seed, antithetic, start, min(size, runs - start)) for start in range(0, runs, size)]
        total: Tally | None = None

        def take(number: int, part: Tally) -> None:
            nonlocal total
            total = part if total is None else merged(total, part)
            report(tasks[number][-1])

        if executor is None:
            stop = counters()
            calls = [partial(_sample, self, *task, stop) for task in tasks]
            workers.in_order(calls, take, threads, self.cost * size, stop, report)
        else:
            workers.on_executor(executor, ((_sample, self, *task) for task in tasks), take)
        assert total is not None
        return _statistics(self, total, runs)


class Sampler(NamedTuple):
    """A noisy model, built."""

    model: Model
    kernel: Kernel
    cost: float  # nanoseconds a sample
    lag: int  # over which a run can escape
    watched: tuple[Watch, ...]

    @staticmethod
    def of(model: Model, program: Scheduled, lag: int, sources: Mapping[str, frozenset[str]]) -> Sampler:
        """Build the kernel for a model's noisy program. `sources` has the noises behind each signal."""
        check_can_be_sampled(model)
        noises = [noise for _, noise in model._noises]
        operations = program.step.operations
        drawing = 0.5 * len(noises) + 50 * sum(noise.family in _BY_REJECTION for noise in noises)
        arithmetic = (0.2 if operations > TABLE_ABOVE else 0.1) * operations

        program, watched = watches.watching(model, program, sources)
        kernel = Kernel.of("monte_carlo", program, FLOAT64, noises=noises, watches=watched, Check=Check)
        return Sampler(model, kernel, 0.5 + drawing + arithmetic, lag, watched)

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
        search = (16 if self.lag < _LONG_LAG else 2) * (self.lag + 1)
        cost = self.cost * (len(u) + search)
        values = np.array(params, float)
        return Experiment(self.kernel, cost, self.lag, values, u, y0, laws, self.model, self.watched)


def _runs_a_task(runs: int, samples: int) -> int:
    groups = math.ceil(runs / GROUP)
    wanted = min(groups, _MOST_TASKS, max(1, runs * samples // _SAMPLES_A_TASK))
    # A power of two, which shares out evenly among the usual numbers of threads.
    tasks = 1 << (wanted.bit_length() - 1)
    return math.ceil(groups / tasks) * GROUP


def _sample(
    setup: Experiment, seed: int, antithetic: bool, first: int, runs: int, stop: Array | None = None
) -> Tally:
    kernel, samples = setup.kernel, len(setup.u)
    read = (setup.params, setup.u, setup.y0, setup.laws)
    pointers = [kernel.pointer(arrays.contiguous(array, "float64")) for array in read]
    stop_pointer = kernel.pointer(counters() if stop is None else stop)
    fields = [*pointers, len(setup.y0), samples, setup.lag, seed, antithetic, stop_pointer]
    described = kernel.ffi.new("experiment *", fields)

    shape = (4, samples, setup.y0.shape[1])
    size = math.prod(shape)
    sums = np.zeros(size + 4 * len(setup.watched))
    rows, records = sums[:size].reshape(shape), sums[size:].reshape(-1, 4)
    records[:] = watches.NO_RECORD
    kept = kernel.library.nx_monte_carlo(
        kernel.scratch(), described, first // GROUP, runs, kernel.pointer(sums)
    )
    return Tally(kept, rows[0], rows[1], records.copy())


def _statistics(setup: Experiment, total: Tally, runs: int) -> MonteCarlo:
    def of_inputs(sample: int) -> Iterator[Fault]:
        return watches.input_faults(setup.model, hazards_of(setup.model), setup.u, setup.params, sample)

    faults = tuple(watches.faults(setup.watched, total.records, of_inputs))
    domain_errors = int(total.records[:, watches.LOST].sum())
    losses = Losses(runs, runs - total.kept, domain_errors, faults)
    if total.kept < 2:
        if faults and 2 * domain_errors > losses.lost:
            hint = faults[0].hint()
        else:
            hint = "the model is unstable with this input and noise, or needs another start (y0) than this"
        error = EscapeError(str(losses), hint)
        error.losses = losses
        raise error
    std = natural(total.root_mean_square()) * math.sqrt(total.kept / (total.kept - 1))
    stderr = std / math.sqrt(total.kept)
    crossings = tuple(watches.crossings(setup.watched, total.records))
    mean = natural(total.mean.copy())
    return MonteCarlo(mean, std, stderr, losses.lost, runs, domain_errors, faults, crossings)


def check_can_be_sampled(model: Model) -> None:
    """Refuse a model with a noise that has no distribution."""
    for name, noise in model._noises:
        if noise.family == "Moments":
            raise NarmaxError(
                f"the noise {name} is given by its moments only, so it cannot be sampled",
                "name a distribution with those moments",
            )
