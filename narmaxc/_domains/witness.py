"""The search for values, within a model's ranges, at which a call has no value.

Only such a point is reported, so the search may miss a fault, but does not invent one. Where a signal has
no range, the point must serve for every value of that signal.
"""

from __future__ import annotations

import math
import random
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress

from .formula import Formula, Terms, exact_size, term_values
from .hazards import Edge, Hazard, branch, is_clear
from .intervals import Interval

Point = list[float]

_STARTS, _SWEEPS = 4, 6
# A variable is tried at this many steps across its range, and then across the best two, and so on.
_STEPS, _ZOOMS = 8, 28
# A sum is 0 to within rounding if it is below this share of its terms.
_ROUNDING = 8 * sys.float_info.epsilon
# The same for a value that has shrunk during the search, as sin(x) does on the way to pi.
_VANISHED = 1e-13
# A step aside, as a share of a variable.
_BESIDE = 1e-5


class _OutOfWorkError(Exception):
    """The search has used its share."""


class Search:
    """For one call. `work` is what it may still spend, in factors evaluated."""

    def __init__(self, hazard: Hazard, formula: Formula, work: int) -> None:
        self._hazard, self._formula, self._variables = hazard, formula, formula.variables
        self.work = work
        self._typical = 0.0  # the size of the argument where the search started

    def witness(self) -> Point | None:
        """A value for each of the formula's variables, with as few digits and as usual as will do."""
        found = None
        with suppress(_OutOfWorkError):
            values = self._values([(variable.low, variable.high) for variable in self._variables])
            if values is None or is_clear(self._hazard.edge, values[self._formula.argument]):
                return None
            found = next((point for point in self._candidates() if self._fails(point)), None)
            for index, variable in enumerate(self._variables if found else ()):
                assert found
                rounded = [float(f"{found[index]:.{digits}g}") for digits in range(1, 10)]
                for value in (variable.usual, 0.0, *rounded):
                    if variable.low <= value <= variable.high and self._fails(_moved(found, index, value)):
                        found[index] = value
                        break
        return found

    def _candidates(self) -> Iterator[Point]:
        edge, draw = self._hazard.edge, random.Random(0)
        for attempt in range(_STARTS):
            start = [
                self._allowed(index, draw.uniform(each.low, each.high) if attempt else each.usual)
                for index, each in enumerate(self._variables)
            ]
            yield start
            low, high = self._argument(start)
            if math.isfinite(low) and low == high and not self._typical:
                self._typical = abs(low)
            for target, side in _approaches(edge, low, high):

                def distance(point: Point, target: float = target, side: int = side) -> float:
                    return side * (self._argument(point)[side > 0] - target)

                end = self._descend(start, distance)
                # At a double zero, rounding hides the last half of the digits from the search.
                for digits in (17, *range(1, 8)):
                    yield [self._allowed(i, float(f"{value:.{digits}g}")) for i, value in enumerate(end)]
                if distance(end) < 0 < distance(start):
                    yield from self._crossing(start, end, distance)
            if edge in (Edge.ZERO, Edge.NOT_POSITIVE):  # a factor of 0 serves whatever the others are
                yield from (_moved(start, index, self._allowed(index, 0)) for index in range(len(start)))

    def _descend(self, point: Point, distance: Callable[[Point], float]) -> Point:
        """Lowers the distance by one variable at a time, until it is below 0."""
        least = _or_infinity(distance(point))
        for sweep in range(_SWEEPS):
            before = least
            for index, variable in enumerate(self._variables):
                low, high = variable.low, variable.high
                # The first sweep is coarse, since a fault is usually in a corner.
                for _ in range(_ZOOMS if sweep else 1):
                    step = high / _STEPS - low / _STEPS
                    for value in (*(low + step * i for i in range(_STEPS)), high):
                        trial = _moved(point, index, self._allowed(index, value))
                        if (found := distance(trial)) < least:
                            point, least = trial, found
                    if least < 0:
                        return point
                    low, high = (
                        max(variable.low, point[index] - step),
                        min(variable.high, point[index] + step),
                    )
            if sweep and least >= before:
                break
        return point

    def _crossing(self, above: Point, below: Point, distance: Callable[[Point], float]) -> Iterator[Point]:
        """Bisection. What it ends at may be a jump, and not a zero."""
        for _ in range(80):
            middle = [
                self._allowed(i, a / 2 + b / 2) for i, (a, b) in enumerate(zip(above, below, strict=True))
            ]
            if middle in (above, below):
                break
            above, below = (middle, below) if distance(middle) > 0 else (above, middle)
        yield from (below, above)

    def _fails(self, point: Point) -> bool:
        values = self._values([(value, value) for value in point])
        if values is None:
            return False
        edge, place = self._hazard.edge, self._formula.argument
        (low, high), step = values[place], self._formula.steps[place]
        assert isinstance(step, Terms)
        if edge is Edge.POLE:
            return low == high and abs(low) < 1e6 and abs(math.cos(low)) < 1e-12 * (1 + abs(low))
        sizes = [abs(term_high) for _, term_high in term_values(step, values)]
        rounding = _ROUNDING * sum(sizes) if math.isfinite(high) else 0.0
        is_small = low == high and abs(high) <= max(rounding, _VANISHED * self._typical)
        is_negative, is_zero = high < -rounding, is_small and self._is_a_dip(point, step, values)
        return (is_zero and edge is not Edge.NEGATIVE) or (is_negative and edge is not Edge.ZERO)

    def _is_a_dip(self, point: Point, step: Terms, values: list[Interval]) -> bool:
        """Whether a small argument is far larger just beside the point, as at a zero.

        That is not so for exp(-50), nor for (x - 300)^4 + 1e-4, which is small beside its terms.
        """
        size = exact_size(step, values)
        if not size:
            return True
        for index, value in enumerate(point):
            beside = self._values([(x, x) for x in _moved(point, index, value * (1 + _BESIDE))])
            if beside and exact_size(step, beside) > 1000 * size:
                return True
        return False

    def _argument(self, point: Point) -> Interval:
        values = self._values([(value, value) for value in point])
        return (math.nan, math.nan) if values is None else values[self._formula.argument]

    def _values(self, box: list[Interval]) -> list[Interval] | None:
        self.work -= self._formula.size
        if self.work < 0:
            raise _OutOfWorkError
        return self._formula.values(box)

    def _allowed(self, index: int, value: float) -> float:
        variable = self._variables[index]
        value = min(max(variable.low, value), variable.high)
        return float(round(value)) if variable.is_whole else value


def _approaches(edge: Edge, low: float, high: float) -> list[tuple[float, int]]:
    """The values to steer an argument to from where it is: each with 1 to come from above, -1 from below."""
    if edge is Edge.POLE:
        middle = math.pi * branch(low) if math.isfinite(low) else 0.0
        return [(middle + math.pi / 2, -1), (middle - math.pi / 2, 1)]
    return [(0.0, -1 if edge is Edge.ZERO and high < 0 else 1)]


def _moved(point: Point, index: int, value: float) -> Point:
    return [*point[:index], value, *point[index + 1 :]]


def _or_infinity(value: float) -> float:
    return math.inf if math.isnan(value) else value
