"""A signal with its time index: y[k-1], y(t-1), y_{k-1}, y_k, and the y^2(k-1) of papers."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._base import limits
from .._model.function_names import RESERVED_FUNCTIONS
from .._model.polynomial import Polynomial, Signal
from .arithmetic import whole_number
from .brackets import CLOSES, LONGEST_SCRIPT, SIGNS, after
from .cursor import Cursor
from .source import NAME, NUMBER, SUPERSCRIPT, Token

if TYPE_CHECKING:
    from .expressions import Parser

PI_NAMES = ("pi", "π")
_LAG_TOO_LARGE = f"this lag is above the limit, {limits.LAG:,}", "lags count samples"


def at_index(cursor: Cursor, ahead: int = 0) -> bool:
    """Whether a time index such as [k-1] starts `ahead` tokens on."""
    kind = cursor.peek(ahead).kind
    return kind in ("[", "_{") or (kind == "(" and cursor.peek(ahead + 1).text in cursor.scope.notation.times)


def at_signal(cursor: Cursor) -> bool:
    """Whether the next token, a name, starts a signal."""
    return at_index(cursor, 1) or _has_subscript(cursor, cursor.peek()) or _power_before_index(cursor) > 0


def _has_subscript(cursor: Cursor, name: Token) -> bool:
    return cursor.scope.notation.subscript_of(name.text) in cursor.scope.subscripts


def signal(cursor: Parser) -> tuple[str, int]:
    """A name and its lag, which is negative for the future."""
    name = cursor.expect(NAME, "a signal such as y[k]")
    if not _has_subscript(cursor, name) or at_index(cursor):
        return name.text, _lag(cursor, name.text)
    # The index is part of the name, as in u_k.
    stem, _, index = name.text.rpartition("_")
    lag = cursor.peek(1)
    if cursor.at_touching(NAME, "-", NUMBER) and lag.text.isdigit():
        hint = f"write {stem}_{{{index}-{lag.text}}} for a lag, or put spaces around the minus"
        raise cursor.scope.source.error(name, lag, "this may be a lag or a subtraction", hint)
    return stem, 0


def signal_on_the_right(cursor: Parser) -> Polynomial:
    """Read a signal in an expression, with any power that stands before its index, and note its use."""
    scope, first = cursor.scope, cursor.peek()
    power = []
    if length := _power_before_index(cursor):
        name = cursor.take().text
        power = cursor.take_until(cursor.position + length)
        lag = _lag(cursor, name)
    else:
        name, lag = signal(cursor)
    found = Signal(name, lag + scope.frame.shift)
    if name in scope.functions:
        scope.check_not_function(first, name, "a signal")
    if scope.frame.seen is None:
        _check(cursor, first, found)
        scope.first_use.setdefault(name, first)
        if name in scope.outputs and found.lag == 0:
            scope.links.setdefault((scope.frame.output, name), (first, cursor.peek(-1)))
    else:
        scope.frame.seen.append((first, found))
    value = Polynomial.of(found)
    return cursor.located(first, scope.arithmetic.power, value, cursor.exponent(power)) if power else value


def _check(cursor: Cursor, first: Token, found: Signal) -> None:
    """Refuse a signal that is not known yet when the output is computed."""
    scope, (name, lag) = cursor.scope, found
    is_own = name == scope.frame.output and not scope.frame.is_left
    least_lag = 1 if is_own else 0
    if lag < least_lag:
        problem = "lies in the future"
        if lag == 0:
            problem = f"makes a cycle, as {name} uses itself in the same sample: {name} -> {name}"
        others = "other outputs" if name in scope.outputs else "inputs and noises"
        hint = f"{'outputs on the right' if is_own else others} need a lag of {least_lag} or more"
        if is_own and len(scope.outputs) > 1:
            hint += " in their own equations"
        if scope.frame.shift:
            hint += ", counted from the output on the left"
        raise cursor.error(first, f"{scope.source.quote(first, cursor.peek(-1))} {problem}", hint)
    if lag > limits.LAG:
        raise cursor.error(first, *_LAG_TOO_LARGE)
    if name in scope.values or name in RESERVED_FUNCTIONS:
        raise cursor.error(first, f"{name} cannot be the name of a signal here", "choose another name")


def power_length(cursor: Cursor, ahead: int) -> int:
    """How many tokens a power such as ², ^2, ^n or ^{n+1} has, if one starts `ahead` tokens on."""
    mark, exponent = cursor.peek(ahead), cursor.peek(ahead + 1)
    if mark.kind != "^":
        return int(mark.kind == SUPERSCRIPT)
    # The (2) of y^{(2)} is a label, or the order of a derivative.
    if exponent.kind == "{" and cursor.peek(ahead + 2).kind != "(":
        start = cursor.position + ahead
        near = cursor.tokens[start : start + LONGEST_SCRIPT]
        length = after(near, 1)
        return length if length < len(near) else 0
    return 2 if exponent.kind == NUMBER or exponent.text in cursor.scope.values else 0


def _power_before_index(cursor: Cursor) -> int:
    """How many tokens of a power stand between the next name and its index."""
    length = power_length(cursor, 1)
    if not length or not at_index(cursor, length + 1):
        return 0
    # With a constant called n, pi^a(n-1) and u_k^a(n-1) are products.
    is_operand = cursor.peek().text in PI_NAMES or _has_subscript(cursor, cursor.peek())
    is_number = all(cursor.peek(i).kind in ("^", "{", "}", NUMBER, SUPERSCRIPT) for i in range(1, length + 1))
    return length if (is_number and length <= 4) or not is_operand else 0


def _lag(cursor: Parser, name: str) -> int:
    times = cursor.scope.notation.times
    time = times[-1] if times[3:] else "k"
    hint = f"write {name}[{time}] or {name}[{time}-1]"
    if cursor.peek().kind not in ("[", "(", "_{"):
        raise cursor.unexpected("a time index", hint)
    closing = CLOSES[cursor.take().kind]
    if cursor.peek().text not in times:
        if cursor.peek().kind == NUMBER and cursor.peek(2).kind == "=":
            hint += "; a starting value is no part of a model, and is given when it is run"
        raise cursor.unexpected(f"the time index {time if times[3:] else 'k, t or n'}", hint)
    cursor.take()
    lag = 0
    sign, digits = cursor.peek(), cursor.peek(1).text
    is_plain = cursor.peek(1).kind == NUMBER and digits.isdigit() and cursor.peek(2).kind == closing
    if sign.kind in SIGNS and is_plain:
        # Nearly every lag is a plain number, which needs no arithmetic and none of its budget.
        cursor.take_until(cursor.position + 2)
        lag = int(digits) if len(digits) <= 18 else limits.LAG + 1
        lag = lag if sign.kind == "-" else -lag
    elif sign.kind in SIGNS:
        lag = -cursor.located(sign, whole_number, cursor.sum(), "a lag", hint)
    if abs(lag) > limits.LAG:
        raise cursor.error(sign, *_LAG_TOO_LARGE)
    cursor.expect(closing, hint=hint)
    return lag
