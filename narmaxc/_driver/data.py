"""The argument `data` of `compile` and `generate`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._base.errors import NarmaxError
from .._conditioning.survey import Survey, survey
from .._model.model import Model
from .._runtime import arrays
from .._runtime.arrays import Array


def survey_of(model: Model, data: Any) -> Survey | None:
    """`data` is the pair (u, y), of which either may be None, or a table with a column for each signal."""
    if data is None:
        return None
    columns = _column_names(data)
    if columns is not None:
        u = data if model.inputs else None
        y = data if set(model.outputs) <= columns or not model.inputs else None
    elif isinstance(data, tuple) and len(data) == 2:
        u, y = data
    else:
        raise NarmaxError(
            f"data must be the pair (u, y), a DataFrame or a dict, not {type(data).__name__}",
            "for inputs alone, pass (u, None)",
        )
    return survey(model, [(_rows(u, "u", model.inputs), _rows(y, "y", model.outputs))])


def _column_names(data: Any) -> set[object] | None:
    if isinstance(data, Mapping):
        return set(data)
    if isinstance(data, np.ndarray):
        return set(data.dtype.names) if data.dtype.names else None
    return set(data.columns) if hasattr(data, "columns") else None


def _rows(value: object, what: str, names: Sequence[str]) -> Array | None:
    return (
        arrays.table(value, f"the data's {what}", names, "float64") if names and value is not None else None
    )
