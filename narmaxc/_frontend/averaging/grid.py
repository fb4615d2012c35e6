"""Integration by a weighted sum over a grid of nodes, one axis after another."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from math import sqrt

from ..._program.graph import Term
from ..._quadrature.planner import Planner
from .calls import Calls, Integrand, decimal
from .frame import Frame
from .integral import Degrees, Integral, Point


class Grid(Integral):
    """Its centre is its heaviest node."""

    def __init__(self, frame: Frame, calls: Calls, planner: Planner) -> None:
        self._rules = frame.plan.rules
        super().__init__(frame, calls, planner, tuple(rule.heaviest for rule in self._rules))
        self._differences: dict[tuple[Integrand, Point], Term] = {}
        self._halves: dict[tuple[Integrand, int], list[Term]] = {}

    def coefficient(self, integrand: Integrand, degrees: Degrees) -> Term:
        return self._sum(partial(self._difference, integrand), degrees)

    def product(self, first: Integrand, second: Integrand) -> Term:
        def at(point: Point) -> Term:
            return self.graph.multiply(self._difference(first, point), self._difference(second, point))

        return self._sum(at, (0,) * len(self._rules))

    def halves(self, integrand: Integrand, parity: int) -> list[Term]:
        """Along one symmetric axis, its even or odd part. Summed products of two such give their mean."""
        if (integrand, parity) not in self._halves:
            graph, (rule,) = self.graph, self._rules
            self._halves[integrand, parity] = halves = []
            for index in range(len(rule.nodes) // 2):
                low, high = (self._difference(integrand, (rule.nodes[i],)) for i in (index, -1 - index))
                both = graph.subtract(high, low) if parity else graph.add([high, low])
                root = decimal(graph, sqrt(rule.weights[index] / 2))
                halves.append(self.frame.whole(graph.multiply(root, both)))
        return self._halves[integrand, parity]

    def _sum(self, at: Callable[[Point], Term], degrees: Degrees, outer: Point = ()) -> Term:
        """Over the axes that `outer` does not fix. The graph shares the inner sums between the degrees."""
        if len(outer) == len(degrees):
            return at(outer)
        graph, rule, degree = self.graph, self._rules[len(outer)], degrees[len(outer)]
        terms = []
        for node, weight in zip(rule.nodes, rule.weights, strict=True):
            factor = decimal(graph, weight * rule.basis_at(degree, node))
            terms.append(graph.multiply(factor, self._sum(at, degrees, (*outer, node))))
        return graph.add(terms)

    def _difference(self, integrand: Integrand, point: Point) -> Term:
        if (integrand, point) not in self._differences:
            difference = self.graph.subtract(self.value(integrand, point), self.value(integrand, self.centre))
            self._differences[integrand, point] = self.frame.whole(difference)
        return self._differences[integrand, point]
