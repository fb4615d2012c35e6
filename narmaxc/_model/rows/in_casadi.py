"""The functions that CasADi lacks, or whose own version would hide a NaN or have a slope that is NaN.

CasADi computes both sides of an `if_else`, and in reverse mode multiplies the slopes of the side that is not
taken by 0. So that side must have finite slopes too. Each function takes the casadi module first.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any


def passing_nan(function: str) -> Callable[..., Any]:
    """A function of two arguments, by its name in CasADi, that is NaN if either is."""
    return lambda casadi, a, b: _unless_nan(casadi, getattr(casadi, function)(a, b), a, b)


def choice(casadi: Any, a: Any, b: Any, takes_a: Any, takes_b: Any) -> Any:
    """For min and max. A tie shares the slope, and a NaN is passed on as one."""
    return casadi.if_else(takes_a, a, casadi.if_else(takes_b, b, 0.5 * a + 0.5 * b))


def or_else(casadi: Any, a: Any, b: Any) -> Any:
    """b, where a is NaN."""
    return guarded(casadi, is_number(a), a, b)


def guarded(casadi: Any, holds: Any, a: Any, b: Any) -> Any:
    """`if_else` for an a that may be NaN where it is not taken.

    If b is 0, CasADi moves later factors inside the choice. So the NaN is replaced before they can meet it.
    """
    return casadi.if_else(holds, casadi.if_else(holds, a, 1), b)


def sqrt(casadi: Any, x: Any) -> Any:
    """Its slope counts as 0 at 0, so sqrt(max(h, 0)) has none below."""
    return casadi.if_else(x == 0, 0, casadi.sqrt(casadi.if_else(x == 0, 1, x)))


def power(casadi: Any, a: Any, b: Any) -> Any:
    """At a = 0, the first two derivatives count as 0 where they are infinite."""
    at_zero = casadi.if_else(b > 0, (b == 1) * a + (b == 2) * a * a, casadi.if_else(b == 0, 1, math.inf))
    elsewhere = casadi.if_else(a == 0, 1, a) ** b
    return _unless_nan(casadi, casadi.if_else(a == 0, at_zero, elsewhere), a, b)


def sigmoid(casadi: Any, x: Any) -> Any:
    """From exp(-|x|), which cannot overflow. `fabs` would have no slope at 0."""
    small = casadi.exp(casadi.if_else(x < 0, x, -x))
    return casadi.if_else(x < 0, small, 1) / (1 + small)


def is_number(x: Any) -> Any:
    """CasADi would simplify x == x to 1."""
    return x <= math.inf


def _unless_nan(casadi: Any, value: Any, a: Any, b: Any) -> Any:
    return casadi.if_else(casadi.logic_and(is_number(a), is_number(b)), value, math.nan)
