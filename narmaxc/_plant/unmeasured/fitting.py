"""The unmeasured values that explain some measured rows best, by Gauss-Newton.

The state that the rows start from leaves its guess only in the directions that the measurements show beyond
chance. To fit the others would be to put noise, amplified without bound, into the state.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..frequencies import Array
from .errors import Errors

# A direction is shown if fitting it lowers the sum of squares by this many variances.
_SHOWN = 9.0
# With fewer errors to spare than this, the model's noise says what a variance is, and not the data.
_FEWEST_SPARE = 4
_MOST_STEPS, _MOST_HALVINGS = 25, 8
_NEGLIGIBLE = 1e-10


class _Point(NamedTuple):
    """Unknowns that are the best for their start, and how the errors and they would follow that start."""

    unknowns: Array
    errors: Array
    slopes: Array  # of the errors, by the start
    following: Array  # the slopes of the other unknowns

    @property
    def cost(self) -> float:
        return float(self.errors @ self.errors)


class _Fit(NamedTuple):
    """Where the search from one guess ended."""

    point: _Point
    directions: int
    variance: float

    @property
    def is_finite(self) -> bool:
        """False if it ran so far away that its score overflows."""
        return bool(np.isfinite(self.point.cost + _SHOWN * self.variance * (1 + self.directions)))


def fitted(errors: Errors, guesses: Sequence[Array]) -> Array | None:
    """The rows; or None if no guess gives finite ones. A later guess must do clearly better to be taken."""
    finite = [
        guess for guess in guesses if np.isfinite(errors.at(guess)[0]).all() and np.isfinite(guess).all()
    ]
    if not finite:
        return None
    # A guess that has run away would make every equation seem to round badly.
    search = _Search(errors, *errors.spreads(min(finite, key=lambda guess: np.abs(guess).max())))
    fits = [fit for guess in finite if (fit := search.fit(guess)) and fit.is_finite]
    if not fits:
        return None
    price = _SHOWN * min(fit.variance for fit in fits)
    scores = [fit.point.cost + price * fit.directions for fit in fits]
    best = next(fit for fit, score in zip(fits, scores, strict=True) if score <= min(scores) + price)
    return errors.table(best.point.unknowns)


class _Search:
    """Each error counts in its own standard deviations."""

    def __init__(self, errors: Errors, spreads: Array, has_noise: bool) -> None:
        self._errors, self._free, self._has_noise = errors, errors.is_free, has_noise
        # The QR factorisation stays accurate if the heaviest rows come first.
        self._order = np.argsort(spreads, kind="stable")
        self._weights = 1 / spreads[self._order]
        self._least_weight = self._weights.min(initial=np.inf)

    def fit(self, guess: Array) -> _Fit | None:
        point, directions, variance = self._settled(guess), 0, 0.0
        if point is None:
            return None
        for _ in range(_MOST_STEPS):
            left, sizes, right = np.linalg.svd(point.slopes, full_matrices=False)
            rank = int((sizes > _NEGLIGIBLE * max(sizes.max(initial=0.0), self._least_weight)).sum())
            parts = left[:, :rank].T @ point.errors
            variance = self._variance(point.errors - left[:, :rank] @ parts, rank)
            shown = np.flatnonzero(parts**2 > _SHOWN * variance)
            directions = min(max(directions, int(shown.max(initial=-1)) + 1), rank)
            parts = parts[:directions]
            if parts @ parts <= 1e-4 * variance:
                break
            better = self._along(point, -right[:directions].T @ (parts / sizes[:directions]))
            if better is None:
                break
            point = better
        return _Fit(point, directions, variance)

    def _variance(self, unexplained: Array, rank: int) -> float:
        spare = len(unexplained) - int((~self._free).sum()) - rank
        if spare < _FEWEST_SPARE and self._has_noise:
            return 1.0
        return max(float(unexplained @ unexplained) / max(spare, 1), _NEGLIGIBLE**2)

    def _along(self, point: _Point, step: Array) -> _Point | None:
        """A better point, by as much of this change in the start as gives one."""
        change = np.empty(len(self._free))
        change[self._free], change[~self._free] = step, point.following @ step
        for halvings in range(_MOST_HALVINGS):
            trial = self._settled(point.unknowns + change / 2**halvings)
            if trial is not None and trial.cost < point.cost:
                return trial
        return None

    def _settled(self, unknowns: Array) -> _Point | None:
        """With the same start, and the best of all other unknowns."""
        free, unknowns = self._free, unknowns.copy()
        for _ in range(_MOST_STEPS):
            errors, slopes = self._errors.at(unknowns)
            table = np.column_stack([slopes[:, ~free], slopes[:, free], errors])[self._order]
            table *= self._weights[:, None]
            if not np.isfinite(table).all():
                return None
            others = int((~free).sum())
            triangle = np.asarray(np.linalg.qr(table, mode="r"))
            try:
                following = -np.linalg.solve(triangle[:others, :others], triangle[:others, others:])
            except np.linalg.LinAlgError:
                return None
            unknowns[~free] += following[:, -1]
            gain = np.linalg.norm(triangle[:others, -1])
            rest = table[:, others:] + table[:, :others] @ following
            if not np.isfinite(rest).all():
                return None
            is_rounding = np.abs(following[:, -1]) <= _NEGLIGIBLE * np.abs(unknowns).max()
            if is_rounding.all() or gain <= 1e-3 * np.linalg.norm(rest[:, -1]):
                break
        return _Point(unknowns, rest[:, -1], rest[:, :-1], following[:, :-1])
