"""One sample of a block whose lines each hold one value at every lag, computed in many digits."""

from __future__ import annotations

import heapq
from collections.abc import Mapping, Sequence
from decimal import Context, Decimal
from fractions import Fraction

from ..._model.functions import FUNCTIONS, apply
from ..arithmetic import OPERATORS
from ..block import Block
from ..lines import Line
from ..nodes import Apply, Constant, Machine, Operation, Past, Read

# The covariance of a slow plant cancels to 1e-30. An overflow gives an infinity, and does not raise.
CONTEXT = Context(prec=80, Emin=-400, Emax=400, traps=[])
# A few times the share by which a float is rounded.
ROUNDING = Decimal("5e-16")
# Past this share of rounding a function has no value, as for sin(1e17), where anything would be a solution.
_MOST_DOUBT = Decimal("1e-4")

_ZERO, _NAN = Decimal(0), Decimal("NaN")


class HeldSample:
    """The value of each node. `given` has the arguments and parameters. Use it within `CONTEXT`.

    `doubts` bounds what each value owes to the rounding of the program's constants and functions.
    """

    def __init__(
        self, block: Block[Machine], lines: Mapping[Line, Decimal], given: Mapping[Read, Decimal]
    ) -> None:
        self._block = block
        self.values: list[Decimal] = []
        self.doubts: list[Decimal] = []
        self._slopes: list[Sequence[Decimal]] = []
        for node in block.nodes:
            operands = [self.values[index] for index in node.operands]
            slopes: Sequence[Decimal] = ()
            doubt = _ZERO
            if isinstance(node, Operation):
                rule = OPERATORS[node.operator]
                value, slopes = rule.value(*operands), [Decimal(slope) for slope in rule.slopes(*operands)]
            elif isinstance(node, Apply):
                value, slopes, doubt = _function(node.function, operands)
            elif isinstance(node, Constant):
                value = _wide(node.value)
                doubt = ROUNDING * abs(value) if node.value % 1 else _ZERO
            else:
                value = lines[node.line] if isinstance(node, Past) else given[node]
            for index, slope in zip(node.operands, slopes, strict=True):
                doubt += abs(slope) * self.doubts[index]
            self.values.append(value)
            self.doubts.append(doubt)
            self._slopes.append(slopes)

    def slopes(self, root: int) -> dict[Read, Decimal]:
        """The derivatives of a node by what it reads, in reverse mode."""
        found: dict[Read, Decimal] = {}
        adjoints, pending = {root: Decimal(1)}, [-root]
        while pending:
            index = -heapq.heappop(pending)
            adjoint, node = adjoints.pop(index), self._block.nodes[index]
            if not adjoint:
                continue
            if isinstance(node, Read):
                found[node] = found.get(node, _ZERO) + adjoint
            for operand, slope in zip(node.operands, self._slopes[index], strict=True):
                if operand not in adjoints:
                    heapq.heappush(pending, -operand)
                adjoints[operand] = adjoints.get(operand, _ZERO) + adjoint * slope
        return found


def _function(name: str, operands: Sequence[Decimal]) -> tuple[Decimal, list[Decimal], Decimal]:
    """Its value, slopes and rounding. A slope that is not finite counts as 0, as in sqrt(max(h, 0))."""
    if not all(operand.is_finite() for operand in operands):
        return _NAN, [_ZERO] * len(operands), _ZERO
    arguments = [Fraction(operand) for operand in operands]
    result = apply(name, *arguments)
    value = _wide(result)
    if not value.is_finite():
        return _NAN, [_ZERO] * len(operands), _ZERO
    try:
        slopes = [_wide(slope) for slope in FUNCTIONS[name].slopes(apply, result, *arguments)]
    except OverflowError:
        return _NAN, [_ZERO] * len(operands), _ZERO
    slopes = [slope if slope.is_finite() else _ZERO for slope in slopes]
    if not isinstance(result, float):
        return value, slopes, _ZERO
    # Its arguments were rounded too.
    size = sum((abs(slope * operand) for slope, operand in zip(slopes, operands, strict=True)), abs(value))
    if ROUNDING * size > _MOST_DOUBT * sum(map(abs, slopes), abs(value)):
        return _NAN, slopes, _ZERO
    return value, slopes, ROUNDING * size


def _wide(number: float | Fraction) -> Decimal:
    return Decimal(number.numerator) / number.denominator if isinstance(number, Fraction) else Decimal(number)
