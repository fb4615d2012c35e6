"""Covariances of polynomials in a normal tail and fresh noise, through their Hermite expansions.

For jointly normal x with covariance P, Cov(f, g) is the sum over j >= 1 of E[D^j f] contracted with
E[D^j g] through P, over j!. That form is sparse, and free of the cancellation in E[fg] - E[f] E[g].
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import product
from math import comb, prod

from .._model.polynomial import multiply_monomials
from .._program.graph import Term, scaled
from .algebra import FRESH, TAIL, Monomial, Random, Variable, collect, constant_part, lowered
from .moments import Moments


class Chaos:
    """A polynomial as a sum of (monomial in fresh noise) times (Hermite series in the tail)."""

    def __init__(self, moments: Moments, polynomial: Random) -> None:
        self._moments = moments
        self._graph = moments.graph
        terms: dict[tuple[Monomial, int], list[tuple[Monomial, Term]]] = defaultdict(list)
        for monomial, coefficient in polynomial.items():
            fresh = tuple(factor for factor in monomial if factor[0].kind == FRESH)
            tail = tuple(factor for factor in monomial if factor[0].kind == TAIL)
            for hermite, term in self._hermite_terms(tail, coefficient):
                terms[fresh, sum(power for _, power in hermite)].append((hermite, term))
        # For each monomial in fresh noise, the series' part of each degree.
        self._series: dict[Monomial, dict[int, Random]] = defaultdict(dict)
        for (fresh, degree), group in terms.items():
            self._series[fresh][degree] = collect(self._graph, group)

    @property
    def varies(self) -> bool:
        """Whether it is more than a constant."""
        return any(part for m, series in self._series.items() for d, part in series.items() if m or d)

    def take_linear_part(
        self, stays: Callable[[Variable], bool], inverse: Callable[[Term], Term]
    ) -> dict[Variable, Term]:
        """Subtract its regression on the variables, but for those that `stay`, and give the coefficients.

        What is left is uncorrelated with those variables. `inverse` gives the reciprocal of a variance.
        """
        graph, moment = self._graph, self._moments.moment
        plain: list[tuple[Monomial, Term]] = []
        # A term of higher degree in fresh noise has a linear part too. It stays, and that is subtracted.
        hidden: list[tuple[Monomial, Term]] = []
        for fresh, series in self._series.items():
            in_tail = {m: term for m, term in series.get(1, {}).items() if not stays(m[0][0])}
            if not fresh:
                plain += in_tail.items()
                series[1] = {m: term for m, term in series.get(1, {}).items() if m not in in_tail}
                continue
            hidden += [(m, graph.multiply(term, moment(fresh))) for m, term in in_tail.items()]
            if len(fresh) == 1 and fresh[0][1] == 1:
                plain.append((fresh, constant_part(series.pop(0, {}))))
                continue
            for noise in (((variable, 1),) for variable, _ in fresh):
                slope = (
                    moment(multiply_monomials(fresh, noise)),
                    inverse(moment(multiply_monomials(noise, noise))),
                )
                hidden.append((noise, graph.multiply(constant_part(series.get(0, {})), *slope)))
        for monomial, term in collect(graph, hidden).items():
            fresh, degree, key = ((), 1, monomial) if monomial[0][0].kind == TAIL else (monomial, 0, ())
            self._series[fresh].setdefault(degree, {})[key] = scaled(term, -1)
        return {monomial[0][0]: term for monomial, term in collect(graph, [*plain, *hidden]).items()}

    def covariance(self, other: Chaos) -> Term:
        graph, moment = self._graph, self._moments.moment
        terms = []
        for (m, left), (n, right) in product(self._series.items(), other._series.items()):
            together = moment(multiply_monomials(m, n))
            noise_covariance = graph.subtract(together, graph.multiply(moment(m), moment(n)))
            means = constant_part(left.get(0, {})), constant_part(right.get(0, {}))
            terms.append(graph.multiply(noise_covariance, *means))
            if together[0]:
                degrees = sorted(left.keys() & right.keys() - {0})
                terms += [graph.multiply(together, self._contract(left[d], right[d])) for d in degrees]
        return graph.add(terms)

    def _hermite_terms(self, tail: Monomial, coefficient: Term) -> Iterator[tuple[Monomial, Term]]:
        """x^m is the sum over a <= m of C(m, a) E[x^(m-a)] He_a(x)."""
        for kept in product(*(range(power + 1) for _, power in tail)):
            pairs = list(zip(tail, kept, strict=True))
            averaged = self._moments.moment(tuple((v, power - a) for (v, power), a in pairs if power > a))
            ways = prod(comb(power, a) for (_, power), a in pairs)
            term = scaled(self._graph.multiply(coefficient, averaged), ways)
            if term[0]:
                yield tuple((v, a) for (v, _), a in pairs if a), term

    def _contract(self, left: Random, right: Random) -> Term:
        """E[left right] for Hermite series of one degree: <x_a F, G> = <F, sum over j of P_aj dG/dx_j>."""
        if () in left or not right:
            return self._graph.multiply(constant_part(left), constant_part(right))
        by_first: dict[Variable, Random] = defaultdict(dict)
        for monomial, coefficient in left.items():
            by_first[monomial[0][0]][lowered(monomial, 0)] = coefficient
        return self._graph.add([self._contract(rest, self._along(a, right)) for a, rest in by_first.items()])

    def _along(self, first: Variable, series: Random) -> Random:
        """The sum over j of Cov(first, x_j) times the series' derivative by x_j."""
        terms = []
        for monomial, coefficient in series.items():
            for position, (variable, power) in enumerate(monomial):
                covariance = self._moments.laws.covariance(first, variable)
                term = scaled(self._graph.multiply(coefficient, covariance), power)
                terms.append((lowered(monomial, position), term))
        return collect(self._graph, terms)
