"""Sines and cosines of straight arguments, averaged as sums of complex exponentials."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from itertools import product
from math import prod
from operator import add

from ..._quadrature.plan import Plan
from ..._quadrature.rules import HERMITE
from ..arithmetic import ONE, ZERO, exactly
from ..functions import apply
from ..polynomials import Poly, Variable
from .axes import Axes
from .calls import RandomCall
from .cluster import Expansion, Placing

# The coefficient of each i^turns z^powers exp(i rates.z), by its turns (0 or 1), powers and rates.
Spectrum = dict[tuple[int, tuple[int, ...], tuple[Decimal, ...]], Decimal]


class Spectra:
    """The functions that have one periodic plan."""

    def __init__(self, plan: Plan, axes: Axes, calls: Mapping[Variable, RandomCall]) -> None:
        self.plan, self.axes, self._calls = plan, axes, calls
        self._at = Placing(axes, calls).at
        self._flat, self._still = (0,) * len(plan.axes), (ZERO,) * len(plan.axes)
        self._leftovers: dict[Variable, Spectrum] = {}
        self._dampings: dict[tuple[Decimal, ...], Decimal] = {}

    def average(self, integrand: Poly) -> Decimal:
        return self._mean(self._spectrum(integrand))

    def expand(self, integrand: Poly, leftover: Variable) -> Expansion:
        """What the polynomials leave is kept under the name `leftover`."""
        left, coefficients = self._spectrum(integrand), {}
        for degrees in product(range(len(HERMITE)), repeat=len(self._flat)):
            if sum(degrees) <= self.plan.degree:
                basis = self._hermite(degrees)
                coefficients[degrees] = self._mean(_times(left, basis))
                for key, number in basis.items():
                    left[key] = left.get(key, ZERO) - coefficients[degrees] * number
        self._leftovers[leftover] = left
        return Expansion(coefficients.pop(self._flat), coefficients)

    def covariance(self, first: Variable, second: Variable) -> Decimal:
        """Of two leftovers."""
        return self._mean(_times(self._leftovers[first], self._leftovers[second]))

    def _spectrum(self, integrand: Poly) -> Spectrum:
        total: Spectrum = defaultdict(Decimal)
        for monomial, coefficient in integrand.items():
            term: Spectrum = {(0, tuple(map(monomial.count, self.axes.variables)), self._still): coefficient}
            for call in (factor for factor in monomial if factor in self._calls):
                term = _times(term, self._of_call(self._calls[call]))
            for key, number in term.items():
                total[key] += number
        return total

    def _of_call(self, call: RandomCall) -> Spectrum:
        """By Euler's formula."""
        (argument,), axes = call.arguments, range(len(self._flat))
        phase = self._at(*self._still).value_of(argument)
        ends = (self._at(*(Decimal(i == axis) for i in axes)).value_of(argument) for axis in axes)
        rates = [end - phase for end in ends]
        sine, cosine = apply("sin", [phase]), apply("cos", [phase])
        real, imaginary = (sine, -cosine) if call.site.call.name == "sin" else (cosine, sine)
        spectrum: Spectrum = defaultdict(Decimal)
        for side in (1, -1):
            signed = tuple(side * rate for rate in rates)
            spectrum[0, self._flat, signed] += real / 2
            spectrum[1, self._flat, signed] += side * imaginary / 2
        return spectrum

    def _hermite(self, degrees: tuple[int, ...]) -> Spectrum:
        choices = product(*(enumerate(exactly(HERMITE[degree])) for degree in degrees))
        terms = ((tuple(n for n, _ in each), prod((c for _, c in each), start=ONE)) for each in choices)
        return {(0, powers, self._still): number for powers, number in terms if number}

    def _mean(self, spectrum: Spectrum) -> Decimal:
        """Its real part."""
        total = ZERO
        for (turns, powers, rates), number in spectrum.items():
            if (quarters := turns + sum(powers)) % 2 == 0:
                if rates not in self._dampings:
                    self._dampings[rates] = (-sum((rate * rate for rate in rates), ZERO) / 2).exp()
                size = prod(map(_hermite_at, powers, rates), start=self._dampings[rates])
                total += (-1) ** (quarters // 2) * number * size
        return total


def _times(left: Spectrum, right: Spectrum) -> Spectrum:
    result: Spectrum = defaultdict(Decimal)
    for (turns, powers, rates), a in left.items():
        for (more, others, faster), b in right.items():
            key = turns ^ more, tuple(map(add, powers, others)), tuple(map(add, rates, faster))
            result[key] += -a * b if turns and more else a * b
    return result


def _hermite_at(degree: int, rate: Decimal) -> Decimal:
    """The mean of z^n exp(ikz) is i^n He_n(k) exp(-k^2/2)."""
    before, value = ZERO, ONE
    for n in range(degree):
        before, value = value, rate * value - n * before
    return value
