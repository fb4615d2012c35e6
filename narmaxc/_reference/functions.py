"""The functions of the model language, for decimals. The compiler has a table of its own."""

from __future__ import annotations

import math
from collections.abc import Callable
from decimal import Decimal

import numpy as np

from .arithmetic import NAN, ONE, ZERO


def _in_float64(function: Callable[..., float]) -> Callable[..., Decimal]:
    def rounded(*arguments: Decimal) -> Decimal:
        with np.errstate(all="ignore"):
            return Decimal.from_float(float(function(*map(float, arguments))))

    return rounded


_FUNCTIONS: dict[str, Callable[..., Decimal]] = {
    "sin": _in_float64(np.sin),
    "cos": _in_float64(np.cos),
    "tanh": _in_float64(np.tanh),
    "exp": _in_float64(np.exp),
    "log": _in_float64(np.log),
    "sqrt": Decimal.sqrt,
    "abs": abs,
    "sign": lambda x: x.compare(ZERO),
    "min": min,
    "max": max,
    "tan": _in_float64(np.tan),
    "atan": _in_float64(np.arctan),
    "sinh": _in_float64(np.sinh),
    "cosh": _in_float64(np.cosh),
    "erf": _in_float64(math.erf),
    "sigmoid": lambda x: ONE / (ONE + _FUNCTIONS["exp"](-x)),
    "^": _in_float64(np.power),
    # With more digits, an input of 0.1 would be greater than the model's 0.1, which is exactly a tenth.
    "floor": _in_float64(np.floor),
    ">": _in_float64(np.greater),
    ">=": _in_float64(np.greater_equal),
    "==": _in_float64(np.equal),
    "/": lambda a, b: a / b,
    "1/": lambda x: ONE / x,
    "()": lambda x: x,
}


def apply(name: str, arguments: list[Decimal]) -> Decimal:
    """The function's value. It is NaN if an argument is, for `min`, `max` and `sign` too."""
    if any(argument.is_nan() for argument in arguments):
        return NAN
    return _FUNCTIONS[name](*arguments)
