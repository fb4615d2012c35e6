"""Ranges: `u in [-5, 5]`, and the ends of `input u in [-5, 5]` and `param a = 1 in [0, 2]`."""

from __future__ import annotations

from collections.abc import Collection
from fractions import Fraction

from .._base.errors import NarmaxError, did_you_mean
from .._model.model import Model, Range
from .._model.polynomial import Polynomial
from .._model.printing import number_text, range_text
from .arithmetic import check_range
from .brackets import after
from .cursor import Scope
from .expressions import Parser
from .preparation import closed
from .signals import at_signal, signal
from .source import END, IN, NAME, Token

_USAGE = "write two numbers in square brackets, as in: u in [-5, 5]"
_INFINITIES = ("inf", "infinity", "infty", "oo")


class Ranges:
    """Collects the ranges of one text. They are read last, when every name is known."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._lines: list[list[Token]] = []

    def note(self, tokens: list[Token]) -> None:
        """Keep some names, an IN and a bracket for later."""
        self._lines.append(tokens)

    def read(self, model: Model) -> tuple[tuple[str, Range], ...]:
        """The ranges of `model`, which is complete but for them, sorted by name."""
        source, defaults = self._scope.source, dict(model._parameters)
        known = {*model.inputs, *model.outputs, *defaults}
        ranges: dict[str, Range] = {}
        places: dict[str, Token] = {}
        for tokens in self._lines:
            parser = Parser(self._scope, closed(tokens))
            names = _names(parser, known)
            interval = _interval(parser)
            for token, name in names:
                if name not in known:
                    raise source.error(token, token, *self._why_none(name, model))
                if name in ranges:
                    hint = f"keep either this one or that on line {source.line(places[name])}"
                    raise source.error(token, token, f"{name} has two ranges", hint)
                if name in defaults:
                    parser.located(token, _check_default, name, defaults[name], interval)
                ranges[name], places[name] = interval, token
        return tuple(sorted(ranges.items()))

    def _why_none(self, name: str, model: Model) -> tuple[str, str]:
        """The message and the hint for a name that can have no range."""
        if name in model.noises:
            hint = f"its distribution says where it lies, as in: {name} ~ Uniform(-1, 1)"
            return f"{name} is a noise, so it cannot have a range", hint
        if name in self._scope.values:
            return (
                f"{name} is a constant, so it cannot have a range",
                f"write 'param {name} = ...' to vary it",
            )
        hint = did_you_mean(name, [*model.inputs, *model.outputs, *model.params])
        return f"unknown name {name}", hint or "a range belongs to an input, an output or a parameter"


def _check_default(name: str, default: Fraction, interval: Range) -> None:
    """Refuse a parameter's default outside its range. Floats are compared, so that one can be on a bound."""
    if not float(interval.low) <= float(default) <= float(interval.high):
        message = f"the default of {name}, {number_text(default):.30}, lies outside its range"
        raise NarmaxError(f"{message} {range_text(*interval):.70}", "change the default, or widen the range")


def _names(parser: Parser, known: Collection[str]) -> list[tuple[Token, str]]:
    """The names up to the IN. A signal may have its time index."""
    names: list[tuple[Token, str]] = []
    while not names or parser.accept(","):
        token = parser.peek()
        # Beside y_k, the name u_k is the signal u, but mu_k may be a parameter.
        is_whole_name = token.text in known and parser.peek(1).kind in (IN, ",")
        if token.kind == NAME and at_signal(parser) and not is_whole_name:
            names.append((token, signal(parser)[0]))
        else:
            names.append((token, parser.expect(NAME, "a name", _USAGE).text))
    parser.expect(IN, "'in'", "a range belongs to a name, as in: u in [-5, 5]")
    return names


def _interval(parser: Parser) -> Range:
    """Read [low, high], which ends the statement."""
    opening, scope = parser.peek(), parser.scope
    for token in parser.remaining():
        if token.text.lower() in _INFINITIES and token.text not in scope.values:
            hint = "give the furthest value in service, or leave out the range"
            raise scope.source.error(token, token, "a range must be finite", hint)
    if opening.kind != "[":
        raise parser.unexpected("'['", _USAGE)
    closing = parser.tokens[after(parser.tokens[:-1], parser.position) - 1]
    if closing.kind != "]":
        raise scope.source.error(closing, closing, "a range includes both its ends", _USAGE)
    arguments = parser.arguments()
    if len(arguments) != 2 or any(keyword for keyword, _ in arguments):
        raise parser.error(opening, "a range has a lower and an upper bound", _USAGE)
    low, high = (parser.located(opening, _bound, value) for _, value in arguments)
    if low > high:
        raise parser.error(opening, "this range is empty", "put the lower bound first")
    if float(low) == float(high):
        raise parser.error(opening, "this range holds only one value", "widen it, or write a constant")
    parser.expect(END, "the end of the line", "a range is the last thing in its statement")
    return Range(low, high)


def _bound(bound: Polynomial) -> Fraction:
    if bound.value is None:
        what = "a signal" if any(bound.signals()) else "a parameter"
        raise NarmaxError(f"a range cannot depend on {what}", "use numbers and constants")
    check_range(bound)
    return bound.value
