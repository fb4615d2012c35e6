"""SymPy's conditions, steps and Piecewise as text: sums and products of comparisons."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import BooleanAtom, BooleanFunction

from .._base.errors import NarmaxError

CONDITIONS = (sympy.Rel, BooleanAtom, BooleanFunction)
# Gives the text of an expression.
Text = Callable[[Any], str]


def condition_text(condition: Any, text: Text) -> str:
    """A factor that is 1 where the condition holds, and 0 elsewhere."""
    if isinstance(condition, BooleanAtom):
        return "1" if condition else "0"
    if isinstance(condition, sympy.Rel):
        return f"({text(condition.lhs)} {condition.rel_op} {text(condition.rhs)})"
    if not all(isinstance(part, CONDITIONS) for part in condition.args):
        raise NarmaxError(f"{condition!r:.60} cannot be part of a model", "write comparisons, as in a > 0")
    if isinstance(condition, sympy.And):
        return f"({'*'.join(map(text, condition.args))})"
    if isinstance(condition, sympy.Or):
        return nested("max", list(map(text, condition.args)))
    # Not, Xor and their kin are rewritten with And and Or.
    return text(condition.to_nnf(simplify=False))


def nested(function: str, arguments: list[str]) -> str:
    """SymPy's Min and Max take any number of arguments, and ours take two."""
    result, *others = arguments
    for other in others:
        result = f"{function}({result}, {other})"
    return result


def step_text(step: Any, text: Text) -> str:
    """A Heaviside step, with its value at 0."""
    argument, at_zero = text(step.args[0]), step.args[1]
    if at_zero in (0, 1):
        return f"({argument} {'>=' if at_zero else '>'} 0)"
    return f"(({argument} > 0) + ({text(at_zero)})*({argument} == 0))"


def piecewise_text(piecewise: Any, text: Text) -> str:
    """The sum of each value times the condition that it is the first to hold."""
    if sympy.Or(*(condition for _, condition in piecewise.args)) != sympy.true:
        raise NarmaxError(f"{piecewise!r:.60} may have no value", "end it with a pair (value, True)")
    terms = []
    none_before: list[str] = []
    for index, (value, condition) in enumerate(piecewise.args, 1):
        _check_defined_everywhere(value)
        if not isinstance(condition, CONDITIONS):
            raise NarmaxError(f"{condition!r:.60} is no condition", "write a comparison, as in a > 0")
        is_last = index == len(piecewise.args)
        own = [] if is_last else [text(condition)]
        terms.append("*".join([f"({text(value)})", *none_before, *own]))
        # With 1 - condition, a large value that is not chosen would be added and taken away again.
        none_before += [] if is_last else [text(~condition)]
    return f"({' + '.join(terms)})"


def _check_defined_everywhere(value: Any) -> None:
    """Every piece is computed at every sample, and 0 times a NaN is a NaN."""
    signals = value.atoms(sympy.Indexed, AppliedUndef)
    real = {signal: sympy.Dummy(real=True) for signal in signals}
    for part in value.atoms(sympy.Pow, sympy.log):
        argument = part.args[0].xreplace(real)
        if argument == part.args[0]:
            continue
        argument = argument.xreplace({name: sympy.Dummy(real=True) for name in argument.free_symbols})
        if isinstance(part, sympy.log) or not part.exp.is_nonnegative:
            is_safe = argument.is_positive
        else:
            is_safe = part.exp.is_integer or argument.is_nonnegative
        if not is_safe:
            message = f"every piece of a Piecewise is computed, and {part!r:.60} may have no value"
            raise NarmaxError(message, "keep its argument in bounds, as in sqrt(Max(x, 0))")
