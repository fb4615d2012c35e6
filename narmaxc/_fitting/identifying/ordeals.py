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


def _shifted(u: Array, share: float) -> Array:
    return np.roll(u, int(share * len(u)), axis=0)


def _disturbed(u: Array, held: int) -> Array:
    """With random steps added, each held for so many samples, but within its own range."""
    steps = np.random.default_rng(held).uniform(-1, 1, (len(u) // held + 1, u.shape[1]))
    return np.asarray(
        np.clip(u + u.std(axis=0) * np.repeat(steps, held, axis=0)[: len(u)], u.min(0), u.max(0))
    )


# Other inputs, and the factor on the error of a model that escapes with them. None rules a model out,
# since the plant itself may escape. But it hardly will with an input that is no larger than the measured one.
_ORDEALS: tuple[tuple[Callable[[Array], Array], float], ...] = (
    (lambda u: _stretched(u, 0.5), 4),
    (lambda u: _stretched(u, 0.8), 4),
    (lambda u: _shifted(u, 1 / 3), 3),
    (lambda u: _stretched(_shifted(u, 0.6), 0.8), 3),
    (lambda u: u[::-1], 2),
    (lambda u: _disturbed(u, 3), 2),
    (lambda u: _disturbed(u, 30), 1.5),
    (lambda u: _disturbed(u, 300), 1.5),
    (lambda u: _stretched(_shifted(u, 2 / 3), 1.25), 1.4),
    (lambda u: _stretched(u, 1.5), 1.2),
    (lambda u: _stretched(u, 2), 1.1),
)
# A model is no frailer than this if it escapes only with an input that is half as large again, or more.
STURDY = 1.2 * 1.1


def frailty(objective: Objective, values: Array) -> float:
    """The product of those factors, or 1 for a model that comes through them all."""
    records, total = objective.records, 1.0
    for changed, factor in _ORDEALS:
        runs = (run._replace(u=np.ascontiguousarray(changed(run.u))) for run in records.runs)
        distances = (np.abs(objective.outputs(run, values) - records.centres) for run in runs)
        if not all((each <= _ESCAPED * records.scales).all() for each in distances):
            total *= factor
    return total
