"""A weighted sum. Each coefficient is scaled so that its product comes out with the sum's own bits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from .._program.integer.formats import bits_for
from .values import Builder, Value

# A sum gives up at most this many bits to spare a product its shift.
_BITS_FOR_A_SHIFT = 2


class Weighted(NamedTuple):
    """A term of a sum."""

    weight: float
    value: Value

    @property
    def is_shift(self) -> bool:
        """Whether the weight is a power of two, and so costs no product."""
        return math.frexp(abs(self.weight))[0] == 0.5

    @property
    def size(self) -> float:
        return abs(self.weight) * self.value.size


def total(
    builder: Builder, terms: Sequence[Weighted], constant: float = 0.0, most_bits: int | None = None
) -> Value:
    """The sum of the terms and a constant. Its user may need no more than `most_bits`."""
    fixed = [term for term in terms if term.value.is_constant]
    constant += sum(weight * value.low * value.unit for weight, value in fixed)
    inherited = sum(abs(weight) * value.error for weight, value in fixed)
    terms = [_prepared(builder, term) for term in terms if term.weight and not term.value.is_constant]
    if not terms:
        return builder.constant(constant).off_by(inherited)
    # A term that can be added comes first, so that nothing is negated.
    terms.sort(key=lambda term: term.is_shift and term.weight < 0)
    bits = _bits(terms, constant)
    bits = bits if most_bits is None else min(bits, most_bits)
    result = builder.constant(constant, bits).off_by(inherited)
    for term, sign in zip(terms, _signs(builder, terms, bits, has_constant=result.low != 0), strict=True):
        result = builder.added(result, _scaled(builder, Weighted(sign * term.weight, term.value), bits), sign)
    return result


def _signs(builder: Builder, terms: Sequence[Weighted], bits: int, has_constant: bool) -> list[int]:
    """Whether each term is added or subtracted. A product can be either, with the coefficient's sign to suit.

    Each is rounded down, so the errors of those that are subtracted cancel those of the others on average.
    """
    signs = [-1 if term.weight < 0 else 1 for term in terms]
    free = [i for i, term in enumerate(terms) if not term.is_shift]
    if not has_constant and 0 in free:
        signs[free.pop(0)] = 1
    own = [builder.bias_of(_dropped(term, bits)) for term in terms]
    bias = sum(sign * each for sign, each in zip(signs, own, strict=True))
    bias += sum(weight * value.bias for weight, value in terms)
    for i in reversed(free):
        if abs(turned := bias - 2 * signs[i] * own[i]) < abs(bias):
            signs[i], bias = -signs[i], turned
    return signs


def _dropped(term: Weighted, bits: int) -> float:
    """The most that a term loses when it is rounded down for a sum with these bits."""
    unit = math.ldexp(1.0, -min(bits, _unshifted_bits(term)))
    return unit - term.value.unit if term.is_shift else unit


def _prepared(builder: Builder, term: Weighted) -> Weighted:
    """A power of two only moves the binary point. Any other weight wants a factor with few spare bits."""
    weight, value = term
    if not term.is_shift:
        return Weighted(weight, builder.normalised(value, _BITS_FOR_A_SHIFT + 1))
    bits, size = value.bits + 1 - math.frexp(weight)[1], abs(weight)
    moved = value._replace(bits=bits, error=size * value.error, bias=size * value.bias)
    return Weighted(math.copysign(1.0, weight), moved)


def _bits(terms: Sequence[Weighted], constant: float) -> int:
    """As many as every term and every partial sum can have, and as some term can fill."""
    low = high = constant
    largest = abs(constant)
    for weight, value in terms:
        ends = [weight * end for end in value.bounds]
        low, high = low + min(ends), high + max(ends)
        largest = max(largest, -low, high, *map(abs, ends))
    # Each rounding can add a unit. A lone shift has none, and may keep every bit.
    is_exact = len(terms) == 1 and terms[0].is_shift and not constant
    fitting = bits_for(largest * (1 if is_exact else 1 + (len(terms) + 8) * 2.0**-28))
    unshifted = [_unshifted_bits(term) for term in terms]
    of_products = [bits for bits, term in zip(unshifted, terms, strict=True) if not term.is_shift]
    useful = max(unshifted) if not constant or of_products else fitting
    return min(fitting, useful, max(fitting - _BITS_FOR_A_SHIFT, min(of_products, default=fitting)))


def _unshifted_bits(term: Weighted) -> int:
    """The most bits that a term can have with no shift up."""
    return term.value.bits + (0 if term.is_shift else bits_for(abs(term.weight)) - 32)


def _scaled(builder: Builder, term: Weighted, bits: int) -> Value:
    weight, value = term
    if term.is_shift:
        return builder.rescaled(value, bits)
    coefficient = builder.constant(weight, min(bits, _unshifted_bits(term)) + 32 - value.bits)
    return builder.rescaled(builder.high_word(coefficient, value), bits)
