"""Constants that are too small for the type."""

from __future__ import annotations

from .._program.block import Block
from .._program.check import compiler_pass
from .._program.graph import NodeList
from .._program.nodes import Constant, Machine, Operation, Operator, Stage, with_operands
from .._program.numbers import Real
from .._program.program import Scheduled


def underflowing(program: Scheduled, real: Real) -> list[float]:
    """The constants that the type would hold as 0, or with few digits."""
    constants = (node for block in program.blocks for node in block.nodes if isinstance(node, Constant))
    return [float(node.value) for node in constants if real.underflows(node.value)]


@compiler_pass(takes=(Stage.SCHEDULED,), gives=Stage.SCHEDULED)
def without_underflow(program: Scheduled, real: Real) -> Scheduled:
    """The program with each such constant taken as 0, and the operations on it left out."""
    return program.mapped(lambda block: _flushed(block, real)).pruned()


def _flushed(block: Block[Machine], real: Real) -> Block[Machine]:
    nodes: NodeList[Machine] = NodeList()
    zero = nodes.intern(Constant(0.0))
    new: list[int] = []
    for node in block.nodes:
        operands = tuple(new[operand] for operand in node.operands)
        if isinstance(node, Constant) and real.underflows(node.value):
            new.append(zero)
        elif isinstance(node, Operation) and zero in operands:
            new.append(_with_zero(nodes, node.operator, operands, zero))
        else:
            new.append(nodes.intern(with_operands(node, operands)))
    return block.rebuilt(Stage.SCHEDULED, nodes.nodes, new.__getitem__)


def _with_zero(nodes: NodeList[Machine], operator: Operator, operands: tuple[int, ...], zero: int) -> int:
    if operator in (Operator.MULTIPLY, Operator.NEGATE):
        return zero
    left, right = operands
    if right == zero:
        return left
    return right if operator is Operator.ADD else nodes.intern(Operation(Operator.NEGATE, (right,)))
