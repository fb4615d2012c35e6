"""The integer operations that bring an argument into a short interval, and a result back from one."""

from .formats import LARGEST
from .operations import PRODUCT, IntegerOperation

SPARE_BITS, SHIFT_UP, SHIFT_DOWN = "spare_bits", "shift_up", "shift_down"
WRAPPED, FOLDED_ANGLE, SCALED_PRODUCT = "wrapped", "folded_angle", "scaled_product"


def signed(word: int) -> int:
    """The int32 with the same last 32 bits."""
    return (word + 2**31) % 2**32 - 2**31


def _folded_angle(x: int, whole: int, part: int, start: int) -> int:
    """The angle with the same sine within a quarter turn of 0, where 2^31 is a quarter turn.

    x*(whole + part/2^32) + start is the angle, where 2^32 is a turn. So whole turns drop out exactly.
    """
    angle = signed(x * whole + ((x * part) >> 32) + start)
    folded = signed(2 * angle)
    return max(folded if -(2**30) <= angle < 2**30 else ~folded, -LARGEST)


def _scaled_product(a: int, b: int, n: int) -> int:
    """a*b / 2^n for b > 0, rounded towards 0 and saturated. With n < 1, any a but 0 saturates."""
    size = min((abs(a) * b) >> n, LARGEST) if n > 0 else LARGEST if a else 0
    return -size if a < 0 else size


REDUCTIONS = {
    # For x > 0: the n that puts x*2^n in [2^30, 2^31).
    SPARE_BITS: IntegerOperation(lambda x: 31 - x.bit_length(), ("x",)),
    # For x >= 0, and an n from 0 to 31 that need not be a constant.
    SHIFT_UP: IntegerOperation(lambda x, n: x << n, ("x", "n")),
    SHIFT_DOWN: IntegerOperation(lambda x, n: x >> n, ("x", "n")),
    # For a sum that fits, though its terms may not.
    WRAPPED: IntegerOperation(lambda a, b, c, d, e: signed(a * b + c * d + e), ("a", "b", "c", "d", "e")),
    FOLDED_ANGLE: IntegerOperation(_folded_angle, ("x", "whole", "part", "start"), needs=(PRODUCT,)),
    SCALED_PRODUCT: IntegerOperation(_scaled_product, ("a", "b", "n"), needs=(PRODUCT,)),
}
