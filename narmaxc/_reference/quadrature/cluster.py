"""The functions that have one plan, at its nodes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple

from ..._model.functions import RECIPROCAL
from ..._quadrature.plan import Plan
from ..._quadrature.rules import HERMITE
from ..arithmetic import NAN, ONE, ZERO, exactly
from ..functions import apply
from ..polynomials import Poly, Variable
from .axes import Axes
from .calls import Point, RandomCall
from .nodes import between_switches, grid


class Expansion(NamedTuple):
    """An integrand's mean, and its coefficient for each product of orthonormal polynomials, by degrees."""

    mean: Decimal
    coefficients: dict[tuple[int, ...], Decimal]


class Placing:
    """What the calls' arguments hold, as functions of the axes."""

    def __init__(self, axes: Axes, calls: Mapping[Variable, RandomCall]) -> None:
        self._axes, self._calls = axes, calls
        held = {x for _, arguments in calls.values() for each in arguments for term in each for x in term}
        self._loadings = {x: axes.loadings(x) for x in held if x not in calls}

    def at(self, *place: Decimal) -> Point:
        values = dict(zip(self._axes.variables, place, strict=True))
        for variable, loadings in self._loadings.items():
            values[variable] = sum((b * z for b, z in zip(loadings, place, strict=True)), ZERO)
        return Point(values, self._calls)


class Cluster:
    """For a plan with a closed form, `switching` names its calls, each after those inside it."""

    def __init__(
        self, plan: Plan, axes: Axes, calls: Mapping[Variable, RandomCall], switching: Sequence[Variable]
    ) -> None:
        self.plan, self.axes, self._calls = plan, axes, calls
        at = Placing(axes, calls).at
        nodes = between_switches((calls[x] for x in switching), at) if plan.is_closed else grid(plan)
        self._places = [place for place, _ in nodes]
        self._weights = [weight for _, weight in nodes]
        self._points = [at(*place) for place in self._places]
        self.leftovers: dict[Variable, list[Decimal]] = {}

    def average(self, integrand: Poly) -> Decimal:
        return self.mean(self._values(integrand))

    def expand(self, integrand: Poly, leftover: Variable) -> Expansion:
        """What the polynomials leave is kept under the name `leftover`."""
        values = self._values(integrand)
        mean, coefficients = self.mean(values), {}
        left = varying = [value - mean for value in values]
        for degrees, basis in self._basis():
            coefficient = coefficients[degrees] = self.mean(varying, basis)
            left = [value - coefficient * each for value, each in zip(left, basis, strict=True)]
        self.leftovers[leftover] = left
        return Expansion(mean, coefficients)

    def covariance(self, first: Variable, second: Variable) -> Decimal:
        """Of two leftovers."""
        return self.mean(self.leftovers[first], self.leftovers[second])

    def _values(self, integrand: Poly) -> list[Decimal]:
        """A polynomial in the axes and the calls, at each node."""
        values = [point.value_of(integrand) for point in self._points]
        has_pole = self.plan.is_continuous and any(map(self._has_pole, self._points[0]))
        return [NAN] * len(values) if has_pole else values

    def mean(self, *factors: Sequence[Decimal]) -> Decimal:
        """Of a product of factors, each of which has a value at each node."""
        # The weights' sum is rounded, which would give a constant a variance.
        if all(len(set(factor)) == 1 for factor in factors):
            return prod((factor[0] for factor in factors), start=ONE)
        return sum((prod(row, start=ONE) for row in zip(self._weights, *factors, strict=True)), ZERO)

    def _basis(self) -> Iterator[tuple[tuple[int, ...], list[Decimal]]]:
        """Each product of orthonormal polynomials but the constant one: its degrees, and its values."""
        bases = [rule.basis for rule in self.plan.rules] or [HERMITE] * len(self.plan.axes)

        @cache
        def at(axis: int, degree: int, z: Decimal) -> Decimal:
            value = ZERO
            for coefficient in reversed(exactly(bases[axis][degree])):
                value = value * z + coefficient
            return value

        for degrees in product(*(range(len(basis)) for basis in bases)):
            if 0 < sum(degrees) <= self.plan.degree:
                factors = (map(at, range(len(bases)), degrees, place) for place in self._places)
                yield degrees, [prod(each, start=ONE) for each in factors]

    def _has_pole(self, variable: Variable) -> bool:
        """Whether it is a call whose divisor takes both signs, so that there is no mean."""
        call = self._calls.get(variable)
        if call is None or call.site.call.name not in (RECIPROCAL, "tan"):
            return False
        divisors = [point.value_of(call.arguments[0]) for point in self._points]
        if call.site.call.name == "tan":
            divisors = [apply("cos", [angle]) for angle in divisors]
        return len({divisor.is_signed() for divisor in divisors}) > 1
