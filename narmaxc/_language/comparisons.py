"""Comparisons, which give 1 where they hold and 0 elsewhere."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._model.functions import AT_LEAST, EQUAL, GREATER
from .._model.polynomial import Polynomial
from .arithmetic import Arithmetic
from .brackets import COMPARISONS

if TYPE_CHECKING:
    from .expressions import Parser


def comparison(parser: Parser) -> Polynomial:
    """Read a sum, or sums that are compared. The chain a < b < c is (a < b)*(b < c)."""
    first, arithmetic = parser.peek(), parser.scope.arithmetic
    left = parser.sum()
    if parser.peek().kind not in COMPARISONS:
        return left
    result = Polynomial.constant(1)
    while parser.peek().kind in COMPARISONS:
        symbol = parser.take().kind
        right = parser.sum()
        holds = parser.located(first, _compared, arithmetic, left, symbol, right)
        result = parser.located(first, arithmetic.multiply, result, holds)
        left = right
    return result


def _compared(arithmetic: Arithmetic, left: Polynomial, symbol: str, right: Polynomial) -> Polynomial:
    if symbol == "!=":
        return Polynomial.constant(1) - arithmetic.call(EQUAL, [left, right])
    if symbol in ("<", "<="):
        return arithmetic.call(GREATER if symbol == "<" else AT_LEAST, [right, left])
    return arithmetic.call(symbol, [left, right])
