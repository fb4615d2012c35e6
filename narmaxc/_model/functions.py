"""The mathematical functions: one table with all that any stage needs to know about each.

A NaN in any argument must give a NaN, or a run that has failed would seem to go on.
To add one, add a row here, and give the reference implementation its own version.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .._base.errors import NarmaxError
from .polynomial import Call, Parameter, Polynomial, Signal

# These are written as operators. No user can type them as names, so they clash with none of theirs.
RECIPROCAL, POWER, GREATER, AT_LEAST, EQUAL = "1/", "^", ">", ">=", "=="
# A value that is computed whole, since the order of its additions matters. Scheduling drops the call.
BRACKET = "()"


@dataclass(frozen=True)
class Function:
    """A row of the table. In the spellings, the argument is `x`, or the arguments are `a` and `b`."""

    # For numbers. It is exact for fractions where it can be, and may raise outside its domain.
    value: Callable[..., Any]
    # The derivative by each argument, as `slopes(f, value, *arguments)`. It may use + - * and
    # `f(name, *arguments)`, another function of the table, so it serves numbers, arrays and symbols alike.
    slopes: Callable[..., tuple[Any, ...]]
    # The least and the greatest value.
    bounds: tuple[float, float]
    # A C expression, with {0} and {1} for the literals 0 and 1 and {f} for the suffix of a function of
    # math.h; or nothing, if math.h has the function.
    c: str
    # A Python expression that never raises.
    python: str
    # The function for arrays, given the numpy module.
    numpy: Callable[[Any], Callable[..., Any]]
    # A function of the sympy module and the arguments.
    sympy: Callable[..., Any]
    # What stands before and after the arguments.
    latex: tuple[str, str]
    arguments: tuple[str, ...] = ("x",)
    # For the helper that generated code defines, if the function's own name is no identifier.
    identifier: str = ""
    # For that helper's reader.
    remark: str = ""
    # Whether finite arguments can give a value that is not.
    can_fail: bool = False
    # Whether it has one formula for a positive argument and another for a negative one.
    branches_at_zero: bool = False


def _latex(command: str) -> tuple[str, str]:
    return rf"{command}\left(", r"\right)"


def _is_negative(f: Callable[..., Any], x: Any) -> Any:
    """1 where x < 0, and 0 elsewhere."""
    return f("max", -f("sign", x), 0 * x)


def _sigmoid(x: float) -> float:
    return 0.0 if x < -709.782712893384 else 1 / (1 + math.exp(-x))


def _comparison(symbol: str, identifier: str, holds: Callable[..., Any], relation: str) -> Function:
    """1 if it holds, and otherwise 0. `relation` is its name in SymPy."""
    return Function(
        value=lambda a, b: int(holds(a, b)) if a == a and b == b else math.nan,
        slopes=lambda f, value, a, b: (0 * a, 0 * b),
        bounds=(0.0, 1.0),
        c=f"(a {symbol} b) ? {{1}} : (((a < b) || (a >= b)) ? {{0}} : (a + b))",
        python=f"float(a {symbol} b) if a == a and b == b else math.nan",
        numpy=lambda np: lambda a, b: np.where(np.isnan(a) | np.isnan(b), a + b, holds(a, b)),
        sympy=lambda sympy, a, b: sympy.Piecewise((1, getattr(sympy, relation)(a, b)), (0, True)),
        latex=_latex(rf"\operatorname{{{identifier}}}"),
        arguments=("a", "b"),
        identifier=identifier,
        remark=_PASSES_NAN,
    )


_ANY, _POSITIVE, _UNIT = (-math.inf, math.inf), (0.0, math.inf), (-1.0, 1.0)
_PASSES_NAN = "A NaN in either argument is passed on: it fails both comparisons, and makes the sum a NaN."

FUNCTIONS: dict[str, Function] = {
    "sin": Function(
        value=math.sin,
        slopes=lambda f, value, x: (f("cos", x),),
        bounds=_UNIT,
        c="",
        python="math.sin(x) if math.isfinite(x) else math.nan",
        numpy=lambda np: np.sin,
        sympy=lambda sympy, x: sympy.sin(x),
        latex=_latex(r"\sin"),
    ),
    "cos": Function(
        value=math.cos,
        slopes=lambda f, value, x: (-f("sin", x),),
        bounds=_UNIT,
        c="",
        python="math.cos(x) if math.isfinite(x) else math.nan",
        numpy=lambda np: np.cos,
        sympy=lambda sympy, x: sympy.cos(x),
        latex=_latex(r"\cos"),
    ),
    "tanh": Function(
        value=math.tanh,
        slopes=lambda f, value, x: (1 - value * value,),
        bounds=_UNIT,
        c="",
        python="math.tanh(x)",
        numpy=lambda np: np.tanh,
        sympy=lambda sympy, x: sympy.tanh(x),
        latex=_latex(r"\tanh"),
    ),
    "exp": Function(
        value=math.exp,
        slopes=lambda f, value, x: (value,),
        bounds=_POSITIVE,
        c="",
        python="math.inf if x > 709.782712893384 else math.exp(x)",
        numpy=lambda np: np.exp,
        sympy=lambda sympy, x: sympy.exp(x),
        latex=_latex(r"\exp"),
        can_fail=True,
    ),
    "log": Function(
        value=math.log,
        slopes=lambda f, value, x: (f(RECIPROCAL, x),),
        bounds=_ANY,
        c="",
        python="math.log(x) if x > 0.0 else -math.inf if x == 0.0 else math.nan",
        numpy=lambda np: np.log,
        sympy=lambda sympy, x: sympy.log(x),
        latex=_latex(r"\log"),
        can_fail=True,
    ),
    "sqrt": Function(
        value=math.sqrt,
        slopes=lambda f, value, x: (f(RECIPROCAL, 2 * value),),
        bounds=_POSITIVE,
        c="",
        python="math.sqrt(x) if x >= 0.0 else math.nan",
        numpy=lambda np: np.sqrt,
        sympy=lambda sympy, x: sympy.sqrt(x),
        latex=(r"\sqrt{", "}"),
        can_fail=True,
    ),
    "abs": Function(
        value=abs,
        slopes=lambda f, value, x: (1 - 2 * _is_negative(f, x),),
        bounds=_POSITIVE,
        c="(x < {0}) ? -x : x",
        python="abs(x)",
        numpy=lambda np: np.abs,
        sympy=lambda sympy, x: sympy.Abs(x),
        latex=(r"\left|", r"\right|"),
        branches_at_zero=True,
    ),
    "sign": Function(
        value=lambda x: 1 if x > 0 else -1 if x < 0 else x,
        slopes=lambda f, value, x: (0 * x,),
        bounds=_UNIT,
        c="(x > {0}) ? {1} : ((x < {0}) ? -{1} : x)",
        python="1.0 if x > 0.0 else -1.0 if x < 0.0 else x",
        numpy=lambda np: np.sign,
        sympy=lambda sympy, x: sympy.sign(x),
        latex=_latex(r"\operatorname{sign}"),
        branches_at_zero=True,
    ),
    "min": Function(
        value=lambda a, b: b if b < a or b != b else a,
        slopes=lambda f, value, a, b: (1 - _is_negative(f, b - a), _is_negative(f, b - a)),
        bounds=_ANY,
        c="(b < a) ? b : ((a <= b) ? a : (a + b))",
        python="b if b < a or b != b else a",
        numpy=lambda np: np.minimum,
        # Evaluating it would try to order the arguments, which is slow and cannot succeed.
        sympy=lambda sympy, a, b: sympy.Min(a, b, evaluate=False),
        latex=_latex(r"\min"),
        remark=_PASSES_NAN,
        arguments=("a", "b"),
    ),
    "max": Function(
        value=lambda a, b: b if b > a or b != b else a,
        slopes=lambda f, value, a, b: (1 - _is_negative(f, a - b), _is_negative(f, a - b)),
        bounds=_ANY,
        c="(b > a) ? b : ((a >= b) ? a : (a + b))",
        python="b if b > a or b != b else a",
        numpy=lambda np: np.maximum,
        sympy=lambda sympy, a, b: sympy.Max(a, b, evaluate=False),
        latex=_latex(r"\max"),
        remark=_PASSES_NAN,
        arguments=("a", "b"),
    ),
    "tan": Function(
        value=math.tan,
        slopes=lambda f, value, x: (1 + value * value,),
        bounds=_ANY,
        c="",
        python="math.tan(x) if math.isfinite(x) else math.nan",
        numpy=lambda np: np.tan,
        sympy=lambda sympy, x: sympy.tan(x),
        latex=_latex(r"\tan"),
    ),
    "atan": Function(
        value=math.atan,
        slopes=lambda f, value, x: (f(RECIPROCAL, 1 + x * x),),
        bounds=(-math.pi / 2, math.pi / 2),
        c="",
        python="math.atan(x)",
        numpy=lambda np: np.arctan,
        sympy=lambda sympy, x: sympy.atan(x),
        latex=_latex(r"\arctan"),
    ),
    "sinh": Function(
        value=math.sinh,
        slopes=lambda f, value, x: (f("cosh", x),),
        bounds=_ANY,
        c="",
        python="math.copysign(math.inf, x) if abs(x) > 710.4758600739439 else math.sinh(x)",
        numpy=lambda np: np.sinh,
        sympy=lambda sympy, x: sympy.sinh(x),
        latex=_latex(r"\sinh"),
        can_fail=True,
    ),
    "cosh": Function(
        value=math.cosh,
        slopes=lambda f, value, x: (f("sinh", x),),
        bounds=(1.0, math.inf),
        c="",
        python="math.inf if abs(x) > 710.4758600739439 else math.cosh(x)",
        numpy=lambda np: np.cosh,
        sympy=lambda sympy, x: sympy.cosh(x),
        latex=_latex(r"\cosh"),
        can_fail=True,
    ),
    "erf": Function(
        value=math.erf,
        slopes=lambda f, value, x: (2 / math.sqrt(math.pi) * f("exp", -x * x),),
        bounds=_UNIT,
        c="",
        python="math.erf(x)",
        numpy=lambda np: lambda x: np.vectorize(math.erf, [np.result_type(x)])(x),
        sympy=lambda sympy, x: sympy.erf(x),
        latex=_latex(r"\operatorname{erf}"),
    ),
    "sigmoid": Function(
        value=_sigmoid,
        slopes=lambda f, value, x: (value * (1 - value),),
        bounds=(0.0, 1.0),
        c="{1} / ({1} + exp{f}(-x))",
        python="0.0 if x < -709.782712893384 else 1.0 / (1.0 + math.exp(-x))",
        numpy=lambda np: lambda x: 1 / (1 + np.exp(-x)),
        sympy=lambda sympy, x: 1 / (1 + sympy.exp(-x)),
        latex=_latex(r"\operatorname{sigmoid}"),
    ),
    "floor": Function(
        value=lambda x: math.floor(x) if math.isfinite(x) else x,
        slopes=lambda f, value, x: (0 * x,),
        bounds=_ANY,
        c="",
        python="float(math.floor(x)) if math.isfinite(x) else x",
        numpy=lambda np: np.floor,
        sympy=lambda sympy, x: sympy.floor(x),
        latex=(r"\left\lfloor ", r"\right\rfloor"),
    ),
    POWER: Function(
        value=lambda a, b: math.pow(a, b) if a == a and b == b else math.nan,
        slopes=lambda f, value, a, b: (b * f(POWER, a, b - 1), value * f("log", a)),
        bounds=_ANY,
        c="",
        python="math.exp(b * math.log(a)) if a > 0.0 else 0.0 if a == 0.0 < b else math.nan",
        numpy=lambda np: np.power,
        sympy=lambda sympy, a, b: a**b,
        latex=_latex(r"\operatorname{pow}"),
        arguments=("a", "b"),
        identifier="pow",
        can_fail=True,
    ),
    GREATER: _comparison(GREATER, "greater", operator.gt, "Gt"),
    AT_LEAST: _comparison(AT_LEAST, "at_least", operator.ge, "Ge"),
    EQUAL: _comparison(EQUAL, "equal", operator.eq, "Eq"),
    RECIPROCAL: Function(
        value=lambda x: 1 / x,
        slopes=lambda f, value, x: (-value * value,),
        bounds=_ANY,
        c="{1} / x",
        python="1.0 / x if x else math.copysign(math.inf, x)",
        numpy=lambda np: np.reciprocal,
        sympy=lambda sympy, x: 1 / x,
        latex=(r"\frac{1}{", "}"),
        identifier="reciprocal",
        can_fail=True,
    ),
    BRACKET: Function(
        value=lambda x: x,
        slopes=lambda f, value, x: (1 + 0 * x,),
        bounds=_ANY,
        c="x",
        python="x",
        numpy=lambda np: np.positive,
        sympy=lambda sympy, x: x,
        latex=_latex(""),
        identifier="bracket",
    ),
}

# The functions that a model file can name, with the number of arguments of each.
ARITY = {name: len(function.arguments) for name, function in FUNCTIONS.items() if name.isidentifier()}


def apply(name: str, *arguments: float | Fraction) -> float | Fraction:
    """The function's value: exact where it can be, and NaN where there is no finite one."""
    try:
        value: float | Fraction = FUNCTIONS[name].value(*arguments)
    except (ValueError, OverflowError, ZeroDivisionError):
        return math.nan
    return value


def call(name: str, *arguments: Polynomial) -> Polynomial:
    """A function of polynomials, folded to a number if they are constant."""
    values = [value for argument in arguments if (value := argument.value) is not None]
    if len(values) < len(arguments):
        return Polynomial.of(Call(name, arguments))
    result = apply(name, *values)
    if isinstance(result, float) and not math.isfinite(result):
        if name == RECIPROCAL:
            raise NarmaxError("division by zero")
        raise NarmaxError(f"{name} has no finite value for this argument")
    return Polynomial.constant(Fraction(str(result)) if isinstance(result, float) else result)


def evaluate(polynomial: Polynomial, value_of: Callable[[Signal | Parameter], float]) -> float:
    """The polynomial's value in floating point."""
    total = 0.0
    for monomial, coefficient in polynomial.terms.items():
        term = as_float(coefficient)
        for atom, power in monomial:
            if isinstance(atom, Call):
                factor = float(apply(atom.name, *(evaluate(a, value_of) for a in atom.arguments)))
            else:
                factor = value_of(atom)
            term *= math.prod([factor] * power)
        total += term
    return total


def as_float(number: float | Fraction) -> float:
    """The nearest float, or an infinity where `float` would raise."""
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf
