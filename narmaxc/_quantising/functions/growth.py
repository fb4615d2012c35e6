"""exp, log, sinh and cosh."""

from __future__ import annotations

import math

from ..._program.integer.formats import Format, nearest
from ..._program.integer.operations import SHIFT
from ..._program.integer.reductions import SHIFT_DOWN, WRAPPED, signed
from ..sums import Weighted, total
from ..values import Builder, Value
from .bounding import cut, exact, known_within, refined
from .division import positive, split
from .series import always, fitted, fitted_even, fitted_odd

_LN2 = math.log(2)
# This far below its largest argument, exp is below the last place.
_SPAN = 21.4
# Below this argument, exp counts as 0.
_LOWEST = -230.0


def exp(builder: Builder, x: Value, most: float = math.inf) -> Value:
    """It saturates at about `most`."""
    x = cut(builder, refined(builder, x), -math.inf, math.log(most), flags=True)
    inherited, x = x.error, exact(x)
    if inherited > -_LOWEST:  # nothing is known of the argument
        return exp(builder, x, most).off_by(math.inf)
    if x.bounds.high < _LOWEST:
        return builder.integer(0).off_by(math.exp(_LOWEST + inherited))
    if x.bounds.high > math.log(most) + 1:  # its last place is too coarse to cut at, or all of it is beyond
        x = builder.limited(cut(builder, x, -2 * x.size, x.size), Format.holding(_LOWEST, math.log(most)))
    low, high = x.bounds
    if x.is_constant:
        y = builder.constant(math.exp(high))
    else:
        y = (fitted(builder, math.exp, x, 9) if high - low <= 2 else None) or _halved(builder, x)
    y = known_within(y, math.exp(low), math.exp(high))
    return y.off_by(math.exp(high) * math.expm1(inherited))


def _halved(builder: Builder, x: Value) -> Value:
    """exp(x) = exp(top) exp(r) / 2^n, where r = x - top + n ln 2 is within about ln(2)/2 of 0."""
    x = cut(builder, x, x.bounds.high - _SPAN, math.inf)
    if x.bounds.high - x.bounds.low > _SPAN + 0.3:
        # So coarse an argument needs a finer grid to be cut on.
        top = builder.integer(x.high, x.bits)
        below = cut(builder, builder.added(x, top, -1), -_SPAN, 0)
        fine = below._replace(bits=max(below.bits, -5))  # one unit of 32 is already beyond the span
        x, peak = cut(builder, builder.rescaled(fine, 8), -_SPAN, 0), top.bounds.high
    else:
        peak = 0.0
    # n is found roughly, from x with 8 fraction bits, and r is then exact but for the rounding of ln 2.
    rough = builder.rescaled(x, min(x.bits, 8))
    gap = builder.added(builder.integer(rough.high, rough.bits), exact(rough), -1)
    scaled = builder.product(gap, builder.integer(nearest(1 / _LN2, 24 - rough.bits), 24 - rough.bits))
    n = builder.called(SHIFT, [scaled, 24], Format(0, 0, scaled.high >> 24))
    # Rounding n down leaves r in [-ln 2, 0], give or take the rough steps. An offset centres it.
    offset = nearest(_LN2 / 2, 32)
    reach = nearest(_LN2 / 2 + 2.0**-7, 32)
    x = builder.rescaled(x, min(x.bits, 32))
    up = 2 ** (32 - x.bits)
    terms = [signed(each) for each in (up, nearest(_LN2, 32), offset - x.high * up)]
    r = builder.called(WRAPPED, [x, terms[0], n, terms[1], terms[2]], Format(32, -reach, reach))
    largest = math.exp(peak + x.bounds.high)
    y = always(fitted(builder, lambda at: largest * math.exp(at - offset * r.unit), r))
    error = y.error + y.unit + largest * (2.0**-32 + math.exp(-_SPAN) + 1.01 * x.error)
    return builder.called(SHIFT_DOWN, [y, n], Format(y.bits, y.low >> n.high, y.high), error)


def log(builder: Builder, x: Value, flags: bool = True) -> Value:
    """An argument below one unit counts as one unit."""
    x = positive(builder, x, flags)
    low, high = x.bounds
    if x.is_constant:
        return builder.constant(math.log(low))
    if high <= 2 * low:
        y = always(fitted(builder, math.log, x))
    else:
        mantissa, n = split(builder, x)
        near_one = always(fitted(builder, math.log, mantissa._replace(bits=30)))
        exponent = builder.added(builder.integer(30 - x.bits), n, -1)
        y = total(builder, [Weighted(1.0, near_one), Weighted(_LN2, exponent)])
    return known_within(y, math.log(low), math.log(high))


def hyperbolic(builder: Builder, x: Value, most: float, sign: int) -> Value:
    """(exp(x) + sign*exp(-x))/2, which saturates at about `most`."""
    reach = math.asinh(most) + 1
    x = cut(builder, x, -reach, reach, flags=True)
    f, fit = (math.cosh, fitted_even) if sign > 0 else (math.sinh, fitted_odd)
    y = fit(builder, f, x, 9) if 0 < x.size <= 4 else None
    if y is None:
        rising, falling = (exp(builder, each, math.exp(reach + 1)) for each in (x, builder.negated(x)))
        y = total(builder, [Weighted(0.5, rising), Weighted(0.5 * sign, falling)])
    if x.size > reach + 1:  # exp has saturated
        return y
    return known_within(y, *map(f, x.bounds), f(min(max(0.0, x.bounds.low), x.bounds.high)))
