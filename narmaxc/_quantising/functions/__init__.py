"""The functions of the model language, on integers.

Each result has proven bounds, and a bound on its error for exact arguments. On a short interval a function
is one polynomial. On a long one, the argument is first reduced to a short one.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial

from ..._model.functions import AT_LEAST, BRACKET, EQUAL, FINITE, GREATER, POWER, apply
from ..values import Builder, Value
from . import angles, growth, piecewise, powers, sigmoids
from .division import quotient

__all__ = ["function", "quotient"]

_BOUNDED: dict[str, Callable[..., Value]] = {
    "sin": angles.sin,
    "cos": angles.cos,
    "atan": angles.atan,
    "tanh": sigmoids.tanh,
    "erf": sigmoids.erf,
    "sigmoid": sigmoids.sigmoid,
    "log": growth.log,
    "sqrt": powers.sqrt,
    "abs": piecewise.absolute,
    "sign": piecewise.sign,
    "floor": piecewise.floor,
    "min": piecewise.minimum,
    "max": piecewise.maximum,
    GREATER: piecewise.greater,
    AT_LEAST: piecewise.at_least,
    EQUAL: piecewise.equal,
    BRACKET: lambda builder, x: x,
    FINITE: lambda builder, x: x,
}
# These can grow beyond any format, so they take the size at which to saturate.
_GROWING: dict[str, Callable[..., Value]] = {
    "tan": angles.tan,
    "exp": growth.exp,
    "sinh": partial(growth.hyperbolic, sign=-1),
    "cosh": partial(growth.hyperbolic, sign=1),
    POWER: powers.power,
}
# Whatever is asked for. The product of two such values is still within float64.
_LARGEST_RESULT = 1e100


def function(builder: Builder, name: str, arguments: Sequence[Value], most: float) -> Value:
    """A function of the table, but for a division. A result beyond `most` may saturate, with the flag."""
    if all(x.is_constant for x in arguments):
        number = float(apply(name, *(x.bounds.low for x in arguments)))
        if abs(number) <= _LARGEST_RESULT:
            return builder.constant(number).off_by(math.ulp(number))
    if name in _BOUNDED:
        return _BOUNDED[name](builder, *arguments)
    return _GROWING[name](builder, *arguments, min(most, _LARGEST_RESULT))
