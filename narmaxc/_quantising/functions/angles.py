"""sin, cos, tan and atan."""

from __future__ import annotations

import math
from fractions import Fraction

from ..._model.bounds import Bounds
from ..._program.integer.formats import LARGEST, Format
from ..._program.integer.reductions import FOLDED_ANGLE, signed
from ..sums import Weighted, total
from ..values import Builder, Value
from .bounding import cut, exact, known_within
from .division import quotient
from .piecewise import absolute, at_least, maximum, minimum, sign
from .series import Smooth, always, fitted_even, fitted_odd

_PI = Fraction("3.14159265358979323846264338327950288419716939937510582097494459")
# Near a pole, tan saturates here at the latest. Its error grows as the square of its size.
_STEEPEST = 4096.0


def sin(builder: Builder, x: Value) -> Value:
    """Beyond a polynomial's reach, the angle is folded into a quarter turn either side of 0."""
    y = fitted_odd(builder, math.sin, x, 7) if x.size <= 2 else None
    return _within_wave(builder, y or _folded_sine(builder, x, 0), math.sin, x, math.pi / 2)


def cos(builder: Builder, x: Value) -> Value:
    """The sine, a quarter turn on."""
    y = fitted_even(builder, math.cos, x, 8) if x.size <= 2 else None
    return _within_wave(builder, y or _folded_sine(builder, x, 2**30), math.cos, x, 0.0)


def tan(builder: Builder, x: Value, most: float) -> Value:
    """sin/cos, which saturates at `most` near a pole."""
    y = fitted_odd(builder, math.tan, x, 9) if x.size <= 1 else None
    if y:
        return known_within(y, *map(math.tan, x.bounds))
    above, below, most = sin(builder, x), cos(builder, x), min(most, _STEEPEST)
    ends = (-most, most) if below.low <= 0 <= below.high else tuple(map(math.tan, x.bounds))
    size = min(max(map(abs, ends)), most)
    # tan = s/c is off by (ds + |tan| dc)/|c|, and 1/|c| = sqrt(1 + tan^2).
    error = 1.01 * (above.error + size * below.error) * math.hypot(1, size)
    result = Bounds(*(min(max(end, -most), most) for end in (ends[0] - 2 * error, ends[1] + 2 * error)))
    return quotient(builder, exact(above), exact(below), result, flags=True, is_hazard=True).off_by(error)


def atan(builder: Builder, x: Value) -> Value:
    """Beyond 1, atan|x| = pi/2 - atan(1/|x|)."""
    if x.size <= 1:
        return known_within(always(fitted_odd(builder, math.atan, x)), *map(math.atan, x.bounds))
    size = absolute(builder, x)
    one = builder.integer(2 ** max(size.bits, 0), size.bits)  # or one unit, if that is more
    above = minimum(builder, size, one)._replace(bits=max(size.bits, 0))
    ratio = quotient(builder, above, maximum(builder, size, one), Bounds(0.0, 1.0), False, False)
    angle = always(fitted_odd(builder, math.atan, exact(ratio))).off_by(ratio.error)
    complement = total(builder, [Weighted(-1.0, angle)], math.pi / 2)
    y = builder.selected(at_least(builder, size, one), complement, angle)
    return known_within(builder.product(y, sign(builder, x)), *map(math.atan, x.bounds))


def _folded_sine(builder: Builder, x: Value, start: int) -> Value:
    """sin(x + start), where a start of 2^32 is a turn."""
    turns = round(Fraction(2) ** (64 - x.bits) / (2 * _PI))  # in a unit of x, times 2^64
    part = max(signed(turns), -LARGEST)
    whole = max(signed((turns - signed(turns)) >> 32), -LARGEST - 1)
    angle = builder.called(FOLDED_ANGLE, [x, whole, part, start], Format(31, -LARGEST, LARGEST))
    y = always(fitted_odd(builder, lambda quarters: math.sin(quarters * math.pi / 2), angle))
    # The product, the constant and the folding leave the angle off by under 2^-31 turns.
    return y.off_by(2 * math.pi * 2.0**-31 + x.size * 1e-60)


def _within_wave(builder: Builder, y: Value, f: Smooth, x: Value, crest: float) -> Value:
    """With the bounds of a wave that has a crest there. It never leaves [-1, 1], even by its error."""
    low, high = x.bounds
    first, last = (math.floor((end - crest) / math.pi + slack) for end, slack in ((low, -1e-6), (high, 1e-6)))
    extremes = [(-1.0) ** (k % 2) for k in range(first + 1, min(last, first + 2) + 1)]
    return cut(builder, known_within(y, f(low), f(high), *(extremes if x.size < 1e8 else (-1, 1))), -1, 1)
