"""How the inputs that `compare` and `verify` make up keep to a model's ranges."""

from __future__ import annotations

import numpy as np

from .._model.bounds import Bounds, bounds_of
from .._model.model import Model
from .._runtime.arrays import Array


def leaves_ranges(model: Model, outputs: Array) -> bool:
    """Whether a run shows its made-up input to be too large. `outputs` has a row for each sample.

    An input that has a range of its own is known to go that far, whatever the outputs then do.
    """
    if not model.inputs or bounds_of(model, model.inputs):
        return False
    rows = outputs.reshape(len(outputs), -1)
    for name, (low, high) in bounds_of(model, model.outputs).items():
        column = rows[:, model.outputs.index(name)]
        if column.min() < low or column.max() > high:
            return True
    return False


def in_float32(bounds: Bounds) -> Bounds:
    """The least and the greatest float32 within a range, or the range itself if it holds none."""
    with np.errstate(over="ignore"):
        low, high = np.float32(bounds.low), np.float32(bounds.high)
    if float(low) < bounds.low:
        low = np.nextafter(low, np.float32(np.inf))
    if float(high) > bounds.high:
        high = np.nextafter(high, np.float32(-np.inf))
    return Bounds(float(low), float(high)) if low <= high else bounds
