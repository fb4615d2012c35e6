"""The left side of an equation: y[k], a shifted y[k+1], or a sum such as 2*y[k] - 0.6*y[k-1]."""

from __future__ import annotations

import re
from fractions import Fraction

from .._base.errors import NarmaxError, did_you_mean
from .._model.polynomial import Monomial, Polynomial, Signal, signals_in
from .arithmetic import check_range
from .brackets import after, relation
from .cursor import Frame
from .equation_numbers import EQUATION_NUMBER
from .expressions import Parser
from .signals import at_index, signal
from .slips import SHIFT_HINT, SHIFT_OPERATORS
from .source import NAME, Token

# What stands before an equation in a list, or in a journal that numbers on the left.
_LABEL = re.compile(rf"{EQUATION_NUMBER.pattern}(?![*/^])|[0-9]+\.(?= )|[-+–−](?= +\w+[(\[][^=)\]]*[)\]] *=)")


class Equation:
    """One equation. Its left side is read when it is made, and the rest once all outputs are known.

    The output is the first signal on the left, at its newest sample there, which lies `shift` after k.
    """

    def __init__(self, parser: Parser) -> None:
        self._parser = parser
        self._scope = parser.scope
        self._is_sum = _is_sum(parser)
        self.token, self.output, self.shift = self._first_signal() if self._is_sum else self._lone_signal()

    def solved(self) -> Polynomial:
        """The output in terms of everything else, with every index shifted so that the output's is k."""
        parser, arithmetic = self._parser, self._scope.arithmetic
        if not self._is_sum:
            return self._right_side()
        parser.position = 0
        first = parser.peek()
        self._scope.frame = Frame(self.shift, self.output, is_left=True)
        left = parser.expression()
        coefficient, others = parser.located(first, self._separated, left)
        parser.expect("=")
        right = self._right_side()
        parser.located(first, self._check_direction, left, right)
        result = parser.located(first, arithmetic.add, [-others, right])
        result = parser.located(first, arithmetic.divide, result, coefficient)
        parser.located(first, check_range, result)
        return result

    def _right_side(self) -> Polynomial:
        self._scope.frame = Frame(self.shift, self.output)
        return self._parser.value()

    def _lone_signal(self) -> tuple[Token, str, int]:
        parser, first = self._parser, self._parser.peek()
        hint = "to continue the line before, start with an operator; a comment starts with #"
        if first.kind != NAME:
            raise parser.unexpected("an equation such as y[k] = ...", hint)
        name, lag = signal(parser)
        parser.expect("=", hint=hint)
        return first, name, -lag

    def _first_signal(self) -> tuple[Token, str, int]:
        parser, scope, first = self._parser, self._scope, self._parser.peek()
        _check_no_label(parser)
        seen: list[tuple[Token, Signal]] = []
        scope.frame = Frame(seen=seen)
        brackets = len(scope.brackets)
        parser.expression()
        # The left side is read again when it is solved, and its brackets must count once.
        del scope.brackets[brackets:]
        if not seen:
            raise parser.error(first, "the left side has no signal", "put the output there, as in y[k] = ...")
        parser.expect("=")
        token, (name, _) = seen[0]
        return token, name, -min(lag for _, (other, lag) in seen if other == name)

    def _separated(self, left: Polynomial) -> tuple[Polynomial, Polynomial]:
        """c and d, if `left` is c*output + d and c holds no signal."""
        newest = Signal(self.output, 0)
        coefficient: list[tuple[Monomial, Fraction]] = []
        others: list[tuple[Monomial, Fraction]] = []
        for monomial, number in left.terms.items():
            rest = tuple(factor for factor in monomial if factor != (newest, 1))
            signals = [found for atom, _ in rest for found in signals_in(atom)]
            if newest in signals or (rest != monomial and signals):
                factors = "numbers, constants and parameters"
                hint = f"the newest {self.output} can be multiplied only by {factors}; divide the right side"
                if self._scope.notation.times[-1] in SHIFT_OPERATORS:
                    hint = SHIFT_HINT  # A(q)y(k) was taken for the product of two signals
                raise NarmaxError(f"this left side cannot be solved for {self.output}", hint)
            (others if rest == monomial else coefficient).append((rest, number))
        if not coefficient:
            raise NarmaxError(f"the newest {self.output} has the coefficient 0", "leave out that term")
        return Polynomial(coefficient), Polynomial(others)

    def _check_direction(self, left: Polynomial, right: Polynomial) -> None:
        """Refuse 0.4*u[k] + 0.6*y[k-1] = y[k], which would make u the output."""
        for name in {"y", *(found.name for found in left.signals())} - self._scope.outputs:
            if right == Polynomial.of(Signal(name, 0)) and (name == "y" or len(left.terms) > 1):
                message = f"it is not clear whether {self.output} or {name} is the output"
                raise NarmaxError(message, "put the output alone on the left")


def _check_no_label(parser: Parser) -> None:
    """Refuse `(7) y[k] = ...`, `2. y[k] = ...` and `- y[k] = ...`, which would scale the output."""
    first, source = parser.peek(), parser.scope.source
    if label := _LABEL.match(source.text, first.start):
        message = f"{label.group()} may be a factor or only the equation's label"
        hint = "delete a label; write a factor as in 2*y[k] or -y[k]"
        raise source.error(first, first._replace(end=label.end()), message, hint)


def _is_sum(parser: Parser) -> bool:
    """Whether the left side is more than one signal."""
    first, equals = parser.peek(), relation(parser.tokens)
    is_known = first.text in parser.scope.values or parser.scope.notation.subscript_of(first.text)
    # A difference on the left is refused where the expression is read, with its own hint.
    if first.kind == parser.peek(1).kind == NAME and not is_known and first.text != "Δ":
        hint = did_you_mean(first.text, ("param", "input")) or "only param and input start a declaration"
        raise parser.scope.source.error(first, first, f"unknown keyword {first.text}", hint)
    if equals is None or equals < 2:
        return False
    has_index = at_index(parser, 1) or first.text not in parser.scope.values
    return not (first.kind == NAME and has_index and after(parser.tokens, 1) == equals)
