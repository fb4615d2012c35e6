"""Braces that no command takes. They are brackets in plain text, but do not show on a page set by LaTeX."""

from __future__ import annotations

from ..._model.function_names import RESERVED_FUNCTIONS
from ..brackets import CLOSES, CLOSING, COMPARISONS, OPERATORS, SIGNS, kind_at, outermost
from ..source import NAME, NEWLINE, Source, Token

# A sum between these means the same with and without brackets around it.
_BEFORE_SUM = frozenset({"", NEWLINE, ";", ",", "=", "+", "|", *CLOSES, *COMPARISONS})
_AFTER_SUM = frozenset({"", NEWLINE, ";", ",", "=", ".", "|", *SIGNS, *CLOSING, *COMPARISONS})
# The same for a comparison.
_AROUND_COMPARISON = frozenset({"", NEWLINE, ";", ",", "=", "."})


def ungrouped(source: Source, before: list[Token], group: list[Token], following: str) -> list[Token]:
    """The group without its braces, unless it is an exponent, a divisor or a function's argument.

    `before` has the token before it, if there is one, and `following` is the kind of the token after it.
    """
    opening, *content, closing = group
    outer = [content[index].kind for index in outermost(content)]
    previous = kind_at(before, 0)
    if previous == "^" and outer == ["("] and len(content) == 3:
        hint = "leave out the brackets for a power, or put a label in the subscript"
        raise source.error(opening, closing, "a superscript in brackets may be a label or a derivative", hint)
    follows_function = previous == NAME and (before[0].is_function or before[0].text in RESERVED_FUNCTIONS)
    is_argument = follows_function and outer != ["("]
    if previous == "^" or (previous == "/" and len(outer) > 1) or is_argument:
        return group
    if len(outer) > 1 and _matters(previous, outer, following):
        message = "LaTeX does not show these braces, so they have two readings"
        raise source.error(
            opening, closing, message, "write ( ) if they are brackets, or else leave them out"
        )
    return spread(content, opening, closing)


def _matters(previous: str, outer: list[str], following: str) -> bool:
    """Whether brackets would change the value of tokens of the kinds `outer`."""
    if any(kind in COMPARISONS for kind in outer):
        is_open = previous in _AROUND_COMPARISON or previous in CLOSES
        return not (is_open and (following in _AROUND_COMPARISON or following in CLOSING))
    if following == "^":
        is_signal = outer[0] == NAME and all(kind in CLOSES for kind in outer[1:])
        return not is_signal
    # A sign at the start only negates, unless an operand stands before it.
    is_negation = previous in OPERATORS or previous in _BEFORE_SUM
    is_sum = any(kind in SIGNS for kind in (outer[1:] if is_negation else outer))
    return is_sum and not (previous in _BEFORE_SUM and following in _AFTER_SUM)


def spread(tokens: list[Token], first: Token, last: Token) -> list[Token]:
    """The tokens, made to reach from `first` to `last`."""
    if tokens:
        tokens[0] = tokens[0]._replace(start=first.start)
        tokens[-1] = tokens[-1]._replace(end=last.end)
    return tokens
