"""A polynomial written about another point, exactly and only then rounded."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction


def shifted(coefficients: Sequence[Fraction], centre: Fraction | int) -> list[float]:
    """The same polynomial in powers of (x - centre). Both lists start with the constant."""
    # Whole numbers over one denominator add many times faster than fractions.
    denominator = math.lcm(*(coefficient.denominator for coefficient in coefficients))
    numerators: list[Fraction | int] = [c.numerator * (denominator // c.denominator) for c in coefficients]
    if centre:
        # Each pass divides by (x - centre), and leaves the remainder as the next coefficient.
        for done in range(len(numerators) - 1):
            for power in range(len(numerators) - 2, done - 1, -1):
                numerators[power] += centre * numerators[power + 1]
    return [_quotient(numerator, denominator) for numerator in numerators]


def _quotient(numerator: Fraction | int, denominator: int) -> float:
    try:
        return float(numerator / denominator)
    except OverflowError:
        return math.inf if numerator > 0 else -math.inf
