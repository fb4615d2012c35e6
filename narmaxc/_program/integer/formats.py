"""How a real number is held in an int32."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ..._model.bounds import Bounds
from ..lines import Line

# No value is below -LARGEST, so each can be negated. The one integer below that marks an unmeasured output.
LARGEST = 2**31 - 1
UNMEASURED = -(2**31)


class Format(NamedTuple):
    """An integer from `low` to `high`, which stands for that number times 2^-bits."""

    bits: int
    low: int
    high: int

    @staticmethod
    def holding(low: float, high: float) -> Format:
        """The finest format for a range. Its ends are rounded as `integer` rounds a value."""
        bits = bits_for(max(-low, high))
        return Format(bits, nearest(low, bits), nearest(high, bits))

    @property
    def unit(self) -> float:
        """The worth of the last place."""
        return math.ldexp(1.0, -self.bits)

    @property
    def bounds(self) -> Bounds:
        return Bounds(self.low * self.unit, self.high * self.unit)

    @property
    def range_text(self) -> str:
        """With too few digits to show that the ends were rounded."""
        return "[{:.7g}, {:.7g}]".format(*self.bounds)

    def takes(self, value: float) -> bool:
        """Whether a value rounds to an integer within the range."""
        return self.bounds.low - self.unit / 2 <= value <= self.bounds.high + self.unit / 2

    def integer(self, value: float) -> int:
        """The nearest within the range."""
        low, high = self.bounds
        return nearest(min(max(value, low), high), self.bits)


def nearest(value: float, bits: int) -> int:
    """value * 2^bits as an integer. A half is rounded away from zero."""
    return int(math.copysign(math.floor(abs(math.ldexp(value, bits)) + 0.5), value))


def as_argument(value: float, bits: int) -> int:
    """What the C's FROM_REAL macros give. It may be outside a range, so that the code sets the flag."""
    return UNMEASURED if math.isnan(value) else Format(bits, -LARGEST, LARGEST).integer(value)


def bits_for(size: float) -> int:
    """The most fraction bits with which this magnitude fits."""
    bits = 31 - math.frexp(size)[1]
    return bits if nearest(size, bits) <= LARGEST else bits - 1


@dataclass(frozen=True)
class Formats:
    """Those of a quantised program. Its `parameters` and its values at rest are integers in them."""

    signals: Mapping[str, Format]  # the inputs, the outputs and the parameters
    variances: Mapping[str, Format]  # for each output, if the program gives variances
    lines: Mapping[Line, Format]
    # Whether the state's ranges hold the state at rest. If not, it starts at their nearest ends.
    holds_rest: bool = True
