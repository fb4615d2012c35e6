"""The operations that a quantised program calls, beside adding, subtracting and multiplying.

Each has a definition on Python's integers, and C in `templates/c/integer/` that gives the same bits.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

PRODUCT, ROUNDED_PRODUCT, SHIFT, ROUNDED_SHIFT = "product", "rounded_product", "shift", "rounded_shift"
SATURATE, CLIP, SELECT, IS_UNMEASURED = "saturate", "clip", "select", "is_unmeasured"
LOW_BITS = "low_bits"


class IntegerOperation(NamedTuple):
    """Its arguments and its result are int32. The pass that calls it proves that they stay so."""

    value: Callable[..., int]
    arguments: tuple[str, ...]
    # The other operations that its C calls.
    needs: tuple[str, ...] = ()
    # If it can set the state's flag: whether it does for these arguments. Its C then takes the state first.
    saturates: Callable[..., bool] | None = None
    # What the cost of a step counts it as, if it is costly.
    noun: str = ""


def _clip(x: int, low: int, high: int) -> int:
    return low if x < low else high if x > high else x


BASIC = {
    # The high word of the product in 64 bits: a*b / 2^32, rounded down, or to the nearest.
    PRODUCT: IntegerOperation(lambda a, b: (a * b) >> 32, ("a", "b"), needs=(SHIFT, LOW_BITS)),
    ROUNDED_PRODUCT: IntegerOperation(
        lambda a, b: (a * b + 2**31) >> 32, ("a", "b"), needs=(SHIFT, LOW_BITS)
    ),
    # x / 2^n, for a constant n from 1 to 31.
    SHIFT: IntegerOperation(lambda x, n: x >> n, ("x", "n")),
    ROUNDED_SHIFT: IntegerOperation(lambda x, n: ((x >> (n - 1)) + 1) >> 1, ("x", "n"), needs=(SHIFT,)),
    # What SHIFT drops.
    LOW_BITS: IntegerOperation(lambda x, n: x & (2**n - 1), ("x", "n")),
    # For constant ends. x may be any int32.
    SATURATE: IntegerOperation(
        _clip, ("x", "low", "high"), saturates=lambda x, low, high: not low <= x <= high
    ),
    CLIP: IntegerOperation(_clip, ("x", "low", "high")),
    SELECT: IntegerOperation(lambda flag, a, b: a if flag else b, ("flag", "a", "b")),
    IS_UNMEASURED: IntegerOperation(lambda x: int(x == -(2**31)), ("x",)),
}
