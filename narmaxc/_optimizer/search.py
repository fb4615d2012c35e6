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

from .._program.block import Block
from .._program.nodes import Algebraic, Number
from .horner import Monomial, content, polynomials
from .sifting import sifted_orders

_EFFORT = 12_000_000  # terms times variables, summed over all orders tried
_FEWEST_TERMS, _MOST_VARIABLES = 24, 100
_SIFTED_FROM = 400  # terms
# For each term, the power of each variable in order, and the coefficient.
_Rows = list[tuple[tuple[int, ...], Number]]


def search_order(block: Block[Algebraic]) -> list[int]:
    """The best order found for the block's largest polynomial, or none if a search would not pay."""
    terms = max(polynomials(block).values(), key=len, default=[])
    counts = Counter(factor for _, factors in terms for factor in set(factors))
    order = [variable for variable, _ in counts.most_common()]
    if not _is_worth_searching(terms, len(order)):
        return []
    trials = min(_EFFORT // (len(terms) * len(order)), 4 * len(order) ** 2)
    powers = {variable: [factors.count(variable) for _, factors in terms] for variable in order}
    starts = [order, order[::-1]]
    # With many terms, a climb alone ends far from the best. Sifting gets near, but is blind to coefficients.
    if len(terms) >= _SIFTED_FROM and (sifted := sifted_orders(terms, order)):
        starts += sifted
        trials //= 2
    cost, order = min((_cost(terms, powers, start), start) for start in starts)
    # Hill climbing: move one variable, and keep the move unless it costs more.
    draw = random.Random(0).random
    for _ in range(trials):
        to, away = int(draw() * len(order)), int(draw() * len(order))
        trial = list(order)
        trial.insert(to, trial.pop(away))
        if trial != order and (trial_cost := _cost(terms, powers, trial)) <= cost:
            cost, order = trial_cost, trial
    return order


def _is_worth_searching(terms: list[Monomial], variables: int) -> bool:
    sizes = {abs(coefficient) for coefficient, _ in terms}
    coefficients_repeat = len(sizes) <= len(terms) / 2
    has_few_variables = 2 <= variables <= min(len(terms) / 2, _MOST_VARIABLES)
    return len(terms) >= _FEWEST_TERMS and coefficients_repeat and has_few_variables


def _cost(terms: list[Monomial], powers: dict[int, list[int]], order: list[int]) -> int:
    """The operations in Horner form with equal parts shared: a quick stand-in for the real passes."""
    exponents = zip(*(powers[variable] for variable in order), strict=True)
    coefficients = (coefficient for coefficient, _ in terms)
    counter = _OperationCounter()
    counter.nest(sorted(zip(exponents, coefficients, strict=True)), 0)
    return len(counter.operations)


class _OperationCounter:
    """Numbers each distinct operation from 1. The number 0 is the constant 1, and -1 - v the variable v."""

    def __init__(self) -> None:
        self.operations: dict[tuple[object, ...], int] = {}

    def nest(self, rows: _Rows, level: int) -> tuple[Number, int]:
        """The sum of sorted rows as a coefficient times a number. Variables before `level` are out."""
        if len(rows) == 1:
            ((exponents, coefficient),) = rows
            node = 0
            for variable in range(len(exponents) - 1, level - 1, -1):
                if exponents[variable]:
                    node = self._times(node, variable, exponents[variable])
            return coefficient, node
        # Horner's rule in this level's variable, from its highest power down.
        groups = [(power, list(group)) for power, group in groupby(rows, key=lambda row: row[0][level])]
        power_so_far, highest = groups.pop()
        coefficient, node = self.nest(highest, level + 1)
        for power, group in reversed(groups):
            node = self._times(node, level, power_so_far - power)
            lower_coefficient, lower = self.nest(group, level + 1)
            common = content((lower_coefficient, coefficient))
            left = self._weighted(fabs(lower_coefficient / common), lower)
            right = self._weighted(fabs(coefficient / common), node)
            signs_agree = lower_coefficient * coefficient > 0
            node = self.operations.setdefault((left, right, signs_agree, "sum"), len(self.operations) + 1)
            coefficient, power_so_far = common, power
        if power_so_far:
            node = self._times(node, level, power_so_far)
        return coefficient, node

    def _times(self, node: int, variable: int, power: int) -> int:
        if not node and power == 1:
            return -1 - variable
        return self.operations.setdefault((node, variable, power), len(self.operations) + 1)

    def _weighted(self, size: Number, node: int) -> object:
        is_free = size == 1 or not node
        return (size, node) if is_free else self.operations.setdefault((size, node), len(self.operations) + 1)
