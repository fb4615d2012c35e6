"""When values are ready, in dependent operations. A multiplication fuses with the addition that uses it."""

from __future__ import annotations

from .._program.graph import Node, Op
from .._program.lines import COVARIANCE, NOISE, OUTPUT, Line
from .._program.program import Block

_FEEDBACK = (OUTPUT, COVARIANCE, NOISE)
_SAMPLE = 8.0  # a generous guess at the dependent operations in one sample
_EARLY = -1e9


def arrival(leaf: Node) -> float:
    """Constants come first, then parameters, then inputs, then what is fed back, the newest last."""
    if leaf.op is Op.PAST and leaf.data[0].kind in _FEEDBACK:
        return float(-_SAMPLE * leaf.data[1])
    return {Op.CONSTANT: 3 * _EARLY, Op.PARAMETER: 2 * _EARLY}.get(leaf.op, _EARLY)


def is_fed_back(time: float) -> bool:
    return time > _EARLY / 2


def arrivals(block: Block) -> list[float]:
    """For each node, the arrival of the latest leaf under it, and a little more for each level."""
    times: list[float] = []
    for node in block.nodes:
        times.append(max(times[i] for i in node.operands) + 1 if node.operands else arrival(node))
    return times


def loop_latency(block: Block, samples: int = 12) -> float:
    """The dependent operations a sample on the slowest feedback loop of a scheduled block."""
    reads: list[tuple[int, Line, int]] = []
    # For each node that waits for feedback: two operands, and whether an addition absorbs each.
    rows: list[tuple[int, int, int, bool, bool]] = []
    waits: set[int] = set()
    for index, node in enumerate(block.nodes):
        if node.op is Op.PAST and node.data[0].kind in _FEEDBACK:
            reads.append((index, node.data[0], node.data[1]))
        elif not waits.isdisjoint(node.operands):
            pair = node.operands[0], node.operands[-1]
            left, right = (node.op in (Op.ADD, Op.SUBTRACT) and _fuses(block, i) for i in pair)
            rows.append((index, *pair, left, right))
        else:
            continue
        waits.add(index)
    pushed: list[dict[Line, float]] = []
    ready = [0.0] * len(block.nodes)
    for _ in range(2 * samples):
        for index, line, lag in reads:
            ready[index] = pushed[-lag][line] if lag <= len(pushed) else 0.0
        for index, first, second, first_fuses, second_fuses in rows:
            one, other = ready[first], ready[second]
            if one == other:
                ready[index] = one + 1
            else:
                ready[index] = one + 1 - first_fuses if one > other else other + 1 - second_fuses
        pushed.append({line: ready[index] for line, index in block.pushes.items()})
    return max((pushed[-1][line] - pushed[samples - 1][line] for line in block.pushes), default=0.0) / samples


def _fuses(block: Block, index: int) -> bool:
    op = block.nodes[index].op
    return op is Op.NEGATE or (op is Op.MULTIPLY and block.uses[index] == 1)
