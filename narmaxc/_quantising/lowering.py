"""One scheduled block as integer code."""

from __future__ import annotations

import math
from typing import NamedTuple

from .._domains import intervals
from .._model.bounds import Bounds
from .._model.functions import DIVIDE, NONZERO, OR_ELSE, RECIPROCAL
from .._program.block import Block
from .._program.integer.formats import Format
from .._program.nodes import Apply, Constant, Machine, Operation, Operator
from .edges import Edges
from .functions import function, quotient
from .pending import PendingQuotient, PendingSum
from .sizes import Sizes
from .sums import total
from .uneven_sums import Remainder, UnevenSum
from .values import Value
from .watching import Watch

# An interval counts as loose if it is this many times what a trial saw. It is then cut to the second figure.
_LOOSE, _HEADROOM = 256, 16
# A division is done at once if its divisor varies by no more than this factor.
_NARROW = 64

_Pending = PendingSum | PendingQuotient


class Care(NamedTuple):
    """What is spent on accuracy. Each costs instructions."""

    rounds: bool = False  # to the nearest, and with remainders for small increments
    tightens: bool = False  # it saturates inner values whose intervals are loose


class Lowering:
    """`values` has each node that became an integer. Its error takes the earlier such nodes as exact."""

    def __init__(
        self, block: Block[Machine], edges: Edges, watch: Watch, care: Care, is_steady: bool
    ) -> None:
        self._block, self._edges, self._care = block, edges, care
        self._builder, self._is_steady = edges.builder, is_steady
        self.values: dict[int, Value] = {}
        self.remainders: dict[int, Remainder] = {}
        self._sizes = Sizes(block, watch, edges.observes)
        self._pending: list[_Pending] = []
        for index, node in enumerate(block.nodes):
            self._pending.append(self._lowered(index, node))
            if index in edges.roots or (block.uses[index] > 1 and self._is_sum(index)):
                self.value(index)

    def value(self, index: int) -> Value:
        """A node as one integer."""
        if index not in self.values:
            pending, inherited = self._pending[index], 0.0
            if isinstance(pending, PendingQuotient):
                above = self._plain(pending.above)
                value = self._divided(index, above, pending)
                inherited = above.error / (
                    max(pending.below.low, -pending.below.high, 1) * pending.below.unit
                )
            else:
                value = self._added_up(index, pending)
            self._sizes.roundings[index] = value.error
            if self._care.tightens and self._block.nodes[index].operands:
                value = self._tightened(index, value)
            self.values[index] = self._edges.limited(index, value.off_by(inherited))
        return self.values[index]._replace(error=0.0)

    def _tightened(self, index: int, value: Value) -> Value:
        size = self._sizes[index] + value.error
        if not self._sizes[index] or not _LOOSE * size < value.size:
            return value
        return self._builder.limited(value, Format.holding(*_within(value.bounds, _HEADROOM * size)))

    def _lowered(self, index: int, node: Machine) -> _Pending:
        if isinstance(node, Constant):
            return PendingSum((), float(node.value))
        if isinstance(node, Apply):
            return self._call(index, node)
        if not isinstance(node, Operation):
            return PendingSum.of(self._edges.read(node))
        first, second = node.operands[0], node.operands[-1]
        if node.operator is Operator.NEGATE:
            return self._scaled(first, -1.0)
        if node.operator is Operator.MULTIPLY:
            return self._product(first, second)
        sign = 1.0 if node.operator is Operator.ADD else -1.0
        left, right = self._quotient_at(first), self._quotient_at(second)
        if left and right and left.below == right.below:
            return left._replace(above=left.above.plus(right.above.times(sign)))
        return self._sum_at(first).plus(self._sum_at(second).times(sign))

    def _product(self, first: int, second: int) -> _Pending:
        for factor, other in ((first, second), (second, first)):
            if (number := self._number_at(factor)) is not None:
                return self._scaled(other, number)
        deferred = [index for index in (first, second) if self._quotient_at(index)]
        if not deferred or first == second:
            return PendingSum.of(self._multiplied(self.value(first), self.value(second)))
        kept = max(deferred, key=lambda index: self._sizes[index]) if len(deferred) > 1 else deferred[0]
        fraction, value = self._quotient_at(kept), self.value(first + second - kept)
        assert fraction
        if not fraction.above.terms:
            return fraction._replace(above=PendingSum.of(value).times(fraction.above.constant))
        return fraction._replace(above=PendingSum.of(self._multiplied(self._plain(fraction.above), value)))

    def _multiplied(self, a: Value, b: Value) -> Value:
        """With care, no spare bit is left in a long factor. Each would be lost from the product."""
        if self._care.rounds and a.spare + b.spare < 31:
            a, b = self._builder.normalised(a), self._builder.normalised(b)
        return self._builder.product(a, b)

    def _scaled(self, index: int, factor: float) -> _Pending:
        if fraction := self._quotient_at(index):
            above = (
                fraction.above if fraction.above.takes(factor) else PendingSum.of(self._plain(fraction.above))
            )
            return fraction._replace(above=above.times(factor))
        is_open = self._is_sum(index) and self._sum_at(index).takes(factor)
        return (self._sum_at(index) if is_open else PendingSum.of(self.value(index))).times(factor)

    def _call(self, index: int, node: Apply) -> _Pending:
        name, first, last = node.function, node.operands[0], node.operands[-1]
        if name == NONZERO:
            return self._sum_at(first)
        if name == OR_ELSE:
            return PendingSum.of(self._edges.either(first, self.value(first), self.value(last)))
        if name in (RECIPROCAL, DIVIDE):
            if name == DIVIDE and (number := self._number_at(last)):
                return self._scaled(first, 1 / number)
            above = self._sum_at(first) if name == DIVIDE else PendingSum((), 1.0)
            divisor = self._block.nodes[last]
            is_hazard = bool(node.note.hazard or (isinstance(divisor, Apply) and divisor.function == NONZERO))
            return PendingQuotient(above, self.value(last), is_hazard)
        for limited, other in ((first, last), (last, first)) if name in ("min", "max") else ():
            fraction, end = self._pending[limited], self._number_at(other)
            if isinstance(fraction, PendingQuotient) and end is not None and limited not in self._edges.roots:
                pick = min if name == "min" else max
                return fraction._replace(low=pick(fraction.low, end), high=pick(fraction.high, end))
        arguments = [self.value(operand) for operand in node.operands]
        ends = intervals.function(name, [argument.bounds for argument in arguments]) or intervals.WHOLE_LINE
        return PendingSum.of(
            function(self._builder, name, arguments, self._most(index, max(-ends[0], ends[1])))
        )

    def _most(self, index: int, size: float) -> float:
        """Where a function that can reach `size` may saturate."""
        if index in self._edges.roots:
            return 1.01 * self._edges.limit_of(index)
        if size <= _LOOSE and not self._care.tightens:
            return math.inf
        seen = self._sizes[index] or 1.0
        loose, headroom = (_LOOSE, _HEADROOM) if self._care.tightens else (_LOOSE**2, _LOOSE)
        return headroom * seen if size > loose * seen else math.inf

    def _added_up(self, index: int, pending: PendingSum) -> Value:
        builder, edges = self._builder, self._edges
        uneven = UnevenSum.of(builder, pending) if self._care.rounds else None
        if uneven and index in edges.roots and (value := uneven.within(builder, edges.limit_of(index))):
            return value
        comes_back = self._is_steady and index in edges.fed_back
        if (
            uneven
            and comes_back
            and (kept := uneven.with_remainder(builder, len(self.remainders), edges.period))
        ):
            value, self.remainders[index] = kept
            return value
        return self._plain(pending)

    def _plain(self, pending: PendingSum) -> Value:
        return total(self._builder, pending.terms, pending.constant)

    def _divided(self, index: int, above: Value, fraction: PendingQuotient) -> Value:
        below = fraction.below
        # A divisor of 0 counts as one unit.
        inverse = intervals.function(RECIPROCAL, [below.bounds]) or intervals.WHOLE_LINE
        low, high = intervals.product(
            above.bounds, (max(inverse[0], -1 / below.unit), min(inverse[1], 1 / below.unit))
        )
        ends = Bounds(*(min(max(end, fraction.low), fraction.high) for end in (low, high)))
        is_sure = _is_narrow(below) or math.isfinite(fraction.high - fraction.low)
        result = ends if is_sure else _within(ends, _HEADROOM * (self._sizes[index] or 1.0))
        value = quotient(
            self._builder,
            above,
            below,
            result,
            result != ends and not fraction.is_limited,
            fraction.is_hazard,
        )
        if result != ends and fraction.is_limited:
            # One end is the model's own, and sets no flag. The other is only what the trial saw.
            halves = (end if end == own else end / 2 for end, own in zip(result, ends, strict=True))
            value = self._builder.limited(value, Format(value.bits, *map(_format_of(value).integer, halves)))
        return value

    def _sum_at(self, index: int) -> PendingSum:
        """A node as terms of a longer sum. One that is used elsewhere too is a single term."""
        pending = self._pending[index]
        if isinstance(pending, PendingSum) and (index not in self.values or not pending.terms):
            return pending
        return PendingSum.of(self.value(index))

    def _quotient_at(self, index: int) -> PendingQuotient | None:
        """A division that is still worth putting off."""
        pending = self._pending[index]
        if not isinstance(pending, PendingQuotient) or pending.is_limited or index in self._edges.roots:
            return None
        return None if _is_narrow(pending.below) else pending

    def _number_at(self, index: int) -> float | None:
        pending = self._pending[index]
        return pending.constant if isinstance(pending, PendingSum) and not pending.terms else None

    def _is_sum(self, index: int) -> bool:
        return isinstance(self._pending[index], PendingSum)


def _within(ends: Bounds, size: float) -> Bounds:
    return Bounds(*(min(max(end, -size), size) for end in ends))


def _is_narrow(divisor: Value) -> bool:
    least, most = sorted(map(abs, (divisor.low, divisor.high)))
    return divisor.low * divisor.high > 0 and most <= _NARROW * least


def _format_of(value: Value) -> Format:
    return Format(value.bits, value.low, value.high)
