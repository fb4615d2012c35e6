"""Putting a number or an expression in place of a signal, in static equations."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from itertools import islice

from ..._base import limits
from ..._model.functions import call
from ..._model.polynomial import Atom, Call, Monomial, Polynomial

# The uses of signals that one equation may grow to, with all its functions written out.
_MOST_USES = 3_000
# What an inexact value leaves of a sum that is zero, in units of its own error.
_SLACK = 1_000
# A product of numbers with this many bits costs as much again as one of short numbers.
_BITS = 1_000


class TooLargeError(Exception):
    """The algebra would take too long."""


class Substitution:
    """All its uses share one budget. A function that is left with no value raises a NarmaxError."""

    def __init__(self, products: float) -> None:
        self._products_left = products

    def of(self, polynomial: Polynomial, values: Mapping[str, Polynomial], error: float = 0.0) -> Polynomial:
        """With each named signal or parameter replaced. `error` is the share by which a value may be off."""
        sums: defaultdict[Monomial, list[Fraction]] = defaultdict(list)
        for monomial, coefficient in polynomial.terms.items():
            for key, part in self._term(monomial, coefficient, values, error).terms.items():
                sums[key].append(part)
        tolerance = Fraction(_SLACK * error)
        result = Polynomial(
            (key, total)
            for key, parts in sums.items()
            if abs(total := sum(parts, Fraction(0))) > (tolerance and tolerance * sum(map(abs, parts)))
        )
        if any(any(value.terms) for value in values.values()) and _is_too_large(result):
            raise TooLargeError
        return result

    def _term(
        self, monomial: Monomial, coefficient: Fraction, values: Mapping[str, Polynomial], error: float
    ) -> Polynomial:
        replaced: dict[Atom, Polynomial] = {}
        for atom, _ in monomial:
            if isinstance(atom, Call):
                replaced[atom] = call(atom.name, *(self.of(each, values, error) for each in atom.arguments))
            elif atom.name in values:
                replaced[atom] = values[atom.name]
        term = Polynomial([(tuple(factor for factor in monomial if factor[0] not in replaced), coefficient)])
        for atom, power in monomial:
            for _ in range(power if atom in replaced else 0):
                self._products_left -= _weight(term) * _weight(replaced[atom])
                if self._products_left < 0:
                    raise TooLargeError
                term *= replaced[atom]
        return term


def _weight(polynomial: Polynomial) -> float:
    return sum(1 + each.denominator.bit_length() / _BITS for each in polynomial.terms.values())


def _is_too_large(polynomial: Polynomial) -> bool:
    if any(power > limits.DEGREE for monomial in polynomial.terms for _, power in monomial):
        return True
    return any(islice(polynomial.signals(), _MOST_USES, None))
