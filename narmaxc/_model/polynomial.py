"""Sparse polynomials with exact coefficients.

SymPy's rings store an exponent for every variable in every term, which a model with a thousand
lags cannot afford, and importing SymPy takes longer than most compilations. So the model has its
own small type, and becomes SymPy only where a person reads it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from types import MappingProxyType
from typing import Any, NamedTuple, TypeVar


class Signal(NamedTuple):
    """An input, output or noise, `lag` samples ago."""

    name: str
    lag: int


class Parameter(NamedTuple):
    """A value that can change at run time."""

    name: str


class Call(NamedTuple):
    """A function of polynomials."""

    name: str
    arguments: tuple[Polynomial, ...]


# A name belongs to one kind of atom only, so atoms of different kinds sort by name alone.
Atom = Signal | Parameter | Call
Monomial = tuple[tuple[Atom, int], ...]
_Variable = TypeVar("_Variable", bound=tuple[Any, ...])


def multiply_monomials(
    left: tuple[tuple[_Variable, int], ...], right: tuple[tuple[_Variable, int], ...]
) -> tuple[tuple[_Variable, int], ...]:
    """The product of two sorted tuples of (variable, power)."""
    if not left or not right:
        return left or right
    powers = dict(left)
    for variable, power in right:
        powers[variable] = powers.get(variable, 0) + power
    return tuple(sorted(powers.items()))


class Polynomial:
    """An immutable sum of terms, which keep the order they were written in."""

    __slots__ = ("_hash", "_sorted", "terms")

    def __init__(self, terms: Iterable[tuple[Monomial, Fraction]] = ()) -> None:
        merged: dict[Monomial, Fraction] = {}
        for monomial, coefficient in terms:
            if monomial in merged:
                merged[monomial] += coefficient
            else:
                merged[monomial] = coefficient
        self.terms: Mapping[Monomial, Fraction] = MappingProxyType({m: c for m, c in merged.items() if c})
        self._hash: int | None = None
        self._sorted: list[tuple[Monomial, Fraction]] | None = None

    @staticmethod
    def constant(value: Fraction | int) -> Polynomial:
        return Polynomial([((), Fraction(value))])

    @staticmethod
    def of(atom: Atom) -> Polynomial:
        return Polynomial([(((atom, 1),), Fraction(1))])

    @staticmethod
    def sum(parts: Iterable[Polynomial]) -> Polynomial:
        return Polynomial(term for part in parts for term in part.terms.items())

    @property
    def value(self) -> Fraction | None:
        """The polynomial's value if it is a constant."""
        # The constant term's monomial is the empty tuple, the only one that is false.
        if any(self.terms):
            return None
        return self.terms.get((), Fraction(0))

    def signals(self) -> Iterator[Signal]:
        """Every use of a signal, inside functions too."""
        for monomial in self.terms:
            for atom, _ in monomial:
                yield from signals_in(atom)

    def __add__(self, other: Polynomial) -> Polynomial:
        return Polynomial.sum([self, other])

    def __neg__(self) -> Polynomial:
        return Polynomial((monomial, -coefficient) for monomial, coefficient in self.terms.items())

    def __sub__(self, other: Polynomial) -> Polynomial:
        return self + -other

    def __mul__(self, other: Polynomial | Fraction | int) -> Polynomial:
        if not isinstance(other, Polynomial):
            other = Polynomial.constant(other)
        return Polynomial(
            (multiply_monomials(left, right), left_coefficient * right_coefficient)
            for left, left_coefficient in self.terms.items()
            for right, right_coefficient in other.terms.items()
        )

    def __pow__(self, power: int) -> Polynomial:
        if len(self.terms) == 1 and power:
            ((monomial, coefficient),) = self.terms.items()
            raised = tuple((atom, exponent * power) for atom, exponent in monomial)
            return Polynomial([(raised, coefficient**power)])
        result = Polynomial.constant(1)
        for _ in range(power):
            result *= self
        return result

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __lt__(self, other: Polynomial) -> bool:
        return self._sorted_terms() < other._sorted_terms()

    def _sorted_terms(self) -> list[tuple[Monomial, Fraction]]:
        # Kept, or comparing nested functions would sort their arguments again at every level.
        if self._sorted is None:
            self._sorted = sorted(self.terms.items())
        return self._sorted

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(self.terms.items()))
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return Polynomial, (list(self.terms.items()),)

    def __repr__(self) -> str:
        return f"Polynomial({list(self.terms.items())})"


def signals_in(atom: Atom) -> Iterator[Signal]:
    """The signal that `atom` is, or those in its arguments."""
    if isinstance(atom, Signal):
        yield atom
    elif isinstance(atom, Call):
        for argument in atom.arguments:
            yield from argument.signals()
