"""Move a coefficient out of a sum where every use of the sum has a coefficient to absorb it."""

from __future__ import annotations

from .._program.graph import UNIT, Graph, Op, Term, scaled
from .._program.program import Block

# Rescaling by more than this could push a value out of the range of float32.
_LARGEST_FACTOR = 1e4


def rescale(block: Block) -> Block:
    absorbed = _absorbed(block)
    graph = Graph()
    values: list[Term] = []
    for index, node in enumerate(block.nodes):
        operands = [values[operand] for operand in node.operands]
        if node.op is Op.SUM and absorbed[index]:
            terms = [scaled(term, c) for term, c in zip(operands, node.data, strict=True)]
            sizes = [abs(float(c)) for c, inner in terms if inner != UNIT]
            size = max(sizes, default=1)
            if 1 not in sizes and 1 / _LARGEST_FACTOR <= size <= _LARGEST_FACTOR:
                values.append(scaled(graph.add((c / size, inner) for c, inner in terms), size))
                continue
        values.append(graph.copy(node, operands))
    return block.rebuilt(graph.nodes, lambda index: graph.node(values[index]))


def _absorbed(block: Block) -> list[bool]:
    """Whether each node can be scaled at no cost to those that use it."""
    free = [True] * len(block.nodes)
    for root in block.roots:
        free[root] = False
    for index in reversed(range(len(block.nodes))):
        node = block.nodes[index]
        for position, operand in enumerate(node.operands):
            if node.op is Op.SUM:
                free[operand] &= abs(node.data[position]) != 1
            else:
                free[operand] &= node.op is Op.PRODUCT and free[index]
    return free
