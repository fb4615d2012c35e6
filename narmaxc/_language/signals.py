"""A signal with its time index: y[k-1], y(t-1), y_{k-1}, y_k, and the y^2(k-1) of papers."""

from __future__ import annotations

from .._base import limits
from .._model.functions import ARITY
from .._model.polynomial import Polynomial, Signal
from .arithmetic import number
from .cursor import CLOSES, Cursor
from .statements import subscript_of
from .tokens import NAME, NUMBER, SUPERSCRIPT, TIME_INDICES

_POWERS = ((SUPERSCRIPT,), ("^", NUMBER), ("^", "{", NUMBER, "}"))


def at_index(cursor: Cursor, ahead: int = 0) -> bool:
    """Whether a time index such as [k-1] starts `ahead` tokens on."""
    kind = cursor.peek(ahead).kind
    return kind in ("[", "_{") or (kind == "(" and cursor.peek(ahead + 1).text in TIME_INDICES)


def at_signal(cursor: Cursor) -> bool:
    """Whether the next token, a name, starts a signal."""
    return (
        at_index(cursor, 1)
        or subscript_of(cursor.peek().text) in cursor.scope.subscripts
        or _power_before_index(cursor) > 0
    )


def signal(cursor: Cursor) -> tuple[str, int]:
    """A name and its lag, which is negative for the future."""
    name = cursor.expect(NAME, "a signal such as y[k]")
    if subscript_of(name.text) not in cursor.scope.subscripts or at_index(cursor):
        return name.text, _lag(cursor, name.text)
    # The index is part of the name, as in u_k.
    stem, _, index = name.text.rpartition("_")
    lag = cursor.peek(1)
    if cursor.at_touching(NAME, "-", NUMBER) and lag.text.isdigit():
        hint = f"write {stem}_{{{index}-{lag.text}}} for a lag, or put spaces around the minus"
        raise cursor.scope.source.error(name, lag, "this may be a lag or a subtraction", hint)
    return stem, 0


def signal_on_the_right(cursor: Cursor) -> Polynomial:
    """Read a signal in an expression, with any power that stands before its index, and note its use."""
    scope, first = cursor.scope, cursor.peek()
    power = None
    if length := _power_before_index(cursor):
        name = cursor.take().text
        written = [cursor.take() for _ in range(length)]
        power = next(token for token in written if token.kind in (NUMBER, SUPERSCRIPT))
        lag = _lag(cursor, name)
    else:
        name, lag = signal(cursor)
    is_output = name in scope.outputs
    least_lag = 1 if is_output else 0
    if lag < least_lag:
        problem = "lies in the future" if lag < 0 else "is an output of the same sample"
        signals = "outputs on the right" if is_output else "inputs and noises"
        quoted = scope.source.quote(first, cursor.peek(-1))
        raise cursor.error(first, f"{quoted} {problem}", f"{signals} need a lag of {least_lag} or more")
    if name in scope.values or name in ARITY:
        raise cursor.error(first, f"{name} cannot be the name of a signal here", "choose another name")
    scope.first_use.setdefault(name, first)
    value = Polynomial.of(Signal(name, lag))
    if power is None:
        return value
    exponent = cursor.located(first, number, power.text)
    return cursor.located(first, scope.arithmetic.power, value, exponent)


def _power_before_index(cursor: Cursor) -> int:
    """How many tokens of a power stand between the next name and its index."""
    if cursor.peek(1).kind in (SUPERSCRIPT, "^"):
        for kinds in _POWERS:
            if all(cursor.peek(i).kind == kind for i, kind in enumerate(kinds, 1)):
                return len(kinds) if at_index(cursor, len(kinds) + 1) else 0
    return 0


def _lag(cursor: Cursor, name: str) -> int:
    hint = f"write {name}[k] or {name}[k-1]"
    if cursor.peek().kind not in ("[", "(", "_{"):
        raise cursor.unexpected("a time index", hint)
    closing = CLOSES[cursor.take().kind]
    if cursor.peek().text not in TIME_INDICES:
        raise cursor.unexpected("the time index k, t or n", hint)
    cursor.take()
    lag = 0
    if cursor.peek().kind in ("+", "-"):
        sign = cursor.take()
        digits = cursor.expect(NUMBER, "a lag", hint).text
        if not digits.isdigit():
            raise cursor.error(sign, "a lag must be a whole number", hint)
        if len(digits) > 18 or int(digits) > limits.LAG:
            raise cursor.error(sign, f"this lag is above the limit, {limits.LAG:,}", "lags count samples")
        lag = int(digits) if sign.kind == "-" else -int(digits)
    cursor.expect(closing, hint=hint)
    return lag
