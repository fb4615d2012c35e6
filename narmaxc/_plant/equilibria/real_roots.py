"""All real roots of a polynomial with rational coefficients, by Sturm's theorem. Nothing is rounded."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

# Whole coefficients, from the constant up.
Whole = list[int]

# An irrational root is found to this share of its size.
_PRECISION = Fraction(1, 2**140)
_LARGEST_DENOMINATOR = 10**18


class Root(NamedTuple):
    """A value, and the share of it by which it may be off."""

    value: Fraction
    error: float


def real_roots(coefficients: Sequence[Fraction]) -> list[Root]:
    """In ascending order, and a repeated one once. The coefficients start with the constant."""
    chain = _sturm_chain(_whole(coefficients))
    if len(chain[-1]) > 1:  # the last holds the repeated factors
        chain = _sturm_chain(_divided(chain[0], chain[-1])[0])
    return [_refined(chain[0], low, high) for low, high in _isolated(chain)]


def _whole(coefficients: Sequence[Fraction | int]) -> Whole:
    """A positive multiple with no common factor, and no zeros at its end."""
    denominator = math.lcm(*(each.denominator for each in coefficients))
    whole = [int(each * denominator) for each in coefficients]
    while whole and not whole[-1]:
        whole.pop()
    common = math.gcd(*whole)
    return [each // common for each in whole]


def _divided(dividend: Whole, divisor: Whole) -> tuple[Whole, Whole]:
    """Positive multiples of the quotient and the remainder."""
    steps = len(dividend) - len(divisor) + 1
    rest, quotient = [each * abs(divisor[-1]) ** steps for each in dividend], [0] * steps
    for power in reversed(range(steps)):
        quotient[power] = rest[power + len(divisor) - 1] // divisor[-1]
        for offset, each in enumerate(divisor):
            rest[power + offset] -= quotient[power] * each
    return _whole(quotient), _whole(rest)


def _sturm_chain(polynomial: Whole) -> list[Whole]:
    chain = [polynomial]
    following = _whole([power * each for power, each in enumerate(polynomial)][1:])
    while following:
        chain.append(following)
        following = [-each for each in _divided(chain[-2], chain[-1])[1]]
    return chain


def _sign(polynomial: Whole, x: Fraction) -> int:
    total, scale = 0, 1
    for each in reversed(polynomial):
        total = total * x.numerator + each * scale
        scale *= x.denominator
    return (total > 0) - (total < 0)


def _isolated(chain: list[Whole]) -> Iterator[tuple[Fraction, Fraction]]:
    """Intervals with one root each, which is above the low end and at most the high one."""

    def end(x: Fraction) -> tuple[Fraction, int]:
        signs = [sign for polynomial in chain if (sign := _sign(polynomial, x))]
        return x, sum(left != right for left, right in pairwise(signs))

    # Fujiwara's bound on the roots, as a power of two.
    lengths = [abs(each).bit_length() for each in reversed(chain[0])]
    exponents = ((length - lengths[0]) // power for power, length in enumerate(lengths) if power)
    bound = Fraction(2) ** (max(exponents, default=0) + 3)
    pending = [(end(-bound), end(bound))]
    while pending:
        low, high = pending.pop()
        if low[1] - high[1] == 1:
            yield low[0], high[0]
        elif low[1] > high[1]:
            middle = end((low[0] + high[0]) / 2)
            pending += [(middle, high), (low, middle)]


def _refined(polynomial: Whole, low: Fraction, high: Fraction) -> Root:
    above = _sign(polynomial, high)
    while above and high - low > _PRECISION * abs(high):
        middle = (low + high) / 2
        if (sign := _sign(polynomial, middle)) == -above:
            low = middle
        else:
            high, above = middle, sign
    simple = high.limit_denominator(_LARGEST_DENOMINATOR) if above else high
    if low < simple <= high and not _sign(polynomial, simple):
        return Root(simple, 0.0)
    return Root(high, float(_PRECISION))
