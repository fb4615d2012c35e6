"""Comparisons, which give 1 where they hold and 0 elsewhere."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._model.functions import AT_LEAST, EQUAL, GREATER
from .._model.polynomial import Polynomial
from .arithmetic import Arithmetic
from .brackets import COMPARISONS
from .source import Token

if TYPE_CHECKING:
    from .expressions import Parser

_RISING, _FALLING = {"<", "<="}, {">", ">="}


def compared(parser: Parser, first: Token, left: Polynomial) -> Polynomial:
    """Read what the sum `left`, which began at `first`, is compared with. a < b < c is (a < b)*(b < c)."""
    arithmetic = parser.scope.arithmetic
    _warn_of_remark(parser, left)
    result = Polynomial.constant(1)
    symbols: list[str] = []
    while parser.peek().kind in COMPARISONS:
        token = parser.take()
        symbols.append(token.kind)
        if len(symbols) > 1 and not any({symbols[0], token.kind} <= way for way in (_RISING, _FALLING)):
            hint = "a chain runs one way, as in 0 < u[k] <= 1; for both of two, write (a < b)*(b != c)"
            raise parser.error(token, "it is not clear what this compares", hint)
        right = parser.sum()
        holds = parser.located(first, _holds, arithmetic, left, token.kind, right)
        result = parser.located(first, arithmetic.multiply, result, holds)
        left = right
    return result


def _holds(arithmetic: Arithmetic, left: Polynomial, symbol: str, right: Polynomial) -> Polynomial:
    if symbol == "!=":
        return Polynomial.constant(1) - arithmetic.call(EQUAL, [left, right])
    if symbol in _RISING:
        return arithmetic.call(GREATER if symbol == "<" else AT_LEAST, [right, left])
    return arithmetic.call({">": GREATER, ">=": AT_LEAST, "==": EQUAL}[symbol], [left, right])


def _warn_of_remark(parser: Parser, left: Polynomial) -> None:
    """In a paper, h(k) = h(k-1) - q(k) ≥ 0 says that h is not negative."""
    scope, token = parser.scope, parser.peek()
    is_typeset = scope.source.text[token.start : token.end] not in (token.kind, "~=")
    is_one_value = len(left.terms) <= 1 and all(len(monomial) <= 1 for monomial in left.terms)
    if is_typeset and scope.nesting == 0 and not is_one_value and not scope.frame.is_left:
        problem = "this compares all that stands before it, so the result is 0 or 1"
        scope.source.warn(token, f"{problem}; put the comparison in brackets, or delete it if it is a remark")
