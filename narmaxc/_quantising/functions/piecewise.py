"""The functions with a kink or a jump."""

from __future__ import annotations

import math
from fractions import Fraction

from ..._program.integer import piecewise as operations
from ..._program.integer.formats import LARGEST, Format
from ..._program.integer.operations import SHIFT
from ..._program.integer.table import INTEGER_OPERATIONS
from ..values import Builder, Value

# min and max may round a constant by this share of their result's size.
_NEGLIGIBLE = 2.0**-29


def absolute(builder: Builder, x: Value) -> Value:
    """|x|."""
    if x.low >= 0 or x.high <= 0:
        return x if x.low >= 0 else builder.negated(x)
    return builder.called(operations.ABS, [x], Format(x.bits, 0, max(-x.low, x.high)), x.error)


def sign(builder: Builder, x: Value) -> Value:
    """1, 0 or -1."""
    ends = map(INTEGER_OPERATIONS[operations.SIGN].value, (x.low, x.high))
    return builder.called(operations.SIGN, [x], Format(0, *ends))


def floor(builder: Builder, x: Value) -> Value:
    """A whole number, with no fraction bits."""
    return _coarser(builder, x, 0) if x.bits > 0 else x


def minimum(builder: Builder, a: Value, b: Value) -> Value:
    """The lesser."""
    if a.bounds.high <= b.bounds.low or b.bounds.high <= a.bounds.low:
        return a if a.bounds.high <= b.bounds.low else b
    return _chosen(builder, operations.MIN, a, b)


def maximum(builder: Builder, a: Value, b: Value) -> Value:
    """The greater."""
    if a.bounds.high <= b.bounds.low or b.bounds.high <= a.bounds.low:
        return b if a.bounds.high <= b.bounds.low else a
    return _chosen(builder, operations.MAX, a, b)


def greater(builder: Builder, a: Value, b: Value) -> Value:
    """1 if a > b, and otherwise 0."""
    a, b, doubt = _with_threshold(builder, a, b)
    return _compared(builder, a, b, is_strict=True).off_by(doubt)


def at_least(builder: Builder, a: Value, b: Value) -> Value:
    """1 if a >= b, and otherwise 0."""
    a, b, doubt = _with_threshold(builder, a, b)
    return _compared(builder, a, b, is_strict=False).off_by(doubt)


def equal(builder: Builder, a: Value, b: Value) -> Value:
    """1 if a == b, and otherwise 0."""
    a, b, doubt = _with_threshold(builder, a, b)
    return _same(builder, a, b).off_by(doubt)


def _with_threshold(builder: Builder, a: Value, b: Value) -> tuple[Value, Value, float]:
    """A constant is rounded as an equal input would be, so that a tie stays a tie.

    If that moves it, the answer at the tie is not the exact one, and the error is 1.
    """
    if a.is_constant == b.is_constant:
        return a, b, 0.0
    constant, x = (a, b) if a.is_constant else (b, a)
    if constant.size >= LARGEST * math.ldexp(x.unit, -x.spare):
        return a, b, 0.0
    rounded = builder.constant(constant.bounds.low, x.bits + x.spare)
    doubt = float(rounded.error > 0)
    return (rounded, b, doubt) if a.is_constant else (a, rounded, doubt)


def _same(builder: Builder, a: Value, b: Value) -> Value:
    if a.bounds.high < b.bounds.low or b.bounds.high < a.bounds.low:
        return builder.integer(0)
    if a.is_constant or b.is_constant:
        x, constant = (a, b) if b.is_constant else (b, a)
        if (whole := _in_units(constant, x)).denominator > 1:
            return builder.integer(0)
        return builder.called(operations.IS_EQUAL, [x, int(whole)], Format(0, 0, 1))
    if a.bits == b.bits:
        return builder.called(operations.IS_EQUAL, [a, b], Format(0, 0, 1))
    return builder.product(at_least(builder, a, b), at_least(builder, b, a))


def _compared(builder: Builder, a: Value, b: Value, is_strict: bool) -> Value:
    """Exact in any formats: a whole number is above b if and only if it is above floor(b)."""
    name = operations.IS_GREATER if is_strict else operations.IS_AT_LEAST
    holds = INTEGER_OPERATIONS[name].value
    result = Format(0, holds(a.bounds.low, b.bounds.high), holds(a.bounds.high, b.bounds.low))
    if result.low == result.high:
        return builder.integer(result.low)
    if b.is_constant:
        return builder.called(name, [a, (math.floor if is_strict else math.ceil)(_in_units(b, a))], result)
    if a.is_constant:
        return builder.called(name, [(math.ceil if is_strict else math.floor)(_in_units(a, b)), b], result)
    if a.bits != b.bits and (a.bits > b.bits) == is_strict:  # the finer side would have to be rounded up
        a, b = builder.negated(b), builder.negated(a)
    return builder.called(name, [_coarser(builder, x, min(a.bits, b.bits)) for x in (a, b)], result)


def _in_units(constant: Value, of: Value) -> Fraction:
    return constant.low * Fraction(2) ** (of.bits - constant.bits)


def _coarser(builder: Builder, x: Value, bits: int) -> Value:
    """Rounded down, whichever way the builder rounds."""
    n = min(x.bits - bits, 31)
    return builder.called(SHIFT, [x, n], Format(bits, x.low >> n, x.high >> n)) if n else x


def _chosen(builder: Builder, name: str, a: Value, b: Value) -> Value:
    """MIN or MAX, for intervals that overlap."""
    pick = INTEGER_OPERATIONS[name].value

    def picked(x: Value, y: Value) -> Value:
        result = Format(x.bits, pick(x.low, y.low), pick(x.high, y.high))
        return builder.called(name, [x, y], result, max(x.error, y.error))

    coarse, fine = sorted((a, b), key=lambda x: (x.is_constant, x.bits))
    low, high = map(pick, a.bounds, b.bounds)
    size = max(-low, high)
    if fine.is_constant:
        rounded = builder.constant(fine.bounds.low, coarse.bits)
        if rounded.error <= _NEGLIGIBLE * size:
            return picked(coarse, rounded.off_by(fine.error))
    if coarse.size > 4 * size:  # what can never be chosen must not cost the result its bits
        end = math.ceil(high / coarse.unit) if name == operations.MIN else math.floor(low / coarse.unit)
        coarse = picked(coarse, builder.integer(end, coarse.bits))
    return picked(*builder.aligned(coarse, fine))
