"""The Monte Carlo mean that `compare` measures the methods against, and how far it can be trusted."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ..._base.progress import progress
from ..._runtime.arrays import Array
from ..._runtime.faults.watches import Crossing, first_of_each
from ..._runtime.sampler import GROUP, Losses, MonteCarlo
from ..._runtime.workers import thread_count
from ..statistics import rms
from .trial import FEWEST_RUNS, PATIENCE_NANOSECONDS, Trial

_USUAL_RUNS = 100_000
# Antithetic runs are not independent, so the sampling error comes from the spread of independent batches.
_BATCHES = 16
# Long work starts with this share of the runs, which is enough if its error is far below the tolerance.
_PILOT_SHARE, _FAR_BELOW = 1 / 8, 0.2
# The tails are judged at no more than this many samples.
_TAIL_SAMPLES = 4096
# A variance is unsettled if it differs this much between batches, and only a kurtosis this large explains it.
_UNSETTLED_SPREAD, _HEAVY_KURTOSIS = 0.3, 60
# Batches that run side by side cannot be interrupted, and each holds a mean in memory.
_BRIEF_NANOSECONDS, _MOST_TOGETHER = 1e9, 4
_SEED_STEP = 0x9E3779B97F4A7C15


class Truth(NamedTuple):
    """The mean by scored sample and output. `noise` and `error` are RMS values by output."""

    mean: Array
    noise: Array
    error: Array  # the sampling error of the mean
    losses: Losses
    # Moments of this order and above seem not to exist. It is infinite unless a few runs decide the variance.
    tail_order: float
    kurtosis: float  # that the runs show, in the output with the heaviest tail
    crossing: Crossing | None = None  # of a pole, if the runs show one

    def share(self, distance: Array) -> float:
        """Of the noise, in the worst output. One with no noise must be right to nine digits."""
        scale = np.where(self.noise > self.error, self.noise, 1e3 * self.error + 1e-300)
        with np.errstate(over="ignore"):
            return float(np.max(distance / scale))

    @property
    def error_share(self) -> float:
        """The sampling error over the noise, in the worst output."""
        return self.share(self.error)


def arrays_held() -> int:
    """How many arrays of the outputs' shape `find_truth` holds at once: for each batch, and for the total."""
    return 8 * min(thread_count(None, None), _MOST_TOGETHER) + 8


def find_truth(trial: Trial, runs: int | None, seed: int, tolerance: float) -> Truth:
    """From about `runs` noisy runs: by default, as many as the tolerance needs and the time allows."""
    if runs is None:
        runs = max(FEWEST_RUNS, min(_USUAL_RUNS, int(PATIENCE_NANOSECONDS / trial.cost)))
        pilot_runs = max(int(_PILOT_SHARE * runs), _BATCHES * GROUP)
        if runs * trial.cost > PATIENCE_NANOSECONDS / 4 and 3 * pilot_runs <= runs:
            pilot = _sampled(trial, pilot_runs, seed)
            if pilot.error_share <= _FAR_BELOW * tolerance and math.isinf(pilot.tail_order):
                return pilot
    return _sampled(trial, runs, seed)


