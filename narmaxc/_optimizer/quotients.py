"""A product with a reciprocal as one division, which rounds once and is what the model says."""

from __future__ import annotations

from .._model.functions import DIVIDE, RECIPROCAL
from .._model.jumps import has_jump
from .._program.block import Block
from .._program.check import compiler_pass
from .._program.graph import NodeList
from .._program.latency import arrivals, is_fed_back
from .._program.nodes import Algebraic, Apply, Constant, Param, Product, Stage, with_operands


@compiler_pass(takes=(Stage.SHARED,), gives=Stage.SHARED)
def quotients(block: Block[Algebraic]) -> Block[Algebraic]:
    """The block with a * (1/b) as a/b, wherever that adds no division and slows no feedback."""
    if RECIPROCAL not in block.functions:
        return block
    divisors = _divisors(block)
    nodes: NodeList[Algebraic] = NodeList()
    new: list[int] = []

    def product(factors: list[int]) -> int:
        return factors[0] if len(factors) == 1 else nodes.intern(Product(tuple(sorted(factors))))

    for index, node in enumerate(block.nodes):
        if index not in divisors:
            new.append(nodes.intern(with_operands(node, tuple(new[i] for i in node.operands))))
            continue
        above = [new[i] for i in node.operands if i not in divisors[index]]
        quotient = product(above) if above else nodes.intern(Constant(1.0))
        for reciprocal in divisors[index]:
            call = block.nodes[reciprocal]
            assert isinstance(call, Apply)
            quotient = nodes.intern(Apply(DIVIDE, (quotient, new[call.operands[0]]), call.note))
        new.append(quotient)
    return block.rebuilt(Stage.SHARED, nodes.nodes, new.__getitem__)


def _divisors(block: Block[Algebraic]) -> dict[int, list[int]]:
    """For each product that is to divide: its factors that are reciprocals."""
    times = arrivals(block)
    is_fixed: list[bool] = []  # made of parameters and numbers alone
    deciding: set[int] = set()  # before a jump, one rounding more can change the result by 1
    for node in block.nodes:
        is_leaf = isinstance(node, Constant | Param)
        is_fixed.append(all(is_fixed[i] for i in node.operands) if node.operands else is_leaf)
        if isinstance(node, Apply) and has_jump(node.function):
            deciding.update(node.operands)

    def divides(product: int, factor: int) -> bool:
        node = block.nodes[factor]
        if not (isinstance(node, Apply) and node.function == RECIPROCAL):
            return False
        # A parameter's reciprocal is ready long before the output that it multiplies.
        slows_feedback = is_fixed[factor] and is_fed_back(times[product])
        return product in deciding or (block.uses[factor] == 1 and not slows_feedback)

    return {
        index: found
        for index, node in enumerate(block.nodes)
        if isinstance(node, Product) and (found := [i for i in node.operands if divides(index, i)])
    }
