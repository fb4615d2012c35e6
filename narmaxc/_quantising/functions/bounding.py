"""Bounds that are known from the mathematics, where interval arithmetic would give loose ones."""

from __future__ import annotations

import math

from ..._program.integer.formats import LARGEST, Format
from ..values import Builder, Value


def known_within(y: Value, *ends: float) -> Value:
    """The exact value is between the least and the greatest of these, so y is within its error of that."""
    slack = y.error + 2.0**-45 * max(map(abs, ends))  # the ends were found in float64
    low, high = max(min(ends) - slack, y.bounds.low), min(max(ends) + slack, y.bounds.high)
    return y._replace(low=math.floor(math.ldexp(low, y.bits)), high=math.ceil(math.ldexp(high, y.bits)))


def cut(builder: Builder, x: Value, low: float, high: float, flags: bool = False) -> Value:
    """Saturated in its own format, to ends that are rounded outwards."""
    reach = LARGEST * x.unit
    low, high = (math.ldexp(min(max(end, -reach), reach), x.bits) for end in (low, high))
    return builder.limited(x, Format(x.bits, math.floor(low), math.ceil(high)), flags)


def refined(builder: Builder, x: Value) -> Value:
    """With 8 fraction bits or more, for a function that is flat or saturated beyond -512 and 512."""
    if x.bits >= 8:
        return x
    return builder.rescaled(cut(builder, x._replace(bits=max(x.bits, -9)), -512, 512), 8)


def exact(x: Value) -> Value:
    """Without its error, which the caller carries through the function by itself."""
    return x._replace(error=0.0)
