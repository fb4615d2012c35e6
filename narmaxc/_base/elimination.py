"""Gaussian elimination on sparse rows, in numbers that are wider than a float."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Generic, TypeVar

Wide = TypeVar("Wide", Decimal, Fraction)


class Elimination(Generic[Wide]):
    """The factors of a square matrix, whose rows map a column to its entry. It may be singular.

    A difference counts as zero if it is no more than `negligible` times what was subtracted. The pivots
    are chosen to keep the rows short and not for their size, so the numbers need digits to spare.
    """

    def __init__(self, rows: Sequence[Mapping[int, Wide]], negligible: Wide) -> None:
        self._zero: Wide = 0 * negligible
        self._negligible: Wide = negligible
        self._rows: list[dict[int, Wide]] = [{c: entry for c, entry in row.items() if entry} for row in rows]
        self._pivots: list[tuple[int, int]] = []
        self._subtractions: list[tuple[int, int, Wide]] = []  # from a row, another, times a factor
        self._holders: list[set[int]] = [set() for _ in rows]
        for index, row in enumerate(self._rows):
            for column in row:
                self._holders[column].add(index)
        waiting = set(range(len(rows)))
        while waiting:
            index = min(waiting, key=lambda index: len(self._rows[index]))
            waiting.remove(index)
            if self._rows[index]:
                self._eliminate(index)

    @property
    def free(self) -> list[int]:
        """The columns that the equations do not fix."""
        return sorted(set(range(len(self._rows))) - {column for _, column in self._pivots})

    def solve(self, right: Sequence[Wide], free: Mapping[int, Wide] | None = None) -> list[Wide]:
        """A solution, if there is one. A free unknown is zero unless it is given."""
        right = self._reduced(right)
        solution = [(free or {}).get(column, self._zero) for column in range(len(right))]
        for index, column in reversed(self._pivots):
            row = self._rows[index]
            known = sum(entry * solution[other] for other, entry in row.items() if other != column)
            solution[column] = (right[index] - known) / row[column]
        return solution

    def _reduced(self, right: Sequence[Wide]) -> list[Wide]:
        right = list(right)
        for target, source, factor in self._subtractions:
            right[target] -= factor * right[source]
        return right

    def _eliminate(self, index: int) -> None:
        row = self._rows[index]
        for column in row:
            self._holders[column].remove(index)
        pivot = min(row, key=lambda column: (len(self._holders[column]), -abs(row[column])))
        self._pivots.append((index, pivot))
        for target in self._holders[pivot]:
            other = self._rows[target]
            factor = other.pop(pivot) / row[pivot]
            self._subtractions.append((target, index, factor))
            for column in row.keys() - {pivot}:
                part = factor * row[column]
                other[column] = other.get(column, self._zero) - part
                if abs(other[column]) <= self._negligible * abs(part):
                    del other[column]
                    self._holders[column].discard(target)
                else:
                    self._holders[column].add(target)
