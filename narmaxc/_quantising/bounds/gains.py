"""The worst-case gains of a linear recurrence: the sums of the sizes of its impulse responses."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._conditioning.survey import Array
from .slopes import NoBoundError

NOT_CONTRACTING = "the plant cannot be shown to damp its errors everywhere within the ranges"
# A response is followed until this share of any state is left. The rest of it is then bounded at once.
_LEFT = 1e-6
_MOST_DOUBLINGS = 40
# The numbers that are held at once; and those that are computed in all, as such and in multiplications.
_PIECE, _MOST_NUMBERS, _MOST_PRODUCTS = 2**18, 2**26, 2**31


class Recurrence(NamedTuple):
    """d = c x + e w, and the next x = a x + b w. The entries of x are of about the same size."""

    a: Array
    b: Array
    c: Array
    e: Array


class Gains(NamedTuple):
    """The most that each d can be: for each w of size 1 at every sample, and for each x of 1 at the start."""

    driven: Array
    started: Array


def gains_of(system: Recurrence) -> Gains:
    """It refuses a recurrence that is not stable, or would take too long to follow."""
    a, b, c, e = system
    samples, left = _decay(a)
    if samples * c.size > _MOST_NUMBERS or samples * c.size * len(a) > _MOST_PRODUCTS:
        raise NoBoundError("the plant is too slow for the proof")
    rows, leap = c[None], a  # c a^k for the k of one piece, and what leads to the next piece
    while len(rows) < samples and rows.size < _PIECE:
        rows, leap = np.concatenate([rows, _times(rows, leap)]), leap @ leap
    driven, total, started = np.abs(e), np.zeros_like(c), np.zeros_like(c)
    for _ in range(samples // len(rows)):
        driven = driven + np.abs(_times(rows, b)).sum(axis=0)
        total, started = total + np.abs(rows).sum(axis=0), np.maximum(started, np.abs(rows).max(axis=0))
        rows = _times(rows, leap)
    later = np.linalg.solve(np.eye(len(a)) - left, left)  # left + left^2 + ...
    return Gains(driven + total @ later @ np.abs(b), started + started @ later)


def _decay(a: Array) -> tuple[int, Array]:
    """A power of two n for which a^n is small, and the sizes of its entries."""
    with np.errstate(all="ignore"):
        for doublings in range(_MOST_DOUBLINGS):
            if np.abs(a).sum(axis=1).max(initial=0.0) <= _LEFT:
                return 2**doublings, np.abs(a)
            a = a @ a
    raise NoBoundError(NOT_CONTRACTING)


def _times(rows: Array, matrix: Array) -> Array:
    """As one product of two matrices, which is far quicker than many small ones."""
    count, height, width = rows.shape
    return np.asarray((rows.reshape(count * height, width) @ matrix).reshape(count, height, matrix.shape[1]))
