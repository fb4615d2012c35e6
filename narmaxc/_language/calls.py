"""A function with its arguments: tanh(x), and the sin^2(x), tanh y_{k-1} and e^{-x} of papers."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._base.errors import NarmaxError
from .._model.function_names import CLIP, RESERVED_FUNCTIONS, arity, function_named
from .._model.polynomial import Polynomial
from .arithmetic import Arithmetic
from .brackets import CLOSING, COMPARISONS, SIGNS
from .signals import at_signal, power_length, signal_on_the_right
from .source import END, NAME, NUMBER, Token

if TYPE_CHECKING:
    from .expressions import Parser


def function(parser: Parser) -> Polynomial:
    """Read a call, which starts with the name of a function."""
    name, arithmetic = parser.take(), parser.scope.arithmetic
    power = parser.take_until(parser.position + power_length(parser, 0))
    called = function_named(name.text)
    values = _arguments(parser, name, arity(called))
    for value in values:
        parser.scope.note_bracket(value)
    if called == CLIP:
        result = parser.located(name, _clipped, arithmetic, *values)
    else:
        result = parser.located(name, arithmetic.call, called, values)
        if result.value is None and called not in RESERVED_FUNCTIONS:
            _claim(parser, name, called)
    if not power:
        return result
    exponent = parser.exponent(power)
    if (exponent.value or 0) < 0:
        hint = "put a power after the bracket" + ("; the inverse is atan" if called == "tan" else "")
        raise parser.error(name, f"this may be a power or the inverse of {name.text}", hint)
    return parser.located(name, arithmetic.power, result, exponent)


def _clipped(arithmetic: Arithmetic, value: Polynomial, low: Polynomial, high: Polynomial) -> Polynomial:
    if low.value is not None and high.value is not None and low.value > high.value:
        raise NarmaxError("the lower bound here is above the upper one", "write clip(x, low, high)")
    return arithmetic.call("min", [arithmetic.call("max", [value, low]), high])


def _claim(parser: Parser, name: Token, called: str) -> None:
    """Keep the name for the function. A polynomial tells its atoms apart by name, as its text does."""
    scope = parser.scope
    on_the_left = (found.name for _, found in scope.frame.seen or ())
    if called in scope.first_use or called in scope.declared or called in on_the_left:
        message = f"{called} is one of this model's own names, so it cannot be a function too"
        raise scope.source.error(name, name, message, f"give the model's {called} another name")
    scope.functions.setdefault(called, name)


def _arguments(parser: Parser, name: Token, count: int) -> list[Polynomial]:
    opening = parser.peek().kind
    arguments: list[tuple[Token | None, Polynomial]] = []
    if opening == NAME and at_signal(parser):
        arguments = [(None, signal_on_the_right(parser))]
    elif opening in ("(", "{") or (opening == "[" and parser.peek(1).text not in parser.scope.notation.times):
        arguments = parser.arguments()
    else:
        raise parser.error(name, f"{name.text} is a function", f"write {name.text}(...), or use another name")
    # With no brackets to see, a factor or a power that follows may or may not be part of the argument.
    if opening in (NAME, "{") and parser.peek().kind not in (END, ",", *SIGNS, *CLOSING, *COMPARISONS):
        message = f"it is not clear where the argument of {name.text} ends"
        raise parser.error(name, message, f"write {name.text}(...)")
    if len(arguments) != count or any(keyword for keyword, _ in arguments):
        takes = ("one argument", "two arguments", "three arguments: x, low and high")[count - 1]
        hint = "decimals are written with a point" if len(arguments) > count else ""
        if hint and name.text in ("min", "max"):
            hint = f"for more, write {name.text}(a, {name.text}(b, c)); {hint}"
        raise parser.error(name, f"{name.text} takes {takes}", hint)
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
