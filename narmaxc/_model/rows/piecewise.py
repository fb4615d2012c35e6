"""The functions with a kink or a jump."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

from . import in_casadi
from .row import ANY, AT_LEAST, EQUAL, GREATER, PASSES_NAN, POSITIVE, UNIT, Function, latex_call


def _is_negative(f: Callable[..., Any], x: Any) -> Any:
    """1 where x < 0, and 0 elsewhere."""
    return f("max", -f("sign", x), 0 * x)


def _comparison(identifier: str, holds: Callable[..., Any], c: str, python: str, relation: str) -> Function:
    """1 if it holds, and otherwise 0. `relation` is its name in SymPy, and in lower case in CasADi."""
    return Function(
        value=lambda a, b: int(holds(a, b)) if a == a and b == b else math.nan,
        slopes=lambda f, value, a, b: (0 * value, 0 * value),
        bounds=(0.0, 1.0),
        c=c,
        python=f"float({python}) if a == a and b == b else math.nan",
        numpy=lambda np: lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.maximum(a, b), holds(a, b))[()],
        sympy=lambda sympy, a, b: sympy.Piecewise((1, getattr(sympy, relation)(a, b)), (0, True)),
        casadi=in_casadi.passing_nan(relation.lower()),
        latex=latex_call(""),
        arguments=("a", "b"),
        identifier=identifier,
        remark=PASSES_NAN,
        past_jump=lambda f, a, b: a - b,
        noun="comparison",
    )


PIECEWISE = {
    "abs": Function(
        value=abs,
        slopes=lambda f, value, x: (1 - 2 * _is_negative(f, x),),
        bounds=POSITIVE,
        c="(x < {0}) ? -x : x",
        python="abs(x)",
        numpy=lambda np: np.abs,
        sympy=lambda sympy, x: sympy.Abs(x),
        casadi=lambda casadi, x: casadi.fabs(x),
        latex=(r"\left|", r"\right|"),
        branches_at_zero=True,
    ),
    "sign": Function(
        value=lambda x: 1 if x > 0 else -1 if x < 0 else x,
        slopes=lambda f, value, x: (0 * x,),
        bounds=UNIT,
        c="(x > {0}) ? {1} : ((x < {0}) ? -{1} : x)",
        python="1.0 if x > 0.0 else -1.0 if x < 0.0 else x",
        numpy=lambda np: np.sign,
        sympy=lambda sympy, x: sympy.sign(x),
        latex=latex_call(r"\operatorname{sign}"),
        branches_at_zero=True,
        past_jump=lambda f, x: x,
    ),
    "min": Function(
        value=lambda a, b: b if b < a or b != b else a,
        slopes=lambda f, value, a, b: (1 - _is_negative(f, b - a), _is_negative(f, b - a)),
        bounds=ANY,
        c="(b < a) ? b : ((a <= b) ? a : (a + b))",
        python="b if b < a or b != b else a",
        numpy=lambda np: np.minimum,
        # Evaluating it would try to order the arguments, which is slow and cannot succeed.
        sympy=lambda sympy, a, b: sympy.Min(a, b, evaluate=False),
        casadi=lambda casadi, a, b: in_casadi.choice(casadi, a, b, a < b, b < a),
        latex=latex_call(r"\min"),
        remark=PASSES_NAN,
        arguments=("a", "b"),
    ),
    "max": Function(
        value=lambda a, b: b if b > a or b != b else a,
        slopes=lambda f, value, a, b: (1 - _is_negative(f, a - b), _is_negative(f, a - b)),
        bounds=ANY,
        c="(b > a) ? b : ((a >= b) ? a : (a + b))",
        python="b if b > a or b != b else a",
        numpy=lambda np: np.maximum,
        sympy=lambda sympy, a, b: sympy.Max(a, b, evaluate=False),
        casadi=lambda casadi, a, b: in_casadi.choice(casadi, a, b, a > b, b > a),
        latex=latex_call(r"\max"),
        remark=PASSES_NAN,
        arguments=("a", "b"),
    ),
    "floor": Function(
        value=lambda x: math.floor(x) if math.isfinite(x) else x,
        slopes=lambda f, value, x: (0 * x,),
        bounds=ANY,
        c="",
        python="float(math.floor(x)) if math.isfinite(x) else x",
        numpy=lambda np: np.floor,
        sympy=lambda sympy, x: sympy.floor(x),
        latex=(r"\left\lfloor ", r"\right\rfloor"),
        past_jump=lambda f, x: x - f("floor", (2 * x + 1) / 2),
    ),
    GREATER: _comparison("greater", operator.gt, "(a > b) ? {1} : ((a <= b) ? {0} : (a + b))", "a > b", "Gt"),
    AT_LEAST: _comparison(
        "at_least", operator.ge, "(a >= b) ? {1} : ((a < b) ? {0} : (a + b))", "a >= b", "Ge"
    ),
    # Without ==, which -Wfloat-equal and MISRA object to.
    EQUAL: _comparison(
        "equal", operator.eq, "((a < b) || (a > b)) ? {0} : ((a >= b) ? {1} : (a + b))", "a == b", "Eq"
    ),
}
