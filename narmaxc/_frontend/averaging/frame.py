"""A plan's axes as independent variables z of mean 0 and variance 1, by Cholesky's method.

A normal variable x is then b_1 z_1 + b_2 z_2 + ... plus a remainder that is independent of every z. Its
loadings b are its covariances with the z. A function's arguments do not depend on the remainders.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..._model.functions import BRACKET, RECIPROCAL
from ..._program.graph import ONE, ZERO, Graph, Term, scaled
from ..._quadrature.plan import LEAST_SHARE, LEAST_VARIANCE, Plan
from ..algebra import TAIL, Monomial, Powers, Random, Variable, collect, multiply
from .calls import apart

# A weighted sum of variables.
Form = dict[Variable, Term]


class Directions(NamedTuple):
    """A plan's axes in the variables of one block."""

    forms: Sequence[Form]
    # The variables that have no remainder, with the number of axes that they depend on.
    fixed: dict[Variable, int]


class Frame:
    """`covariance` gives that of any two variables. `variables` holds the z."""

    def __init__(
        self,
        graph: Graph,
        name: str,
        plan: Plan,
        directions: Directions,
        covariance: Callable[[Variable, Variable], Term],
    ) -> None:
        self.graph, self.plan, self._covariance = graph, plan, covariance
        self.forms, self._fixed = directions
        self.variables = [Variable(TAIL, -1, f"{name}.{axis}") for axis in range(len(self.forms))]
        self._loadings: dict[tuple[Variable, int], Term] = {}
        # For each form: its loadings on the axes before it, and the reciprocal of what is left of its std.
        self._earlier: list[list[Term]] = []
        self._reciprocals: list[Term] = []
        for form in self.forms:
            self._add_axis(form)

    def loading(self, variable: Variable, axis: int) -> Term:
        """Cov(variable, z[axis])."""
        if axis >= self._fixed.get(variable, len(self.forms)):
            return ZERO
        if (variable, axis) not in self._loadings:
            graph = self.graph
            terms = [graph.multiply(w, self._covariance(x, variable)) for x, w in self.forms[axis].items()]
            for earlier, loading in enumerate(self._earlier[axis]):
                terms.append(scaled(graph.multiply(loading, self.loading(variable, earlier)), -1))
            self._loadings[variable, axis] = graph.multiply(graph.add(terms), self._reciprocals[axis])
        return self._loadings[variable, axis]

    def standardised(self, axis: int) -> Form:
        """z[axis]: its form, less what the earlier axes explain of it, over the std of what is left."""
        earlier = {
            z: scaled(loading, -1) for z, loading in zip(self.variables, self._earlier[axis], strict=False)
        }
        parts = {**self.forms[axis], **earlier}
        return {x: self.graph.multiply(weight, self._reciprocals[axis]) for x, weight in parts.items()}

    def in_axes(self, polynomial: Random, axes: int) -> Random:
        """An argument as a polynomial in the first `axes` of the z, and in functions."""
        return self._substituted(polynomial, lambda variable: self._explained(variable, axes))

    def with_remainders(self, polynomial: Random) -> Random:
        """A polynomial in the z, in functions, and in remainders, each under the name of its variable."""

        def split(variable: Variable) -> Random:
            remainder: Random = {} if variable in self._fixed else {((variable, 1),): ONE}
            return {**self._explained(variable, len(self.forms)), **remainder}

        return self._substituted(polynomial, split)

    def remainders(self, monomial: Monomial) -> Random:
        """A product of remainders, as a polynomial in the variables themselves and the z."""

        def remainder(variable: Variable) -> Random:
            explained = self._explained(variable, len(self.forms))
            return {((variable, 1),): ONE, **{z: scaled(loading, -1) for z, loading in explained.items()}}

        return self._substituted({monomial: ONE}, remainder)

    def _add_axis(self, form: Form) -> None:
        graph, axis = self.graph, len(self._earlier)
        earlier = [
            graph.add(graph.multiply(weight, self.loading(x, j)) for x, weight in form.items())
            for j in range(axis)
        ]
        parts = {(x, y): graph.multiply(form[x], form[y], self._covariance(x, y)) for x in form for y in form}
        explained = (scaled(graph.multiply(loading, loading), -1) for loading in earlier)
        variance = graph.add([*parts.values(), *explained])
        if earlier or len(form) > 1:
            rounding = graph.multiply(graph.constant(LEAST_SHARE), graph.add(parts[x, x] for x in form))
            variance = graph.call("max", [variance, rounding])
        std = graph.call("sqrt", [graph.call("max", [variance, graph.constant(LEAST_VARIANCE)])])
        self._earlier.append(earlier)
        self._reciprocals.append(graph.call(RECIPROCAL, [std]))

    def _explained(self, variable: Variable, axes: int) -> Random:
        # A loading is computed whole, since a high power of its reciprocal factor could overflow.
        loadings = ((z, self.loading(variable, axis)) for axis, z in enumerate(self.variables[:axes]))
        return {((z, 1),): self.whole(loading) for z, loading in loadings if loading[0]}

    def whole(self, term: Term) -> Term:
        """The same value, which the optimizer does not take apart."""
        return self.graph.call(BRACKET, [term])

    def _substituted(self, polynomial: Random, replace: Callable[[Variable], Random]) -> Random:
        powers: dict[Variable, Powers] = {}
        terms: list[tuple[Monomial, Term]] = []
        for monomial, coefficient in polynomial.items():
            variables, functions = apart(monomial)
            product: Random = {functions: coefficient}
            for variable, power in variables:
                if variable not in powers:
                    powers[variable] = Powers(self.graph, replace(variable))
                product = multiply(self.graph, product, powers[variable][power])
            terms += product.items()
        return collect(self.graph, terms)
