"""One statement's tokens to polynomials, by recursive descent."""

from __future__ import annotations

from collections.abc import Mapping

from .._base import limits
from .._base.errors import NarmaxError
from .._model.polynomial import Polynomial
from . import arithmetic, calls, comparisons, sums
from .brackets import CLOSES, CLOSING, COMPARISONS
from .cursor import Cursor, Scope
from .preparation import closed
from .signals import PI_NAMES, at_index, at_signal, signal_on_the_right
from .slips import unknown_name
from .soft_names import at_function, doubt_about_index
from .source import END, NAME, NUMBER, SUM, SUPERSCRIPT, Token
from .subscripts import Subscripts

_PI = "3.141592653589793"


class Parser(Cursor):
    """Reads expressions. Loosest first: comparisons, sums, products, signs and powers, operands."""

    def __init__(self, scope: Scope, tokens: list[Token], counters: Mapping[str, int] | None = None) -> None:
        super().__init__(scope, tokens)
        self._arithmetic = scope.arithmetic
        self._counters = counters or {}  # of the sums that these tokens stand in

    def part(self, tokens: list[Token], counter: Mapping[str, int] | None = None) -> Parser:
        """A parser for some of these tokens, perhaps with a value for the counter of one more sum."""
        counters = {**self._counters, **(counter or {})}

        def label(part: list[Token]) -> int:
            return self.part(part, counter).whole_number("a subscript")

        subscripts = Subscripts(self.scope.notation, counters, label)
        return Parser(self.scope, closed(subscripts.resolved(tokens)), counters)

    def whole(self) -> Polynomial:
        """The expression that all remaining tokens make."""
        result = self.expression()
        hint = "each statement needs a line of its own, or a semicolon after it"
        self.expect(END, "an operator or the end of the line", "" if self.peek().kind in CLOSING else hint)
        return result

    def value(self) -> Polynomial:
        """The same for the right side of a statement, whose numbers must fit float64."""
        first = self.peek()
        result = self.whole()
        self.located(first, arithmetic.check_range, result)
        return result

    def whole_number(self, what: str) -> int:
        """The integer that all remaining tokens make."""
        return self.located(self.peek(), arithmetic.whole_number, self.whole(), what)

    def exponent(self, power: list[Token]) -> Polynomial:
        """The value of tokens such as ² or ^{2}, which were taken."""
        if power[0].kind == SUPERSCRIPT:
            return self.located(power[0], arithmetic.number, power[0].text)
        return Parser(self.scope, closed(power[1:]), self._counters).whole()

    def expression(self) -> Polynomial:
        first = self.peek()
        result = self.sum()
        return comparisons.compared(self, first, result) if self.peek().kind in COMPARISONS else result

    def sum(self) -> Polynomial:
        """An expression up to any comparison."""
        first = self.peek()
        parts = [self._product()]
        while self.peek().kind in ("+", "-"):
            parts.append(self._product())
        return self.located(first, self._arithmetic.add, parts)

    def bracket(self) -> Polynomial:
        """What the bracket that opens at the next token holds."""
        opening = self.take()
        inner = self.expression()
        self.expect(CLOSES[opening.kind])
        self.scope.note_bracket(inner)
        return inner

    def arguments(self) -> list[tuple[Token | None, Polynomial]]:
        """A bracketed list of expressions, each with its keyword if it has one."""
        closing = CLOSES[self.take().kind if self.peek().kind in ("[", "{") else self.expect("(").kind]
        found: list[tuple[Token | None, Polynomial]] = []
        split_number = None  # the numbers on each side of the first comma that may be a decimal one
        has_spaced_comma = False
        while self.peek().kind != closing:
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
        self.expect(closing)
        return found

    def _product(self) -> Polynomial:
        first = self.peek()
        result = self._signed()
        division = None  # the slash, if the last factor is a divisor
        divisor = Polynomial()
        while True:
            token = self.peek()
            if self.accept("/"):
                divisor = self._signed()
                self.scope.note_divisor(divisor)
                result = self.located(first, self._arithmetic.divide, result, divisor)
                division = token
            elif self.accept("*") or token.kind in (NAME, SUM, "(", "[", "{"):
                factor = self._signed()
                if token.kind == "[" and not any(factor.signals()):
                    hint = "write * before the bracket for a product, or name each constant, as in a1"
                    raise self.error(token, "this is not a time index", hint)
                if division and token.kind != "*" and not _is_coefficient_before_signal(divisor, factor):
                    hint = "write a/(b*c) or a/b*c"
                    raise self.error(division, "it is not clear how much of this divides", hint)
                result = self.located(first, self._arithmetic.multiply, result, factor)
                division = None
            elif token.kind == NUMBER:
                raise self.unexpected("an operator", self._hint_before_number())
            else:
                return result

    def _hint_before_number(self) -> str:
        number = self.peek().text
        if self.peek(-1).kind in CLOSING and number.isdigit() and len(number) == 1:
            return f"write ^{number} for a power, which a PDF flattens, or *{number} for a factor"
        return "write * before a number, or ^ for a power"

    def _signed(self) -> Polynomial:
        first = self.peek()
        self.scope.nesting += 1
        if self.scope.nesting > limits.NESTING:
            message = f"this is nested deeper than the limit, {limits.NESTING}"
            raise self.scope.source.error(first, first, message, "multiply out some of the brackets")
        negative = False
        while self.peek().kind in ("+", "-"):
            if self.take().kind == "-":
                negative = not negative
        base = self.peek()
        result = self._operand()
        if self.peek().kind == SUPERSCRIPT:
            result = self._raised(base, result, self._number())
        if self.accept("^"):
            result = self._raised(base, result, self._signed())
        self.scope.nesting -= 1
        return self.located(first, self._arithmetic.negate, result) if negative else result

    def _raised(self, first: Token, base: Polynomial, exponent: Polynomial) -> Polynomial:
        if (exponent.value or 0) < 0:
            self.scope.note_divisor(base)
        return self.located(first, self._arithmetic.power, base, exponent)

    def _operand(self) -> Polynomial:
        token = self.peek()
        if token.kind == NUMBER:
            return self._number()
        if token.kind in ("(", "[", "{"):
            return self.bracket()
        if token.kind == SUM:
            return sums.written_out(self)
        if token.kind != NAME:
            hint = "a comment starts with #" if self.at_touching("/", "/") else ""
            raise self.unexpected("a number, a name or a bracket", hint)
        if at_function(self):
            return calls.function(self)
        if token.text in self.scope.values:
            return self._named_value()
        if at_signal(self):
            return self._signal()
        if calls.at_exponential(self):
            return calls.exponential(self)
        self.take()
        if token.text in PI_NAMES:
            return arithmetic.number(_PI)
        raise self.error(token, *unknown_name(self))

    def _signal(self) -> Polynomial:
        name, doubt = self.peek().text, doubt_about_index(self)
        if doubt:
            self.scope.doubtful_signals.setdefault(name, doubt)
        try:
            return signal_on_the_right(self)
        except NarmaxError as error:
            error.hint = doubt or error.hint
            raise

    def _number(self) -> Polynomial:
        token = self.take()
        return self.located(token, arithmetic.number, token.text)

    def _named_value(self) -> Polynomial:
        name, values = self.take(), self.scope.values
        # With a constant called k, a(k-1) is a product.
        is_product = self.peek().kind == "(" and self.peek(1).text in values
        is_product |= self.peek().kind == "[" and self.peek(1).text not in self.scope.notation.times
        if at_index(self) and not is_product:
            message = f"{name.text} is a constant or parameter, so it has no time index"
            raise self.error(name, message, "give the signal another name, or write * before the bracket")
        return self.located(name, self._arithmetic.use, values[name.text])


def _is_coefficient_before_signal(divisor: Polynomial, factor: Polynomial) -> bool:
    """Whether a/b c is like 1/2 u[k]. Any other has two readings, as u[k]/2a and 1/u[k] v[k] have."""
    return any(factor.signals()) and not any(divisor.signals())
