"""A search over Horner orders, for polynomials whose parts recur.

Where coefficients repeat, as in a determinant or a resultant, the order of the variables decides how
many inner sums turn out equal. Fitted coefficients never repeat, so there is nothing to search for.
The seed and the effort are fixed, so the result does not depend on the machine.
"""

from __future__ import annotations

import random
from collections import Counter
from itertools import groupby
from math import fabs

from .._program.graph import Number
from .._program.program import Block
from .horner import Monomial, content, polynomials

_EFFORT = 12_000_000  # terms times variables, summed over all orders tried
_FEWEST_TERMS = 24
_Rows = list[tuple[tuple[int, ...], Number]]


def search_order(block: Block) -> list[int]:
    """The best order found for the block's largest polynomial, or none if a search would not pay."""
    terms = max(polynomials(block).values(), key=len, default=[])
    counts = Counter(factor for _, factors in terms for factor in set(factors))
    order = [variable for variable, count in counts.most_common()]
    repeats = len({abs(coefficient) for coefficient, _ in terms}) <= len(terms) / 2
    if len(terms) < _FEWEST_TERMS or not repeats or not 2 <= len(order) <= min(len(terms) / 2, 100):
        return []
    trials = min(_EFFORT // (len(terms) * len(order)), 4 * len(order) ** 2)
    powers = {variable: [factors.count(variable) for _, factors in terms] for variable in order}
    cost, order = min((_cost(terms, powers, start), start) for start in (order, order[::-1]))
    draw = random.Random(0).random
    for _ in range(trials):
        trial = list(order)
        trial.insert(int(draw() * len(order)), trial.pop(int(draw() * len(order))))
        if trial != order and (trial_cost := _cost(terms, powers, trial)) <= cost:
            cost, order = trial_cost, trial
    return order


def _cost(terms: list[Monomial], powers: dict[int, list[int]], order: list[int]) -> int:
    """The operations in Horner form with equal parts shared: a quick stand-in for the real passes."""
    exponents = zip(*(powers[variable] for variable in order), strict=True)
    rows = sorted(zip(exponents, (coefficient for coefficient, _ in terms), strict=True))
    seen: dict[tuple[object, ...], int] = {}
    _nest(rows, 0, seen)
    return len(seen)


def _nest(rows: _Rows, level: int, seen: dict[tuple[object, ...], int]) -> tuple[Number, int]:
    """The rows' sum as a coefficient times a numbered node; 0 is the constant 1."""

    def times(node: int, variable: int, power: int) -> int:
        if not node and power == 1:
            return -1 - variable
        return seen.setdefault((node, variable, power), len(seen) + 1)

    def weighted(size: Number, node: int) -> object:
        return (size, node) if size == 1 or not node else seen.setdefault((size, node), len(seen) + 1)

    if len(rows) == 1:
        (exponents, coefficient), node = rows[0], 0
        for variable in range(len(exponents) - 1, level - 1, -1):
            if exponents[variable]:
                node = times(node, variable, exponents[variable])
        return coefficient, node
    groups = [(power, list(group)) for power, group in groupby(rows, key=lambda row: row[0][level])]
    above, top = groups.pop()
    coefficient, node = _nest(top, level + 1, seen)
    for power, group in reversed(groups):
        node = times(node, level, above - power)
        low, low_node = _nest(group, level + 1, seen)
        common = content((low, coefficient))
        parts = weighted(fabs(low / common), low_node), weighted(fabs(coefficient / common), node)
        node = seen.setdefault((*parts, low * coefficient > 0, "sum"), len(seen) + 1)
        coefficient, above = common, power
    return coefficient, times(node, level, above) if above else node
