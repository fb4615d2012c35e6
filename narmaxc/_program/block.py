"""Straight-line code."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Generic

from .graph import ZERO, Graph, Term
from .integer.operations import PRODUCT, ROUNDED_PRODUCT
from .lines import Line
from .nodes import (
    N2,
    Algebraic,
    Apply,
    Constant,
    N,
    Operation,
    Operator,
    Past,
    Product,
    Stage,
    Sum,
    with_operands,
)


@dataclass(frozen=True)
class Block(Generic[N]):
    """Nodes in the order of computing, with those that are results, and those pushed into the lines.

    All reads come before all pushes. A block that moves on by a sample must push into every line. One that
    revises pushes into some of length 1, which replaces their values. Any other pushes nothing.
    """

    stage: Stage
    nodes: tuple[N, ...]
    results: tuple[int, ...]
    pushes: Mapping[Line, int]

    @staticmethod
    def of(stage: Stage, nodes: Sequence[N], results: Sequence[int], pushes: Mapping[Line, int]) -> Block[N]:
        """The block of just those nodes that the roots need, each soon after its operands."""
        place: dict[int, int] = {}
        kept: list[N] = []
        # A depth-first walk. The complement of an index marks a node whose operands are done.
        stack = [*reversed(list(pushes.values())), *reversed(results)]
        while stack:
            index = stack.pop()
            if index < 0:
                node = nodes[~index]
                place[~index] = len(kept)
                moved = tuple(map(place.__getitem__, node.operands))
                kept.append(node if moved == node.operands else with_operands(node, moved))
            elif index in place:
                continue
            elif operands := nodes[index].operands:
                stack.append(~index)
                stack += operands[::-1]
            else:
                place[index] = len(kept)
                kept.append(nodes[index])
        new_results = tuple(place[index] for index in results)
        new_pushes = {line: place[index] for line, index in pushes.items()}
        return Block(stage, tuple(kept), new_results, new_pushes)

    def rebuilt(
        self, stage: Stage, nodes: Sequence[N2], new_index: Callable[[int], int] = lambda index: index
    ) -> Block[N2]:
        """The same roots over other nodes. `new_index` says where each root now is."""
        results = [new_index(index) for index in self.results]
        pushes = {line: new_index(index) for line, index in self.pushes.items()}
        return Block.of(stage, nodes, results, pushes)

    def only(self, results: Sequence[int], pushes: Mapping[Line, int]) -> Block[N]:
        """The part of this block that computes some roots."""
        return Block.of(self.stage, self.nodes, results, pushes)

    def under(self, tops: Iterable[int]) -> set[int]:
        """Some nodes, and all that they depend on."""
        found = set(tops)
        for index in reversed(range(len(self.nodes))):
            if index in found:
                found.update(self.nodes[index].operands)
        return found

    @property
    def roots(self) -> list[int]:
        return [*self.results, *self.pushes.values()]

    @cached_property
    def uses(self) -> list[int]:
        """How often each node is an operand or a root."""
        counts = [0] * len(self.nodes)
        for index in self.roots:
            counts[index] += 1
        for node in self.nodes:
            for operand in node.operands:
                counts[operand] += 1
        return counts

    @cached_property
    def operations(self) -> int:
        """Additions, subtractions and multiplications, with every node computed as it stands."""
        count = 0
        for node in self.nodes:
            if isinstance(node, Operation) and node.operator is not Operator.NEGATE:
                count += 1
            elif isinstance(node, Apply):
                count += node.function in (PRODUCT, ROUNDED_PRODUCT)
            elif isinstance(node, Product):
                count += len(node.operands) - 1
            elif isinstance(node, Sum):
                count += len(node.operands) - 1
                for operand, coefficient in zip(node.operands, node.coefficients, strict=True):
                    if abs(coefficient) != 1 and not isinstance(self.nodes[operand], Constant):
                        count += 1
        return count

    @cached_property
    def reads(self) -> list[Past]:
        """The nodes that read a line."""
        return [node for node in self.nodes if isinstance(node, Past)]

    @property
    def functions(self) -> set[str]:
        return {node.function for node in self.nodes if isinstance(node, Apply)}


def with_zeros(
    block: Block[Algebraic], is_zero: Callable[[Algebraic], bool], exact: bool
) -> Block[Algebraic]:
    """The block with some leaves set to 0, and folded again."""
    if not any(map(is_zero, block.nodes)):
        return block
    graph = Graph(exact=exact)
    values: list[Term] = []
    for node in block.nodes:
        operands = [values[index] for index in node.operands]
        values.append(ZERO if is_zero(node) else graph.copy(node, operands))
    return block.rebuilt(Stage.DERIVED, graph.nodes, lambda index: graph.node(values[index]))
