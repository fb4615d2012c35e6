"""A model's ranges in floating point, for the stages that choose where to try it."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import NamedTuple

from .functions import as_float
from .model import Model, Range
from .printing import number_text

# How far a signal with only one bound is taken to run from it: this share of the bound, and at least 1.
_SHARE_OF_BOUND = 1 / 8


class Bounds(NamedTuple):
    """A range. An end that is open is infinite."""

    low: float
    high: float

    @property
    def is_closed(self) -> bool:
        return math.isfinite(self.low) and math.isfinite(self.high)

    @property
    def half_width(self) -> float:
        return self.high / 2 - self.low / 2

    @property
    def middle(self) -> float:
        """With an open end: zero if that is inside, and otherwise a value near the other end."""
        if self.is_closed:
            return self.low / 2 + self.high / 2
        if self.low < 0 < self.high:
            return 0.0
        end, inwards = (self.low, 1) if math.isfinite(self.low) else (self.high, -1)
        return end + inwards * max(_SHARE_OF_BOUND * abs(end), 1.0)

    def holds(self, value: float) -> bool:
        """Whether a value is inside, or at an end."""
        return self.low <= value <= self.high

    def closed_about(self, centre: float) -> Bounds:
        """With each open end at a usual distance from `centre`, which is inside."""
        reach = max(_SHARE_OF_BOUND * abs(centre), 1.0)
        low = self.low if math.isfinite(self.low) else centre - reach
        return Bounds(low, self.high if math.isfinite(self.high) else centre + reach)

    def shrunk(self, share: float, centre: float) -> Bounds:
        """The part about `centre` that reaches this share of the way to each end."""
        low, high = (share * end + (1 - share) * centre for end in self.closed_about(centre))
        return Bounds(max(low, self.low), min(high, self.high))

    def farther_end(self, centre: float) -> float:
        """The end that leaves the most room to move from `centre`."""
        low, high = self.closed_about(centre)
        return high if high - centre >= centre - low else low


def bounds_of(model: Model, names: Collection[str]) -> dict[str, Bounds]:
    """The ranges of those names that have one."""
    return {
        name: Bounds(as_float(low), as_float(high)) for name, (low, high) in model._ranges if name in names
    }


def range_text(stated: Range) -> str:
    """As it is written: [-5, 5]."""
    return f"[{number_text(stated.low)}, {number_text(stated.high)}]"


def signal_bounds(model: Model) -> dict[str, Bounds]:
    """The ranges of the inputs and outputs."""
    return bounds_of(model, {*model.inputs, *model.outputs}) if model._ranges else {}
