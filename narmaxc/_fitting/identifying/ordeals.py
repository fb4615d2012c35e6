"""How easily a model escapes with inputs that it was not fitted to. Of hundreds tried, some fit by luck."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..._runtime.arrays import Array
from ..objective import Objective

# A run has escaped once it is this many of an output's spreads from its mean.
_ESCAPED = 1_000


def _stretched(u: Array, factor: float) -> Array:
    return np.asarray(u.mean(axis=0) + factor * (u - u.mean(axis=0)))


# Other inputs, and by what factor a model's error counts more if it escapes with them. The plant itself may,
# so none rules a model out.
_ORDEALS: tuple[tuple[Callable[[Array], Array], float], ...] = (
    (lambda u: u[::-1], 1.3),
    (lambda u: np.roll(u, len(u) // 3, axis=0), 1.3),
    (lambda u: _stretched(np.roll(u, -len(u) // 3, axis=0), 1.25), 1.3),
    (lambda u: _stretched(u, 0.5), 1.3),
    (lambda u: _stretched(u, 1.5), 1.2),
    (lambda u: _stretched(u, 2), 1.1),
)


def frailty(objective: Objective, values: Array) -> float:
    """The product of those factors, or 1 for a model that comes through them all."""
    records, total = objective.records, 1.0
    for changed, factor in _ORDEALS:
        runs = (run._replace(u=np.ascontiguousarray(changed(run.u))) for run in records.runs)
        distances = (np.abs(objective.outputs(run, values) - records.centres) for run in runs)
        if not all((each <= _ESCAPED * records.scales).all() for each in distances):
            total *= factor
    return total
