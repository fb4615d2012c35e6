"""A large value plus a small increment, with the increment's dropped bits kept for the next sample.

Without that, a slow plant stops short of its goal once its increments fall below the state's last place.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from .._program.integer.formats import Format, bits_for
from .._program.integer.operations import LOW_BITS, SHIFT
from .._program.lines import REMAINDER, Line
from .._program.nodes import Past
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


def total_with_remainder(
    builder: Builder, terms: Sequence[Weighted], constant: float, number: int
) -> tuple[Value, Remainder] | None:
    """None unless the sum is of that kind. The value's error leaves out the bits that are kept."""
    largest = max((term.size for term in terms), default=0.0)
    large = [Weighted(_nearest_shift(w), x) for w, x in terms if abs(w) * x.size > _SMALL * largest]
    small = [term for term in terms if term.size <= _SMALL * largest]
    small += [Weighted(w - _nearest_shift(w), x) for w, x in terms if abs(w) * x.size > _SMALL * largest]
    whole, part = (constant, 0.0) if abs(constant) > _SMALL * largest else (0.0, constant)
    size = sum(term.size for term in small) + abs(part)
    if not 0 < size <= _SMALL * largest:
        return None
    exact = total(builder, large, whole)
    bits = min(exact.bits + exact.spare, bits_for((exact.size + size) * (1 + 2.0**-20)))
    fine = min(bits_for(1.01 * (size + math.ldexp(3.0, -bits))), bits + _MOST_BITS_KEPT)
    if (n := fine - bits) < 1:
        return None
    line, held = Line(REMAINDER, "", number), Format(fine, 0, 2**n - 1)
    increment = builder.rescaled(total(builder, small, part, fine), fine)
    increment = builder.added(increment, builder.stored(Past(line, 1), held))
    coarse = Format(bits, increment.low >> n, increment.high >> n)
    taken = builder.called(SHIFT, [increment, n], coarse, increment.error)
    remainder = Remainder(line, held, builder.called(LOW_BITS, [increment, n], held))
    return builder.added(builder.rescaled(exact, bits), taken), remainder


def _nearest_shift(weight: float) -> float:
    """So 0.999*y is y less a small term."""
    return math.copysign(2.0 ** round(math.log2(abs(weight))), weight)
