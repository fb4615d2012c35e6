"""The roots of one equation that has its unknown inside a function: a wide grid, refined where it matters."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from ..._model.bounds import Bounds
from ..._model.functions import FUNCTIONS
from ..._model.model import Model
from ..._model.polynomial import Polynomial, Signal
from ..exact import Evaluator
from ..frequencies import Array
from ..kinks import KINKED, calls_in
from .values import values_and_sizes

# The grid's distances from each centre.
_DISTANCES = 10.0 ** np.concatenate([np.arange(-30, -6), np.linspace(-6, 12, 3601), np.arange(13, 31)])
_IN_A_RANGE = 4001
_FINER = 65
# A value is zero if it is this share of its terms.
_ROUNDING = 1e-15
# A root leaves at most this share of the values around it. A jump or a pole leaves more.
_SHRUNK = 1e-4
# How many places of the first grid are looked into, and how many finer grids each of them may take.
_MOST_PLACES, _MOST_GRIDS = 400, 40

Place = tuple[int, int]


class Scan:
    """Gives each root as an interval, whose ends differ only where the equation holds all the way between."""

    def __init__(self, model: Model, equation: Polynomial, name: str) -> None:
        self._model, self._equation, self._name = model, equation, name
        self._can_be_flat = any(
            each.name in KINKED or FUNCTIONS[each.name].past_jump for each in calls_in(equation)
        )
        self._grids_left = 0

    def roots(self, centres: Sequence[float], bounds: Bounds | None) -> Iterator[Bounds]:
        """Those inside the bounds come first, and then those nearest to the first centre."""
        parts = [centre + side * _DISTANCES for centre in centres for side in (-1, 0, 1)]
        if bounds:
            parts.append(bounds.middle + bounds.half_width * np.linspace(-1, 1, _IN_A_RANGE))
        x = np.unique(np.concatenate(parts))
        f, signs = self._values(x)

        def order(place: Place) -> tuple[bool, bool, float]:
            low, high = x[list(place)]
            is_outside = bounds is not None and (high < bounds.low or low > bounds.high)
            is_dip = signs[place[0]] == signs[place[1]] == signs[place[0] + 1]
            return is_outside, is_dip, max(low - centres[0], centres[0] - high)

        for low, high in sorted(_places(f, signs), key=order)[:_MOST_PLACES]:
            self._grids_left = _MOST_GRIDS
            around = np.abs(f[[low, high]])
            scale = float(around[np.isfinite(around)].max(initial=0.0))
            yield from self._inside(x[low : high + 1], f[low : high + 1], signs[low : high + 1], scale)

    def _values(self, x: Array) -> tuple[Array, Array]:
        """The equation's values, and their signs: 0 within rounding, and NaN where it has no value."""
        f, sizes = values_and_sizes(self._equation, {self._name: x})
        return f, np.where(np.isfinite(f), np.sign(f) * (np.abs(f) > _ROUNDING * sizes), np.nan)

    def _inside(self, x: Array, f: Array, signs: Array, scale: float) -> Iterator[Bounds]:
        if (signs == 0).any():
            yield from self._at_zeros(x, f, signs)
            return
        finer = np.unique(np.linspace(x[0], x[-1], _FINER))
        if len(finer) < _FINER:  # these are neighbouring floats
            sizes = np.nan_to_num(np.abs(self._values(finer)[0]), nan=np.inf)
            if sizes.min() <= _SHRUNK**2 * scale or (
                signs[0] != signs[-1] and sizes.min() <= _SHRUNK * scale
            ):
                yield _only(finer[sizes.argmin()])
            return
        self._grids_left -= 1
        f, signs = self._values(finer)
        for low, high in _places(f, signs):
            if self._grids_left > 0:
                yield from self._inside(
                    finer[low : high + 1], f[low : high + 1], signs[low : high + 1], scale
                )

    def _at_zeros(self, x: Array, f: Array, signs: Array) -> Iterator[Bounds]:
        """For a run of zeros, with its neighbours if it has any."""
        zeros = np.flatnonzero(signs == 0)
        first, last = x[zeros[0]], x[zeros[-1]]
        if self._can_be_flat and first < last and self._is_flat(first, last):
            low = self._edge(first, x[0]) if signs[0] else -np.inf
            yield Bounds(low, self._edge(last, x[-1]) if signs[-1] else np.inf)
        elif not (signs[0] and signs[-1]):
            return  # it only comes ever closer to zero, as exp(-y) does
        elif first <= 0 <= last:
            yield _only(0.0)
        elif signs[0] == signs[-1]:
            yield _only(self._turn(x[0], x[-1], signs[0]))
        else:
            yield _only(self._tidied(x[zeros[np.abs(f[zeros]).argmin()]]))

    def _tidied(self, root: float) -> float:
        """0.5 in place of 0.4999999999999999, if it does as well."""
        both = np.array([float(f"{root:.12g}"), root])
        return float(both[np.nan_to_num(np.abs(self._values(both)[0]), nan=np.inf).argmin()])

    def _is_flat(self, first: float, last: float) -> bool:
        return not any(self._slope(first + share * (last - first)) for share in (0.3, 0.7))

    def _slope(self, x: float) -> float:
        evaluator = Evaluator(self._model, {**self._model.params, self._name: x})
        slope = evaluator.slopes(self._equation).get(Signal(self._name, 0), 0)
        return np.nan if slope is None else (slope > 0) - (slope < 0)

    def _edge(self, inside: float, outside: float) -> float:
        """Where a run of zeros ends."""
        while (middle := inside / 2 + outside / 2) not in (inside, outside):
            is_zero = self._values(np.array([middle]))[0][0] == 0
            inside, outside = (middle, outside) if is_zero else (inside, middle)
        return float(inside)

    def _turn(self, low: float, high: float, sign: float) -> float:
        """Where a curve touches zero, its slope shows the place twice as accurately as its value."""
        while (middle := low / 2 + high / 2) not in (low, high):
            low, high = (middle, high) if sign * self._slope(middle) < 0 else (low, middle)
        return high


def _only(x: float) -> Bounds:
    return Bounds(float(x), float(x))


def _places(f: Array, signs: Array) -> list[Place]:
    """The first and last index around each run of zeros, change of sign, edge of the domain, and dip."""
    places = []
    for _, run in groupby(enumerate(np.flatnonzero(signs == 0).tolist()), lambda pair: pair[1] - pair[0]):
        indices = [index for _, index in run]
        places.append((max(indices[0] - 1, 0), min(indices[-1] + 1, len(f) - 1)))
    left, right = signs[:-1], signs[1:]
    changes = (left * right < 0) | ((np.isnan(left) != np.isnan(right)) & (left != 0) & (right != 0))
    places += [(index, index + 1) for index in np.flatnonzero(changes).tolist()]
    before, size, after = np.abs(f[:-2]), np.abs(f[1:-1]), np.abs(f[2:])
    is_dip = (size < before) & (size <= after) & (size < 0.9 * np.maximum(before, after))
    is_dip &= (left[:-1] * right[:-1] > 0) & (left[1:] * right[1:] > 0)
    return places + [(index, index + 2) for index in np.flatnonzero(is_dip).tolist()]
