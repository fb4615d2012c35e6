"""The means and covariances that `l-stable` and `gaussian` carry from sample to sample."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import NamedTuple

from .normal import Covariance
from .polynomials import Variable


class Estimate(NamedTuple):
    """What one sample derived about itself and the samples before it. What is missing is zero."""

    mean: dict[Variable, Decimal]
    covariance: Covariance


class Estimates:
    """The estimates of the last depth+1 samples."""

    def __init__(self, lags: Mapping[str, int], depth: int) -> None:
        self._lags, self._depth = lags, depth
        self._kept = deque([Estimate({}, {})] * (depth + 1), maxlen=depth + 1)

    def back(self, samples: int) -> Estimate:
        """The estimate that was kept this many samples ago, where 1 is the latest."""
        return self._kept[-samples]

    def keep(self, k: int, base: Estimate, derived: Estimate) -> None:
        """Add the estimate of sample k, which has `derived` something from the earlier estimate `base`.

        What is more than `depth` samples old stays as it was estimated depth+1 samples ago. What is more
        recent and was not derived, as happens at and just after a given sample, comes from `base`.
        A covariance is as recent as the newer of its two variables.
        """
        oldest, recent = self._kept[0], k - self._depth
        # A variable at or before this sample is beyond every lag of the equations to come.
        expired = {name: k - lag for name, lag in self._lags.items()}

        def still_needed(covariance: Covariance) -> Covariance:
            return {
                (older, newer): value
                for (older, newer), value in covariance.items()
                if older[0] > expired[older[1]] and newer[0] > expired[newer[1]]
            }

        mean = {(t, name): value for (t, name), value in oldest.mean.items() if t > expired[name]}
        covariance = still_needed(oldest.covariance)
        if base is not oldest:
            mean |= {(t, name): value for (t, name), value in base.mean.items() if t >= recent}
            for (older, newer), value in still_needed(base.covariance).items():
                if newer[0] >= recent:
                    covariance[older, newer] = value
        self._kept.append(Estimate(mean | derived.mean, covariance | derived.covariance))

    def revise(self, estimate: Estimate) -> None:
        """Replace the latest estimate."""
        self._kept[-1] = estimate

    def widen(self, names: Collection[str], factor: Decimal) -> None:
        """Multiply every covariance between the named signals by `factor`."""
        for position, (mean, covariance) in enumerate(list(self._kept)):
            scaled = {
                (older, newer): factor * value
                for (older, newer), value in covariance.items()
                if older[1] in names and newer[1] in names
            }
            self._kept[position] = Estimate(mean, covariance | scaled)