def _sampled(trial: Trial, runs: int, seed: int) -> Truth:
    batches = min(_BATCHES, math.ceil(runs / GROUP))
    each = math.ceil(runs / (GROUP * batches)) * GROUP
    mean = scatter = np.zeros(1)  # scatter is the root of the sum of squares of the batches' means
    noises, some_stds, counts = [], [], []
    crossings: list[Crossing] = []
    with progress("Monte Carlo", each * batches * len(trial.stretches), "runs") as report:
        for batch, results in enumerate(_batches(trial, batches, each, seed, report)):
            pairs = list(zip(trial.stretches, results, strict=True))
            batch_mean = np.concatenate([stretch.scored(result.mean) for stretch, result in pairs])
            batch_std = np.concatenate([stretch.scored(result.std) for stretch, result in pairs])

            # Welford's update, so that memory does not grow with the batches.
            change = batch_mean - mean
            mean = mean + change / (batch + 1)
            scatter = np.hypot(scatter, change * math.sqrt(batch / (batch + 1)))
            noises.append(trial.rms(batch_std))
            some_stds.append(batch_std[:: math.ceil(len(batch_std) / _TAIL_SAMPLES)].copy())
            counts.append(_losses(results))
            crossings += (crossing for result in results for crossing in result._crossings)

    sampling_error = trial.rms(scatter) / math.sqrt(batches * (batches - 1))
    # No distance can be told from the rounding in the two calculations.
    error = np.maximum(sampling_error, 1e-12 * trial.rms(mean))
    noise = rms(np.array(noises))
    losses = Losses(
        each * batches,
        sum(count.lost for count in counts),
        sum(count.domain_errors for count in counts),
        tuple(first_of_each([fault for count in counts for fault in count.faults])),
    )
    noisy_stds = np.array(some_stds)[:, :, noise > error]
    tails = [_tail(noisy_stds[:, :, output], each) for output in range(noisy_stds.shape[2])]
    crossing = min(crossings, key=lambda each: each.sample, default=None)
    return Truth(mean, noise, error, losses, *min(tails, default=(math.inf, 1.0)), crossing)


def _ignore(runs: int) -> None:
    pass


def _batches(
    trial: Trial, count: int, each: int, seed: int, report: Callable[[int], object]
) -> Iterator[list[MonteCarlo]]:
    """For each batch of `each` runs in turn, a result for each stretch."""
    threads = thread_count(None, None)

    def run(batch: int, threads: int = 1, report: Callable[[int], object] = _ignore) -> list[MonteCarlo]:
        results = []
        for number, stretch in enumerate(trial.stretches):
            own_seed = (seed * _BATCHES + batch + number * _SEED_STEP) % 2**64
            results.append(stretch.setup.run(each, own_seed, threads, antithetic=True, report=report))
        return results

    if each * trial.cost > _BRIEF_NANOSECONDS:
        yield from (run(batch, threads, report) for batch in range(count))
        return
    # A brief batch has too few runs to share out, so several run side by side.
    together = min(threads, _MOST_TOGETHER)
    with ThreadPoolExecutor(together) as pool:
        for first in range(0, count, together):
            for results in pool.map(run, range(first, min(first + together, count))):
                report(each * len(results))
                yield results


def _losses(results: list[MonteCarlo]) -> Losses:
    """A run goes through every stretch, and is lost if it is lost in any."""
    runs = results[0].runs
    surviving_share = math.prod(1 - result.escaped / runs for result in results)
    lost = round(runs * (1 - surviving_share))
    domain_errors = sum(result.domain_errors for result in results)
    if domain_errors:
        domain_errors = math.ceil(lost * domain_errors / sum(result.escaped for result in results))
    return Losses(runs, lost, domain_errors, tuple(fault for result in results for fault in result._faults))


def _tail(stds: Array, each: int) -> tuple[float, float]:
    """The tail's order and the kurtosis, from an output's std by batch (of `each` runs) and sample."""
    if not stds.any():
        return math.inf, 1.0
    variances = np.square(stds / stds.max())
    pooled = variances.mean(axis=0)
    relative_spread = float(variances.std(axis=0, ddof=1).sum() / pooled.sum())
    kurtosis = 1 + each * relative_spread**2
    if relative_spread < _UNSETTLED_SPREAD or kurtosis < _HEAVY_KURTOSIS:
        return math.inf, kurtosis
    positive = variances[:, (variances > 0).all(axis=0)]
    if not positive.size:
        return 2.0, kurtosis
    # With a tail of order a < 2, a batch's variance has a stable law: Var(log) = (4/a^2 - 1) pi^2/6.
    log_variance = float(np.log(positive).var(axis=0, ddof=1).mean())
    return 2 / math.sqrt(1 + 6 * log_variance / math.pi**2), kurtosis
