"""A call's first argument as a function of what a model's ranges leave free."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from .._model.distributions import Distribution
from .._model.functions import as_float
from .._model.model import Model, value_at
from .._model.polynomial import Atom, Call, Parameter, Polynomial, Signal
from . import intervals
from .intervals import WHOLE_LINE, Interval

# A noise with no bound counts up to this many standard deviations. A normal one passes that, on one side,
# once in 3.5 million samples.
NOISE_REACH = 5
# Outputs are replaced by their equations only this many in a row, and only while the formula is small.
_LONGEST_CHAIN, _LARGEST = 40, 5_000
# The bounds of each family's standard variable z.
_SUPPORTS: dict[str, Interval] = {
    "Uniform": (-1.0, 1.0),
    "Beta": (0.0, 1.0),
    "Bernoulli": (0.0, 1.0),
    "Exponential": (0.0, math.inf),
    "Gamma": (0.0, math.inf),
    "Poisson": (0.0, math.inf),
}


class Variable(NamedTuple):
    """A signal or a parameter with a range, or a noise."""

    atom: Signal | Parameter
    low: float
    high: float
    usual: float
    is_whole: bool = False  # whether it takes whole numbers only


class Terms(NamedTuple):
    """A polynomial. Each term is a coefficient, and pairs of an earlier step and its power."""

    terms: list[tuple[float, list[tuple[int, int]]]]
    exact: list[Fraction]  # the coefficients
    allowed: Interval = WHOLE_LINE  # the range of the output that it is the equation of


class Applied(NamedTuple):
    """A function of earlier steps."""

    name: str
    arguments: list[int]


class Formula:
    """A list of steps. An int stands for that variable, and an Interval for a constant or an unknown."""

    def __init__(self, model: Model, call: Call, with_noise: bool) -> None:
        self._model, self._with_noise = model, with_noise
        self._equations, self._noises = dict(model._equations), dict(model._noises)
        self._ranges = {name: (as_float(low), as_float(high)) for name, (low, high) in model._ranges}
        self._places: dict[tuple[Atom, int], int] = {}
        self._chain: list[str] = []
        self._unknown: set[int] = set()  # the steps that read a signal with no range
        self.steps: list[Terms | Applied | int | Interval] = []
        self.variables: list[Variable] = []
        self.size = 0
        self.argument = self._polynomial(call.arguments[0], 0)

    def values(self, box: Sequence[Interval]) -> list[Interval] | None:
        """Of each step. None if an inner function has no value, or an output is outside its range."""
        values: list[Interval] = []
        for step in self.steps:
            value: Interval | None
            if isinstance(step, Terms):
                low, high = intervals.total(term_values(step, values))
                value = max(low, step.allowed[0]), min(high, step.allowed[1])
            elif isinstance(step, Applied):
                value = intervals.function(step.name, [values[place] for place in step.arguments])
            else:
                value = box[step] if isinstance(step, int) else step
            if value is None or value[0] > value[1]:
                return None
            values.append(value)
        return values

    def _add(self, step: Terms | Applied | int | Interval, reads: Sequence[int] = ()) -> int:
        if step == WHOLE_LINE or not self._unknown.isdisjoint(reads):
            self._unknown.add(len(self.steps))
        self.size += 1 + len(reads)
        self.steps.append(step)
        return len(self.steps) - 1

    def _polynomial(self, polynomial: Polynomial, shift: int, allowed: Interval = WHOLE_LINE) -> int:
        terms = [
            (as_float(coefficient), [(self._atom(atom, shift), power) for atom, power in monomial])
            for monomial, coefficient in polynomial.terms.items()
        ]
        reads = [place for _, factors in terms for place, _ in factors]
        return self._add(Terms(terms, list(polynomial.terms.values()), allowed), reads)

    def _atom(self, atom: Atom, shift: int) -> int:
        if isinstance(atom, Signal):
            atom = Signal(atom.name, atom.lag + shift)
        key = atom, shift if isinstance(atom, Call) else 0
        if key not in self._places:
            self._places[key] = self._new_atom(atom, shift)
        return self._places[key]

    def _new_atom(self, atom: Atom, shift: int) -> int:
        if isinstance(atom, Call):
            arguments = [self._polynomial(argument, shift) for argument in atom.arguments]
            return self._add(Applied(atom.name, arguments), arguments)
        if atom.name in self._noises:
            noise = self._noises[atom.name]
            return self._variable(_noise(atom, noise, self._model)) if self._with_noise else self._add((0, 0))
        stated = self._ranges.get(atom.name)
        if isinstance(atom, Parameter):
            default = self._model.params[atom.name]
            return (
                self._variable(Variable(atom, *stated, default)) if stated else self._add((default, default))
            )
        # A range is trusted for the past. In the same sample, the equation shows how signals move together.
        if atom.name in self._equations and (not stated or atom.lag == shift) and self._may_follow(atom.name):
            self._chain.append(atom.name)
            place = self._polynomial(self._equations[atom.name], atom.lag, stated or WHOLE_LINE)
            self._chain.pop()
            if not stated or place not in self._unknown:
                return place
        if stated:
            return self._variable(Variable(atom, *stated, stated[0] / 2 + stated[1] / 2))
        return self._add(WHOLE_LINE)

    def _may_follow(self, output: str) -> bool:
        return output not in self._chain and len(self._chain) < _LONGEST_CHAIN and self.size < _LARGEST

    def _variable(self, variable: Variable | None) -> int:
        if variable is None:
            return self._add(WHOLE_LINE)
        self.variables.append(variable)
        return self._add(len(self.variables) - 1)


def term_values(step: Terms, values: Sequence[Interval]) -> list[Interval]:
    """Of each of a polynomial's terms, given those of the earlier steps."""
    terms = []
    for coefficient, factors in step.terms:
        term = coefficient, coefficient
        for place, power in factors:
            term = intervals.product(term, intervals.power(values[place], power))
        terms.append(term)
    return terms


