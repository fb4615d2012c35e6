"""Which nodes are the same function of the inputs, but for a shift in time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .._model.functions import apply
from .._program.arithmetic import OPERATORS
from .._program.block import Block
from .._program.lines import INPUT
from .._program.nodes import Apply, Argument, Constant, Machine, Operation, Operator, Past
from .._program.program import INPUTS

CALL_COST = 10  # in operations
_MOST_COST = 1000  # shared nodes count once for each use, so a cost can grow without bound


class Pattern(NamedTuple):
    """A node is the expression numbered `shape`, delayed by `shift` samples (None for a constant)."""

    shape: int
    shift: int | None
    cost: int
    at_rest: float


def input_patterns(step: Block[Machine], inputs: Sequence[str]) -> dict[int, Pattern]:
    """The step's nodes that hold only inputs and constants. Parameters may change, so they do not count."""
    shapes: dict[object, int] = {}

    def shape(key: object) -> int:
        return shapes.setdefault(key, len(shapes))

    found: dict[int, Pattern] = {}
    for index, node in enumerate(step.nodes):
        if isinstance(node, Constant):
            found[index] = Pattern(shape(node), None, 0, float(node.value))
        elif isinstance(node, Argument) and node.port == INPUTS:
            found[index] = Pattern(shape(inputs[node.position]), 0, 0, 0.0)
        elif isinstance(node, Past) and node.line.kind == INPUT:
            found[index] = Pattern(shape(node.line.signal), node.lag, 0, 0.0)
        elif isinstance(node, Apply | Operation) and all(operand in found for operand in node.operands):
            parts = [found[operand] for operand in node.operands]
            shift = min((part.shift for part in parts if part.shift is not None), default=None)
            key = _key(node, parts, shift or 0)
            found[index] = Pattern(shape(key), shift, _cost(node, parts), _at_rest(node, parts))
    return found


def _key(node: Apply | Operation, parts: list[Pattern], shift: int) -> object:
    """What the node does, and to which shapes at which lags behind the newest."""
    operands = [(part.shape, 0 if part.shift is None else part.shift - shift) for part in parts]
    if isinstance(node, Apply):
        return node.function, *operands
    if node.operator in (Operator.ADD, Operator.MULTIPLY):
        operands.sort()
    return node.operator, *operands


def _cost(node: Apply | Operation, parts: list[Pattern]) -> int:
    own = CALL_COST if isinstance(node, Apply) else 1
    return min(own + sum(part.cost for part in parts), _MOST_COST)


def _at_rest(node: Apply | Operation, parts: list[Pattern]) -> float:
    values = [part.at_rest for part in parts]
    if isinstance(node, Apply):
        return float(apply(node.function, *values))
    return float(OPERATORS[node.operator].value(*values))
