"""What callers pass, checked and put in the layout that the kernels read."""

from __future__ import annotations

import ctypes
import math
import numbers
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .._base import limits
from .._base.errors import NarmaxError, check_count, did_you_mean
from .._base.memory import IN_PIECES, check_memory, in_units
from .._data.frames import by_name, is_missing
from .._model.model import Model, value_at
from .parameter_ranges import Accepted, check_range

Array = NDArray[Any]
_CACHE_LINE = 64
# So few values need no check of their size, which would be felt in a short run.
_FEW_VALUES = 1_000_000


def numeric(value: Any, what: str, may_miss: bool = False) -> Array:
    """`value` as an array of real numbers, of any type and layout."""
    if type(value) is np.ndarray and value.dtype.kind in "biuf":
        return value
    if np.ma.is_masked(value):
        if may_miss:
            return np.where(value.mask, np.nan, numeric(value.data, what))
        raise NarmaxError(f"{what} has masked values", "fill them in first")
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O" and array.ndim and may_miss:
            array = np.where(np.vectorize(is_missing, otypes=[bool])(array), np.nan, array)
        if array.dtype.kind == "O" and all(isinstance(item, numbers.Number) for item in array.flat):
            array = array.astype(float)
    except (TypeError, ValueError, OverflowError) as error:
        raise NarmaxError(f"{what} is not a rectangular array of real numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        found = f"{value!r:.40}" if array.ndim == 0 else f"values of type {array.dtype}"
        raise NarmaxError(f"{what} must hold real numbers, not {found}")
    return array


def contiguous(array: Array, dtype: str) -> Array:
    """The array itself if a kernel can read it as it is, and otherwise a copy."""
    if array.dtype == dtype and array.flags.c_contiguous and array.flags.aligned:
        return array
    check_size(array.shape, dtype)
    with np.errstate(over="ignore"):
        return np.array(array, dtype, order="C")


def check_size(shape: Sequence[int], dtype: DTypeLike = "float64", copies: float = 1) -> None:
    """Refuse work that holds `copies` arrays of this shape, before any memory is taken for them."""
    values = math.prod(shape)
    if values * copies < _FEW_VALUES and values <= limits.ARRAY_VALUES:
        return
    size = values * np.dtype(dtype).itemsize
    if values > limits.ARRAY_VALUES:
        raise NarmaxError(
            f"an array of shape {tuple(shape)} takes {in_units(size)}, and is over the limit of "
            f"{limits.ARRAY_VALUES:,} values",
            IN_PIECES,
        )
    check_memory(size * copies, f"a run with arrays of shape {tuple(shape)}")


def allocate(shape: tuple[int, ...], dtype: DTypeLike, aligned: bool = False) -> Array:
    """An array that is not yet filled.

    `aligned` starts it on a cache line, since storing a vector across two takes several times as long.
    """
    check_size(shape, dtype)
    try:
        if not aligned:
            return np.empty(shape, dtype)
        raw = np.empty(math.prod(shape) * np.dtype(dtype).itemsize + _CACHE_LINE, np.uint8)
        address = ctypes.addressof(ctypes.c_char.from_buffer(raw.data))
        to_next_line = -address % _CACHE_LINE
        return np.ndarray(shape, dtype, raw, to_next_line)
    except MemoryError:
        size = in_units(math.prod(shape) * np.dtype(dtype).itemsize)
        raise NarmaxError(f"there is not enough memory for {size}, of shape {shape}", IN_PIECES) from None


def table(value: Any, what: str, names: Sequence[str], dtype: str, may_miss: bool = False) -> Array:
    """One run's signals, with a row for each sample and a column for each name.

    If it `may_miss` values, those that are masked, None or NA become NaN.
    """
    is_plain = type(value) is np.ndarray and value.dtype.kind == "f"
    array = value if is_plain else numeric(by_name(value, names, may_miss), what, may_miss)
    if array.ndim == 1 and (len(names) == 1 or not array.size):
        array = array.reshape(len(array), len(names))
    if array.ndim != 2 or array.shape[1] != len(names):
        wanted = "(n,)" if len(names) == 1 else f"(n, {len(names)})"
        hint = "transpose it" if array.ndim == 2 and len(array) == len(names) else ""
        raise NarmaxError(
            f"{what} has shape {array.shape}, but must have shape {wanted}: "
            f"a row a sample, of {', '.join(names)}",
            hint,
        )
    return contiguous(array, dtype)


def input_rows(model: Model, u: object, dtype: str) -> Array:
    """A row of inputs for each sample. A model with no input takes the number of samples as `u`."""
    if model.inputs:
        rows = table(u, "u", model.inputs, dtype)
        if type(u) is not np.ndarray or u.dtype.names:
            _check_time(model, u, rows)
        return rows
    if isinstance(u, numbers.Integral):
        samples = check_count("the number of samples", u, 0, limits.ARRAY_VALUES)
        return np.empty((samples, 0), dtype)
    array = by_name(u, ())
    if not isinstance(array, np.ndarray) or array.ndim != 2 or array.shape[1]:
        raise NarmaxError("this model has no input", "in place of u, pass the number of samples")
    return np.empty(array.shape, dtype)


def _check_time(model: Model, u: object, rows: Array) -> None:
    if isinstance(u, list | tuple):
        return
    from .._data.frame_times import checked_parts, time_in  # only a table needs these, and they load slowly

    time = time_in([u], (*model.inputs, *model.outputs), len(rows))
    if time is not None:
        checked_parts(time, [rows], [slice(0, len(rows))], "the table", separates=False)


def check_given(given: int, samples: int) -> None:
    """Refuse more given outputs than the run has samples."""
    if given > samples:
        raise NarmaxError(
            f"y0 has {given} samples, but the run has only {samples}",
            "y0 gives the first outputs, and u must cover those samples too",
        )


def check_finite(
    rows: Array, what: str, names: Sequence[str], earlier: int = 0, except_where: Array | bool = False
) -> None:
    """Refuse the first value that is not finite, and say where it is.

    `rows` has the axes (sample, signal) or (run, sample, signal). `earlier` samples came before them.
    """
    finite = np.isfinite(rows)
    if finite.all() or (finite := finite | except_where).all():
        return
    place = tuple(map(int, np.unravel_index(finite.argmin(), rows.shape)))
    sample, column = place[-2:]
    value = "NaN" if np.isnan(rows[place]) else f"infinite, or too large for {rows.dtype},"
    run = f" of run {place[0]}" if rows.ndim == 3 else ""
    signal = f" ({names[column]})" if list(names) != [what] else ""
    raise NarmaxError(
        f"{what}{signal} is {value} at sample {earlier + sample}{run}", "every value must be finite"
    )


def finite_rows(rows: Array) -> int:
    """How many rows come before the first that is not finite."""
    is_finite = np.isfinite(rows).all(axis=1)
    # The False at the end is the first one if every row is finite.
    return int(np.append(is_finite, False).argmin())


def parameter_arrays(model: Model, params: object, dtype: str) -> list[Array]:
    """Every parameter's value or values, in the model's order."""
    values: dict[str, Any] = model.params
    if params is not None and not isinstance(params, Mapping):
        raise NarmaxError(f"params must be a dict from names to values, not {type(params).__name__}")
    for key, value in (params or {}).items():
        name = unicodedata.normalize("NFKC", str(key))  # as the model language does
        if name not in values:
            known = f"it has {', '.join(values)}" if values else "declare one with 'param NAME = VALUE'"
            raise NarmaxError(f"the model has no parameter {name!r}", did_you_mean(name, values) or known)
        values[name] = numeric(value, f"parameter {name}")
        if not np.isfinite(contiguous(values[name], dtype)).all():
            raise NarmaxError(f"parameter {name} must be finite in {dtype}")
        if model._ranges and not isinstance(value, Accepted):
            check_range(model, name, values[name])
    return [np.asarray(value, float) for value in values.values()]


def parameter_row(model: Model, params: object, dtype: str) -> list[float]:
    """One value for each parameter."""
    if params is None:
        return list(model.params.values())
    arrays = parameter_arrays(model, params, dtype)
    for name, array in zip(model.params, arrays, strict=True):
        if array.ndim:
            raise NarmaxError(f"parameter {name} must be one number", "simulate_batch takes one for each run")
    row = [float(array) for array in arrays]
    check_noises(model, row)
    return row


def check_noises(model: Model, row: Sequence[float]) -> None:
    """Parameters can set a noise's location and scale, and so can make it no distribution."""
    values = dict(zip(model.params, row, strict=True))
    for name, noise in model._noises:
        try:
            noise.check(lambda argument: value_at(argument, values))
        except NarmaxError as error:
            raise NarmaxError(f"with these parameters, for the noise {name}, {error.message}") from None


def natural(rows: Array) -> Array:
    """Without the last axis if there is one signal."""
    return rows[..., 0] if rows.shape[-1] == 1 else rows
