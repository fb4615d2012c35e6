"""Multivariate Horner form: take a variable out of the terms that share it, and repeat inside."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from heapq import heapify, heappop, heapreplace

from .._program.block import Block
from .._program.check import compiler_pass
from .._program.graph import Graph, Term, scaled
from .._program.latency import arrivals, is_fed_back
from .._program.nodes import Algebraic, Constant, Number, Product, Stage, Sum

# A coefficient and the nodes that it multiplies, a power as repeats.
Monomial = tuple[Number, tuple[int, ...]]
# The factors that some terms share, and those terms.
_Group = tuple[tuple[int, ...], list[Monomial]]
# Brackets are nested no deeper than this, only to stay within Python's stack.
_DEEPEST = 200


@dataclass(frozen=True)
class Strategy:
    """Which variable comes out next. By default, that in the most terms."""

    order: Sequence[int] = ()  # nodes, in a fixed order
    newest_first: bool = False  # the latest to arrive comes out first, so it enters last
    in_pairs: bool = False  # and by its square (Estrin): one more operation, a shorter chain


def polynomials(block: Block[Algebraic]) -> dict[int, list[Monomial]]:
    """Each sum as a polynomial in the nodes under it. A sum that only another sum uses is merged into it."""
    found: dict[int, list[Monomial]] = {}
    for index, node in enumerate(block.nodes):
        if not isinstance(node, Sum):
            continue
        terms: list[Monomial] = []
        for operand, coefficient in zip(node.operands, node.coefficients, strict=True):
            inner = block.nodes[operand]
            if isinstance(inner, Sum) and block.uses[operand] == 1:
                terms += [(coefficient * c, factors) for c, factors in found.pop(operand)]
            elif isinstance(inner, Constant):
                terms.append((coefficient * inner.value, ()))
            elif isinstance(inner, Product):
                terms.append((coefficient, inner.operands))
            else:
                terms.append((coefficient, (operand,)))
        merged: dict[tuple[int, ...], Number] = {}
        for coefficient, factors in terms:
            merged[factors] = merged.get(factors, 0) + coefficient
        found[index] = [(coefficient, factors) for factors, coefficient in merged.items() if coefficient]
    return found


def content(coefficients: Sequence[Number]) -> Number:
    """A factor to take out, so that sums that differ by it alone become one node."""
    sizes = {abs(float(c)) for c in coefficients}
    if len(sizes) == 1:
        size = sizes.pop()
    elif all(s < 2**53 and s == int(s) for s in sizes):
        size = math.gcd(*map(int, sizes))
    else:
        return 1
    return size if coefficients[0] > 0 else -size


@compiler_pass(takes=(Stage.DERIVED,), gives=Stage.DERIVED)
def horner(block: Block[Algebraic], strategy: Strategy) -> Block[Algebraic]:
    """The block with each of its sums in Horner form."""
    graph = Graph()
    sums = polynomials(block)
    values: dict[int, Term] = {}
    nester = _Nester(graph, values, strategy, arrivals(block))
    for index, node in enumerate(block.nodes):
        if index in sums:
            values[index] = nester.nest(sums[index])
        elif not isinstance(node, Sum):  # any other sum was merged into its user
            values[index] = graph.copy(node, [values[operand] for operand in node.operands])
    return block.rebuilt(Stage.DERIVED, graph.nodes, lambda index: graph.node(values[index]))


class _Nester:
    """Builds one polynomial after another. `values` has the new term for each node so far."""

    def __init__(
        self, graph: Graph, values: Mapping[int, Term], strategy: Strategy, times: list[float]
    ) -> None:
        self._graph = graph
        self._values = values
        self._strategy = strategy
        self._times = times
        self._rank = {node: rank for rank, node in enumerate(strategy.order)}

    def nest(self, terms: list[Monomial], depth: int = 0) -> Term:
        groups: Iterable[_Group] = self._groups(terms) if depth < _DEEPEST else _alone(terms)
        parts = [self._group_value(shared, group, depth) for shared, group in groups]
        parts = sorted((part for part in parts if part[0]), key=lambda part: part[1])
        is_bracket = depth > 0 and len(parts) > 1
        common = content([coefficient for coefficient, _ in parts]) if is_bracket else 1
        total = self._graph.add((coefficient / common, node) for coefficient, node in parts)
        return scaled(total, common)

    def _group_value(self, shared: tuple[int, ...], group: list[Monomial], depth: int) -> Term:
        graph, values = self._graph, self._values
        if len(group) == 1:
            coefficient, factors = group[0]
            return scaled(graph.multiply(*(values[factor] for factor in factors)), coefficient)
        bracket = self.nest([(c, _without(factors, shared)) for c, factors in group], depth + 1)
        return graph.multiply(bracket, *(values[factor] for factor in shared))

    def _priority(self, variable: int, count: int) -> tuple[float, ...]:
        """The least comes out first. `count` is the number of terms that hold the variable."""
        time = self._times[variable]
        if self._rank:
            return (self._rank.get(variable, math.inf), -count, variable)
        if self._strategy.newest_first and is_fed_back(time):
            return (-math.inf, -time, -count, variable)
        return (-count, -time, 0, variable)

    def _groups(self, terms: list[Monomial]) -> Iterator[_Group]:
        """The terms in groups, each with factors that all its terms share."""
        holders: dict[int, set[int]] = defaultdict(set)  # the terms, not yet grouped, that hold a variable
        for position, (_, factors) in enumerate(terms):
            for factor in factors:
                holders[factor].add(position)
        queue = [(self._priority(v, len(held)), v) for v, held in holders.items() if len(held) > 1]
        heapify(queue)
        left = set(range(len(terms)))
        while queue:
            queued_priority, variable = queue[0]
            held = holders[variable]
            if len(held) < 2:
                heappop(queue)
                continue
            priority = self._priority(variable, len(held))
            if priority != queued_priority:
                heapreplace(queue, (priority, variable))
                continue
            powers = {position: terms[position][1].count(variable) for position in sorted(held)}
            if self._strategy.in_pairs and max(powers.values()) > 2 and is_fed_back(self._times[variable]):
                powers = {position: power for position, power in powers.items() if power >= 2}
            for position in powers:
                left.remove(position)
                for factor in terms[position][1]:
                    holders[factor].discard(position)
            yield (variable,) * min(powers.values()), [terms[position] for position in powers]
        yield from _alone(terms[position] for position in sorted(left))


def _alone(terms: Iterable[Monomial]) -> Iterator[_Group]:
    return (((), [term]) for term in terms)


def _without(factors: tuple[int, ...], shared: tuple[int, ...]) -> tuple[int, ...]:
    remaining = list(factors)
    for factor in shared:
        remaining.remove(factor)
    return tuple(remaining)
