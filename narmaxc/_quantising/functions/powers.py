"""sqrt, and powers whose exponent is not a whole number of 0 or more."""

from __future__ import annotations

import math

from ..._program.integer.formats import LARGEST, Format
from ..._program.integer.kernels import ROOT, ROOT_ERROR
from ..._program.integer.operations import LOW_BITS
from ..values import Builder, Value
from .bounding import cut
from .growth import exp, log
from .piecewise import absolute, equal, greater


def sqrt(builder: Builder, x: Value) -> Value:
    """A negative argument counts as 0, and sets the flag."""
    x = builder.limited(x, Format(x.bits, 0, LARGEST))
    if not x.high:
        return x
    x = builder.normalised(x, 2)
    doubles = x.bits % 2
    low, high = (2**14 * math.sqrt(end << doubles) for end in (x.low, x.high))
    ends = max(math.floor(low * (1 - ROOT_ERROR)) - 1, 0), math.ceil(high * (1 + ROOT_ERROR))
    result = Format(14 + (x.bits + doubles) // 2, *ends)
    return builder.called(ROOT, [x, doubles], result, (high * ROOT_ERROR + 1) * result.unit)


def power(builder: Builder, base: Value, exponent: Value, most: float) -> Value:
    """exp(exponent * log|base|), which saturates at about `most`.

    A negative base sets the flag, unless the exponent is known to be whole. So does 0 to a negative power.
    """
    if exponent.is_constant and exponent.bounds.low == 0.5:
        return sqrt(builder, base)
    if exponent.is_constant and exponent.bounds.low % 1 == 0 and exponent.size <= LARGEST:
        exponent = builder.integer(int(exponent.bounds.low))
    if exponent.bits > 0:
        base = builder.limited(base, Format(base.bits, 0, LARGEST))
    size, zero = absolute(builder, base), builder.integer(0)
    y = exp(builder, builder.product(exponent, log(builder, size, flags=False)), most)
    if size.low == 0:
        # 0^b is 0 for b > 0, and 1 for b = 0, as is any other base's power.
        is_zero = equal(builder, size, zero)
        is_pole = builder.product(is_zero, greater(builder, zero, exponent))
        y = builder.added(y, cut(builder, is_pole, 0, 0, flags=True)._replace(bits=y.bits))
        y = builder.selected(builder.product(is_zero, greater(builder, exponent, zero)), zero, y)
    if base.low < 0 and exponent.bits == 0:
        is_odd = builder.called(LOW_BITS, [exponent, 1], Format(0, 0, 1))
        y = builder.selected(builder.product(is_odd, greater(builder, zero, base)), builder.negated(y), y)
    return y
