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
    fused = [
        node.op is Op.NEGATE or (node.op is Op.MULTIPLY and uses == 1)
        for node, uses in zip(block.nodes, block.uses, strict=True)
    ]
    pushed: list[dict[Line, float]] = []
    for _ in range(2 * samples):
        ready: list[float] = []
        for node in block.nodes:
            if node.op is Op.PAST:
                line, lag = node.data
                ready.append(pushed[-lag][line] if lag <= len(pushed) else 0.0)
            elif node.op in (Op.ADD, Op.SUBTRACT):
                left, right = node.operands
                one, other = ready[left], ready[right]
                ready.append(1 + min(max(one - fused[left], other), max(one, other - fused[right])))
            else:
                ready.append(max([ready[i] + 1 for i in node.operands], default=0.0))
        pushed.append({line: ready[index] for line, index in block.pushes.items()})
    return max((pushed[-1][line] - pushed[samples - 1][line] for line in block.pushes), default=0.0) / samples
