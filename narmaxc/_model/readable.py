"""Exact numbers, shortened for a person to read."""

from __future__ import annotations

from decimal import Context
from fractions import Fraction

from .functions import as_float
from .polynomial import Atom, Call, Polynomial


def rounded(number: Fraction) -> Fraction:
    """A short quotient as it is, and any other number to the digits that float64 holds."""
    if abs(number.numerator) < 1000 and number.denominator < 1000:
        return number
    nearest = as_float(number)
    if 1e-300 < abs(nearest) < 1e300:
        return Fraction(repr(nearest))
    # Near the ends of its range and beyond them, float64 loses digits.
    return Fraction(Context(prec=17).divide(number.numerator, number.denominator))


def readable(polynomial: Polynomial) -> Polynomial:
    """With every coefficient rounded, inside functions too."""

    def atom_of(atom: Atom) -> Atom:
        if isinstance(atom, Call):
            return Call(atom.name, tuple(map(readable, atom.arguments)))
        return atom

    terms = []
    for monomial, coefficient in polynomial.terms.items():
        factors = tuple((atom_of(atom), power) for atom, power in monomial)
        terms.append((factors, rounded(coefficient)))
    return Polynomial(terms)
