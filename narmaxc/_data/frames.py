"""Tables in memory whose columns have names."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence, Sized
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.errors import NarmaxError
from .._base.memory import check_memory
from .names import listed, match


def by_name(value: object, names: Sequence[str], may_miss: bool = False) -> object:
    """A DataFrame, dict of arrays or structured array as float64 columns in the order of `names`.

    Anything else is returned as it is. A missing value is NaN if the table `may_miss` some, or else an error.
    """
    table: Any = value
    labels = labels_of(value)
    if labels is None:
        return value
    header = [str(label) for label in labels]
    found = match(header, names, "rename or drop one of them")
    if missing := [name for name in names if name not in found]:
        raise NarmaxError(
            f"the data has no column named {listed(missing)}; it has {listed(header) or 'none'}",
            f"rename the columns, or pass a plain array whose columns are {listed(names)}",
        )
    columns = [_numbers(table[labels[found[name]]], name, may_miss) for name in names]
    if len({len(column) for column in columns}) > 1:
        lengths = [f"{name} has {len(column):,}" for name, column in zip(names, columns, strict=True)]
        raise NarmaxError(f"the columns differ in their number of rows: {listed(lengths)}")
    return np.column_stack(columns) if columns else np.empty((_length(value), 0))


def labels_of(value: Any) -> list[Any] | None:
    """What a table's columns are called, or None if `value` is no table with names."""
    if isinstance(value, np.ndarray):
        return None if value.dtype.names is None else list(value.dtype.names)
    if isinstance(value, Mapping):
        return list(value)
    return list(value.columns) if hasattr(type(value), "columns") and hasattr(value, "shape") else None


def sample_by_name(value: object, names: Sequence[str]) -> object:
    """`by_name` for one sample: a dict of numbers, or a row of a DataFrame or of a structured array."""
    table = one_row(value)
    return value if table is None else np.ravel(np.asarray(by_name(table, names)))


def one_row(value: object) -> dict[Any, list[Any]] | None:
    """A sample with names as a table, or None if it has no names."""
    row: Any = value
    if isinstance(value, np.void) and value.dtype.names:
        row = {label: value[label] for label in value.dtype.names}
    labels = row.keys() if hasattr(row, "keys") else ()
    if not any(isinstance(label, str) for label in labels):
        return None
    return {label: [item] for label, item in row.items()}


def is_missing(value: object) -> bool:
    """Whether the value is None, or the NA of pandas."""
    return value is None or type(value).__name__ == "NAType"


def _length(table: Any) -> int:
    if isinstance(table, Mapping):
        return max((len(column) for column in table.values() if isinstance(column, Sized)), default=0)
    return int(table.size if isinstance(table, np.ndarray) else table.shape[0])


def _numbers(column: Any, name: str, may_miss: bool) -> NDArray[np.float64]:
    try:
        values = np.asarray(column)
    except ValueError as error:
        raise NarmaxError(f"column {name} is not a list of numbers") from error
    if values.ndim == 0 or values.size != len(values):
        raise NarmaxError(f"column {name} must have one value a row, not the shape {values.shape}")
    values = values.reshape(-1)
    if values.dtype.kind in "OUS":
        values = np.array([_number(value, row, name) for row, value in enumerate(values.tolist())])
    if values.dtype.kind not in "biuf":
        raise NarmaxError(f"column {name} holds {values.dtype} values, not real numbers")
    # One copy is this column's, and the other the table's.
    check_memory(2 * 8 * len(values), f"column {name}, of {len(values):,} rows,")
    values = values.astype(np.float64)
    if isinstance(column, np.ma.MaskedArray):
        values = np.where(np.reshape(column.mask, -1), np.nan, values)
    bad = np.isinf(values) if may_miss else ~np.isfinite(values)
    if bad.any():
        value = f"the value in row {bad.argmax()} (counting from 0), column {name}"
        if may_miss:
            raise NarmaxError(f"{value} is infinite", "give NaN for a value that is missing")
        raise NarmaxError(f"{value} is missing or not finite", "fill it in, or cut the data there")
    return values


def _number(value: Any, row: int, name: str) -> float:
    if is_missing(value):
        return math.nan
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError) as error:
        raise NarmaxError(
            f"the value in row {row} (counting from 0), column {name} is not a number: {value!r:.40}"
        ) from error
