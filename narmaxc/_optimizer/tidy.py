"""Give a derived constant such as 0.1 * 0.1 = 0.010000000000000002 the short value that rounding hid."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import replace
from math import ulp

from .._program.block import Block
from .._program.check import compiler_pass
from .._program.nodes import Algebraic, Constant, Number, Stage, Sum

_DIGITS, _MOST_ULPS = 11, 4


@compiler_pass(takes=(Stage.DERIVED,), gives=Stage.DERIVED)
def tidy(block: Block[Algebraic], stated: Container[float]) -> Block[Algebraic]:
    """The magnitudes in `stated` are the model's own, and keep every digit."""

    def short(value: Number) -> Number:
        if abs(value) == 1 or abs(value) in stated:
            return value
        rounded = float(f"{float(value):.{_DIGITS}g}")
        return rounded if abs(rounded - value) <= _MOST_ULPS * ulp(value) else value

    def tidied(node: Algebraic) -> Algebraic:
        if isinstance(node, Constant):
            return Constant(short(node.value))
        if isinstance(node, Sum):
            return Sum(node.operands, tuple(map(short, node.coefficients)))
        return node

    return replace(block, nodes=tuple(map(tidied, block.nodes)))
