"""A model's polynomials with decimal coefficients, and their values."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import NamedTuple

from .._model.polynomial import Call, Parameter, Polynomial, Signal
from .arithmetic import ZERO
from .functions import apply
from .polynomials import Poly, Value, add_to, as_poly, product


class Function(NamedTuple):
    """A function of sums of terms."""

    name: str
    arguments: tuple[list[Term], ...]


class Term(NamedTuple):
    """A coefficient times factors, each of which has a power."""

    coefficient: Decimal
    signals: tuple[tuple[Signal, int], ...]
    others: tuple[tuple[Parameter | Function, int], ...]


# Gives a signal to a power, as it stands in a term.
SignalPower = Callable[[Signal, int, Term], Value]


def terms_of(polynomial: Polynomial) -> list[Term]:
    """The polynomial's terms, with its exact coefficients rounded to the current precision."""
    terms = []
    for monomial, fraction in polynomial.terms.items():
        signals = []
        others: list[tuple[Parameter | Function, int]] = []
        for atom, power in monomial:
            if isinstance(atom, Signal):
                signals.append((atom, power))
            elif isinstance(atom, Call):
                others.append((Function(atom.name, tuple(map(terms_of, atom.arguments))), power))
            else:
                others.append((atom, power))
        coefficient = Decimal(fraction.numerator) / fraction.denominator
        terms.append(Term(coefficient, tuple(signals), tuple(others)))
    return terms


def expand(
    terms: list[Term], params: Mapping[str, Decimal], signal_power: SignalPower, in_functions: SignalPower
) -> Value:
    """The sum of the terms: a number if nothing in it is random, and otherwise a polynomial.

    `in_functions` gives the signals inside a function, whose arguments must not be random.
    """
    certain_sum = ZERO
    random_sum: Poly = {}
    for term in terms:
        certain, random = term.coefficient, None
        for atom, power in term.others:
            if isinstance(atom, Parameter):
                base = params[atom.name]
            else:
                arguments = [expand(a, params, in_functions, in_functions) for a in atom.arguments]
                base = apply(atom.name, [as_poly(argument).get((), ZERO) for argument in arguments])
            certain *= base**power
        for signal, power in term.signals:
            factor = signal_power(signal, power, term)
            if isinstance(factor, Decimal):
                certain *= factor
            else:
                random = factor if random is None else product(random, factor)
        if random is None:
            certain_sum += certain
        else:
            add_to(random_sum, random, certain)

    certain_sum += random_sum.pop((), ZERO)
    if not random_sum:
        return certain_sum
    if certain_sum:
        random_sum[()] = certain_sum
    return random_sum


def value_of(polynomial: Polynomial, params: Mapping[str, Decimal]) -> Decimal:
    """The value of a polynomial in parameters alone."""

    def no_signal(signal: Signal, power: int, term: Term) -> Value:
        raise AssertionError(f"{signal.name} is not a parameter")

    return as_poly(expand(terms_of(polynomial), params, no_signal, no_signal))[()]
