"""Equations about an operating point, so that no digits go to an offset."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping
from fractions import Fraction

from .._model.jumps import switch_of
from .._model.model import Model
from .._model.polynomial import Atom, Call, Monomial, Polynomial, Signal
from .._plant.exact import Evaluator
from .._program.numbers import Real
from .algebra import about, bracket, cancel, signal, signals_of, size, split, substituted, term


def deviation(output: str) -> str:
    """The hidden signal that holds an output less its centre."""
    return f"{output}.dev"


def is_free_to_rewrite(model: Model, monomial: Monomial) -> bool:
    """Whether multiplying out a term's outputs leaves the result of every method as it is.

    `gaussian` takes a lagged noise as normal beside an output, and keeps its exact moments in any other term.
    """
    families = {name: noise.family for name, noise in model._noises}
    has_output = any(found.name.partition(".")[0] in model.outputs for found in signals_of(monomial))
    has_other_noise = any(
        isinstance(atom, Signal) and atom.lag and power > 1 and families.get(atom.name, "Normal") != "Normal"
        for atom, power in monomial
    )
    return not (has_output and has_other_noise)


def centred(
    model: Model,
    equation: Polynomial,
    centres: Mapping[str, float],
    held: Collection[str],
    stated_calls: dict[Call, Call],
) -> Polynomial:
    """The equation in each signal's distance from its centre.

    For the outputs in `held` that distance is a hidden signal, and for any other signal a subtraction.
    Each function is entered in `stated_calls`, with what it was.
    """

    def replace(atom: Atom) -> Polynomial | None:
        if isinstance(atom, Call):
            if (switch := switch_of(atom)) and not switch.is_binary:
                return None  # the float nearest to 300.1, less 300, is not that nearest to 0.1
            rewritten = Call(atom.name, tuple(map(argument, atom.arguments)))
            stated_calls[rewritten] = atom
            return Polynomial.of(rewritten)
        if not isinstance(atom, Signal) or atom.name not in centres:
            return None
        if atom.name in held:
            return Polynomial.constant(Fraction(centres[atom.name])) + signal(deviation(atom.name), atom.lag)
        return about(atom, centres[atom.name])

    def argument(polynomial: Polynomial) -> Polynomial:
        """tanh(y - 300) gains from a centre, and log(y) does not."""
        rewritten = substituted(polynomial, replace)
        before, after = (size(each.terms.get((), Fraction(0))) for each in (polynomial, rewritten))
        return rewritten if after <= before else polynomial

    return substituted(equation, replace, lambda monomial: is_free_to_rewrite(model, monomial))


def with_exact_coefficients(model: Model, equation: Polynomial, real: Real) -> Polynomial:
    """Each coefficient in which parameters cancel is written about their defaults, and computed first.

    So 1 - a - b becomes a constant, less a's and b's distances from their defaults, and those are exact.
    """
    if not model.params:
        return equation
    evaluator = Evaluator(model, stored_parameters(model, real))
    coefficients: dict[Monomial, list[Polynomial]] = defaultdict(list)
    for monomial, coefficient in equation.terms.items():
        fixed, varying = split(monomial)
        coefficients[varying].append(term(fixed, coefficient))

    def about_default(atom: Atom) -> Polynomial | None:
        value = evaluator.value(Polynomial.of(atom))
        return about(atom, real.stored(value)) if value and real.fits(value) else None

    parts = []
    for varying, terms in coefficients.items():
        coefficient_sum = Polynomial.sum(terms)
        if cancel(evaluator.value(each) or Fraction(0) for each in terms):
            is_exact_as_it_is = len(terms) == 2 and all(map(_is_plain, terms))
            coefficient_sum = bracket(
                coefficient_sum if is_exact_as_it_is else substituted(coefficient_sum, about_default)
            )
        parts.append(coefficient_sum * term(varying))
    return Polynomial.sum(parts)


def _is_plain(single_term: Polynomial) -> bool:
    """Whether it is 1 or one atom, give or take its sign. The difference of two such is exact."""
    ((monomial, coefficient),) = single_term.terms.items()
    return abs(coefficient) == 1 and sum(power for _, power in monomial) <= 1


def stored_parameters(model: Model, real: Real) -> dict[str, float]:
    """The parameters' defaults, as the type holds them."""
    return {name: real.stored(value) if real.fits(value) else value for name, value in model.params.items()}
