"""Whether a name such as tan, which is not reserved, is the function or a name of the model's own.

The model's own comes first: a constant or parameter once it is defined, and a signal wherever a time index
follows. The function has only the text that could mean nothing else.
"""

from __future__ import annotations

from .._model.function_names import RESERVED_FUNCTIONS, function_named
from .brackets import CLOSING, LONGEST_SCRIPT, SIGNS, after
from .cursor import Cursor
from .signals import PI_NAMES, at_index, power_length
from .source import NAME, Token


def at_function(cursor: Cursor) -> bool:
    """Whether the next token, a name, starts a call."""
    name = cursor.peek()
    if not function_named(name.text):
        return False
    if name.text in RESERVED_FUNCTIONS or name.is_function:
        return True
    if name.text in cursor.scope.values:
        return False
    ahead = 1 + power_length(cursor, 1)
    return cursor.peek(ahead).kind in ("(", "[", "{", NAME) and not _at_time_index(cursor, ahead)


def _at_time_index(cursor: Cursor, ahead: int) -> bool:
    """Whether a bracket is like (k-1), and not like (k*u[k]) or (n[k]), where that letter is a name."""
    scope, letter, following = cursor.scope, cursor.peek(ahead + 1), cursor.peek(ahead + 2)
    if not at_index(cursor, ahead) or letter.text not in scope.notation.times or not scope.in_equation:
        return False
    if following.kind not in (*SIGNS, *CLOSING):
        return False
    if letter.text not in scope.values:
        return True
    start = cursor.position + ahead
    near = cursor.tokens[start : start + LONGEST_SCRIPT]
    return not any(_varies(cursor, token) for token in near[2 : after(near, 0)])


def _varies(cursor: Cursor, token: Token) -> bool:
    """Whether the token is a signal or a parameter, which no lag can hold."""
    if token.kind != NAME or token.text in PI_NAMES:
        return False
    if token.text in cursor.scope.values:
        return cursor.scope.values[token.text].value is None
    return not function_named(token.text)


def doubt_about_index(cursor: Cursor) -> str:
    """Advice if the next signal is like floor(n) beside a constant n, and so may be meant as a call."""
    name, letter = cursor.peek().text, cursor.peek(2).text
    if not (function_named(name) and cursor.peek(1).kind == "(" and letter in cursor.scope.values):
        return ""
    return f"{name}({letter}...) is taken as a signal; for the function, write {name}(({letter}...))"
