"""How far one run is from the float64 run, as a share of each output's range."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._conditioning.choice import LIMIT
from ..._runtime.arrays import Array
from ..statistics import rms
from .runs import Run

# No code can do better than its result's last place, so this many are always good enough.
LAST_PLACES = 2


class Drift(NamedTuple):
    """The errors of one output or standard deviation."""

    name: str
    is_std: bool
    errors: Array  # for each sample
    variation: float  # an output's range, or the largest value of a standard deviation
    last_places: float  # the size of LAST_PLACES of them

    @property
    def largest(self) -> float:
        return float(self.errors.max())

    @property
    def rms(self) -> float:
        return float(rms(self.errors))

    @property
    def good_share(self) -> float:
        """The share of the range that the manual promises."""
        return LIMIT.std if self.is_std else LIMIT.output

    @property
    def good_error(self) -> float:
        """The largest error that is good enough."""
        return self.good_share * self.variation + self.last_places

    @property
    def is_good(self) -> bool:
        return self.largest <= self.good_error

    def exceeds(self, max_drift: float | None) -> bool:
        """Whether it is over the user's limit. A standard deviation's is never below the manual's."""
        if max_drift is None:
            return False
        if not self.variation:
            return self.largest > self.last_places
        share = max(max_drift, LIMIT.std) if self.is_std else max_drift
        return self.largest > share * self.variation

    def described(self, error: float) -> str:
        """An error as a share of the range, if there is one."""
        return f"{error / self.variation:.1e} of the range" if self.variation else f"{error:.2g}"

    @property
    def summary(self) -> str:
        """A clause that gives the largest error."""
        if np.isinf(self.largest):
            return f"{self.name} stops being finite"
        return f"{self.name} is off by {self.described(self.largest)}"


def drifts(outputs: tuple[str, ...], wide: Run, other: Run, dtype: str) -> list[Drift]:
    """Of each output and then each standard deviation, for a run `other` in the type `dtype`."""
    exact = wide.with_stds()
    errors = distances(wide, other)
    levels = np.abs(exact.values).max(axis=0)
    last_places = LAST_PLACES * np.spacing(levels.astype(dtype)).astype(float)
    found = []
    for column in range(len(levels)):
        is_std = column >= len(outputs)
        output = outputs[column % len(outputs)]
        name = f"std({output})" if is_std else output
        found.append(Drift(name, is_std, errors[:, column], exact.variations[column], last_places[column]))
    return found


def distances(first: Run, second: Run) -> Array:
    """Between the outputs of two runs, and then between their standard deviations."""
    sizes: Array = np.abs(first.with_stds().values - second.with_stds().values)
    return np.nan_to_num(sizes, nan=np.inf, posinf=np.inf)
