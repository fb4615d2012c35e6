"""Move a coefficient out of a sum where every use of the sum has a coefficient to absorb it."""

from __future__ import annotations

from .._program.block import Block
from .._program.check import compiler_pass
from .._program.graph import UNIT, Graph, Term, scaled
from .._program.nodes import Algebraic, Product, Stage, Sum

# Rescaling by more than this could push a value out of the range of float32.
_LARGEST_FACTOR = 1e4


@compiler_pass(takes=(Stage.DERIVED,), gives=Stage.DERIVED)
def rescale(block: Block[Algebraic]) -> Block[Algebraic]:
    """Each such sum gets a term with the coefficient 1, which saves a multiplication."""
    absorbed = _absorbed(block)
    graph = Graph()
    values: list[Term] = []
    for index, node in enumerate(block.nodes):
        operands = [values[operand] for operand in node.operands]
        if isinstance(node, Sum) and absorbed[index]:
            terms = [scaled(term, c) for term, c in zip(operands, node.coefficients, strict=True)]
            values.append(_normalised_sum(graph, terms))
        else:
            values.append(graph.copy(node, operands))
    return block.rebuilt(Stage.DERIVED, graph.nodes, lambda index: graph.node(values[index]))


def _normalised_sum(graph: Graph, terms: list[Term]) -> Term:
    sizes = [abs(float(coefficient)) for coefficient, node in terms if node != UNIT]
    largest = max(sizes, default=1)
    if 1 in sizes or not 1 / _LARGEST_FACTOR <= largest <= _LARGEST_FACTOR:
        return graph.add(terms)
    return scaled(graph.add((coefficient / largest, node) for coefficient, node in terms), largest)


def _absorbed(block: Block[Algebraic]) -> list[bool]:
    """Whether each node can be scaled at no cost to those that use it."""
    free = [True] * len(block.nodes)
    for root in block.roots:
        free[root] = False
    for index in reversed(range(len(block.nodes))):
        node = block.nodes[index]
        for position, operand in enumerate(node.operands):
            if isinstance(node, Sum):
                free[operand] &= abs(node.coefficients[position]) != 1
            else:
                free[operand] &= isinstance(node, Product) and free[index]
    return free