def exact_size(step: Terms, values: Sequence[Interval]) -> Fraction:
    """The size of a polynomial whose terms are numbers, without the rounding of its own sum."""
    total = Fraction(0)
    for coefficient, (_, factors), term in zip(
        step.exact, step.terms, term_values(step, values), strict=True
    ):
        if term != (0, 0) and all(math.isfinite(values[place][0]) for place, _ in factors):
            total += coefficient * math.prod(Fraction(values[place][0]) ** power for place, power in factors)
    return abs(total)


def is_bounded(noise: Distribution) -> bool:
    """Whether a noise keeps between two numbers."""
    return all(map(math.isfinite, _SUPPORTS.get(noise.family, WHOLE_LINE)))


def _noise(atom: Signal | Parameter, noise: Distribution, model: Model) -> Variable | None:
    """At the default parameters. Moments alone do not say which values a noise takes."""
    if noise.family == "Moments":
        return None
    low, high = _SUPPORTS.get(noise.family, WHOLE_LINE)
    mean, variance = 0.0, 1.0  # for a StudentT that has none, its scale stands in
    if noise.family != "StudentT" or noise.shape[0] > 2:
        mean = as_float(noise.standard_moment(1))
        variance = as_float(noise.standard_moment(2) - noise.standard_moment(1) ** 2)
    if not is_bounded(noise):
        reach = NOISE_REACH * math.sqrt(variance)
        low, high = max(low, mean - reach), min(high, mean + reach)
    if noise.family in ("Bernoulli", "Poisson"):
        return Variable(atom, math.ceil(low), math.floor(high), round(mean), is_whole=True)
    location, scale = value_at(noise.location, model.params), value_at(noise.scale, model.params)
    if noise.family in ("Beta", "Exponential", "Gamma"):
        # These come near their bounds, but never take them.
        low, high = low + 1e-9 * (mean - low), high - 1e-9 * (high - mean)
    return Variable(atom, location + scale * low, location + scale * high, location + scale * mean)
