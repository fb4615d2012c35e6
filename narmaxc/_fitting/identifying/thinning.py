"""Taking from an equation the terms that it needs least. A greedy choice keeps many that others outdo."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._runtime.arrays import Array

# A term is idle if the squared error grows without it by less than this share, or than so many rows' part.
_IDLE_SHARE, _IDLE_ROWS = 0.02, 16
# One step takes at most this share of the terms if they are idle, and otherwise that share.
_IDLE_STEP, _STEP = 0.4, 0.15
# Beside columns of length 1, this keeps collinear ones solvable.
_RIDGE = 1e-11
# In units of its signal's spread, a smaller error is rounding.
ROUNDING = 1e-8


class Quadratic(NamedTuple):
    """One output's squared error on some rows. A change d of the coefficients raises it by |root @ d|^2."""

    root: Array
    error: float
    rows: int


def thinned(quadratic: Quadratic, values: Array, fewest: int | None, only_idle: bool) -> Array:
    """The coefficients with more of them 0, and the others making up for that. The first is the constant.

    A step that takes `only_idle` terms never passes over a model that has just the terms it needs. With
    `fewest`, the constant stays, and so many other terms.
    """
    kept = list(np.flatnonzero(values))
    lengths = np.linalg.norm(quadratic.root, axis=0)
    lengths[lengths == 0] = 1
    root = np.vstack([quadratic.root / lengths, _RIDGE * np.eye(len(values))])
    present = values * lengths
    error = max(quadratic.error, quadratic.rows * ROUNDING**2)
    idle = error * max(_IDLE_SHARE, _IDLE_ROWS / quadratic.rows)
    spare = len(kept) - 1 if fewest is None else int(np.count_nonzero(values[1:])) - fewest
    for _ in range(min(math.ceil(len(kept) * (_IDLE_STEP if only_idle else _STEP)), spare)):
        inverse = np.linalg.inv(np.linalg.qr(root[:, kept], mode="r"))
        variances = np.sum(inverse**2, axis=1)
        costs = present[kept] ** 2 / variances
        if kept[0] == 0 and fewest is not None:
            costs[0] = math.inf
        least = int(np.argmin(costs))
        if only_idle and costs[least] > idle:
            break
        present[kept] -= inverse @ inverse[least] * present[kept[least]] / variances[least]
        present[kept.pop(least)] = 0
    return np.asarray(present / lengths)
