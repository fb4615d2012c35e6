"""Exact rewriting of a model's polynomials."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from math import comb

from .._base import limits
from .._model.functions import BRACKET
from .._model.polynomial import Atom, Call, Monomial, Polynomial, Signal, signals_in

ONE = Polynomial.constant(1)
# A polynomial in the delay q: the coefficient of each lag.
Taps = dict[int, Fraction]


class TooLargeError(Exception):
    """Multiplied out, the rewritten equation would have too many terms."""


def size(value: Fraction) -> Fraction:
    """The magnitude."""
    return value if value >= 0 else -value


def cancel(values: Iterable[Fraction]) -> bool:
    """Whether the sum is far smaller than the terms."""
    terms = list(values)
    return 8 * size(sum(terms, Fraction(0))) < sum(map(size, terms))


def signal(name: str, lag: int = 0) -> Polynomial:
    """A signal as a polynomial."""
    return Polynomial.of(Signal(name, lag))


def term(monomial: Monomial, coefficient: Fraction = Fraction(1)) -> Polynomial:
    """A polynomial of one term."""
    return Polynomial([(monomial, coefficient)])


def bracket(polynomial: Polynomial) -> Polynomial:
    """The same value, which no later pass multiplies out."""
    return Polynomial.of(Call(BRACKET, (polynomial,)))


def about(atom: Atom, centre: float) -> Polynomial:
    """centre + (atom - centre). Near the centre, floating point gives that difference exactly."""
    constant = Polynomial.constant(Fraction(centre))
    return constant + bracket(Polynomial.of(atom) - constant)


def signals_of(monomial: Monomial) -> Iterator[Signal]:
    """Every signal in a monomial, inside functions too."""
    return (found for atom, _ in monomial for found in signals_in(atom))


def split(monomial: Monomial) -> tuple[Monomial, Monomial]:
    """The factors that hold parameters alone, and those that hold a signal."""
    fixed = tuple(factor for factor in monomial if not any(signals_in(factor[0])))
    return fixed, tuple(factor for factor in monomial if factor not in fixed)


def delayed(monomial: Monomial, samples: int) -> Monomial:
    """The monomial with every signal in it older by some samples, or newer if that is negative."""

    def moved(atom: Atom) -> Atom:
        if isinstance(atom, Signal):
            return Signal(atom.name, atom.lag + samples)
        if isinstance(atom, Call):
            return Call(atom.name, tuple(map(moved_sum, atom.arguments)))
        return atom

    def moved_sum(polynomial: Polynomial) -> Polynomial:
        return Polynomial((delayed(inner, samples), c) for inner, c in polynomial.terms.items())

    return tuple(sorted((moved(atom), power) for atom, power in monomial))


def filtered(taps: Mapping[int, Fraction], source: Monomial) -> Polynomial:
    """The sum of each coefficient times the source at that lag."""
    return Polynomial((delayed(source, lag), coefficient) for lag, coefficient in taps.items())


def substituted(
    polynomial: Polynomial,
    replace: Callable[[Atom], Polynomial | None],
    where: Callable[[Monomial], bool] = lambda monomial: True,
) -> Polynomial:
    """With atoms replaced in the terms that `where` picks, and multiplied out. None leaves an atom."""
    powers: dict[tuple[Atom, int], Polynomial] = {}
    parts, products = [], 0
    for monomial, coefficient in polynomial.terms.items():
        if not where(monomial):
            parts.append(term(monomial, coefficient))
            continue
        part = Polynomial.constant(coefficient)
        for atom, power in monomial:
            if (atom, power) not in powers:
                powers[atom, power] = _power(replace(atom), atom, power)
            products += len(part.terms) * len(powers[atom, power].terms)
            if products > limits.EXPANSION:
                raise TooLargeError
            part *= powers[atom, power]
        parts.append(part)
    return Polynomial.sum(parts)


def _power(replacement: Polynomial | None, atom: Atom, power: int) -> Polynomial:
    if replacement is None:
        return term(((atom, power),))
    terms = comb(len(replacement.terms) + power - 1, power)
    if terms * power > limits.EXPANSION:
        raise TooLargeError
    return replacement**power


def in_differences(taps: Mapping[int, Fraction]) -> list[Fraction]:
    """The coefficients of the same polynomial in the backward difference, 1 - q."""
    orders = range(max(taps, default=0) + 1)
    return [(-1) ** j * sum((comb(lag, j) * c for lag, c in taps.items()), Fraction(0)) for j in orders]


def in_delays(differences: list[Fraction]) -> Taps:
    """The inverse of `in_differences`, which is the same substitution."""
    return dict(enumerate(in_differences(dict(enumerate(differences)))))
