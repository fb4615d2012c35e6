"""The integer operations with a kink or a jump. All are exact."""

from .operations import IntegerOperation

ABS, SIGN, WITH_SIGN, MIN, MAX = "abs", "sign", "with_sign", "min", "max"
IS_GREATER, IS_AT_LEAST, IS_EQUAL = "is_greater", "is_at_least", "is_equal"

PIECEWISE = {
    ABS: IntegerOperation(abs, ("x",)),
    SIGN: IntegerOperation(lambda x: (x > 0) - (x < 0), ("x",)),
    WITH_SIGN: IntegerOperation(lambda x, other: -x if other < 0 else x, ("x", "other")),
    MIN: IntegerOperation(min, ("a", "b")),
    MAX: IntegerOperation(max, ("a", "b")),
    IS_GREATER: IntegerOperation(lambda a, b: int(a > b), ("a", "b")),
    IS_AT_LEAST: IntegerOperation(lambda a, b: int(a >= b), ("a", "b")),
    IS_EQUAL: IntegerOperation(lambda a, b: int(a == b), ("a", "b")),
}
