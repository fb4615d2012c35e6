"""Give a derived constant such as 0.1 * 0.1 = 0.010000000000000002 the short value that rounding hid."""

from __future__ import annotations

from collections.abc import Container
from math import ulp

from .._program.graph import Op
from .._program.program import Block

_DIGITS, _MOST_ULPS = 11, 4


def tidy(block: Block, stated: Container[float]) -> Block:
    """The magnitudes in `stated` are the model's own, and keep every digit."""

    def short(value: float) -> float:
        rounded = float(f"{value:.{_DIGITS}g}")
        return (
            rounded if abs(rounded - value) <= _MOST_ULPS * ulp(value) and abs(value) not in stated else value
        )

    nodes = list(block.nodes)
    for index, node in enumerate(nodes):
        if node.op is Op.CONSTANT:
            nodes[index] = node._replace(data=short(node.data))
        elif node.op is Op.SUM:
            nodes[index] = node._replace(data=tuple(c if c in (1, -1) else short(c) for c in node.data))
    return Block(tuple(nodes), block.results, block.pushes)
