"""Horner orders under which a large polynomial has few kinds of brackets.

This is sifting, as for the variables of a decision diagram: each in turn moves to its best place.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from itertools import accumulate

from .brackets import Brackets
from .horner import Monomial

_EFFORT = 12_000_000  # terms times variables, summed over all moves
_STARTS = 8
_Order = tuple[int, ...]


def sifted_orders(terms: list[Monomial], variables: Sequence[int]) -> list[list[int]]:
    """The distinct orders that several starts lead to, or none if not every variable could be moved once."""
    size = len(variables)
    moves = _EFFORT // (len(terms) * size)
    if moves < size:
        return []
    brackets = Brackets(terms, variables)
    draw = random.Random(0).random
    starts = [tuple(range(size)), tuple(reversed(range(size)))]
    starts += [tuple(sorted(range(size), key=lambda _: draw())) for _ in range(_STARTS - len(starts))]
    found: list[_Order] = []
    for start in starts:
        cost, order = _moved(brackets, start, 0)
        variable, settled = 0, 1
        while settled < size and moves > 0:
            variable, moves = (variable + 1) % size, moves - 1
            new_cost, order = _moved(brackets, order, variable)
            settled = 1 if new_cost < cost else settled + 1
            cost = new_cost
        found.append(order)
        if moves <= 0:
            break
    return [[variables[v] for v in order] for order in dict.fromkeys(found)]


def _moved(brackets: Brackets, order: _Order, variable: int) -> tuple[int, _Order]:
    """The least cost that moving one variable can give, and that order."""
    others = [v for v in order if v != variable]
    # Each of the others, with the set of those before it.
    steps = list(zip(accumulate((1 << v for v in others), initial=0), others, strict=False))
    cost = brackets.cost
    total = cost(0, variable) + sum(cost(out | 1 << variable, other) for out, other in steps)
    totals = [total]
    for out, other in steps:
        # Moving it past one more changes the cost of those two alone.
        total -= cost(out, variable) + cost(out | 1 << variable, other)
        total += cost(out, other) + cost(out | 1 << other, variable)
        totals.append(total)
    place = totals.index(min(totals))
    return totals[place], (*others[:place], variable, *others[place:])
