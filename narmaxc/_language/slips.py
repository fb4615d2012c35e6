"""What a person may have meant by a name that the model does not define."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .._base.errors import did_you_mean
from .._model.distributions import FAMILIES
from .._model.function_names import CLIP, function_list, function_named
from .._model.functions import ARITY
from .._model.model import DEFAULT_NOISES
from .cursor import Cursor, Scope
from .source import END, NAME, NUMBER
from .tokens import NO_CHOICE, NO_LOGIC

_OTHER_SPELLINGS = {
    "ln": "write log(...)",
    "sgn": "write sign(...)",
    "pow": "write a^b",
    "ceil": "write -floor(-x)",
    "round": "write floor(x + 0.5)",
    "relu": "write max(x, 0)",
    "logistic": "write sigmoid(...)",
    **dict.fromkeys(("sat", "saturate"), "write clip(x, low, high)"),
    **dict.fromkeys(("step", "heaviside", "Heaviside"), "write (x > 0) or (x >= 0)"),
}
SHIFT_OPERATORS = ("q", "z")
SHIFT_HINT = "write out a shift operator: y[k] - 0.6*y[k-1] for (1 - 0.6*q^-1)*y[k]"
# These are no slips for the functions that they resemble.
_OTHER_FUNCTIONS = re.compile("a(?:rc)?(?:sin|cos|tan)h?2?|sinc|erfc|log_?[0-9]+")


def unknown_name(cursor: Cursor) -> tuple[str, str]:
    """The message and the hint for the name just taken."""
    scope, name, following = cursor.scope, cursor.peek(-1).text, cursor.peek().kind
    if name in ("e", "E") and cursor.peek(-2).kind == NUMBER and following in ("+", "-"):
        return (
            f"{name} stands alone",
            f"write a number with no spaces, as 2{name}-3, or a signal as {name}[k]",
        )
    if name == "e" and following == "^":
        return "e needs a time index", "write e[k]^2 for the noise, or exp(...) for the exponential"
    if name in scope.outputs or name in scope.first_use or name in DEFAULT_NOISES:
        return f"{name} needs a time index", f"write {name}[k-1], for example"
    if name in FAMILIES:
        return f"{name} is a distribution", f"give it a line of its own, with a tilde: e ~ {name}(...)"
    if name == "in":
        return "unknown name in", "a range is two numbers in square brackets, as in: param a = 1 in [0, 2]"
    if name in ("and", "or", "not"):
        return f"unknown name {name}", NO_LOGIC
    if name in ("if", "ifelse", "where"):
        return f"unknown name {name}", NO_CHOICE
    if function_named(name) and following != "(":
        return f"unknown name {name}", f"write {name}(...) for the function, or define it with '{name} = 1'"
    is_bare = cursor.peek(2).kind in (")", "^")
    is_operator = name in SHIFT_OPERATORS and following == "^"
    if is_operator or (following == "(" and cursor.peek(1).text in SHIFT_OPERATORS and is_bare):
        return f"unknown name {name}", SHIFT_HINT
    if following == "(":
        hint = _OTHER_SPELLINGS.get(name) or (
            "" if _OTHER_FUNCTIONS.fullmatch(name) else did_you_mean(name, [*ARITY, CLIP, *scope.values])
        )
        known = f"the functions are {function_list()}; a signal is written {name}[k-1]"
        return f"unknown function {name}", hint or known
    if name in scope.notation.times and name not in scope.notation.constants and not _in_limits(cursor):
        return f"the time {name} can stand only in an index", "to depend on time, supply it as an input"
    if name == "Δ" and following == NAME:
        return "unknown name Δ", "write out a difference, as in (u[k] - u[k-1]), or make one name of it: Δt"
    if _in_limits(cursor):
        return f"unknown name {name}", did_you_mean(name, scope.values) or f"define it with '{name} = 1'"
    signal = name[:-2] if scope.notation.subscript_of(name) else name
    define = f"define it above with '{name} = 1' or 'param {name} = 1'; if it is a signal, write {signal}[k]"
    return f"unknown name {name}", did_you_mean(name, scope.values) or define


def _in_limits(cursor: Cursor) -> bool:
    """Whether the name just taken is a lag, as in u[k-d], or stands alone, as a limit of a sum does."""
    is_lag = cursor.peek(-2).kind == "-" and cursor.peek(-3).text in cursor.scope.notation.times
    return is_lag or sum(token.kind not in ("{", "}", END) for token in cursor.tokens[:5]) == 1


def meant_by_input(name: str, scope: Scope, declared: Sequence[str], unused: Sequence[str]) -> str:
    """What an undeclared input's name may be a slip for. `unused` are declared inputs in no equation."""
    for other in declared:
        if other in scope.values:
            # A missing *, as in ay[k-1] for a*y[k-1].
            rest = name.removeprefix(other)
            if rest != name and (rest in scope.first_use or rest in scope.outputs):
                return f"{other}*{rest}"
        elif _resembles(name, other):
            return other
    # The same with a coefficient that was given no value, as in a_1y[k-1].
    match = re.fullmatch("(._[0-9]+)([^0-9].*)", name)
    if match and match[2] in scope.outputs:
        return f"{match[1]}*{match[2]}"
    return " or ".join(unused[:3])


def _resembles(name: str, other: str) -> bool:
    has_other_case = name.casefold() == other.casefold()
    has_doubled_end = name == other + other[-1]
    return has_other_case or has_doubled_end or _one_slip_apart(name, other)


def _one_slip_apart(name: str, other: str) -> bool:
    """Whether two words differ by one dropped letter, or by two neighbours that are swapped."""
    short, long = (name, other) if len(name) < len(other) else (other, name)
    # Short names and numbered ones, such as ua and ub or flow1 and flow12, are alike on purpose.
    if len(short) < 4 or not (name + other).isalpha():
        return False
    if len(long) > 40 or len(long) > len(short) + 1:
        return False
    common = 0
    while common < len(short) and short[common] == long[common]:
        common += 1
    short_rest, long_rest = short[common:], long[common:]
    if len(short) < len(long):
        # A letter added at the end is a way to tell signals apart, as in acc and accx.
        return short_rest != "" and short_rest == long_rest[1:]
    swapped = long_rest[:2][::-1] + long_rest[2:]
    return short_rest == swapped
