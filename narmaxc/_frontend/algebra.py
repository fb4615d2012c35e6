"""Polynomials in random variables, whose coefficients are terms of a graph."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from .._model.polynomial import multiply_monomials
from .._program.graph import ONE, ZERO, Graph, Term

# In this order, so that a sorted monomial starts with its newest output and ends with its functions.
REPLACED, FRESH, TAIL, FUNCTION = range(4)


class Variable(NamedTuple):
    """An output that its equation will replace, a noise with exact moments, part of a normal tail, or a
    function of such variables, which `lag` then numbers."""

    kind: int
    lag: int
    name: str


Monomial = tuple[tuple[Variable, int], ...]
Random = dict[Monomial, Term]


def known(term: Term) -> Random:
    """A polynomial with nothing random in it."""
    return {(): term} if term[0] else {}


def around(mean: Term, variable: Variable) -> Random:
    """mean + variable."""
    return {**known(mean), ((variable, 1),): ONE}


def varies(polynomial: Random) -> bool:
    """Whether any term holds a random variable."""
    return any(polynomial)


def holds_function(monomial: Monomial) -> bool:
    """Whether a factor is a function with a random argument."""
    return bool(monomial) and monomial[-1][0].kind == FUNCTION


def constant_part(polynomial: Random) -> Term:
    """The term with no random variable."""
    return polynomial.get((), ZERO)


def random_part(polynomial: Random) -> Random:
    """All the other terms."""
    return {monomial: term for monomial, term in polynomial.items() if monomial}


def collect(graph: Graph, terms: Iterable[tuple[Monomial, Term]]) -> Random:
    """Add up the coefficients of equal monomials."""
    groups: dict[Monomial, list[Term]] = defaultdict(list)
    for monomial, term in terms:
        groups[monomial].append(term)
    collected: Random = {}
    for monomial, group in groups.items():
        total = group[0] if len(group) == 1 else graph.add(group)
        if total[0]:
            collected[monomial] = total
    return collected


def multiply(graph: Graph, left: Random, right: Random) -> Random:
    """The product, multiplied out."""
    if len(left) > 1 and len(right) > 1:
        graph.budget.spend(len(left) * len(right))
    return collect(
        graph,
        ((multiply_monomials(m, n), graph.multiply(a, b)) for m, a in left.items() for n, b in right.items()),
    )


def lowered(monomial: Monomial, position: int) -> Monomial:
    """The monomial with one power less of the variable at `position`."""
    variable, power = monomial[position]
    kept = ((variable, power - 1),) if power > 1 else ()
    return monomial[:position] + kept + monomial[position + 1 :]


class Powers:
    """The powers of one polynomial, each computed once."""

    def __init__(self, graph: Graph, base: Random) -> None:
        self._graph = graph
        self._powers: list[Random] = [{(): ONE}, base]

    def __getitem__(self, power: int) -> Random:
        while len(self._powers) <= power:
            self._powers.append(multiply(self._graph, self._powers[-1], self._powers[1]))
        return self._powers[power]
