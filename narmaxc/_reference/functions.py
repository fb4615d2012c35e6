"""The functions of the model language, for decimals. The compiler has a table of its own."""

from __future__ import annotations

import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

import numpy as np

from .._model.polynomial import Call, Polynomial
from .arithmetic import NAN, ONE, ZERO, from_fraction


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
    # In float64, so that two sides which are the same float are equal, though they differ in 70 digits.
    "floor": _in_float64(np.floor),
    ">": _in_float64(np.greater),
    ">=": _in_float64(np.greater_equal),
    "==": _in_float64(np.equal),
    "/": lambda a, b: a / b,
    "1/": lambda x: ONE / x,
    "!=0": lambda x: x or NAN,
    "<inf": lambda x: x if x.is_finite() else NAN,
    "()": lambda x: x,
}
_JUMPING = ("sign", "floor", ">", ">=", "==")


def apply(name: str, arguments: list[Decimal]) -> Decimal:
    """The function's value. It is NaN if an argument is, for `min`, `max` and `sign` too."""
    if name == "??":
        return arguments[arguments[0].is_nan()]
    if any(argument.is_nan() for argument in arguments):
        return NAN
    return _FUNCTIONS[name](*arguments)


def value_of_call(call: Call, arguments: list[Decimal]) -> Decimal:
    """As `apply`, except that a lone term is at a jump if it is the float nearest to that jump."""
    if call.name == "1/" and any(call.arguments[0].signals()):
        arguments = [apply("!=0", arguments)]  # or a function round it could hide the infinity
    line = _slope_and_offset(call) if call.name in _JUMPING else None
    if line is None or not all(argument.is_finite() for argument in arguments):
        return apply(call.name, arguments)
    slope, offset = map(from_fraction, line)
    found = arguments[0] - sum(arguments[1:], ZERO)
    jump = found.to_integral_value() if call.name == "floor" else ZERO
    is_at_jump = float((found - offset) / slope) == float((jump - offset) / slope)
    if call.name == "floor":
        return jump if is_at_jump or found > jump else jump - 1
    return apply(call.name, [ZERO if is_at_jump else found.compare(ZERO), ZERO][: len(arguments)])


@lru_cache(maxsize=1024)
def _slope_and_offset(call: Call) -> tuple[Fraction, Fraction] | None:
    """Those of the first argument less any second, if that is one term and a number."""
    terms = dict((call.arguments[0] - Polynomial.sum(call.arguments[1:])).terms)
    offset = terms.pop((), Fraction(0))
    return (next(iter(terms.values())), offset) if len(terms) == 1 else None
