"""The moment graph: expectations of monomials in outputs and noises, without expanding them.

To take the expectation of a monomial, average out each noise that none of its outputs depends on,
then replace its newest output by that output's equation. Every moment is derived once.
"""

from __future__ import annotations

from math import comb
from typing import Protocol

from .._base import limits
from .._model.polynomial import multiply_monomials
from .._program.graph import ONE, ZERO, Graph, Term, scaled
from .algebra import (
    FRESH,
    REPLACED,
    Monomial,
    Powers,
    Random,
    Variable,
    constant_part,
    holds_function,
    lowered,
    random_part,
)


class Laws(Protocol):
    """What the moment graph needs to know about its variables."""

    graph: Graph
    centred: bool  # every variable has mean zero

    def definition(self, output: Variable) -> Random: ...

    def rank(self, output: Variable) -> int:
        """It is above that of each output that this one uses at lag 0."""

    def noise_moment(self, noise: Variable, order: int) -> Term: ...

    def normal_variance(self, noise: Variable) -> Term | None:
        """The noise's variance if it is normal."""

    def covariance(self, first: Variable, second: Variable) -> Term:
        """Of two variables in the tail."""

    def function_mean(self, polynomial: Random) -> Term:
        """The mean of terms that all hold a function. Beside a function there is no REPLACED variable."""


class Moments:
    """The expectations of one block, each derived once."""

    def __init__(self, laws: Laws) -> None:
        self.laws = laws
        self.graph = laws.graph
        self._moments: dict[Monomial, Term] = {(): ONE}
        self._noises: dict[Variable, frozenset[Variable]] = {}
        self._splits: dict[tuple[Variable, frozenset[Variable]], _Split] = {}

    def expect(self, polynomial: Random, times: Monomial = ()) -> Term:
        """E[polynomial * times]."""
        graph = self.graph
        terms = []
        with_functions: Random = {}
        for monomial, coefficient in polynomial.items():
            whole = multiply_monomials(monomial, times)
            if holds_function(whole):
                with_functions[whole] = coefficient
            else:
                terms.append(graph.multiply(coefficient, self.moment(whole)))
        if with_functions:
            terms.append(self.laws.function_mean(with_functions))
        return graph.add(terms)

    def moment(self, monomial: Monomial) -> Term:
        """E[monomial], if it holds no function."""
        if monomial not in self._moments:
            self.graph.budget.spend(len(monomial))
            self._moments[monomial] = self._derive(monomial)
        return self._moments[monomial]

    def noises_in(self, monomial: Monomial) -> frozenset[Variable]:
        """The fresh noises that a monomial depends on, directly or through its outputs."""
        return frozenset().union(*(self._noises_of(variable) for variable, _ in monomial))

    def _noises_of(self, variable: Variable) -> frozenset[Variable]:
        if variable not in self._noises:
            if variable.kind == REPLACED:
                noises = frozenset().union(*map(self.noises_in, self.laws.definition(variable)))
            else:
                noises = frozenset([variable] if variable.kind == FRESH else [])
            self._noises[variable] = noises
        return self._noises[variable]

    def _derive(self, monomial: Monomial) -> Term:
        first, power = self._newest(monomial)
        rest = tuple(factor for factor in monomial if factor[0] != first)
        if self.laws.centred and power == 1 and not rest:
            return ZERO
        entangled = self.noises_in(tuple(factor for factor in monomial if factor[0].kind == REPLACED))
        free = [factor for factor in monomial if factor[0].kind == FRESH and factor[0] not in entangled]
        if free:
            averaged = self.graph.multiply(*(self.laws.noise_moment(*factor) for factor in free))
            remaining = tuple(factor for factor in monomial if factor not in free)
            return self.graph.multiply(averaged, self.moment(remaining)) if averaged[0] else ZERO
        if first.kind != REPLACED:
            return self._normal_moment(monomial)
        shared = self.noises_in(rest) & self._noises_of(first)
        if (first, shared) not in self._splits:
            self._splits[first, shared] = _Split(self, self.laws.definition(first), shared)
        return self._splits[first, shared].moment(power, rest)

    def _newest(self, monomial: Monomial) -> tuple[Variable, int]:
        """The first factor; but of two outputs of one sample, not one that the other's equation holds."""
        first = monomial[0][0]
        if first.kind != REPLACED:
            return monomial[0]
        of_one_sample = (factor for factor in monomial if factor[0][:2] == first[:2])
        return max(of_one_sample, key=lambda factor: self.laws.rank(factor[0]))

    def _normal_moment(self, monomial: Monomial) -> Term:
        """Stein's lemma for a centred normal tail: E[x m] = sum over j of Cov(x, x_j) E[dm/dx_j]."""
        if sum(power for _, power in monomial) % 2:
            return ZERO
        first, rest = monomial[0][0], lowered(monomial, 0)
        terms = []
        for position, (variable, power) in enumerate(rest):
            covariance = self.laws.covariance(first, variable)
            if covariance[0]:
                derivative = self.moment(lowered(rest, position))
                terms.append(scaled(self.graph.multiply(covariance, derivative), power))
        return self.graph.add(terms)


