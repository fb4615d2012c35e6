"""A function with its arguments: tanh(x), and the sin^2(x), tanh y_{k-1} and e^{-x} of papers."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._model.functions import ARITY
from .._model.polynomial import Polynomial
from .brackets import CLOSING, SIGNS
from .signals import at_signal, power_length, signal_on_the_right
from .source import END, NAME, NUMBER, Token

if TYPE_CHECKING:
    from .expressions import Parser


def function(parser: Parser) -> Polynomial:
    """Read a call, which starts with the name of a function."""
    name, arithmetic = parser.take(), parser.scope.arithmetic
    power = parser.take_until(parser.position + power_length(parser, 0))
    values = _arguments(parser, name)
    for value in values:
        parser.scope.note_bracket(value)
    if name.text == "clip":
        values = [parser.located(name, arithmetic.call, "max", values[:2]), values[2]]
    result = parser.located(name, arithmetic.call, name.text.replace("clip", "min"), values)
    if not power:
        return result
    exponent = parser.exponent(power)
    if (exponent.value or 0) < 0:
        hint = "put a power after the bracket"
        raise parser.error(name, f"this may be the inverse of {name.text}, which a model cannot hold", hint)
    return parser.located(name, arithmetic.power, result, exponent)


def _arguments(parser: Parser, name: Token) -> list[Polynomial]:
    opening = parser.peek().kind
    arguments: list[tuple[Token | None, Polynomial]] = []
    if opening == NAME and at_signal(parser):
        arguments = [(None, signal_on_the_right(parser))]
    elif opening in ("(", "{") or (opening == "[" and parser.peek(1).text not in parser.scope.notation.times):
        arguments = parser.arguments()
    else:
        raise parser.error(name, f"{name.text} is a function", f"write {name.text}(...), or use another name")
    # With no brackets to see, a factor or a power that follows may or may not be part of the argument.
    if opening in (NAME, "{") and parser.peek().kind not in (END, ",", *SIGNS, *CLOSING):
        message = f"it is not clear where the argument of {name.text} ends"
        raise parser.error(name, message, f"write {name.text}(...)")
    if len(arguments) != ARITY.get(name.text, 3) or any(keyword for keyword, _ in arguments):
        takes = "two arguments" if ARITY.get(name.text) == 2 else "one argument"
        raise parser.error(name, f"{name.text} takes {takes}", "decimals are written with a point")
    return [value for _, value in arguments]


def at_exponential(parser: Parser) -> bool:
    """Whether e^{...} is next. A mere number above it may be the power of a noise that lacks its index."""
    kinds = [parser.peek(ahead).kind for ahead in range(1, 5)]
    is_raised = parser.peek().text == "e" and kinds[0] == "^" and kinds[1] in ("(", "{")
    return is_raised and not (kinds[2] == NUMBER and kinds[3] in CLOSING)


def exponential(parser: Parser) -> Polynomial:
    """Read e^{...} as exp(...)."""
    before, first = parser.peek(-1), parser.take()
    parser.expect("^")
    power = parser.bracket()
    if before.kind == NUMBER and power.value is not None and power.value.denominator == 1:
        hint = f"write {before.text:.30}e{power.value} for a power of ten, or exp(...) for the exponential"
        raise parser.error(before, "this e may stand for a power of ten", hint)
    return parser.located(first, parser.scope.arithmetic.call, "exp", [power])
