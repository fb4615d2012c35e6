"""A place in one statement's tokens, and the errors that point at it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple, TypeVar

from .._base.errors import NarmaxError
from .._model.function_names import RESERVED_FUNCTIONS
from .._model.polynomial import Polynomial, Signal
from .arithmetic import Arithmetic
from .centres import MOST_TERMS
from .notation import Notation
from .source import END, IN, NUMBER, Source, Token

_Result = TypeVar("_Result")


class Frame(NamedTuple):
    """How the signals are read in the side of an equation that is at hand."""

    shift: int = 0  # the left side is y[k+shift]
    output: str = ""
    is_left: bool = False  # only there may the output stand with no lag
    # While a left side is searched for its output, its signals are only listed here.
    seen: list[tuple[Token, Signal]] | None = None


@dataclass
class Scope:
    """What the statements of one model share."""

    source: Source
    notation: Notation
    values: dict[str, Polynomial] = field(default_factory=dict)  # constants and parameters
    outputs: set[str] = field(default_factory=set)
    declared: set[str] = field(default_factory=set)  # the names that statements define, but for constants
    first_use: dict[str, Token] = field(default_factory=dict)  # of each signal
    # The first use of each function that stays in the model, and whose name is not reserved.
    functions: dict[str, Token] = field(default_factory=dict)
    # For each signal that may be meant as a call, advice on it.
    doubtful_signals: dict[str, str] = field(default_factory=dict)
    # For an output and another that it uses at lag 0, the first and last token of that use.
    links: dict[tuple[str, str], tuple[Token, Token]] = field(default_factory=dict)
    # The time indices that left sides use as subscripts. If one is written y_k, then u_k is the signal
    # u[k]. Otherwise u_k is an ordinary name.
    subscripts: set[str] = field(default_factory=set)
    arithmetic: Arithmetic = field(default_factory=Arithmetic)
    # The short sums that stand in brackets or as a function's argument. They may show operating points.
    brackets: list[Polynomial] = field(default_factory=list)
    frame: Frame = field(default_factory=Frame)
    nesting: int = 0
    summed_tokens: int = 0

    @property
    def in_equation(self) -> bool:
        """Whether the equations are being read. The statements before them hold no signal."""
        return bool(self.outputs) or self.frame.seen is not None

    def check_not_function(self, token: Token, name: str, role: str) -> None:
        """Refuse a signal or parameter with the name of a function that is reserved, or that is in use."""
        if name in RESERVED_FUNCTIONS or name in self.functions:
            used = f" on line {self.source.line(self.functions[name])}" if name in self.functions else ""
            message = f"{name} is a function{used}, so it cannot be {role}"
            raise self.source.error(token, token, message, "choose another name")

    def note_divisor(self, divisor: Polynomial) -> None:
        """Forget the bracket just read if it divides: a signal stays away from its zero."""
        if self.brackets and self.brackets[-1] is divisor and any(divisor.signals()):
            self.brackets.pop()

    def note_bracket(self, content: Polynomial) -> None:
        """Keep what a bracket holds if it may be c*signal + d. Doubled brackets count once."""
        is_doubled = bool(self.brackets) and self.brackets[-1] is content
        if 2 <= len(content.terms) <= MOST_TERMS and not is_doubled:
            self.brackets.append(content)


class Cursor:
    """Reads one statement's tokens in order. It never moves past the END that closes them."""

    def __init__(self, scope: Scope, tokens: list[Token]) -> None:
        self.scope = scope
        self.tokens = tokens
        self.position = 0

    def peek(self, ahead: int = 0) -> Token:
        index = self.position + ahead
        return self.tokens[index if index < len(self.tokens) else -1]

    def remaining(self) -> list[Token]:
        """The tokens not yet taken, without the END."""
        return self.tokens[self.position : -1]

    def take(self) -> Token:
        token = self.tokens[self.position]
        if token.kind != END:
            self.position += 1
        return token

    def take_until(self, end: int) -> list[Token]:
        """Take the tokens before the index `end`."""
        start, self.position = self.position, min(end, len(self.tokens) - 1)
        return self.tokens[start : self.position]

    def accept(self, kind: str) -> bool:
        found = self.tokens[self.position].kind == kind
        if found and kind != END:
            self.position += 1
        return found

    def expect(self, kind: str, what: str = "", hint: str = "") -> Token:
        if self.peek().kind != kind:
            raise self.unexpected(what or repr(kind), hint)
        return self.take()

    def unexpected(self, what: str, hint: str = "") -> NarmaxError:
        """The error for finding the next token in place of `what`."""
        token, source = self.peek(), self.scope.source
        if self.at_decimal_comma():
            return self.decimal_comma(self.peek(-1), self.peek(1))
        if token.kind == IN:
            hint = "a range follows a name on a line of its own, as in y in [0, 1], or a parameter's default"
        elif token.kind == "==" and what == "'='":
            hint = "write one = between the two sides; == compares"
        elif token.kind == "=" and what in ("')'", "']'"):
            hint = hint or "write == to compare"
        found = "the end of the line" if token.kind == END else f"'{source.quote(token, token)}'"
        return source.error(token, token, f"expected {what}, found {found}", hint)

    def error(self, first: Token, message: str, hint: str = "") -> NarmaxError:
        """An error about everything from `first` to the last token taken."""
        return self.scope.source.error(first, self.peek(-1), message, hint)

    def located(self, first: Token, action: Callable[..., _Result], *arguments: object) -> _Result:
        """Run `action`, and place any error it raises at the tokens from `first` on."""
        try:
            return action(*arguments)
        except NarmaxError as error:
            raise self.error(first, error.message, error.hint) from None

    def at_touching(self, *kinds: str) -> bool:
        """Whether the last token taken and those after it are of these kinds, with no space between."""
        tokens = [self.peek(i - 1) for i in range(len(kinds))]
        if tuple(token.kind for token in tokens) != kinds:
            return False
        return all(before.end == after.start for before, after in pairwise(tokens))

    def at_decimal_comma(self) -> bool:
        return self.at_touching(NUMBER, ",", NUMBER) and self.peek(-1).text.isdigit()

    def decimal_comma(self, before: Token, after: Token) -> NarmaxError:
        number = f"{before.text:.30}.{after.text:.30}"
        hint = f"write {number} with a point; between arguments, put a space after the comma"
        return self.scope.source.error(before, after, "this looks like a decimal comma", hint)
