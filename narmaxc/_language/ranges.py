"""Ranges: `u in [-5, 5]`, and the end of `param a = 1 in [0, 2]`."""

from __future__ import annotations

from .._model.model import Range
from .expressions import Parser


def interval(parser: Parser) -> Range:
    """Read `in [low, high]`."""
    first = parser.take()
    bounds = [value.value for _, value in parser.arguments()]
    if len(bounds) != 2 or bounds[0] is None or bounds[1] is None or bounds[0] >= bounds[1]:
        raise parser.error(first, "a range is two numbers, the lower first")
    return Range(bounds[0], bounds[1])
