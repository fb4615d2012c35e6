"""The few weighted sums of normal signals that a polynomial depends on. Such a sum is normal too."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from fractions import Fraction

from .._model.polynomial import Atom, Monomial, Polynomial, Signal

# The weight of each signal, in their order. The first is 1, so that sums in the same direction are equal.
Direction = tuple[tuple[Signal, Fraction], ...]
_Vector = dict[Signal, Fraction]


class Span:
    """The combinations of some directions, held in reduced row echelon form."""

    def __init__(self, directions: Iterable[Direction] = ()) -> None:
        self._rows: dict[Signal, _Vector] = {}
        for direction in directions:
            self.add(direction)

    @property
    def basis(self) -> list[Direction]:
        """The same for every order in which the directions came."""
        return [_direction(self._rows[pivot]) for pivot in sorted(self._rows)]

    def holds(self, direction: Direction) -> bool:
        return not self._reduced(direction)

    def add(self, direction: Direction) -> None:
        if remainder := _direction(self._reduced(direction)):
            pivot, row = remainder[0][0], dict(remainder)
            self._rows = {other: _less(each, pivot, row) for other, each in self._rows.items()}
            self._rows[pivot] = row

    def _reduced(self, direction: Direction) -> _Vector:
        vector = dict(direction)
        for pivot, row in self._rows.items():
            vector = _less(vector, pivot, row)
        return vector


def directions_of(polynomial: Polynomial, normal: Collection[Atom]) -> list[Direction]:
    """The fewest directions, with numbers for weights, through which it depends on the `normal` signals.

    They span its gradient: that of (a + 2b)^2 + c is 2a (1, 2, 0) + 4b (1, 2, 0) + (0, 0, 1).
    """
    gradient: dict[Monomial, _Vector] = defaultdict(dict)
    for monomial, coefficient in polynomial.terms.items():
        for position, (atom, power) in enumerate(monomial):
            if isinstance(atom, Signal) and atom in normal:
                kept = ((atom, power - 1),) if power > 1 else ()
                gradient[monomial[:position] + kept + monomial[position + 1 :]][atom] = power * coefficient
    return Span(dict.fromkeys(map(_direction, gradient.values()))).basis


def _direction(vector: _Vector) -> Direction:
    weights = sorted(vector.items(), key=lambda item: item[0])
    return tuple((signal, weight / weights[0][1]) for signal, weight in weights)


def _less(vector: _Vector, pivot: Signal, row: _Vector) -> _Vector:
    """The vector less the multiple of the row that takes out its pivot."""
    if pivot not in vector:
        return vector
    factor = vector[pivot]
    difference = {signal: vector.get(signal, 0) - factor * row.get(signal, 0) for signal in {**vector, **row}}
    return {signal: weight for signal, weight in difference.items() if weight}
