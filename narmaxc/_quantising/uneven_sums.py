"""Sums of large terms that need no product, and of small ones. A slow plant is made of these.

One binary point for all of them would round the small terms to the last place of the large ones.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from .._program.integer.formats import Format, bits_for
from .._program.integer.operations import LOW_BITS, SHIFT
from .._program.lines import REMAINDER, Line
from .._program.nodes import Past
from .pending import PendingSum
from .sums import Weighted, total
from .values import Builder, Value

# A term or an increment is small if it is below this share of the largest term.
_SMALL = 1 / 8
_MOST_BITS_KEPT = 30


class Remainder(NamedTuple):
    """A line of dropped bits, and what the sample pushes into it."""

    line: Line
    held: Format
    pushed: Value


class UnevenSum(NamedTuple):
    """`exact` is the large part, and `size` bounds the small one."""

    exact: Value
    small: Sequence[Weighted]
    constant: float
    size: float

    @staticmethod
    def of(builder: Builder, pending: PendingSum) -> UnevenSum | None:
        """None unless the sum is of that kind."""
        terms, constant = pending
        least = _SMALL * max((term.size for term in terms), default=0.0)
        large = [term for term in terms if term.size > least]
        small = [term for term in terms if term.size <= least]
        small += [Weighted(weight - _nearest_shift(weight), value) for weight, value in large]
        whole, part = (constant, 0.0) if abs(constant) > least else (0.0, constant)
        size = sum(term.size for term in small) + abs(part)
        if not 0 < size <= least:
            return None
        exact = total(builder, [Weighted(_nearest_shift(weight), value) for weight, value in large], whole)
        return UnevenSum(exact, small, part, size)

    def with_remainder(self, builder: Builder, number: int, lag: int) -> tuple[Value, Remainder] | None:
        """The increment's dropped bits are added `lag` samples later, and the value's error leaves them out.

        Without that, a slow plant stops short of its goal once its increments fall below the last place.
        """
        exact, size = self.exact, self.size
        bits = min(exact.bits + exact.spare, bits_for((exact.size + size) * (1 + 2.0**-20)))
        fine = min(bits_for(1.01 * (size + math.ldexp(3.0, -bits))), bits + _MOST_BITS_KEPT)
        if (n := fine - bits) < 1:
            return None
        line, held = Line(REMAINDER, "", number), Format(fine, 0, 2**n - 1)
        increment = builder.rescaled(total(builder, self.small, self.constant, fine), fine)
        increment = builder.added(increment, builder.stored(Past(line, lag), held))
        coarse = Format(bits, increment.low >> n, increment.high >> n)
        taken = builder.called(SHIFT, [increment, n], coarse, increment.error)
        remainder = Remainder(line, held, builder.called(LOW_BITS, [increment, n], held))
        return builder.added(builder.rescaled(exact, bits), taken), remainder

    def within(self, builder: Builder, limit: float) -> Value | None:
        """For a sum that will be saturated at a small `limit`, so that its large terms must cancel."""
        reach = 1.01 * (limit + self.size) + 2 * self.exact.unit
        if reach > _SMALL * self.exact.size:
            return None
        difference = builder.limited(self.exact, Format.holding(-reach, reach), flags=False)
        return total(builder, [Weighted(1.0, difference), *self.small], self.constant)


def _nearest_shift(weight: float) -> float:
    """So 0.999*y is y less a small term."""
    return math.copysign(2.0 ** round(math.log2(abs(weight))), weight)
