"""A weighted sum of normal variables is one normal variable.

The fifth power of a link that is linear in n past outputs has some n^5/120 terms. In one variable it has six.
"""

from __future__ import annotations

from collections.abc import Callable

from .._program.graph import ONE, Graph, Term
from .algebra import TAIL, Random, Variable

_Sum = tuple[tuple[Variable, Term], ...]


class NormalSums:
    """The sums of one block. `of_parts` gives the covariance of two variables that are not sums."""

    def __init__(self, graph: Graph, of_parts: Callable[[Variable, Variable], Term]) -> None:
        self._graph, self._of_parts = graph, of_parts
        self._variables: dict[_Sum, Variable] = {}
        self._parts: dict[Variable, _Sum] = {}
        self._covariances: dict[tuple[Variable, Variable], Term] = {}

    def gathered(self, polynomial: Random) -> Random:
        """The same polynomial, with one term for all those of first degree in the tail."""
        linear = {
            monomial: term
            for monomial, term in polynomial.items()
            if len(monomial) == 1 and monomial[0][0].kind == TAIL and monomial[0][1] == 1
        }
        if len(linear) < 2:
            return polynomial
        parts = tuple((monomial[0][0], term) for monomial, term in linear.items())
        if parts not in self._variables:
            # A later sum sorts before an earlier one, which may be a part of it, and all before the signals.
            variable = self._variables[parts] = Variable(TAIL, -1 - len(self._parts), "sum")
            self._parts[variable] = parts
        others = {monomial: term for monomial, term in polynomial.items() if monomial not in linear}
        return {**others, ((self._variables[parts], 1),): ONE}

    def parts_of(self, variable: Variable) -> dict[Variable, Term]:
        """The weight of each variable in a sum. It is empty for any other variable."""
        return dict(self._parts.get(variable, ()))

    def covariance(self, first: Variable, second: Variable) -> Term:
        """Of any two variables in the tail."""
        newer, older = sorted((first, second))
        if newer not in self._parts:
            return self._of_parts(first, second)
        if (newer, older) not in self._covariances:
            graph = self._graph
            terms = [graph.multiply(weight, self.covariance(x, older)) for x, weight in self._parts[newer]]
            self._covariances[newer, older] = graph.add(terms)
        return self._covariances[newer, older]
