"""The samples on which `compare` tries the methods, and how they are scored."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._runtime.arrays import Array
from ..._runtime.sampler import Experiment
from ..statistics import rms

# Monte Carlo gets about this much processor time, unless the user chooses the runs.
PATIENCE_NANOSECONDS = 4e9
FEWEST_RUNS = 256
# The most values, samples times outputs, in the mean of one batch of runs.
_MOST_VALUES = 2_000_000


class Stretch(NamedTuple):
    """Consecutive samples with a start of their own."""

    setup: Experiment
    lead: int  # the first samples, which are not scored: they are given, or the bias is still building up
    weight: float = 1.0  # how many stretches of the data it stands for
    measured: Array | None = None  # the outputs, with NaN for one that is missing

    def scored(self, values: Array) -> Array:
        """The rows that count, of a run's outputs."""
        return values.reshape(len(self.setup.u), -1)[self.lead :]


@dataclass(frozen=True)
class Trial:
    """One stretch or several. Arrays "by scored sample" hold their scored rows end to end."""

    stretches: tuple[Stretch, ...]
    description: str
    settling: float  # the samples that the plant takes to forget
    # Why these samples may show less bias than there is, if so.
    shortfall: str = ""
    longest_experiment: float = math.inf  # in samples
    missing: int = 0  # measurements, in all of the data

    @property
    def samples(self) -> int:
        """All that are simulated or given."""
        return sum(len(stretch.setup.u) for stretch in self.stretches)

    @property
    def cost(self) -> float:
        """The nanoseconds that one noisy run through all stretches takes."""
        return sum(stretch.setup.cost for stretch in self.stretches)

    def rms(self, values: Array) -> Array:
        """For each output, the RMS over the data that these values by scored sample stand for."""
        return rms(values, self._weights)

    def errors(self, outputs: Array) -> Array | None:
        """For each output, the RMS error against the measurements, if there are any; NaN if unmeasured."""
        if self._measured is None:
            return None
        is_measured = ~np.isnan(self._measured)
        has_any = is_measured.any(axis=0)
        if not has_any.any():
            return None
        weights = self._weights[:, None] * (is_measured | ~has_any)
        return np.where(has_any, rms(np.where(is_measured, outputs - self._measured, 0), weights), np.nan)

    @cached_property
    def _weights(self) -> Array:
        counts = [len(stretch.setup.u) - stretch.lead for stretch in self.stretches]
        return np.repeat([stretch.weight for stretch in self.stretches], counts)

    @cached_property
    def _measured(self) -> Array | None:
        parts = [each.scored(each.measured) for each in self.stretches if each.measured is not None]
        return np.concatenate(parts) if parts else None


def affordable_samples(setup: Experiment, runs: int) -> int:
    """How many samples this many runs can take, within the limits on time and memory."""
    cost_a_sample = setup.cost / len(setup.u)
    return min(int(PATIENCE_NANOSECONDS / (runs * cost_a_sample)), _MOST_VALUES // setup.y0.shape[1])


def memory_in_words(settling: float) -> str:
    """A clause on how long the plant takes to settle."""
    if math.isinf(settling):
        return "the plant does not settle"
    return f"the plant takes about {settling:,.0f} samples to settle"


def least_samples(max_lag: int, usual: int) -> int:
    """The noise must go round the longest loop several times."""
    return max(usual, 6 * max_lag)
