"""The functions of the model language, and what they give for numbers."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

from .._base.errors import NarmaxError
from .polynomial import Call, Parameter, Polynomial, Signal

# Division by a parameter. Users cannot type this name, so it clashes with none of theirs.
RECIPROCAL = "1/"

_FUNCTIONS: dict[str, Callable[..., float]] = {
    "sin": math.sin,
    "cos": math.cos,
    "tanh": math.tanh,
    "exp": math.exp,
    "log": math.log,
    "sqrt": math.sqrt,
    "abs": abs,
    "sign": lambda x: (x > 0) - (x < 0),
    "min": min,
    "max": max,
    RECIPROCAL: lambda x: 1 / x,
}
ARITY = {name: 2 if name in ("min", "max") else 1 for name in _FUNCTIONS if name != RECIPROCAL}


def apply(name: str, *arguments: float | Fraction) -> float | Fraction:
    """The function's value: exact where it can be, and NaN where there is no finite one."""
    try:
        return _FUNCTIONS[name](*arguments)
    except (ValueError, OverflowError, ZeroDivisionError):
        return math.nan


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
