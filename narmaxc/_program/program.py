"""A simulator as data: its state, its start-up and its step."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from .graph import ZERO, Graph, Node, Op, Term
from .lines import Line

_ARITHMETIC = (Op.ADD, Op.SUBTRACT, Op.MULTIPLY)


@dataclass(frozen=True)
class Block:
    """Straight-line code for one sample: its results, and the value it pushes into each line."""

    nodes: tuple[Node, ...]
    results: tuple[int, ...]
    pushes: Mapping[Line, int]

    @staticmethod
    def of(nodes: Sequence[Node], results: Sequence[int], pushes: Mapping[Line, int]) -> Block:
        """The block of just those nodes that the roots need, each soon after its operands."""
        place: dict[int, int] = {}
        kept: list[Node] = []
        stack = [*reversed(list(pushes.values())), *reversed(results)]
        while stack:
            index = stack.pop()
            if index < 0:  # its operands are done
                op, operands, data = nodes[~index]
                place[~index] = len(kept)
                kept.append(Node(op, tuple(map(place.__getitem__, operands)), data))
            elif index not in place:
                if operands := nodes[index].operands:
                    stack.append(~index)
                    stack += operands[::-1]
                else:
                    place[index] = len(kept)
                    kept.append(nodes[index])
        return Block(tuple(kept), tuple(place[r] for r in results), {k: place[v] for k, v in pushes.items()})

    def rebuilt(self, nodes: Sequence[Node], new_index: Callable[[int], int]) -> Block:
        """The same roots over other nodes."""
        results = [new_index(result) for result in self.results]
        return Block.of(nodes, results, {line: new_index(node) for line, node in self.pushes.items()})

    def without(self, is_zero: Callable[[Node], bool], exact: bool) -> Block:
        """An unscheduled block with some leaves set to 0, and folded again."""
        if not any(map(is_zero, self.nodes)):
            return self
        graph = Graph(exact=exact)
        values: list[Term] = []
        for node in self.nodes:
            values.append(ZERO if is_zero(node) else graph.copy(node, [values[i] for i in node.operands]))
        return self.rebuilt(graph.nodes, lambda index: graph.node(values[index]))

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
            if node.op in _ARITHMETIC:
                count += 1
            elif node.op in (Op.SUM, Op.PRODUCT):
                count += len(node.operands) - 1
            if node.op is Op.SUM:
                terms = zip(node.operands, node.data, strict=True)
                count += sum(abs(c) != 1 and self.nodes[i].op is not Op.CONSTANT for i, c in terms)
        return count

    def has(self, op: Op) -> bool:
        return any(node.op is op for node in self.nodes)


@dataclass(frozen=True)
class Program:
    """Every block pushes into every line.

    A simulator's age is the number of samples it has simulated since it was at rest or last given
    an output. The first start-up block whose limit is above the age runs; past them all, `step`.
    """

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    parameters: Mapping[str, float]
    start: tuple[tuple[int, Block], ...]
    step: Block
    observe: Block  # takes a sample whose outputs are given
    variances: tuple[Line, ...]  # each output's variance is the newest value of its line
    at_rest: Mapping[Line, float]  # the lines that do not start at 0
    stated: frozenset[float]  # the magnitudes of the numbers in the model itself

    @property
    def blocks(self) -> list[Block]:
        return [*(block for _, block in self.start), self.step, self.observe]

    @property
    def settled_age(self) -> int:
        return self.start[-1][0] if self.start else 0

    @cached_property
    def lengths(self) -> dict[Line, int]:
        """How many values each line must hold."""
        lengths = dict.fromkeys(self.step.pushes, 1)
        for block in self.blocks:
            for node in block.nodes:
                if node.op is Op.PAST:
                    line, lag = node.data
                    lengths[line] = max(lengths[line], lag)
        return lengths

    def halves(self) -> tuple[Block, Block]:
        """The step as two blocks: one for its results, and one for its pushes."""
        step = self.step
        return Block.of(step.nodes, step.results, {}), Block.of(step.nodes, [], step.pushes)

    def mapped(self, rewrite: Callable[[Block], Block], step: Block | None = None) -> Program:
        """With every block rewritten, or every block but the step if that is given."""
        start = tuple((limit, rewrite(block)) for limit, block in self.start)
        return replace(self, start=start, step=step or rewrite(self.step), observe=rewrite(self.observe))

    def pruned(self) -> Program:
        """Without the lines that no result depends on."""
        live = set(self.variances)
        seen: list[set[int]] = [set() for _ in self.blocks]
        pending = [[*block.results, *(block.pushes[line] for line in live)] for block in self.blocks]
        while any(pending):
            for block, visited, stack in zip(self.blocks, seen, pending, strict=True):
                for line in _lines_reached(block, stack, visited):
                    if line not in live:
                        live.add(line)
                        for other, roots in zip(self.blocks, pending, strict=True):
                            roots.append(other.pushes[line])
        if len(live) == len(self.step.pushes):
            return self
        order = [line for line in self.step.pushes if line in live]
        return self.mapped(lambda b: Block.of(b.nodes, b.results, {line: b.pushes[line] for line in order}))


def _lines_reached(block: Block, stack: list[int], visited: set[int]) -> Iterable[Line]:
    while stack:
        index = stack.pop()
        if index not in visited:
            visited.add(index)
            node = block.nodes[index]
            stack += node.operands
            if node.op is Op.PAST:
                yield node.data[0]
