"""What the ways of integrating over a frame have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from math import prod

from ..._model.functions import RECIPROCAL
from ..._program.graph import ZERO, Term
from ..._program.nodes import Note
from ..._quadrature.planner import Planner
from ..algebra import Monomial, Random, Variable
from ..noted import noted_call
from .calls import Calls, Integrand, apart, decimal
from .frame import Frame

# A value for each of a frame's axes.
Point = tuple[float, ...]
# The degree in each axis of a product of orthonormal polynomials.
Degrees = tuple[int, ...]


class Integral(ABC):
    """It integrates an integrand less its value at the `centre`.

    So no variance is a difference of large squares, and with no noise the mean is exactly that value.
    """

    def __init__(self, frame: Frame, calls: Calls, planner: Planner, centre: Point) -> None:
        self.frame, self.graph, self.centre = frame, frame.graph, centre
        self._calls, self._planner = calls, planner
        self._arguments: dict[Variable, list[Random]] = {}
        self._call_values: dict[tuple[Variable, Point], Term] = {}

    @abstractmethod
    def coefficient(self, integrand: Integrand, degrees: Degrees) -> Term:
        """The mean of its difference from the centre's value, times the orthonormal polynomials."""

    @abstractmethod
    def product(self, first: Integrand, second: Integrand) -> Term:
        """The mean of the product of two such differences."""

    def mean(self, integrand: Integrand) -> Term:
        offset = self.coefficient(integrand, (0,) * len(self.centre))
        return self.graph.add([self.value(integrand, self.centre), self.frame.whole(offset)])

    def arguments(self, call: Variable) -> list[Random]:
        """As polynomials in the axes and in other calls."""
        if call not in self._arguments:
            site, arguments = self._calls[call]
            axes = self._planner.axes_used(self.frame.plan, site)
            self._arguments[call] = [self.frame.in_axes(argument, axes) for argument in arguments]
        return self._arguments[call]

    def value(self, terms: Iterable[tuple[Monomial, Term]], point: Point) -> Term:
        """A polynomial in the axes and in calls, at a point."""
        graph, at = self.graph, dict(zip(self.frame.variables, point, strict=True))
        factors: dict[Monomial, list[Term]] = {}
        for monomial, coefficient in terms:
            axes, calls = apart(monomial)
            number = decimal(graph, prod(at[z] ** power for z, power in axes))
            factors.setdefault(calls, []).append(graph.multiply(coefficient, number))
        products = []
        for calls, factor in factors.items():
            values = [self._call_value(call, point) for call, power in calls for _ in range(power)]
            products.append(graph.multiply(graph.add(factor), *values))
        return graph.add(products)

    def _call_value(self, call: Variable, point: Point) -> Term:
        if (call, point) not in self._call_values:
            self._call_values[call, point] = self._new_call_value(call, point)
        return self._call_values[call, point]

    def _new_call_value(self, call: Variable, point: Point) -> Term:
        graph, function = self.graph, self._calls[call].function
        values = [self.value(argument.items(), point) for argument in self.arguments(call)]
        site = self._calls[call].site
        note = Note(self._calls.hazards[site], site.shift, at_node=point != self.centre)
        if function not in (RECIPROCAL, "tan") or not self.frame.plan.is_continuous or point == self.centre:
            return noted_call(graph, function, values, note)
        at_centre = self.value(self.arguments(call)[0].items(), self.centre)
        if function == "tan":
            divisors = (graph.call("cos", [angle]) for angle in (values[0], at_centre))
            return graph.multiply(graph.call("sin", values), self._reciprocal(note, *divisors))
        if self._planner.keeps_its_sign(site):
            return noted_call(graph, function, values, note)
        return self._reciprocal(note, values[0], at_centre)

    def _reciprocal(self, note: Note, divisor: Term, at_centre: Term) -> Term:
        """Infinite if the divisor has changed its sign on the way from the centre: then there is no mean."""
        graph = self.graph
        sign = graph.call("sign", [at_centre])
        size = graph.call("max", [graph.multiply(sign, divisor), ZERO])
        return graph.multiply(sign, noted_call(graph, RECIPROCAL, [size], note))
