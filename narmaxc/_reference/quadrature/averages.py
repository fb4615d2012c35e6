"""Means and covariances of polynomials in deviations and in functions of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Protocol

from ..._model.polynomial import Call, Signal
from ..._quadrature.arguments import Site
from ..._quadrature.plan import Axis, Plan, along
from ..._quadrature.planner import Planner
from ..._quadrature.rules import HERMITE
from ..arithmetic import ONE, ZERO, exactly, from_fraction
from ..functions import value_of_call
from ..normal import NormalMoments
from ..polynomials import Monomial, Poly, Value, Variable, add_to, as_poly, powers, product, variable
from .axes import Axes, Form
from .calls import RandomCall
from .cluster import Cluster
from .spectra import Spectra


class Deviations(Protocol):
    """The random signals at a sample, each less its mean."""

    def is_normal(self, deviation: Variable) -> bool:
        """If it is not, it is a noise that is independent of all else."""

    def covariance(self, older: Variable, newer: Variable) -> Decimal:
        """Of two that are normal."""

    def central_moment(self, noise: Variable, order: int) -> Decimal: ...


class Averages:
    """For the sample k. Every function must be `called` before anything is averaged."""

    def __init__(self, planner: Planner, k: int, deviations: Deviations) -> None:
        self._planner, self._k, self._deviations = planner, k, deviations
        self._calls: dict[Variable, RandomCall] = {}
        self._variables: dict[Site, Variable] = {}
        self._clusters: dict[Plan, Cluster | Spectra] = {}
        self._forms: dict[Variable, tuple[Plan, Form]] = {}
        self._leftovers: dict[Variable, Cluster | Spectra] = {}
        self._normal_moments = NormalMoments(self._covariance)

    def called(self, call: Call, t: int, arguments: list[Value]) -> Value:
        """A function in an equation of sample t: a number, or else a variable."""
        site, polys = Site(call, self._k - t), list(map(as_poly, arguments))
        if not self._planner.is_random(site):
            return value_of_call(call, [poly.get((), ZERO) for poly in polys])
        name = self._variables.setdefault(site, (self._k, f"call.{len(self._variables)}"))
        self._calls.setdefault(name, RandomCall(site, polys))
        return variable(name)

    def mean(self, value: Value) -> Decimal:
        poly = as_poly(value)
        total = sum((c * self._moment(m) for m, c in poly.items() if not self._calls_in(m)), ZERO)
        for cluster, integrand, outside in self._parts(poly):
            total += self.mean(outside) * cluster.average(integrand)
        return total

    def stand_in(self, poly: Poly) -> Poly:
        """With each integrand replaced by its first orthonormal polynomials, and a leftover."""
        result = {monomial: c for monomial, c in poly.items() if not self._calls_in(monomial)}
        for cluster, integrand, outside in self._parts(poly, is_shared=True):
            leftover = (self._k, f"leftover.{len(self._leftovers)}")
            self._leftovers[leftover] = cluster
            mean, coefficients = cluster.expand(integrand, leftover)
            expansion: Poly = {(): mean, (leftover,): ONE}
            for degrees, coefficient in coefficients.items():
                add_to(expansion, self._orthonormal(cluster, degrees), coefficient)
            add_to(result, product(outside, expansion), ONE)
        return result

    def _calls_in(self, monomial: Monomial) -> list[Variable]:
        return [factor for factor in monomial if factor in self._calls]

    def _parts(self, poly: Poly, is_shared: bool = False) -> Iterator[tuple[Cluster | Spectra, Poly, Poly]]:
        """The terms with functions: polynomials in the axes and calls, times what is independent of them."""
        by_plan: dict[Plan, Poly] = defaultdict(dict)
        for monomial, coefficient in poly.items():
            if calls := self._calls_in(monomial):
                plan = self._plan(calls)
                by_plan[self._planner.shared(plan) if is_shared else plan][monomial] = coefficient
        for plan, terms in by_plan.items():
            cluster = self._cluster(plan)
            parts: dict[Monomial, Poly] = defaultdict(dict)
            for monomial, coefficient in terms.items():
                for remainders, inside in self._split(monomial, cluster).items():
                    add_to(parts[remainders], inside, coefficient)
            for remainders, integrand in parts.items():
                outside: Poly = {(): ONE}
                for x in remainders:
                    explained = self._explained(x, cluster.axes)
                    outside = product(outside, {(x,): ONE, **{z: -b for z, b in explained.items()}})
                yield cluster, integrand, outside

    def _split(self, monomial: Monomial, cluster: Cluster | Spectra) -> dict[Monomial, Poly]:
        """Each deviation is its part along the axes plus a remainder. This collects by the remainders."""
        parts: dict[Monomial, Poly] = {(): {tuple(self._calls_in(monomial)): ONE}}
        for x in (factor for factor in monomial if factor not in self._calls):
            longer: dict[Monomial, Poly] = defaultdict(dict)
            is_fixed = cluster.plan.axes_for(along(Signal(x[1], self._k - x[0])))
            for remainders, inside in parts.items():
                add_to(longer[remainders], product(inside, self._explained(x, cluster.axes)), ONE)
                if not is_fixed:
                    add_to(longer[(*remainders, x)], inside, ONE)
            parts = longer
        return parts

    def _explained(self, x: Variable, axes: Axes) -> Poly:
        return {(z,): b for z, b in zip(axes.variables, axes.loadings(x), strict=True) if b}

    def _plan(self, calls: list[Variable]) -> Plan:
        return self._planner.plan(self._calls[call].site for call in calls)

    def _cluster(self, plan: Plan) -> Cluster | Spectra:
        if plan not in self._clusters:
            names = [(self._k, f"axis.{len(self._clusters)}.{axis}") for axis in range(len(plan.axes))]
            axes = Axes(names, list(map(self._form, plan.axes)), self._covariance)
            if plan.is_periodic:
                self._clusters[plan] = Spectra(plan, axes, self._calls)
            else:
                switching = [call for call in self._calls if plan.is_closed and self._plan([call]) == plan]
                self._clusters[plan] = Cluster(plan, axes, self._calls, switching)
            self._forms |= {z: (plan, form) for z, form in zip(names, axes.forms, strict=True)}
        return self._clusters[plan]

    def _form(self, axis: Axis) -> Form:
        if axis.argument:
            site, position = axis.argument
            argument = self._calls[self._variables[site]].arguments[position]
            singles = {monomial[0]: c for monomial, c in argument.items() if len(monomial) == 1}
            return {x: c for x, c in singles.items() if x not in self._calls and self._is_normal(x)}
        return {self._deviation(signal): from_fraction(weight) for signal, weight in axis.direction}

    def _deviation(self, signal: Signal) -> Variable:
        return self._k - signal.lag, signal.name

    def _orthonormal(self, cluster: Cluster | Spectra, degrees: tuple[int, ...]) -> Poly:
        """In a noise that is not taken as normal, that noise's own; otherwise Hermite's."""
        result: Poly = {(): ONE}
        for axis, degree in enumerate(degrees):
            z, basis = variable(cluster.axes.variables[axis]), HERMITE
            for x, weight in cluster.axes.forms[axis].items():
                if weight and not self._is_normal(x):
                    z, basis = {(x,): weight}, cluster.plan.rules[axis].basis
            polynomial: Poly = {}
            for coefficient in reversed(exactly(basis[degree])):
                polynomial = {**product(polynomial, z), (): coefficient}
            result = product(result, polynomial)
        return result

    def _is_normal(self, x: Variable) -> bool:
        return x in self._forms or x in self._leftovers or self._deviations.is_normal(x)

    def _moment(self, monomial: Monomial) -> Decimal:
        moment = self._normal_moments.of(tuple(filter(self._is_normal, monomial)))
        for x, power in powers(monomial):
            if not self._is_normal(x):
                moment *= self._deviations.central_moment(x, power)
        return moment

    def _covariance(self, x: Variable, y: Variable) -> Decimal:
        if x in self._leftovers or y in self._leftovers:
            return self._of_leftovers(x, y) if x in self._leftovers and y in self._leftovers else ZERO
        if y in self._forms:
            x, y = y, x
        if x in self._forms:
            plan, form = self._forms[x]
            if y in self._clusters[plan].axes.variables:
                return Decimal(x == y)
            return sum((weight * self._covariance(each, y) for each, weight in form.items()), ZERO)
        if self._is_normal(x) and self._is_normal(y):
            return self._deviations.covariance(*sorted((x, y)))
        return self._deviations.central_moment(x, 2) if x == y else ZERO

    def _of_leftovers(self, x: Variable, y: Variable) -> Decimal:
        cluster, other = self._leftovers[x], self._leftovers[y]
        if cluster is other:
            return cluster.covariance(x, y)
        degree = self._planner.leftover_degree(cluster.plan, other.plan)
        if degree is None:
            return ZERO
        assert isinstance(cluster, Cluster) and isinstance(other, Cluster)
        values, others = cluster.leftovers[x], other.leftovers[y]
        correlation = self._covariance(cluster.axes.variables[0], other.axes.variables[0])
        aligned, mirrored = cluster.mean(values, others), cluster.mean(values, others[::-1])
        return correlation**degree * (aligned + mirrored + correlation * (aligned - mirrored)) / 2
