"""Powers, quotients and brackets."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from . import in_casadi
from .row import (
    ANY,
    BRACKET,
    DIVIDE,
    EQUAL,
    FINITE,
    NONZERO,
    OR_ELSE,
    POWER,
    RECIPROCAL,
    Function,
    latex_call,
)

_POWER_IN_PYTHON = """\
try:
    return math.pow(a, b) if a == a and b == b else math.nan
except OverflowError:
    return -math.inf if a < 0.0 and b % 2.0 else math.inf
except ValueError:
    return math.nan if a else math.inf"""


def _power_slopes(f: Callable[..., Any], value: Any, a: Any, b: Any) -> tuple[Any, Any]:
    """b a^(b-1) and a^b log|a|. Where the first factor is 0, the second is kept finite."""
    return b * f(POWER, a, b - 1 + f(EQUAL, b, 0 * b)), value * f("log", f("abs", a) + f(EQUAL, a, 0 * a))


def _or_else_slopes(f: Callable[..., Any], value: Any, a: Any, b: Any) -> tuple[Any, Any]:
    is_taken = f(OR_ELSE, f(EQUAL, a, a), 0 * value)
    return is_taken, 1 - is_taken


OPERATORS = {
    POWER: Function(
        value=lambda a, b: math.pow(a, b) if a == a and b == b else math.nan,
        slopes=_power_slopes,
        bounds=ANY,
        c="((a <= b) || (a >= b)) ? {m}pow{f}(a, b) : (a + b)",
        c_calls=("pow",),
        remark="A NaN in either argument is passed on, which pow does not always do.",
        python=_POWER_IN_PYTHON,
        numpy=lambda np: (
            lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.maximum(a, b), np.power(a, b))[()]
        ),
        sympy=lambda sympy, a, b: a**b,
        casadi=in_casadi.power,
        latex=latex_call(r"\operatorname{pow}"),
        arguments=("a", "b"),
        identifier="pow",
        can_fail=True,
        noun="power",
    ),
    RECIPROCAL: Function(
        value=lambda x: 1 / x,
        slopes=lambda f, value, x: (-value * value,),
        bounds=ANY,
        c="{1} / x",
        python="1.0 / x if x else math.copysign(math.inf, x)",
        numpy=lambda np: np.reciprocal,
        sympy=lambda sympy, x: 1 / x,
        casadi=lambda casadi, x: 1 / x,
        latex=(r"\frac{1}{", "}"),
        identifier="reciprocal",
        can_fail=True,
        noun="division",
    ),
    DIVIDE: Function(
        value=lambda a, b: a / b,
        slopes=lambda f, value, a, b: (f(RECIPROCAL, b), -f(DIVIDE, value, b)),
        bounds=ANY,
        c="a / b",
        python="a / b if b else a * math.copysign(math.inf, b)",
        numpy=lambda np: np.divide,
        sympy=lambda sympy, a, b: a / b,
        casadi=lambda casadi, a, b: a / b,
        latex=latex_call(r"\operatorname{divide}"),
        arguments=("a", "b"),
        identifier="divide",
        can_fail=True,
        noun="division",
    ),
    NONZERO: Function(
        value=lambda x: x or math.nan,
        slopes=lambda f, value, x: (1 + 0 * x,),
        bounds=ANY,
        c="((x < {0}) || (x > {0})) ? x : (x / x)",
        remark="A denominator of 0 becomes a NaN, since the function that follows could hide an infinity.",
        python="x or math.nan",
        numpy=lambda np: lambda x: np.where(x == 0, np.nan, x).astype(np.result_type(x))[()],
        sympy=lambda sympy, x: x,
        casadi=lambda casadi, x: casadi.if_else(x == 0, math.nan, x),
        latex=latex_call(""),
        identifier="nonzero",
        can_fail=True,
        noun="test for zero",
    ),
    BRACKET: Function(
        value=lambda x: x,
        slopes=lambda f, value, x: (1 + 0 * x,),
        bounds=ANY,
        c="x",
        python="x",
        numpy=lambda np: np.positive,
        sympy=lambda sympy, x: x,
        casadi=lambda casadi, x: x,
        latex=latex_call(""),
        identifier="bracket",
    ),
    FINITE: Function(
        value=lambda x: x if math.isfinite(x) else math.nan,
        slopes=lambda f, value, x: (1 + 0 * x,),
        bounds=ANY,
        c="x + (x * {0})",
        remark="An infinity becomes a NaN, and so is skipped as one. -ffast-math breaks this.",
        python="x + x * 0.0",
        numpy=lambda np: lambda x: x + x * 0,
        sympy=lambda sympy, x: x,
        casadi=lambda casadi, x: casadi.if_else(casadi.fabs(x) < math.inf, x, math.nan),
        latex=latex_call(""),
        identifier="finite",
        noun="infinity test",
    ),
    OR_ELSE: Function(
        value=lambda a, b: a if a == a else b,
        slopes=_or_else_slopes,
        bounds=ANY,
        c="(a < {0}) ? a : ((a >= {0}) ? a : b)",
        remark="b stands in for an a that is NaN, which fails both comparisons. -ffast-math breaks this.",
        python="a if a == a else b",
        numpy=lambda np: lambda a, b: np.where(np.isnan(a), b, a)[()],
        sympy=lambda sympy, a, b: a,
        casadi=in_casadi.or_else,
        latex=latex_call(r"\operatorname{or\_else}"),
        arguments=("a", "b"),
        identifier="or_else",
        noun="NaN test",
    ),
}
