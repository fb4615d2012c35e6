"""When values are ready, in dependent operations. A multiplication fuses with the addition that uses it."""

from __future__ import annotations

from typing import Any, NamedTuple

from .block import Block
from .lines import COVARIANCE, DIAGONAL, LOWER, NOISE, OUTPUT, Line
from .nodes import Constant, Machine, Node, Operator, Param, Past, operator_of

_FEEDBACK = (OUTPUT, COVARIANCE, NOISE, DIAGONAL, LOWER)
_SAMPLE = 8.0  # a generous guess at the dependent operations in one sample
_EARLY = -1e9


def arrival(leaf: Node) -> float:
    """Constants come first, then parameters, then inputs, then what is fed back, the newest last."""
    if isinstance(leaf, Past) and leaf.line.kind in _FEEDBACK:
        return -_SAMPLE * leaf.lag
    if isinstance(leaf, Constant):
        return 3 * _EARLY
    if isinstance(leaf, Param):
        return 2 * _EARLY
    return _EARLY


def is_fed_back(time: float) -> bool:
    """Whether a value that arrives at this time waits for an earlier sample."""
    return time > _EARLY / 2


def waits_for_last_sample(time: float) -> bool:
    """Whether a value that arrives at this time needs what the sample just before has fed back."""
    return time >= -_SAMPLE


def arrivals(block: Block[Any]) -> list[float]:
    """For each node, the arrival of the latest leaf under it, and a little more for each level."""
    times: list[float] = []
    for node in block.nodes:
        times.append(max(times[i] for i in node.operands) + 1 if node.operands else arrival(node))
    return times


class _Waiting(NamedTuple):
    """A node that waits for feedback: two operands, and the time that it adds to each."""

    node: int
    first: int
    second: int
    after_first: int
    after_second: int


def loop_latency(block: Block[Machine], samples: int = 12) -> float:
    """The dependent operations a sample on the slowest feedback loop.

    The block is timed for twice `samples` samples, and the second half gives the steady rate.
    """
    reads, waiting = _feedback_path(block)
    pushed: list[dict[Line, float]] = []
    ready = [0.0] * len(block.nodes)
    for _ in range(2 * samples):
        for index, read in reads.items():
            ready[index] = pushed[-read.lag][read.line] if read.lag <= len(pushed) else 0.0
        for index, first, second, after_first, after_second in waiting:
            if ready[first] > ready[second]:
                ready[index] = ready[first] + after_first
            elif ready[first] < ready[second]:
                ready[index] = ready[second] + after_second
            else:
                ready[index] = ready[first] + 1  # only one of the two can be fused
        pushed.append({line: ready[index] for line, index in block.pushes.items()})
    halfway, last = pushed[samples - 1], pushed[-1]
    return max((last[line] - halfway[line] for line in block.pushes), default=0.0) / samples


def _feedback_path(block: Block[Machine]) -> tuple[dict[int, Past], list[_Waiting]]:
    reads: dict[int, Past] = {}
    waiting: list[_Waiting] = []
    on_path: set[int] = set()
    for index, node in enumerate(block.nodes):
        if isinstance(node, Past) and node.line.kind in _FEEDBACK:
            reads[index] = node
            on_path.add(index)
        elif node.operands and not on_path.isdisjoint(node.operands):
            pair = node.operands[0], node.operands[-1]
            is_addition = operator_of(node) in (Operator.ADD, Operator.SUBTRACT)
            after_first, after_second = (0 if is_addition and _fuses(block, i) else 1 for i in pair)
            waiting.append(_Waiting(index, *pair, after_first, after_second))
            on_path.add(index)
    return reads, waiting


def _fuses(block: Block[Machine], index: int) -> bool:
    """Whether an addition can absorb this operand."""
    operator = operator_of(block.nodes[index])
    return operator is Operator.NEGATE or (operator is Operator.MULTIPLY and block.uses[index] == 1)
