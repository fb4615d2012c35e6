"""Interval arithmetic. An interval whose ends are equal is a number, and stays one."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from .._model.functions import FUNCTIONS, POWER, RECIPROCAL, apply

Interval = tuple[float, float]
WHOLE_LINE: Interval = (-math.inf, math.inf)

# None of these ever falls as an argument rises.
_RISING = ("tanh", "exp", "log", "sqrt", "atan", "sinh", "erf", "sigmoid", "floor", "sign", "min", "max")
# These rise with the size of their argument.
_EVEN = ("abs", "cosh")


def total(parts: Iterable[Interval]) -> Interval:
    """The sum."""
    low = high = 0.0
    for part in parts:
        low, high = low + part[0], high + part[1]
    return (low, high) if low <= high else WHOLE_LINE


def product(left: Interval, right: Interval) -> Interval:
    """An infinite end stands for finite numbers, so 0 times it is 0."""
    corners = [a * b if a and b else 0.0 for a in left for b in right]
    return min(corners), max(corners)


def power(base: Interval, exponent: int) -> Interval:
    """A whole power of 1 or more."""
    low, high = base if exponent % 2 else _size(base)
    return math.prod([low] * exponent), math.prod([high] * exponent)


def function(name: str, arguments: Sequence[Interval]) -> Interval | None:
    """What holds all of a function's values; None for numbers at which it has no finite one."""
    lows, highs = zip(*arguments, strict=True)
    if lows == highs:
        value = float(apply(name, *lows))
        return (value, value) if math.isfinite(value) else None
    least, greatest = FUNCTIONS[name].bounds
    if name in _EVEN:
        lows, highs = zip(_size(arguments[0]), strict=True)
    elif name == RECIPROCAL:
        return _reciprocal(*arguments[0])
    elif name == POWER:
        if lows[0] < 0:
            return WHOLE_LINE
        ends = [float(apply(name, base, exponent)) for base in arguments[0] for exponent in arguments[1]]
        return (0.0, math.inf) if any(map(math.isnan, ends)) else (min(ends), max(ends))
    elif name not in _RISING:
        return least, greatest
    low, high = float(apply(name, *lows)), float(apply(name, *highs))
    return least if math.isnan(low) else low, greatest if math.isnan(high) else high


def _size(x: Interval) -> Interval:
    low, high = x
    return max(low, -high, 0.0), max(-low, high)


def _reciprocal(low: float, high: float) -> Interval:
    if low < 0 < high:
        return WHOLE_LINE
    return 1 / high if high else -math.inf, 1 / low if low else math.inf
