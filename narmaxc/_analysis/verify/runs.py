"""What the parts of `verify` pass to each other: signals, runs and findings."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._runtime.arrays import Array, finite_rows

# A finite run diverges if each quarter of it reaches this many times as far as the one before.
_GROWTH = 10.0
# A run with fewer samples may be the start of a step response.
_SHORTEST_GROWTH = 40
# A model amplifies rounding once a change of the first share in its signals has grown to the second.
_NUDGE, _AMPLIFIED = 2.0**-20, 1e-2
# An output that hardly moves is measured against this share of its level.
_STILL = 1e-3
# An output that varies by less than this share of another may be their difference, and mere rounding.
_ONLY_ROUNDING = 1e-12


class Failure(NamedTuple):
    """The error that the command ends with."""

    message: str
    hint: str


class Finding(NamedTuple):
    """A row of the report."""

    subject: str
    text: str
    failure: Failure | None = None


class Signals(NamedTuple):
    """What a run is fed."""

    rows: Array  # for each sample: the inputs, and then the measured outputs
    given: int  # how many first samples are observed
    updates: bool = False  # whether a filter takes the later measured outputs

    @property
    def samples(self) -> int:
        """How many are simulated."""
        return len(self.rows) - self.given

    def rounded(self, columns: slice) -> Signals:
        """With some columns rounded to float32."""
        rows = self.rows.copy()
        rows[:, columns] = rows[:, columns].astype(np.float32)
        return self._replace(rows=rows)

    def nudged(self, run: Run) -> Signals:
        """With each signal changed by a millionth of its variation. `run` is the response to these."""
        rows = self.rows.copy()
        u, given = np.hsplit(rows, [rows.shape[1] - run.outputs])  # views, which change `rows`
        # An input is scaled about its value nearest to zero, so that an offset is not nudged with it.
        lowest, highest = u.min(axis=0), u.max(axis=0)
        offsets = np.where(lowest < highest, np.clip(0.0, lowest, highest), 0.0)
        u += _NUDGE * (u - offsets)
        given += _NUDGE * (np.abs(given) if run.diverges else run.variations[: run.outputs])
        return self._replace(rows=rows)


class Run:
    """For each simulated sample: the outputs, and then their variances if the method gives them."""

    def __init__(self, values: Array, outputs: int) -> None:
        self.values, self.outputs = values, outputs

    @cached_property
    def finite(self) -> int:
        """How many samples come before the first that is not finite."""
        return finite_rows(self.values)

    @cached_property
    def diverges(self) -> bool:
        """Whether it stops being finite, or grows exponentially from start to end."""
        if self.finite < len(self.values):
            return True
        if len(self.values) < _SHORTEST_GROWTH:
            return False
        quarters = np.array_split(np.abs(self.values - self.values[0]), 4)
        reaches = np.array([quarter.max(axis=0) for quarter in quarters])
        keeps_growing = (reaches[1:] > _GROWTH * reaches[:-1]).all(axis=0)
        return bool(keeps_growing.any())

    @cached_property
    def variations(self) -> Array:
        """Each column's largest value less its smallest. A variance starts from zero."""
        variations: Array = np.ptp(self.values, axis=0)
        variations[self.outputs :] = np.abs(self.values[:, self.outputs :]).max(axis=0)
        return variations

    def with_stds(self) -> Run:
        """With standard deviations in place of the variances."""
        outputs, variances = np.hsplit(self.values, [self.outputs])
        return Run(np.hstack([outputs, np.sqrt(np.maximum(variances, 0.0))]), self.outputs)

    def parts_from(self, other: Run) -> int | None:
        """The first sample at which an output of `other` is far from this run's, if there is one."""
        own, others = self.values[:, : self.outputs], other.values[:, : self.outputs]
        if self.diverges:
            scales = np.maximum.accumulate(np.abs(own))
        else:
            variations = self.variations[: self.outputs]
            scales = variations + _STILL * np.abs(own).max(axis=0)
            scales[variations < _ONLY_ROUNDING * variations.max()] = np.inf
        is_near = (np.abs(others - own) <= _AMPLIFIED * scales).all(axis=1)
        return None if is_near.all() else int(is_near.argmin())


class Runs(NamedTuple):
    """The runs of the C on one trial."""

    wide: Run  # in float64
    narrow: Run | None  # in float32, if the model fits it
    amplified_at: int | None  # the sample by which the model has magnified a small change beyond use
