"""A run's derivatives by its parameters, as one array."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from .._base.errors import DivergenceError
from .._model.model import Model
from .._plant.unmeasured.first_rows import rows_to_know, unmeasured_in
from . import arrays
from .arrays import Array
from .derivatives import Derivatives, Samples
from .given import as_given, completed

_STEP = 1e-6


def jacobian(derivatives: Derivatives, model: Model, u: Array, y0: object, params: Sequence[float]) -> Array:
    """Of shape (n, outputs, parameters), for a run that is known to stay finite."""
    given = as_given(model, y0, len(u), "float64")
    # What `observe` fills in depends on the parameters. A start that must be fitted is held as it is.
    if np.isnan(given).any() and math.isinf(rows_to_know(model, unmeasured_in(model, given))):
        given = completed(model, given, u, params)
    y = np.zeros((len(u), len(model.outputs)))
    y[: len(given)] = given
    dy = arrays.allocate((*y.shape, derivatives.width), "float64")
    for rows, part in derivatives.parts(params, Samples(u, y.copy(), np.arange(len(u)) < len(given)), y):
        dy[rows] = part.swapaxes(0, 1)
        if not np.isfinite(part).all():
            sample = rows.start + arrays.finite_rows(dy[rows].reshape(part.shape[1], -1))
            raise DivergenceError(
                f"the derivatives stopped being finite at sample {sample}",
                "in a chaotic or unstable run they grow without bound: use a shorter one",
                sample,
                arrays.natural(y[:sample]),
            )
    if np.isnan(given).any():
        dy[: len(given)] = _of_filled(model, given, u, params)
    return dy


def _of_filled(model: Model, given: Array, u: Array, params: Sequence[float]) -> Array:
    """By central differences, since no program returns the values that are filled in."""
    columns = []
    for step in np.diag([_STEP * (abs(value) or 1) for value in params]):
        above, below = (completed(model, given, u, np.add(params, side).tolist()) for side in (step, -step))
        columns.append((above - below) / (2 * step.sum()))
    return np.stack(columns, axis=-1)
