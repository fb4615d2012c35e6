"""A polynomial that holds functions: its mean, and a plain polynomial that has its covariances.

The terms with one plan make one integrand g(z) for each product of remainders. It is replaced by its mean,
its first orthonormal polynomials in z, and a leftover that has the rest of its variance. The leftovers of one
plan covary as they should, and those of two plans as the planner says. They are independent of all else. So
the stand-ins are true random variables, and can never make a covariance indefinite.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

from ..._model.functions import RECIPROCAL
from ..._program.graph import ONE, ZERO, Term, scaled
from ..._quadrature.plan import Axis, Plan, along
from ..._quadrature.planner import Planner
from ..._quadrature.rules import HERMITE
from ..algebra import (
    FRESH,
    TAIL,
    Monomial,
    Powers,
    Random,
    Variable,
    collect,
    holds_function,
    known,
    multiply,
)
from .calls import Calls, Integrand, apart, decimal
from .frame import Directions, Form, Frame
from .grid import Grid
from .integral import Degrees, Integral
from .pieces import Pieces
from .waves import Waves

if TYPE_CHECKING:
    from ..sample import Sample


class _Part(NamedTuple):
    """Some terms of a polynomial: `outside` times `integrand`, which are independent."""

    integral: Integral
    integrand: Integrand
    outside: Random


class Averaging:
    """The functions of random signals in one block."""

    def __init__(self, sample: Sample, planner: Planner) -> None:
        self.calls, self.planner = Calls(), planner
        self._sample, self._graph = sample, sample.graph
        self._integrals: dict[Plan, Integral] = {}
        self._axes: dict[Variable, tuple[Frame, int]] = {}
        self._leftovers: dict[Variable, tuple[Integral, Integrand, int]] = {}
        self._stand_ins: dict[tuple[Integral, Integrand], Random] = {}

    def mean(self, polynomial: Random) -> Term:
        """Of terms that all hold a function."""
        expect = self._sample.moments.expect
        return self._graph.add(
            self._graph.multiply(outside_mean, part.integral.mean(part.integrand))
            for part in self._parts(polynomial)
            if (outside_mean := expect(part.outside))[0]
        )

    def degree_needed(self, polynomials: Iterable[Random]) -> int | None:
        """If these have just one plan, their stand-ins need no higher degree than their plain terms have."""
        monomials = {monomial for polynomial in polynomials for monomial in polynomial}
        if len({self.planner.shared(self._plan(each)) for each in monomials if holds_function(each)}) > 1:
            return None
        return max(
            [1, *(sum(p for _, p in monomial) for monomial in monomials if not holds_function(monomial))]
        )

    def stand_in(self, polynomial: Random, degree: int | None) -> Random:
        """A polynomial with no function in it. `degree` must be the same for every call."""
        terms = [item for item in polynomial.items() if not holds_function(item[0])]
        with_functions = {m: term for m, term in polynomial.items() if holds_function(m)}
        for integral, integrand, outside in self._parts(with_functions, is_shared=True):
            if (integral, integrand) not in self._stand_ins:
                highest = min(integral.frame.plan.degree, degree or integral.frame.plan.degree)
                self._stand_ins[integral, integrand] = self._expanded(integral, integrand, highest)
            terms += multiply(self._graph, outside, self._stand_ins[integral, integrand]).items()
        return collect(self._graph, terms)

    def owns(self, variable: Variable) -> bool:
        """Whether it is an axis or a leftover."""
        return variable in self._axes or variable in self._leftovers

    def form_of(self, variable: Variable) -> Form:
        """An axis as a weighted sum of signals and of earlier axes. It is empty for any other variable."""
        if variable not in self._axes:
            return {}
        frame, axis = self._axes[variable]
        return frame.standardised(axis)

    def covariance(self, first: Variable, second: Variable) -> Term:
        """Of two variables, of which it owns at least one."""
        if first in self._leftovers or second in self._leftovers:
            return self._leftover_covariance(*sorted((first, second)))
        if first not in self._axes or (second in self._axes and second < first):
            first, second = second, first
        frame, axis = self._axes[first]
        if second in frame.variables:
            return ONE if first == second else ZERO
        return frame.whole(frame.loading(second, axis))

    def _plan(self, monomial: Monomial) -> Plan:
        return self.planner.plan(self.calls[call].site for call, _ in apart(monomial)[1])

    def _parts(self, polynomial: Random, is_shared: bool = False) -> Iterator[_Part]:
        by_plan: dict[Plan, Random] = defaultdict(dict)
        for monomial, coefficient in polynomial.items():
            plan = self._plan(monomial)
            by_plan[self.planner.shared(plan) if is_shared else plan][monomial] = coefficient
        for plan, terms in by_plan.items():
            integral = self._integral(plan)
            frame = integral.frame
            by_remainders: dict[Monomial, Random] = defaultdict(dict)
            for monomial, coefficient in frame.with_remainders(terms).items():
                variables, _ = apart(monomial)
                remainders = tuple(factor for factor in variables if factor[0] not in frame.variables)
                by_remainders[remainders][tuple(f for f in monomial if f not in remainders)] = coefficient
            for remainders, inside in by_remainders.items():
                # Without its first number, an integrand is shared by equations that scale it differently.
                ordered = sorted(inside.items())
                scale = ordered[0][1][0]
                integrand = tuple((monomial, (c / scale, node)) for monomial, (c, node) in ordered)
                outside = {m: scaled(term, scale) for m, term in frame.remainders(remainders).items()}
                yield _Part(integral, integrand, outside)

    def _integral(self, plan: Plan) -> Integral:
        if plan not in self._integrals:
            name = f"axis{len(self._integrals)}"
            frame = Frame(self._graph, name, plan, self._directions(plan), self._sample.covariance)
            self._axes |= {z: (frame, axis) for axis, z in enumerate(frame.variables)}
            kind = Waves if plan.is_periodic else Pieces if plan.is_closed else Grid
            self._integrals[plan] = kind(frame, self.calls, self.planner)
        return self._integrals[plan]

    def _directions(self, plan: Plan) -> Directions:
        fixed: dict[Variable, int] = {}
        for signal in {signal for axis in plan.axes for signal, _ in axis.direction}:
            if count := plan.axes_for(along(signal)):
                fixed |= dict.fromkeys(_first_degree(self._sample.signal(signal)), count)
        return Directions([self._form(axis) for axis in plan.axes], fixed)

    def _form(self, axis: Axis) -> Form:
        if axis.argument:
            site, position = axis.argument
            form = _first_degree(self.calls.at(site).arguments[position])
            return {x: weight for x, weight in form.items() if x.kind == TAIL}
        graph = self._graph
        signals = ((self._sample.signal(signal), graph.constant(weight)) for signal, weight in axis.direction)
        terms = [(m, graph.multiply(term, weight)) for value, weight in signals for m, term in value.items()]
        form = _first_degree(collect(graph, terms))
        # A fresh noise's variable has a fixed distribution, so its weight would only be divided out again.
        return {x: ONE if x.kind == FRESH else weight for x, weight in form.items()}

    def _expanded(self, integral: Integral, integrand: Integrand, highest: int) -> Random:
        graph = self._graph
        leftover = Variable(TAIL, -1, f"leftover{len(self._leftovers)}")
        self._leftovers[leftover] = integral, integrand, highest
        terms = [*known(integral.mean(integrand)).items(), (((leftover, 1),), ONE)]
        for degrees in _degrees(integral.frame.plan, highest)[1:]:
            term = known(integral.frame.whole(integral.coefficient(integrand, degrees)))
            for axis, degree in enumerate(degrees):
                term = multiply(graph, term, self._orthonormal(integral.frame, axis, degree))
            terms += term.items()
        return collect(graph, terms)

    def _orthonormal(self, frame: Frame, axis: int, degree: int) -> Random:
        """A fresh noise has its own polynomials. In the tail, Hermite's stand in for any noise's."""
        graph, variable, basis, scale = self._graph, frame.variables[axis], HERMITE, ONE
        for fresh in (x for x in frame.forms[axis] if x.kind == FRESH):
            variable, basis = fresh, frame.plan.rules[axis].basis
            scale = graph.call(RECIPROCAL, [frame.loading(fresh, axis)]) if degree else ONE
        powers = Powers(graph, {((variable, 1),): scale})
        return collect(
            graph,
            (
                (monomial, graph.multiply(term, decimal(graph, coefficient)))
                for power, coefficient in enumerate(basis[degree])
                for monomial, term in powers[power].items()
            ),
        )

    def _leftover_covariance(self, first: Variable, second: Variable) -> Term:
        if first not in self._leftovers or second not in self._leftovers:
            return ZERO
        (integral, left, highest), (other, right, _) = self._leftovers[first], self._leftovers[second]
        if other is not integral:
            return self._across_plans(integral, left, other, right)
        graph, whole = self._graph, integral.frame.whole
        explained = [
            graph.multiply(whole(integral.coefficient(left, each)), whole(integral.coefficient(right, each)))
            for each in _degrees(integral.frame.plan, highest)
        ]
        return graph.subtract(integral.product(left, right), graph.add(explained))

    def _across_plans(self, first: Integral, left: Integrand, second: Integral, right: Integrand) -> Term:
        """The covariance of two leftovers along different axes."""
        degree = self.planner.leftover_degree(first.frame.plan, second.frame.plan)
        if degree is None:
            return ZERO
        assert isinstance(first, Grid) and isinstance(second, Grid)
        graph, whole, terms = self._graph, first.frame.whole, []
        correlation = self.covariance(first.frame.variables[0], second.frame.variables[0])
        for parity in (0, 1) if correlation[0] else ():
            pairs = zip(first.halves(left, parity), second.halves(right, parity), strict=True)
            explained = (
                graph.multiply(whole(first.coefficient(left, (n,))), whole(second.coefficient(right, (n,))))
                for n in range(parity, first.frame.plan.degree + 1, 2)
            )
            rest = graph.subtract(graph.add(graph.multiply(*pair) for pair in pairs), graph.add(explained))
            terms.append(graph.multiply(whole(rest), *[correlation] * (degree + parity)))
        return graph.add(terms)


def _degrees(plan: Plan, highest: int) -> list[Degrees]:
    """The degrees in each axis, up to a total. The constant comes first."""
    limits = [len(rule.basis) for rule in plan.rules] or [len(HERMITE)] * len(plan.axes)
    return [degrees for degrees in product(*map(range, limits)) if sum(degrees) <= highest]


def _first_degree(polynomial: Random) -> Form:
    return {
        monomial[0][0]: term
        for monomial, term in polynomial.items()
        if len(monomial) == 1 and monomial[0][1] == 1 and not holds_function(monomial)
    }
