"""A polynomial written about another point, exactly and only then rounded."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TypeVar

Rational = TypeVar("Rational", Fraction, Fraction | int)


def shifted(coefficients: Sequence[Fraction], centre: Fraction | int) -> list[float]:
    """The same polynomial in powers of (x - centre). Both lists start with the constant."""
    # Whole numbers over one denominator add many times faster than fractions.
    denominator = math.lcm(*(coefficient.denominator for coefficient in coefficients))
    numerators: list[Fraction | int] = [c.numerator * (denominator // c.denominator) for c in coefficients]
    moved = in_basis(numerators, [centre] * len(numerators))
    return [_quotient(numerator, denominator) for numerator in moved]


def in_basis(coefficients: Sequence[Rational], nodes: Sequence[Rational | int]) -> list[Rational]:
    """A polynomial in x, from its constant up, in the basis 1, x - n0, (x - n0)(x - n1), and so on."""
    result = list(coefficients)
    for done, node in enumerate(nodes):
        # Each pass divides by (x - node), and leaves the remainder as the next coefficient.
        for power in range(len(result) - 2, done - 1, -1) if node else ():
            result[power] += node * result[power + 1]
    return result


def _quotient(numerator: Fraction | int, denominator: int) -> float:
    try:
        return float(numerator / denominator)
    except OverflowError:
        return math.inf if numerator > 0 else -math.inf
