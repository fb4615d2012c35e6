"""A covariance as a sum of weighted outer products, and the rotations that make that triangular.

With independent w_j of variance `weight`, variable i is its mean plus the sum over the columns j of
entries[i] * w_j. The rotations are Gentleman's, which need no square root. Every new weight is a product or a
sum of weights, so none can become negative.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..._model.functions import AT_LEAST, BRACKET, RECIPROCAL
from ..._program.graph import ONE, UNIT, ZERO, Graph, Term
from ..._program.numbers import Real

# To divide a column by a smaller constant could take its weight out of the type's range.
_LEAST_DIVISOR = 1e-3
# What is left of a variance counts as rounding below this many units of the last place.
_ROUNDINGS = 64


class Column(NamedTuple):
    """One independent source of uncertainty, and how much of it each variable has."""

    weight: Term
    entries: dict[int, Term]


class Factoring:
    """The arithmetic of columns in one block. Each value is computed whole, so no pass reorders it."""

    def __init__(self, graph: Graph, real: Real) -> None:
        self.graph = graph
        self.least = graph.constant(real.least_variance)
        self.rounding = graph.constant(_ROUNDINGS * real.unit)

    def whole(self, term: Term) -> Term:
        coefficient, node = term
        is_plain = abs(coefficient) == 1 and not self.graph.nodes[node].operands
        return term if is_plain else self.graph.call(BRACKET, [term]) if coefficient else ZERO

    def product(self, *factors: Term) -> Term:
        """From the left. An entry can be huge where its weight is tiny, so the weight comes first."""
        total, *others = factors
        for factor in others:
            total = factor if total == ONE else total if factor == ONE else self._times(total, factor)
        return total

    def total(self, terms: Sequence[Term]) -> Term:
        terms = [term for term in terms if term[0]]
        return terms[0] if len(terms) == 1 else self.whole(self.graph.add(terms))

    def covariance(self, columns: Sequence[Column], first: int, second: int) -> Term:
        shared = (column for column in columns if first in column.entries and second in column.entries)
        return self.total([self.product(c.weight, c.entries[first], c.entries[second]) for c in shared])

    def is_zero(self, variance: Term, bound: Term | None = None) -> Term:
        """1 if a variance is within `bound`, or too small to count; otherwise 0."""
        return self.graph.call(AT_LEAST, [self.total([self.least, bound or ZERO]), variance])

    def complement(self, flag: Term) -> Term:
        return self.whole(self.graph.subtract(ONE, flag))

    def inverse(self, variance: Term, is_zero: Term) -> Term:
        """The reciprocal; or about 1, if the variance is zero."""
        return self.graph.call(RECIPROCAL, [self.total([variance, is_zero])])

    def rotated(self, pivot: Column, column: Column, entry: Term, is_positive: bool) -> tuple[Column, Column]:
        """Two columns with the same sum, of which only the pivot has a share in some variable.

        That share is 1 in the pivot, and `entry` in the other column. Neither lists it among its entries.
        `is_positive` says that the pivot's weight is known to count.
        """
        graph = self.graph
        covariance = self.product(column.weight, entry)
        variance = self.total([pivot.weight, self.product(covariance, entry)])
        is_zero = ZERO if is_positive else self.is_zero(variance)
        inverse = self.inverse(variance, is_zero)
        kept = self.product(self.total([pivot.weight, is_zero]), inverse) if pivot.weight[0] else is_zero
        taken = self.product(covariance, inverse)
        gains, rest = {}, {}
        for row in sorted(pivot.entries.keys() | column.entries.keys()):
            gain, own = pivot.entries.get(row, ZERO), column.entries.get(row, ZERO)
            gains[row] = self.total([self.product(kept, gain), self.product(taken, own)])
            rest[row] = self.whole(graph.subtract(own, self.product(entry, gain))) if gain[0] else own
        return (
            Column(self.product(variance, self.complement(is_zero)), nonzero(gains)),
            Column(self.product(column.weight, kept), nonzero(rest)),
        )

    def triangular(self, columns: Sequence[Column], size: int) -> list[Column]:
        """The same covariance, with a column for each variable. It has entries for later variables only."""
        pivots, left = [], list(columns)
        for row in range(size):
            holders = [column for column in left if row in column.entries]
            left = [column for column in left if row not in column.entries]
            # The shortest come first, so that a state that only shifts stays triangular.
            holders.sort(key=lambda column: (len(column.entries), not self._is_certain_share(column, row)))
            pivot, is_positive = Column(ZERO, {}), False
            for column in holders:
                entry = column.entries[row]
                below = Column(column.weight, {i: term for i, term in column.entries.items() if i != row})
                if column is holders[0] and entry[1] == UNIT and abs(float(entry[0])) >= _LEAST_DIVISOR:
                    pivot = self._divided(below, entry)
                else:
                    is_sure = is_positive or self._is_certain_share(column, row)
                    pivot, rest = self.rotated(pivot, below, entry, is_sure)
                    left += [rest] if rest.entries and rest.weight[0] else []
                is_positive = is_positive or self._is_certain_share(column, row)
            pivots.append(pivot)
        return pivots

    def of_covariance(self, size: int, covariance: Callable[[int, int], Term]) -> list[Column]:
        """The columns of a covariance that may be singular, by Cholesky's method."""
        graph = self.graph
        columns: list[Column] = []

        def unexplained(first: int, second: int) -> Term:
            explained = self.covariance(columns, first, second)
            return self.whole(graph.subtract(covariance(first, second), explained))

        for row in range(size):
            variance = graph.call("max", [unexplained(row, row), ZERO])
            later = nonzero({other: unexplained(row, other) for other in range(row + 1, size)})
            if later:
                has_lost_digits = any(row in column.entries for column in columns)
                bound = self.product(self.rounding, covariance(row, row)) if has_lost_digits else None
                is_zero = self.is_zero(variance, bound)
                scale = self.product(self.inverse(variance, is_zero), self.complement(is_zero))
                later = {other: self.product(term, scale) for other, term in later.items()}
            columns.append(Column(variance, {row: ONE, **later}))
        return columns

    def _times(self, first: Term, second: Term) -> Term:
        return self.whole(self.graph.multiply(first, second))

    def _divided(self, column: Column, constant: Term) -> Column:
        inverse = self.graph.constant(1 / constant[0])
        entries = {row: self.product(term, inverse) for row, term in column.entries.items()}
        return Column(self.product(column.weight, self.product(constant, constant)), entries)

    def _is_certain_share(self, column: Column, row: int) -> bool:
        """Whether the column adds a constant that counts to a variable's variance."""
        (weight, weight_node), (entry, entry_node) = column.weight, column.entries[row]
        return weight_node == entry_node == UNIT and weight * entry**2 > self.least[0]


def nonzero(entries: dict[int, Term]) -> dict[int, Term]:
    """Without the entries that are known to be 0."""
    return {row: term for row, term in entries.items() if term[0]}
