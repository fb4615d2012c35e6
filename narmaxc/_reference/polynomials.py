"""Polynomials in random variables, with decimal coefficients."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby

from .arithmetic import ONE, ZERO

# A sample and a signal's name, in this order so that the newest sorts last.
Variable = tuple[int, str]
# Variables in order, each as often as its power. The constant term has none.
Monomial = tuple[Variable, ...]
Poly = dict[Monomial, Decimal]
# What is not random stays a plain number, which is far quicker to compute with.
Value = Decimal | Poly


def variable(name: Variable) -> Poly:
    """The polynomial that is one variable."""
    return {(name,): ONE}


def as_poly(value: Value) -> Poly:
    """A number as a constant polynomial, or a polynomial as it is."""
    return {(): value} if isinstance(value, Decimal) else value


def add_to(total: Poly, part: Poly, scale: Decimal, factor: Monomial = ()) -> None:
    """Add scale * factor * part to `total`, in place."""
    for monomial, coefficient in part.items():
        key = tuple(sorted(factor + monomial)) if factor else monomial
        total[key] = total.get(key, ZERO) + scale * coefficient


def product(left: Poly, right: Poly) -> Poly:
    """The product of two polynomials."""
    result: Poly = {}
    for monomial, coefficient in left.items():
        add_to(result, right, coefficient, monomial)
    return result


def raised(base: Value, power: int) -> Value:
    """The value to a power of 1 or more."""
    if power == 1:
        return base
    if isinstance(base, Decimal):
        return base**power
    result = base
    for _ in range(power - 1):
        result = product(result, base)
    return result


def powers(monomial: Monomial) -> Iterator[tuple[Variable, int]]:
    """Each variable of a monomial, with its power."""
    for name, repeats in groupby(monomial):
        yield name, len(list(repeats))
