"""One statement's tokens to polynomials, by recursive descent."""

from __future__ import annotations

from .._base import limits
from .._model.functions import ARITY
from .._model.polynomial import Polynomial
from . import arithmetic
from .cursor import CLOSES, Cursor, Scope
from .signals import at_index, at_signal, signal_on_the_right
from .slips import unknown_name
from .tokens import NAME, NUMBER, SUPERSCRIPT, Token

_PI = "3.141592653589793"


class Parser(Cursor):
    """Reads expressions. From the loosest binding: sums, products, signs and powers, operands."""

    def __init__(self, scope: Scope, tokens: list[Token]) -> None:
        super().__init__(scope, tokens)
        self._arithmetic = scope.arithmetic
        self._nesting = 0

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
        split_number = None  # the numbers on each side of the first comma that may be a decimal one
        has_spaced_comma = False
        while self.peek().kind != ")":
            keyword = None
            if self.peek().kind == NAME and self.peek(1).kind == "=":
                keyword = self.take()
                self.take()
            found.append((keyword, self.expression()))
            if self.peek().kind != ",":
                break
            if not split_number and self.at_decimal_comma():
                split_number = self.peek(-1), self.peek(1)
            comma = self.take()
            if comma.end < self.peek().start:
                has_spaced_comma = True
        # Normal(0,1) has two arguments. In Normal(0, 0,5) only one comma has a space after it, so the
        # other is probably a decimal comma.
        if split_number and has_spaced_comma:
            raise self.decimal_comma(*split_number)
        self.expect(")")
        return found

    def _product(self) -> Polynomial:
        first = self.peek()
        result = self._signed()
        division = None
        while True:
            token = self.peek()
            if self.accept("/"):
                result = self.located(first, self._arithmetic.divide, result, self._signed())
                division = token
            elif self.accept("*") or token.kind in (NAME, "(", "{"):
                factor = self._signed()
                # 1/2 u[k] has one reading, since no signal can divide; u[k]/2a has two.
                if division and token.kind != "*" and not any(factor.signals()):
                    hint = "write a/(b*c) or a/b*c"
                    raise self.error(division, "it is not clear how much of this divides", hint)
                result = self.located(first, self._arithmetic.multiply, result, factor)
                division = None
            elif token.kind == NUMBER:
                raise self.unexpected("an operator", "write * before a number, or ^ for a power")
            else:
                return result

    def _signed(self) -> Polynomial:
        first = self.peek()
        self._nesting += 1
        if self._nesting > limits.NESTING:
            message = f"this is nested deeper than the limit, {limits.NESTING}"
            raise self.scope.source.error(first, first, message, "multiply out some of the brackets")
        negative = False
        while self.peek().kind in ("+", "-"):
            if self.take().kind == "-":
                negative = not negative
        base = self.peek()
        result = self._operand()
        if self.peek().kind == SUPERSCRIPT:
            result = self.located(base, self._arithmetic.power, result, self._number())
        if self.accept("^"):
            result = self.located(base, self._arithmetic.power, result, self._signed())
        self._nesting -= 1
        return self.located(first, self._arithmetic.negate, result) if negative else result

    def _operand(self) -> Polynomial:
        token = self.peek()
        if token.kind == NUMBER:
            return self._number()
        if token.kind in ("(", "[", "{"):
            self.take()
            inner = self.expression()
            self.expect(CLOSES[token.kind])
            self.scope.note_bracket(inner)
            return inner
        if token.kind != NAME:
            hint = "a comment starts with #" if self.at_touching("/", "/") else ""
            raise self.unexpected("a number, a name or a bracket", hint)
        if token.text in ARITY:
            return self._call()
        if token.text in self.scope.values:
            return self._named_value()
        if at_signal(self):
            return signal_on_the_right(self)
        self.take()
        if token.text in ("pi", "π"):
            return arithmetic.number(_PI)
        raise self.error(token, *unknown_name(self))

    def _number(self) -> Polynomial:
        token = self.take()
        return self.located(token, arithmetic.number, token.text)

    def _named_value(self) -> Polynomial:
        name, values = self.take(), self.scope.values
        # With a constant called k, a(k-1) is a product.
        is_product = self.peek().kind == "(" and self.peek(1).text in values
        if at_index(self) and not is_product:
            message = f"{name.text} is a constant or parameter, so it has no time index"
            raise self.error(name, message, "give the signal another name, or write * before the bracket")
        return self.located(name, self._arithmetic.use, values[name.text])

    def _call(self) -> Polynomial:
        name = self.take()
        if self.peek().kind != "(":
            hint = f"write {name.text}(...), with any power after the bracket, or use another name"
            raise self.error(name, f"{name.text} is a function", hint)
        arguments = self.arguments()
        if len(arguments) != ARITY[name.text] or any(keyword for keyword, _ in arguments):
            takes = "two arguments" if ARITY[name.text] == 2 else "one argument"
            raise self.error(name, f"{name.text} takes {takes}", "decimals are written with a point")
        values = [value for _, value in arguments]
        for value in values:
            self.scope.note_bracket(value)
        return self.located(name, self._arithmetic.call, name.text, values)
