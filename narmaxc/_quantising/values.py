"""Integer code under construction, with the range and the rounding error of every value."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from .._model.bounds import Bounds
from .._program.graph import NodeList
from .._program.integer.formats import LARGEST, Format, bits_for, nearest
from .._program.integer.operations import (
    CLIP,
    PRODUCT,
    ROUNDED_PRODUCT,
    ROUNDED_SHIFT,
    SATURATE,
    SELECT,
    SHIFT,
)
from .._program.integer.table import INTEGER_OPERATIONS
from .._program.nodes import Apply, Constant, Machine, Operation, Operator, Read

# A factor is shifted up before a product only if that gains this many bits.
_WORTH_SHIFTING = 3


class Value(NamedTuple):
    """A node, which is an integer from `low` to `high`, and stands for that number times 2^-bits."""

    node: int
    bits: int
    low: int
    high: int
    # How far the number can be from what exact arithmetic would give, unless something saturates.
    error: float = 0.0
    # An estimate of the mean of that error, which comes of rounding down. Nothing is proved with it.
    bias: float = 0.0

    @property
    def unit(self) -> float:
        return math.ldexp(1.0, -self.bits)

    @property
    def bounds(self) -> Bounds:
        return Bounds(self.low * self.unit, self.high * self.unit)

    @property
    def size(self) -> float:
        return max(-self.low, self.high) * self.unit

    @property
    def spare(self) -> int:
        """By how many bits it can be shifted up."""
        return 31 - max(-self.low, self.high).bit_length()

    @property
    def is_constant(self) -> bool:
        return self.low == self.high

    def off_by(self, error: float) -> Value:
        return self._replace(error=self.error + error)


class Builder(NodeList[Machine]):
    """Emits one block. With `rounds`, products and shifts round to the nearest; otherwise they round down.

    Without `flags`, nothing sets the state's flag: some entry points cannot change the state.
    """

    def __init__(self, rounds: bool, flags: bool) -> None:
        super().__init__()
        self.rounds, self.flags = rounds, flags

    def emitted(self, node: Machine, bits: int, low: int, high: int, error: float = 0.0) -> Value:
        """Every value is made here, so this is the proof that none overflows."""
        assert -LARGEST <= low <= high <= LARGEST, "an integer could overflow"
        return Value(self.intern(Constant(low) if low == high else node), bits, low, high, error)

    def integer(self, number: int, bits: int = 0) -> Value:
        return self.emitted(Constant(number), bits, number, number)

    def constant(self, number: float, bits: int | None = None) -> Value:
        """By default, with as many bits as it can have."""
        bits = bits_for(abs(number)) if bits is None else bits
        value = self.integer(nearest(number, bits), bits)
        return value.off_by(abs(value.low * value.unit - number))

    def stored(self, leaf: Read, held: Format) -> Value:
        """A value of the state, which is within its range."""
        return self.emitted(leaf, *held)

    def passed(self, node: int, held: Format) -> Value:
        """A node whose bits are the caller's, and so may be any."""
        return self._within(Value(node, held.bits, -LARGEST - 1, LARGEST), held.low, held.high, self.flags)

    def called(self, name: str, operands: Sequence[Value | int], result: Format, error: float = 0.0) -> Value:
        """An operation of the table, whose result the caller knows. A plain integer is a constant."""
        nodes = (self.integer(each).node if isinstance(each, int) else each.node for each in operands)
        return self.emitted(Apply(name, tuple(nodes)), *result, error)

    def negated(self, x: Value) -> Value:
        node = Operation(Operator.NEGATE, (x.node,))
        return self.emitted(node, x.bits, -x.high, -x.low, x.error)._replace(bias=-x.bias)

    def added(self, a: Value, b: Value, sign: int = 1) -> Value:
        """a + sign*b, for two values with the same bits, whose sum fits."""
        assert a.bits == b.bits
        if b.low == b.high == 0:
            return a.off_by(b.error)
        if a.low == a.high == 0:
            return (b if sign > 0 else self.negated(b)).off_by(a.error)
        low, high = (a.low + b.low, a.high + b.high) if sign > 0 else (a.low - b.high, a.high - b.low)
        node = Operation(Operator.ADD if sign > 0 else Operator.SUBTRACT, (a.node, b.node))
        return self.emitted(node, a.bits, low, high, a.error + b.error)._replace(bias=a.bias + sign * b.bias)

    def rescaled(self, x: Value, bits: int) -> Value:
        """The same number with other bits. It must fit."""
        n = x.bits - bits
        if x.is_constant and n:
            return self.constant(x.low * x.unit, bits).off_by(x.error)
        if n <= 0:
            return self._exact_product(x, self.integer(2**-n, -n))._replace(bias=x.bias) if n else x
        unit, name = math.ldexp(1.0, -bits), ROUNDED_SHIFT if self.rounds else SHIFT
        if n > 31:
            return self.integer(0, bits).off_by(x.error + x.size)
        low, high = (INTEGER_OPERATIONS[name].value(end, n) for end in (x.low, x.high))
        value = self.called(name, [x, n], Format(bits, low, high), x.error + self._rounding(unit))
        return value._replace(bias=x.bias + self.bias_of(unit - x.unit))

    def normalised(self, x: Value, least_gain: int = 1) -> Value:
        """With no spare bit, if it has at least `least_gain`."""
        return self.rescaled(x, x.bits + x.spare) if least_gain <= x.spare < 31 else x

    def product(self, a: Value, b: Value) -> Value:
        """With as many bits as the high word gives."""
        if max(-a.low, a.high) * max(-b.low, b.high) <= LARGEST:
            return self._exact_product(a, b)
        return self.high_word(self.normalised(a, _WORTH_SHIFTING), self.normalised(b, _WORTH_SHIFTING))

    def high_word(self, a: Value, b: Value) -> Value:
        """The product of the two integers as they are, over 2^32."""
        name, bits = ROUNDED_PRODUCT if self.rounds else PRODUCT, a.bits + b.bits - 32
        low, high = (INTEGER_OPERATIONS[name].value(end, 1) for end in _product_ends(a, b))
        error = _product_error(a, b) + self._rounding(math.ldexp(1.0, -bits))
        value = self.called(name, [a, b], Format(bits, low, high), error)
        return value._replace(bias=self.bias_of(value.unit))

    def bias_of(self, dropped: float) -> float:
        """The mean error of a rounding that drops up to this much."""
        return 0.0 if self.rounds else -dropped / 2

    def limited(self, x: Value, held: Format, flags: bool = True) -> Value:
        """In a format, and saturated if it could leave the range. With `flags`, that sets the flag."""
        flags, n = flags and self.flags, held.bits - x.bits
        if n <= 0 or x.spare >= n:
            return self._within(self.rescaled(x, held.bits), held.low, held.high, flags)
        # Saturate first, since the shift would overflow. The ends move inwards to the coarser grid.
        low, high = -(-held.low >> n), held.high >> n
        if n > 30 or low > high:
            return self.integer(held.low, held.bits).off_by(math.inf)
        return self.rescaled(self._within(x, low, high, flags), held.bits)

    def aligned(self, *values: Value) -> list[Value]:
        """With the same bits, as many as all of them can have, but no more than one has."""
        bits = min(max(x.bits for x in values), *(x.bits + x.spare for x in values if x.low or x.high), 10**6)
        return [self.rescaled(x, bits) for x in values]

    def selected(self, flag: Value, a: Value, b: Value) -> Value:
        """a if the flag is not 0, and otherwise b."""
        a, b = self.aligned(a, b)
        either = Format(a.bits, min(a.low, b.low), max(a.high, b.high))
        return self.called(SELECT, [flag, a, b], either, max(a.error, b.error))

    def _within(self, x: Value, low: int, high: int, flags: bool) -> Value:
        if low <= x.low and x.high <= high:
            return x
        ends = (min(max(end, low), high) for end in (x.low, x.high))
        node = Apply(SATURATE if flags else CLIP, (x.node, self.integer(low).node, self.integer(high).node))
        # The call stays even if its result is a constant, for the sake of the flag.
        return Value(self.intern(node), x.bits, *ends)._replace(error=x.error)

    def _exact_product(self, a: Value, b: Value) -> Value:
        node = Operation(Operator.MULTIPLY, (a.node, b.node))
        return self.emitted(node, a.bits + b.bits, *_product_ends(a, b), _product_error(a, b))

    def _rounding(self, unit: float) -> float:
        return unit / 2 if self.rounds else unit


def _product_ends(a: Value, b: Value) -> tuple[int, int]:
    corners = [x * y for x in (a.low, a.high) for y in (b.low, b.high)]
    is_square_of_either_sign = a.node == b.node and a.low < 0 < a.high
    return 0 if is_square_of_either_sign else min(corners), max(corners)


def _product_error(a: Value, b: Value) -> float:
    return a.error * (b.size + b.error) + b.error * a.size if a.error or b.error else 0.0
