"""Multivariate Horner form: take a variable out of the terms that share it, and repeat inside."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from heapq import heapify, heappop, heapreplace

from .._program.graph import Graph, Number, Op, Term, scaled
from .._program.program import Block
from .latency import arrivals, is_fed_back

# A coefficient and the nodes that it multiplies, a power as repeats.
Monomial = tuple[Number, tuple[int, ...]]


@dataclass(frozen=True)
class Strategy:
    """Which variable comes out next. By default, that in the most terms."""

    order: Sequence[int] = ()  # nodes, in a fixed order
    newest_first: bool = False  # the latest to arrive comes out first, so it enters last
    in_pairs: bool = False  # and by its square (Estrin): one more operation, a shorter chain


def polynomials(block: Block) -> dict[int, list[Monomial]]:
    """Each sum as a polynomial in the nodes under it. A sum that only another sum uses is merged into it."""
    nodes = block.nodes
    found: dict[int, list[Monomial]] = {}
    for index, node in enumerate(nodes):
        if node.op is not Op.SUM:
            continue
        terms: list[Monomial] = []
        for operand, coefficient in zip(node.operands, node.data, strict=True):
            inner = nodes[operand]
            if inner.op is Op.SUM and block.uses[operand] == 1:
                terms += [(coefficient * c, factors) for c, factors in found.pop(operand)]
            elif inner.op is Op.CONSTANT:
                terms.append((coefficient * inner.data, ()))
            else:
                terms.append((coefficient, inner.operands if inner.op is Op.PRODUCT else (operand,)))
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


def horner(block: Block, strategy: Strategy) -> Block:
    graph = Graph()
    sums = polynomials(block)
    values: dict[int, Term] = {}
    nester = _Nester(graph, values, strategy, arrivals(block))
    for index, node in enumerate(block.nodes):
        if index in sums:
            values[index] = nester.nest(sums[index])
        elif node.op is not Op.SUM:
            values[index] = graph.copy(node, [values[operand] for operand in node.operands])
    return block.rebuilt(graph.nodes, lambda index: graph.node(values[index]))


class _Nester:
    def __init__(
        self, graph: Graph, values: Mapping[int, Term], strategy: Strategy, times: list[float]
    ) -> None:
        self._graph = graph
        self._values = values
        self._strategy = strategy
        self._times = times
        self._rank = {node: rank for rank, node in enumerate(strategy.order)}

    def nest(self, terms: list[Monomial], depth: int = 0) -> Term:
        graph, values = self._graph, self._values
        parts = []
        # The depth is bounded only to stay within Python's stack.
        for shared, group in self._groups(terms) if depth < 200 else (((), [term]) for term in terms):
            if len(group) == 1:
                coefficient, factors = group[0]
                parts.append(scaled(graph.multiply(*(values[f] for f in factors)), coefficient))
            else:
                inner = self.nest([(c, _without(factors, shared)) for c, factors in group], depth + 1)
                parts.append(graph.multiply(inner, *(values[f] for f in shared)))
        parts = sorted((part for part in parts if part[0]), key=lambda part: part[1])
        common = content([coefficient for coefficient, _ in parts]) if len(parts) > 1 and depth else 1
        return scaled(graph.add((coefficient / common, node) for coefficient, node in parts), common)

    def _priority(self, variable: int, count: int) -> tuple[float, ...]:
        time = self._times[variable]
        if self._rank:
            return (self._rank.get(variable, math.inf), -count, variable)
        if self._strategy.newest_first and is_fed_back(time):
            return (-math.inf, -time, -count, variable)
        return (-count, -time, 0, variable)

    def _groups(self, terms: list[Monomial]) -> Iterator[tuple[tuple[int, ...], list[Monomial]]]:
        """The terms in groups, each with factors that all its terms share."""
        holders: dict[int, set[int]] = defaultdict(set)
        for position, (_, factors) in enumerate(terms):
            for factor in factors:
                holders[factor].add(position)
        queue = [(self._priority(v, len(held)), v) for v, held in holders.items() if len(held) > 1]
        heapify(queue)
        left = set(range(len(terms)))
        while queue:
            priority, variable = queue[0]
            held = holders[variable]
            if len(held) < 2:
                heappop(queue)
            elif priority != self._priority(variable, len(held)):
                heapreplace(queue, (self._priority(variable, len(held)), variable))
            else:
                powers = {position: terms[position][1].count(variable) for position in sorted(held)}
                high = {position: power for position, power in powers.items() if power >= 2}
                if (
                    self._strategy.in_pairs
                    and max(powers.values()) > 2
                    and is_fed_back(self._times[variable])
                ):
                    powers = high
                for position in powers:
                    left.remove(position)
                    for factor in terms[position][1]:
                        holders[factor].discard(position)
                yield (variable,) * min(powers.values()), [terms[position] for position in powers]
        for position in sorted(left):
            yield (), [terms[position]]


def _without(factors: tuple[int, ...], shared: tuple[int, ...]) -> tuple[int, ...]:
    remaining = list(factors)
    for factor in shared:
        remaining.remove(factor)
    return tuple(remaining)
