"""Powers such as x^0.5 and x^1.5 through sqrt, which is several times as fast as pow and rounds less."""

from __future__ import annotations

from .._model.functions import POWER, RECIPROCAL
from .._program.block import Block
from .._program.check import compiler_pass
from .._program.graph import UNIT, Graph, Term
from .._program.nodes import Algebraic, Apply, Note, Stage

# The exponents that are rewritten, each with its number of whole factors.
_HALVES = {sign * (whole + 0.5): whole for whole in range(8) for sign in (1, -1)}


@compiler_pass(takes=(Stage.DERIVED,), gives=Stage.DERIVED)
def roots(block: Block[Algebraic]) -> Block[Algebraic]:
    """The block with x^2.5 as x*x*sqrt(x), and x^-0.5 as 1/sqrt(x)."""
    if POWER not in block.functions:
        return block
    graph = Graph()
    values: list[Term] = []
    for node in block.nodes:
        operands = [values[index] for index in node.operands]
        if isinstance(node, Apply) and node.function == POWER:
            values.append(_power(graph, node.note, *operands))
        else:
            values.append(graph.copy(node, operands))
    return block.rebuilt(Stage.DERIVED, graph.nodes, lambda index: graph.node(values[index]))


def _power(graph: Graph, note: Note, base: Term, exponent: Term) -> Term:
    number, node = exponent
    if node != UNIT or number not in _HALVES:
        return graph.call(POWER, [base, exponent], note)
    power = graph.multiply(graph.call("sqrt", [base], note), *[base] * _HALVES[float(number)])
    return power if number > 0 else graph.call(RECIPROCAL, [power], note)