class _Split:
    """An equation as D + R, where D is independent of R and of whatever multiplies the equation."""

    def __init__(self, moments: Moments, equation: Random, shared: frozenset[Variable]) -> None:
        self._moments = moments
        self._graph = graph = moments.graph
        # D takes the terms in fresh noise alone, less those tied to the rest by a noise that they share.
        own = {m: term for m, term in random_part(equation).items() if all(v.kind == FRESH for v, _ in m)}
        shared = shared.union(*(moments.noises_in(m) for m in equation if m not in own))
        while tied := [m for m in own if moments.noises_in(m) & shared]:
            shared = shared.union(*map(moments.noises_in, tied))
            own = {m: term for m, term in own.items() if m not in tied}
        graph.budget.spend(len(equation))
        self._offset = constant_part(equation)
        self._own = Powers(graph, own)
        self._remainder = Powers(graph, {m: term for m, term in equation.items() if m and m not in own})
        self._remainder_moments: dict[tuple[int, Monomial], Term] = {}
        self._mean = graph.add([self._offset, moments.expect(own)])
        self._variance = self._normal_variance(own)
        self._d: dict[int, Term] = {0: ONE, 1: self._mean}

    def moment(self, power: int, rest: Monomial) -> Term:
        """E[(D + R)^power rest], by the binomial theorem."""
        graph = self._graph
        orders = range(power + 1 if self._remainder[1] else 1)
        if power > limits.DEGREE:
            graph.budget.spend(len(orders))  # a chain of squares gets here with terms that are all zero
        # Both kinds of moment are asked for in rising order, which lets `_normal` skip the odd ones.
        for i in orders:
            if (i, rest) not in self._remainder_moments:
                self._remainder_moments[i, rest] = self._moments.expect(self._remainder[i], rest)
        terms = []
        for i in reversed(orders):
            remainder = self._remainder_moments[i, rest]
            if remainder[0]:
                terms.append(
                    graph.multiply(graph.constant(comb(power, i)), self._d_moment(power - i), remainder)
                )
        return graph.add(terms)

    def _normal_variance(self, own: Random) -> Term | None:
        """Var(D) if D is normal."""
        terms = []
        for monomial, coefficient in own.items():
            is_linear = len(monomial) == 1 and monomial[0][1] == 1
            variance = self._moments.laws.normal_variance(monomial[0][0]) if is_linear else None
            if variance is None:
                return None
            terms.append(self._graph.multiply(coefficient, coefficient, variance))
        return self._graph.add(terms)

    def _d_moment(self, n: int) -> Term:
        if n not in self._d:
            self._d[n] = self._any_moment(n) if self._variance is None else self._normal(n, self._variance)
        return self._d[n]

    def _any_moment(self, n: int) -> Term:
        """E[D^n] for D = offset + own, by the binomial theorem."""
        graph = self._graph
        terms = []
        for i in range(n + 1):
            own_moment = self._moments.expect(self._own[i])
            offset_power = [self._offset] * (n - i)
            terms.append(graph.multiply(graph.constant(comb(n, i)), own_moment, *offset_power))
        return graph.add(terms)

    def _normal(self, n: int, variance: Term) -> Term:
        graph, mean = self._graph, self._mean
        if not variance[0]:
            return graph.multiply(*[mean] * n)
        if n >= 4 and n - 1 not in self._d and n - 2 in self._d:
            # Only every other order is wanted so far, so take two steps of the recurrence at once:
            # E[D^n] = (m^2 + (2n-3) v) E[D^(n-2)] - (n-2)(n-3) v^2 E[D^(n-4)].
            factor = graph.add([graph.multiply(mean, mean), scaled(variance, 2 * n - 3)])
            older = graph.multiply(variance, variance, self._d_moment(n - 4))
            return graph.add([graph.multiply(factor, self._d[n - 2]), scaled(older, -(n - 2) * (n - 3))])
        # E[D^n] = m E[D^(n-1)] + (n-1) v E[D^(n-2)].
        newer = graph.multiply(mean, self._d_moment(n - 1))
        return graph.add([newer, scaled(graph.multiply(variance, self._d_moment(n - 2)), n - 1)])
