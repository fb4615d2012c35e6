"""What the table holds for each function."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

# These are written as operators. No user can type them as names, so they clash with none of theirs.
RECIPROCAL, POWER, GREATER, AT_LEAST, EQUAL = "1/", "^", ">", ">=", "=="
# A model holds a quotient as a product with a reciprocal. Only the optimizer makes a division of it.
DIVIDE = "/"
# A denominator inside another function, which is NaN where it would be 0. Only the frontend writes it.
NONZERO = "!=0"
# A value that is computed whole, since the order of its additions matters. Scheduling drops the call.
BRACKET = "()"
# A measurement, or what stands in for one that is NaN. It alone does not pass a NaN on.
OR_ELSE = "??"
# A measurement, or NaN if it is infinite.
FINITE = "<inf"

ANY, POSITIVE, UNIT = (-math.inf, math.inf), (0.0, math.inf), (-1.0, 1.0)
PASSES_NAN = "A NaN in either argument is passed on: it fails both comparisons, and makes the sum a NaN."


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
    # A C expression, with {0} and {1} for the literals 0 and 1 and {m} and {f} around the name of a
    # function of math.h; or nothing, if math.h has the function.
    c: str
    # A Python expression that never raises; or, if it has several lines, the body of such a function.
    python: str
    # The function for arrays, given the numpy module.
    numpy: Callable[[Any], Callable[..., Any]]
    # A function of the sympy module and the arguments.
    sympy: Callable[..., Any]
    # What stands before and after the arguments.
    latex: tuple[str, str]
    arguments: tuple[str, ...] = ("x",)
    # A function of the casadi module and the arguments; or nothing, if CasADi's own of this name serves.
    casadi: Callable[..., Any] | None = None
    # For the helper that generated code defines, if the function's own name is no identifier.
    identifier: str = ""
    # For that helper's reader.
    remark: str = ""
    # Whether finite arguments can give a value that is not.
    can_fail: bool = False
    # Whether it has one formula for a positive argument and another for a negative one.
    branches_at_zero: bool = False
    # The functions of math.h that the expression `c` calls. Each takes as many arguments as this one.
    c_calls: tuple[str, ...] = ()
    # If its value jumps: how far the first argument is past the nearest jump, as `past_jump(f, *arguments)`.
    past_jump: Callable[..., Any] | None = None
    # What the cost of a step counts it as, if not by its name.
    noun: str = ""


def latex_call(command: str) -> tuple[str, str]:
    """The LaTeX of a function that is written as a command and round brackets."""
    return rf"{command}\left(", r"\right)"
