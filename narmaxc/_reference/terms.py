"""A model's polynomials with decimal coefficients, and their values."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from .._model.polynomial import Call, Parameter, Polynomial, Signal
from .arithmetic import ZERO, from_fraction
from .functions import value_of_call
from .polynomials import Poly, Value, add_to, as_poly, product, raised


class Function(NamedTuple):
    """A function of sums of terms."""

    call: Call
    arguments: tuple[list[Term], ...]


class Term(NamedTuple):
    """A coefficient times factors, each of which has a power."""

    coefficient: Decimal
    signals: tuple[tuple[Signal, int], ...]
    others: tuple[tuple[Parameter | Function, int], ...]


# Gives a signal to a power, as it stands in a term.
SignalPower = Callable[[Signal, int, Term], Value]
# Gives a function of these arguments.
Called = Callable[[Call, list[Value]], Value]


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
                others.append((Function(atom, tuple(map(terms_of, atom.arguments))), power))
            else:
                others.append((atom, power))
        terms.append(Term(from_fraction(fraction), tuple(signals), tuple(others)))
    return terms


def of_numbers(call: Call, arguments: list[Value]) -> Value:
    """A function whose arguments are not random."""
    return value_of_call(call, [as_poly(argument).get((), ZERO) for argument in arguments])


def expand(
    terms: list[Term], params: Mapping[str, Decimal], signal_power: SignalPower, called: Called = of_numbers
) -> Value:
    """The sum of the terms: a number if nothing in it is random, and otherwise a polynomial."""

    def factors(term: Term) -> Iterator[Value]:
        for atom, power in term.others:
            if isinstance(atom, Parameter):
                yield params[atom.name] ** power
            else:
                arguments = [expand(each, params, signal_power, called) for each in atom.arguments]
                yield raised(called(atom.call, arguments), power)
        for signal, power in term.signals:
            yield signal_power(signal, power, term)

    certain_sum = ZERO
    random_sum: Poly = {}
    for term in terms:
        certain, random = term.coefficient, None
        for factor in factors(term):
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

    return as_poly(expand(terms_of(polynomial), params, no_signal))[()]
