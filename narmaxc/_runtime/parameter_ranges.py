"""The warning about a parameter that is set outside its range."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.errors import warn
from .._model.bounds import bounds_of
from .._model.model import Model
from .._model.printing import range_text


class Accepted(float):
    """A parameter's value that has been checked, so that passing it on gives no second warning."""


def accepted(model: Model, row: Iterable[float]) -> dict[str, float]:
    """Every parameter by name, from a row that has been checked."""
    return dict(zip(model.params, map(Accepted, row), strict=True))


def check_range(model: Model, name: str, values: NDArray[Any]) -> None:
    """The warning leaves out the value, so that Python shows it once for a loop over many."""
    for bounds in bounds_of(model, [name]).values():
        # A float32 that was made from an end of the range counts as that end.
        with np.errstate(over="ignore"):
            low, high = np.array(bounds, values.dtype if values.dtype.kind == "f" else float)
        if (values < low).any() or (values > high).any():
            stated = range_text(*dict(model._ranges)[name])
            warn(f"parameter {name} is set outside its range, {stated}; the value is used as it is given")
