"""A model's ranges in floating point, for the stages that choose where to try it."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from .functions import as_float
from .model import Model


class Bounds(NamedTuple):
    """A range, or a part of one. No method overflows, however wide it is."""

    low: float
    high: float

    @property
    def middle(self) -> float:
        return self.low / 2 + self.high / 2

    @property
    def half_width(self) -> float:
        return self.high / 2 - self.low / 2

    def holds(self, value: float) -> bool:
        """Whether a value is inside, or at an end."""
        return self.low <= value <= self.high

    def shrunk(self, share: float, centre: float) -> Bounds:
        """The part that reaches this share of the way from `centre` to each end."""
        ends = (share * end + (1 - share) * centre for end in self)
        return Bounds(*(min(max(end, self.low), self.high) for end in ends))

    def farther_end(self, centre: float) -> float:
        """The end that leaves the most room to move from `centre`."""
        return self.high if centre <= self.middle else self.low


def bounds_of(model: Model, names: Collection[str]) -> dict[str, Bounds]:
    """The ranges of those names that have one."""
    return {
        name: Bounds(as_float(low), as_float(high)) for name, (low, high) in model._ranges if name in names
    }


def signal_bounds(model: Model) -> dict[str, Bounds]:
    """The ranges of the inputs and outputs."""
    return bounds_of(model, {*model.inputs, *model.outputs}) if model._ranges else {}
