"""What conditioning keeps of a user's data."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.errors import NarmaxError
from .._model.model import Model

Array = NDArray[np.float64]
# More rows than any trial can afford.
_KEPT_ROWS = 50_000


class Survey(NamedTuple):
    """Each signal's least and greatest value in all of the data, and its first rows, if it has them."""

    extremes: Mapping[str, tuple[float, float]]
    u: Array | None
    y: Array | None


def survey(model: Model, blocks: Iterable[tuple[Array | None, Array | None]]) -> Survey:
    """Over blocks of rows of inputs and of outputs, in bounded memory. A NaN is a missing value."""
    extremes: dict[str, tuple[float, float]] = {}
    kept: tuple[list[Array], list[Array]] = [], []
    for block in blocks:
        for names, rows, first_rows in zip((model.inputs, model.outputs), block, kept, strict=True):
            if rows is None:
                continue
            if (room := _KEPT_ROWS - sum(map(len, first_rows))) > 0:
                first_rows.append(rows[:room].copy())
            for name, column in zip(names, rows.T, strict=True):
                _widen(extremes, name, column[~np.isnan(column)])
    if not extremes:
        raise NarmaxError("the data has no values")
    u, y = (np.concatenate(first_rows) if first_rows else None for first_rows in kept)
    return Survey(extremes, u, y)


def _widen(extremes: dict[str, tuple[float, float]], name: str, values: Array) -> None:
    if np.isinf(values).any():
        raise NarmaxError(f"the data has an infinite value of {name}")
    if len(values):
        low, high = extremes.get(name, (np.inf, -np.inf))
        extremes[name] = min(low, float(values.min())), max(high, float(values.max()))
