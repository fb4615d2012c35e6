"""A smooth function on a short interval, as the shortest polynomial that is accurate enough."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache

from ..._program.integer.formats import bits_for
from ..values import Builder, Value

Smooth = Callable[[float], float]

# What the terms that are left out may add up to, as a share of the function's size.
_TOLERANCE = 3e-9
# Callers keep every singularity outside the Bernstein ellipse of parameter 2, so a function's Chebyshev
# coefficients fall as 2^-k. Those beyond this many, and float64's rounding, are then within the slack.
_NODES, _SLACK = 48, 2.0**-38
# A term of at most this share of the whole needs only a product of 16 bits by 15, which is cheap everywhere.
_SMALL = 2.0**-16


def fitted(builder: Builder, f: Smooth, x: Value, most_terms: int = _NODES) -> Value | None:
    """f(x), in powers of the distance from the middle of the interval. None if that takes too many terms."""
    middle = builder.integer((x.low + x.high + 1) // 2, x.bits)
    reach = (middle.low - x.low) * x.unit
    coefficients, error = _fit(f, middle.bounds.low, *x.bounds)
    if len(coefficients) > most_terms or not reach:
        return None
    return _horner(builder, coefficients, builder.normalised(builder.added(x, middle, -1))).off_by(error)


def fitted_even(builder: Builder, f: Smooth, x: Value, most_terms: int = _NODES) -> Value | None:
    """An even function, in powers of x^2."""
    coefficients, error = _fit(lambda square: f(math.sqrt(square)), 0.0, 0.0, x.size**2)
    if len(coefficients) > most_terms:
        return None
    with _rounding_down(builder):
        x = builder.normalised(x)
        square = builder.normalised(builder.high_word(x, x))
    return _horner(builder, coefficients, square).off_by(error)


def fitted_odd(builder: Builder, f: Smooth, x: Value, most_terms: int = _NODES) -> Value | None:
    """An odd function, as x times an even one. So 0 gives 0, and a small x keeps its relative accuracy."""
    if not x.size:
        return x
    ratio = fitted_even(builder, lambda at: f(at) / at, x, most_terms)
    if ratio is None:
        return None
    if ratio.is_constant and ratio.bounds.low == 1:
        return x.off_by(ratio.error * x.size)
    return builder.high_word(builder.normalised(x), builder.normalised(ratio))


def always(value: Value | None) -> Value:
    """The result of a fit with no limit on its terms."""
    assert value is not None
    return value


def _fit(f: Smooth, origin: float, low: float, high: float) -> tuple[list[float], float]:
    """The coefficients of the powers of x - origin, and a bound on the error from low to high."""
    middle, half = (low + high) / 2, (high - low) / 2 or 1.0
    values = [f(middle + (high - low) / 2 * node) for node in _cosines(1)]
    series = [math.fsum(map(float.__mul__, values, _cosines(k))) * 2 / _NODES for k in range(_NODES)]
    series[0] /= 2
    size = max(map(abs, values))
    terms = next(n for n in range(1, _NODES + 1) if sum(map(abs, series[n:])) <= _TOLERANCE * size)
    # T[k+1] = 2 t T[k] - T[k-1], where t = (x - origin + origin - middle)/half, and T[-1] = T[1].
    shift, zeros = (origin - middle) / half, [0.0] * terms
    before, current, total = [shift, 1.0, *zeros], [1.0, *zeros], zeros
    for coefficient in series[:terms]:
        total = [t + coefficient * c for t, c in zip(total, current, strict=False)]
        parts = zip(current, [0.0, *current], before, strict=False)
        before, current = current, [2 * (shift * c + lower) - b for c, lower, b in parts]
    return [c / half**k for k, c in enumerate(total)], sum(map(abs, series[terms:])) + _SLACK * size


@lru_cache(_NODES)
def _cosines(k: int) -> list[float]:
    return [math.cos(math.pi * k * (j + 0.5) / _NODES) for j in range(_NODES)]


def _horner(builder: Builder, coefficients: Sequence[float], x: Value) -> Value:
    """Each partial sum has the bits that the next product needs, as far as they fit."""
    sizes, low, high = [], 0.0, 0.0
    for coefficient in reversed(coefficients):
        products = [a * b for a in (low, high) for b in x.bounds]
        low, high = coefficient + min(products), coefficient + max(products)
        sizes.append(1.001 * max(-low, high, abs(coefficient), *map(abs, products)))
    sizes.reverse()
    is_small = [k > 0 and size * x.size**k <= _SMALL * sizes[0] for k, size in enumerate(sizes)]
    bits = [bits_for(sizes[0])]
    for size, small in zip(sizes[1:], is_small[1:], strict=True):
        bits.append(bits_for(size) - 15 if small else min(bits_for(size), bits[-1] + 32 - x.bits))
    total = builder.constant(coefficients[-1], bits[-1])
    with _rounding_down(builder):
        for k in reversed(range(len(coefficients) - 1)):
            if is_small[k + 1]:
                product = builder.product(total, builder.rescaled(x, x.bits - 16))
            else:
                product = builder.high_word(total, x)
            total = builder.added(
                builder.rescaled(product, bits[k]), builder.constant(coefficients[k], bits[k])
            )
    return total


@contextmanager
def _rounding_down(builder: Builder) -> Iterator[None]:
    """Rounding to the nearest would cost instructions, and gain less than the fit leaves out."""
    rounds, builder.rounds = builder.rounds, False
    try:
        yield
    finally:
        builder.rounds = rounds
