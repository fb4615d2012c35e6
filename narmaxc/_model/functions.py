"""The mathematical functions: one table with all that any stage needs to know about each.

A NaN in any argument must give a NaN, or a run that has failed would seem to go on.
To add one, add a row in `rows/`, and give the reference implementation its own version.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

from .._base.errors import NarmaxError
from .polynomial import Call, Parameter, Polynomial, Signal
from .rows.operators import OPERATORS
from .rows.piecewise import PIECEWISE
from .rows.row import (
    AT_LEAST,
    BRACKET,
    DIVIDE,
    EQUAL,
    FINITE,
    GREATER,
    NONZERO,
    OR_ELSE,
    POWER,
    RECIPROCAL,
    Function,
)
from .rows.smooth import SMOOTH

__all__ = [
    "AT_LEAST",
    "BRACKET",
    "DIVIDE",
    "EQUAL",
    "FINITE",
    "GREATER",
    "NONZERO",
    "OR_ELSE",
    "POWER",
    "RECIPROCAL",
    "Function",
]

FUNCTIONS: dict[str, Function] = {**SMOOTH, **PIECEWISE, **OPERATORS}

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
