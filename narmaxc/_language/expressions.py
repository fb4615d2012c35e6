"""One statement's tokens to polynomials, by recursive descent."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from .._base import limits
from .._base.errors import NarmaxError, did_you_mean
from .._model.functions import ARITY
from .._model.model import DEFAULT_NOISES
from .._model.polynomial import Polynomial, Signal
from . import arithmetic
from .tokens import END, NAME, NUMBER, TIME_INDICES, Source, Token

_Result = TypeVar("_Result")
_CLOSES = {"(": ")", "[": "]", "{": "}", "_{": "}"}
_PI = "3.141592653589793"


@dataclass
class Scope:
    """What the statements of one model share."""

    source: Source
    values: dict[str, Polynomial] = field(default_factory=dict)  # constants and parameters
    outputs: set[str] = field(default_factory=set)
    first_use: dict[str, Token] = field(default_factory=dict)  # of each signal
    arithmetic: arithmetic.Arithmetic = field(default_factory=arithmetic.Arithmetic)


class Parser:
    """A cursor over one statement."""

    def __init__(self, scope: Scope, tokens: list[Token]) -> None:
        self.scope = scope
        self._arithmetic = scope.arithmetic
        self._tokens = tokens
        self._position = 0
        self._nesting = 0

    def peek(self, ahead: int = 0) -> Token:
        return self._tokens[min(self._position + ahead, len(self._tokens) - 1)]

    def take(self) -> Token:
        token = self._tokens[self._position]
        self._position += token.kind != END
        return token

    def accept(self, kind: str) -> bool:
        found = self._tokens[self._position].kind == kind
        self._position += found and kind != END
        return found

    def expect(self, kind: str, what: str = "", hint: str = "") -> Token:
        token = self.peek()
        if token.kind == kind:
            return self.take()
        if self.at_decimal_comma():
            raise self.decimal_comma()
        found = "the end of the line" if token.kind == END else f"'{self.scope.source.quote(token, token)}'"
        raise self.scope.source.error(token, token, f"expected {what or repr(kind)}, found {found}", hint)

    def error(self, first: Token, message: str, hint: str = "") -> NarmaxError:
        """An error about everything from `first` to the last token taken."""
        return self.scope.source.error(first, self.peek(-1), message, hint)

    def located(self, first: Token, action: Callable[..., _Result], *arguments: object) -> _Result:
        """Run `action`, and place any error it raises at the tokens from `first` on."""
        try:
            return action(*arguments)
        except NarmaxError as error:
            raise self.error(first, error.message, error.hint) from None

    def at_decimal_comma(self) -> bool:
        before, comma, after = self.peek(-1), self.peek(), self.peek(1)
        touching = before.end == comma.start and comma.end == after.start
        return (
            (before.kind, comma.kind, after.kind) == (NUMBER, ",", NUMBER)
            and touching
            and before.text.isdigit()
        )

    def decimal_comma(self) -> NarmaxError:
        before, after = self.peek(-1), self.peek(1)
        hint = (
            f"write {before.text}.{after.text} with a point; between arguments, put a space after the comma"
        )
        return self.scope.source.error(before, after, "this looks like a decimal comma", hint)

    def expression(self) -> Polynomial:
        first = self.peek()
        parts = [self._product()]
        while self.peek().kind in ("+", "-"):
            parts.append(self._product())
        return self.located(first, self._arithmetic.add, parts)

    def arguments(self) -> list[tuple[Token | None, Polynomial]]:
        """A bracketed list of expressions, each with its keyword if it has one."""
        self.expect("(")
        found: list[tuple[Token | None, Polynomial]] = []
        suspect, spaced = None, False
        while True:
            keyword = self.take() if (self.peek().kind, self.peek(1).kind) == (NAME, "=") else None
            if keyword:
                self.take()
            found.append((keyword, self.expression()))
            if self.peek().kind != ",":
                break
            if self.at_decimal_comma():
                suspect = suspect or self.decimal_comma()
            spaced |= self.peek().end < self.peek(1).start
            self.take()
        # Normal(0,1) has two arguments, but in Normal(0, 0,5) one comma is not like the other.
        if suspect and spaced:
            raise suspect
        self.expect(")")
        return found

    def signal(self) -> tuple[str, int]:
        """A name with its time index; the lag is negative for the future."""
        name = self.expect(NAME, "a signal such as y[k]")
        if name.text.endswith("_k") and self.peek().kind not in ("[", "_{") and not self._at_round_index():
            return name.text[:-2], 0
        hint = f"write {name.text}[k] or {name.text}[k-1]"
        if self.peek().kind not in ("[", "(", "_{"):
            self.expect("[", "a time index", hint)
        closing = _CLOSES[self.take().kind]
        if self.peek().text not in TIME_INDICES:
            self.expect("k", "the time index k, t or n", hint)
        self.take()
        lag = 0
        if self.peek().kind in ("+", "-"):
            sign = self.take()
            digits = self.expect(NUMBER, "a lag", hint).text
            if not digits.isdigit():
                raise self.error(sign, "a lag must be a whole number")
            if len(digits) > 18 or int(digits) > limits.LAG:
                raise self.error(sign, f"this lag is above the limit, {limits.LAG:,}")
            lag = int(digits) if sign.kind == "-" else -int(digits)
        self.expect(closing)
        return name.text, lag

    def _product(self) -> Polynomial:
        first = self.peek()
        result = self._signed()
        while True:
            if self.accept("/"):
                result = self.located(first, self._arithmetic.divide, result, self._signed())
            elif self.accept("*") or self.peek().kind in (NAME, "(", "{"):
                result = self.located(first, self._arithmetic.multiply, result, self._signed())
            elif self.peek().kind == NUMBER:
                self.expect("*", "an operator", "write * before a number, or ^ for a power")
            else:
                return result

    def _signed(self) -> Polynomial:
        first = self.peek()
        self._nesting += 1
        if self._nesting > limits.NESTING:
            raise self.scope.source.error(first, first, f"this is nested more than {limits.NESTING} deep")
        negative = False
        while self.peek().kind in ("+", "-"):
            negative ^= self.take().kind == "-"
        base = self.peek()
        result = self._operand()
        if self.accept("^"):
            result = self.located(base, self._arithmetic.power, result, self._signed())
        self._nesting -= 1
        return self.located(first, self._arithmetic.negate, result) if negative else result

    def _operand(self) -> Polynomial:
        token = self.peek()
        if token.kind == NUMBER:
            return self.located(self.take(), arithmetic.number, token.text)
        if token.kind in ("(", "[", "{"):
            self.take()
            inner = self.expression()
            self.expect(_CLOSES[token.kind])
            return inner
        if token.kind != NAME:
            self.expect(NAME, "a number, a name or a bracket")
        if token.text in ARITY:
            return self._call()
        if token.text in self.scope.values:
            self.take()
            if self.peek().kind in ("[", "_{"):
                raise self.error(token, f"{token.text} is a constant or parameter, so it has no time index")
            return self.located(token, self._arithmetic.use, self.scope.values[token.text])
        if self.peek(1).kind in ("[", "_{") or self._at_round_index(1) or token.text.endswith("_k"):
            return self._lagged_signal()
        self.take()
        if token.text in ("pi", "π"):
            return arithmetic.number(_PI)
        raise self._unknown(token)

    def _at_round_index(self, ahead: int = 0) -> bool:
        return self.peek(ahead).kind == "(" and self.peek(ahead + 1).text in TIME_INDICES

    def _call(self) -> Polynomial:
        name = self.take()
        if self.peek().kind != "(":
            raise self.error(
                name, f"{name.text} is a function", f"write {name.text}(...), or use another name"
            )
        arguments = self.arguments()
        if len(arguments) != ARITY[name.text] or any(keyword for keyword, _ in arguments):
            takes = "two arguments" if ARITY[name.text] == 2 else "one argument"
            raise self.error(name, f"{name.text} takes {takes}", "decimals are written with a point")
        return self.located(name, self._arithmetic.call, name.text, [value for _, value in arguments])

    def _lagged_signal(self) -> Polynomial:
        first = self.peek()
        name, lag = self.signal()
        is_output = name in self.scope.outputs
        if lag < is_output:
            problem = "lies in the future" if lag else "is an output of the same sample"
            needs = (
                "outputs on the right need a lag of 1" if is_output else "inputs and noises need a lag of 0"
            )
            quoted = self.scope.source.quote(first, self.peek(-1))
            raise self.error(first, f"{quoted} {problem}", f"{needs} or more")
        if name in self.scope.values or name in ARITY or not name:
            raise self.error(first, f"'{name}' cannot be the name of a signal here")
        self.scope.first_use.setdefault(name, first)
        return Polynomial.of(Signal(name, lag))

    def _unknown(self, token: Token) -> NarmaxError:
        name, scope = token.text, self.scope
        if name in scope.outputs or name in scope.first_use or name in DEFAULT_NOISES:
            return self.error(token, f"{name} needs a time index", f"write {name}[k-1], for example")
        if self.peek().kind == "(":
            hint = did_you_mean(name, [*ARITY, *scope.values]) or (
                f"the functions are {', '.join(ARITY)}; a signal is written {name}[k-1]"
            )
            return self.error(token, f"unknown function {name}", hint)
        hint = did_you_mean(name, scope.values) or (
            f"define it with '{name} = 1' or 'param {name} = 1'; if it is a signal, write {name}[k]"
        )
        return self.error(token, f"unknown name {name}", hint)
