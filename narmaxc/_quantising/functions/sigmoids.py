"""tanh, erf and the logistic function."""

from __future__ import annotations

import math

from ..._model.bounds import Bounds
from ..._program.integer.formats import Format
from ..._program.integer.kernels import ERF, ERF_END, ERF_ERROR
from ..sums import Weighted, total
from ..values import Builder, Value
from .bounding import exact, known_within, refined
from .division import inverted, quotient
from .growth import exp
from .piecewise import absolute, minimum, sign
from .series import fitted_odd


def tanh(builder: Builder, x: Value) -> Value:
    """Beyond a polynomial's reach, tanh|x| = 2/(1 + exp(-2|x|)) - 1."""
    y = fitted_odd(builder, math.tanh, x, 9) if x.size <= 2 else None
    if y is None:
        size = absolute(builder, x)
        decay = builder.rescaled(exp(builder, builder.negated(size._replace(bits=size.bits - 1))), 30)
        below_one = minimum(builder, exact(decay), builder.integer(2**30 - 1, 30))
        half = inverted(builder, builder.added(builder.integer(2**30, 30), below_one))
        # Read with one bit fewer, the inverse is twice itself. Its slope is at most 2.
        twice = half._replace(bits=30, error=2 * (half.error + decay.error + decay.unit))
        y = builder.product(builder.added(twice, builder.integer(2**30, 30), -1), sign(builder, x))
    return known_within(y, *map(math.tanh, x.bounds))


def erf(builder: Builder, x: Value) -> Value:
    """Beyond a polynomial's reach, it comes from a table of polynomials."""
    y = fitted_odd(builder, math.erf, x, 7) if x.size <= 2 else None
    if y is None:
        size = refined(builder, absolute(builder, x))
        if size.size > 4.499:
            size = minimum(builder, size, builder.integer(ERF_END >> (28 - size.bits), size.bits))
        size = builder.rescaled(size, 28)
        error = ERF_ERROR * 2.0**-30 + size.error * 2 / math.sqrt(math.pi)
        y = builder.product(
            builder.called(ERF, [size], Format(30, -ERF_ERROR, 2**30), error), sign(builder, x)
        )
    return known_within(y, *map(math.erf, x.bounds))


def sigmoid(builder: Builder, x: Value) -> Value:
    """(1 + tanh(x/2))/2. Where it is small throughout, e/(1 + e) with e = exp(x) keeps its digits."""
    if x.bounds.high > -1:
        return total(builder, [Weighted(0.5, tanh(builder, x._replace(bits=x.bits + 1)))], 0.5)
    e = exp(builder, x)
    below = total(builder, [Weighted(1.0, exact(e))], 1.0)
    y = quotient(builder, exact(e), exact(below), Bounds(0.0, e.size), flags=False, is_hazard=False)
    return y.off_by(e.error + e.size * below.error)
