"""Division: the divisor is split into a mantissa and a shift, and the mantissa is inverted."""

from __future__ import annotations

import math

from ..._model.bounds import Bounds
from ..._program.integer.formats import LARGEST, Format, bits_for, nearest
from ..._program.integer.kernels import INVERSE, INVERSE_ERROR
from ..._program.integer.piecewise import WITH_SIGN
from ..._program.integer.reductions import SCALED_PRODUCT, SHIFT_UP, SPARE_BITS
from ..._program.integer.table import INTEGER_OPERATIONS
from ..values import Builder, Value
from .piecewise import absolute, maximum


def quotient(
    builder: Builder, above: Value, below: Value, result: Bounds, flags: bool, is_hazard: bool
) -> Value:
    """above/below, saturated to `result`; with `flags`, that sets the flag.

    A divisor of 0 counts as one unit, and sets the flag if the division `is_hazard`.
    """
    divisor = positive(builder, absolute(builder, below), is_hazard)
    mantissa, spare = split(builder, divisor)
    inverse = inverted(builder, mantissa)
    if below.high < 0:
        above = builder.negated(above)
    elif below.low < 0:
        largest = max(-above.low, above.high)
        above = builder.called(WITH_SIGN, [above, below], Format(above.bits, -largest, largest), above.error)
    # The result stays below any inverse, so that a product which is not shifted down is beyond it.
    size = max(-result.low, result.high) or above.size / divisor.bounds.low or 1.0
    bits = bits_for(size * (1 + 2.0**-20)) - 1
    places = builder.added(builder.integer(above.bits + inverse.bits - bits), spare, -1)
    value = builder.called(SCALED_PRODUCT, [above, inverse, places], _reach(above, divisor, bits))
    # Rounding is towards 0, so a quotient that is inside the range can only fall short of its nearer end.
    held = Format(bits, *(nearest(end, bits) for end in result))
    error = size * INVERSE_ERROR + held.unit
    slack = math.ceil(error / held.unit) + 1
    held = (
        Format(bits, held.low - slack * (held.low > 0), held.high + slack * (held.high < 0))
        if flags
        else held
    )
    return builder.limited(value, held, flags)._replace(error=error)


def positive(builder: Builder, x: Value, flags: bool) -> Value:
    """At least one unit."""
    if flags:
        return builder.limited(x, Format(x.bits, 1, LARGEST))
    return maximum(builder, x, builder.integer(1, x.bits))


def split(builder: Builder, x: Value) -> tuple[Value, Value]:
    """For x > 0: x*2^n with no spare bit, and n."""
    fewest, most = map(INTEGER_OPERATIONS[SPARE_BITS].value, (x.high, x.low))
    n = builder.called(SPARE_BITS, [x], Format(0, fewest, most))
    ends = (x.low << most, x.high << most) if n.is_constant else (2**30, LARGEST)
    return builder.called(SHIFT_UP, [x, n], Format(x.bits, *ends)), n


def inverted(builder: Builder, mantissa: Value) -> Value:
    """1/mantissa, for one with no spare bit."""
    low, high = math.floor(2**61 / mantissa.high * (1 - INVERSE_ERROR)), min(2**61 // mantissa.low, LARGEST)
    result = Format(61 - mantissa.bits, low, high)
    return builder.called(INVERSE, [mantissa], result, INVERSE_ERROR / mantissa.bounds.low)


def _reach(above: Value, divisor: Value, bits: int) -> Format:
    """What holds the rounded quotient. An inverse is never too large, so neither is a quotient."""
    ends = [a / b * share for a in above.bounds for b in divisor.bounds for share in (1, 1 - INVERSE_ERROR)]
    limit = 2**30 * (1 - 2 * INVERSE_ERROR)  # beyond this, it may have saturated
    low, high = (math.ldexp(end, bits) for end in (min(ends), max(ends)))
    return Format(
        bits,
        -LARGEST if low < -limit else math.trunc(min(low, limit)),
        LARGEST if high > limit else math.trunc(max(high, -limit)),
    )
