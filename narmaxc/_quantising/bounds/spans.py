"""Intervals with Python's operators, so that the table's rules for derivatives can work on them."""

from __future__ import annotations

import math

from ..._domains import intervals
from ..._model.functions import AT_LEAST, DIVIDE, EQUAL, GREATER, NONZERO, RECIPROCAL, apply


class Span:
    """The numbers from `low` to `high`. A product of one object with itself is a square."""

    __slots__ = ("high", "low")

    def __init__(self, low: float, high: float) -> None:
        self.low, self.high = (low, high) if low <= high else intervals.WHOLE_LINE

    @staticmethod
    def of(value: Span | float) -> Span:
        return value if isinstance(value, Span) else Span(value, value)

    @property
    def ends(self) -> intervals.Interval:
        return self.low, self.high

    @property
    def size(self) -> float:
        return max(-self.low, self.high)

    def padded(self, margin: float) -> Span:
        return Span(self.low - margin, self.high + margin) if margin else self

    def hull(self, other: Span) -> Span:
        return Span(min(self.low, other.low), max(self.high, other.high))

    def pieces(self, count: int) -> list[Span]:
        cuts = [self.low + (self.high - self.low) * place / count for place in range(count)]
        return list(map(Span, cuts, [*cuts[1:], self.high]))

    def __add__(self, other: Span | float) -> Span:
        other = Span.of(other)
        return Span(self.low + other.low, self.high + other.high)

    def __neg__(self) -> Span:
        return Span(-self.high, -self.low)

    def __sub__(self, other: Span | float) -> Span:
        return self + -other

    def __rsub__(self, other: float) -> Span:
        return -self + other

    def __mul__(self, other: Span | float) -> Span:
        if other is self:
            return Span(*intervals.power(self.ends, 2))
        return Span(*intervals.product(self.ends, Span.of(other).ends))

    __radd__ = __add__
    __rmul__ = __mul__


def call(name: str, *arguments: Span | float) -> Span:
    """A function of the table. A narrow argument gives a narrow result, away from jumps and poles."""
    spans = list(map(Span.of, arguments))
    x, last = spans[0], spans[-1]
    if name == NONZERO:
        return x
    if name == DIVIDE:
        return x * call(RECIPROCAL, last)
    if name in (GREATER, AT_LEAST, EQUAL) and (x.high < last.low or last.high < x.low):
        return Span.of(float(apply(name, x.low, last.low)))
    if name in ("sin", "cos") and (reach := (x.high - x.low) / 2) < 2:  # their slopes are at most 1
        middle = float(apply(name, x.low + reach))
        return Span(max(middle - reach, -1.0), min(middle + reach, 1.0))
    if name == "tan" and x.high - x.low < 3:
        return Span(math.tan(x.low), math.tan(x.high))
    return Span(*intervals.function(name, [span.ends for span in spans]) or intervals.WHOLE_LINE)
