"""A batch's arguments, each shared by the runs or given for each, brought to one shape."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.errors import NarmaxError
from .._data.frames import by_name
from .._model.model import Model
from . import arrays
from .arrays import Array

_FIRST_AXIS = "the first axis counts the runs; to share one signal among them, give it the shape (n,)"


class Batch(NamedTuple):
    """The first axis of each array has an entry for each run, or one entry that all runs share."""

    runs: int
    u: Array
    y0: Array
    params: Array
    dtype: str  # of the results

    def part(self, start: int, stop: int) -> Batch:
        u, y0, params = (a if len(a) == 1 else a[start:stop] for a in (self.u, self.y0, self.params))
        return Batch(min(stop, self.runs) - start, u, y0, params, self.dtype)


def make_batch(model: Model, u: object, y0: object, params: object, dtype: str, signal_dtype: str) -> Batch:
    """The checked arguments of `simulate_batch`, with `u` and `y0` in `signal_dtype`."""
    counts: dict[str, int] = {}
    values = _parameters(model, params, dtype, counts)
    inputs, outputs = len(model.inputs), len(model.outputs)
    if (by_run := _by_run(u, "U", model.inputs)) is None:
        signals = arrays.input_rows(model, u, signal_dtype)[None]
    else:
        signals, counts["U"] = _runs(by_run, "U", inputs, signal_dtype), len(by_run)
    by_run = _by_run(y0, "y0", model.outputs)
    if by_run is None:
        given = arrays.given_rows(model, y0, signals.shape[1], signal_dtype)[None]
    else:
        given, counts["y0"] = _runs(by_run, "y0", outputs, signal_dtype), len(by_run)
        arrays.check_given(given.shape[1], signals.shape[1])
        arrays.check_finite(given, "y0", model.outputs)
    if not counts:
        raise NarmaxError(
            "U is one run's input, and neither y0 nor params differs between runs",
            f"give U the shape {_wanted(inputs)}, or call simulate",
        )
    return Batch(_runs_in(counts), signals, given, values, dtype)


def _runs_in(counts: dict[str, int]) -> int:
    sizes = set(counts.values()) - {1}
    if len(sizes) > 1:
        listed = ", ".join(f"{what} has {count}" for what, count in counts.items())
        raise NarmaxError(f"the numbers of runs differ: {listed}", _FIRST_AXIS)
    return sizes.pop() if sizes else 1


def _parameters(model: Model, params: object, dtype: str, counts: dict[str, int]) -> Array:
    """A row of parameters for each run, or one for all. Their lengths are added to `counts`."""
    if params is None:
        return np.array([arrays.parameter_row(model, None, dtype)])
    values = arrays.parameter_arrays(model, params, dtype)
    if any(value.ndim > 1 for value in values):
        raise NarmaxError("each parameter must be a number, or have one number for each run")
    counts |= {f"parameter {name}": len(v) for name, v in zip(model.params, values, strict=True) if v.ndim}
    rows = arrays.allocate((_runs_in(counts), len(values)), "float64")
    for column, value in enumerate(values):
        rows[:, column] = value
    if any(argument.value is None for _, noise in model._noises for _, argument in noise.arguments):
        for row in np.unique(rows, axis=0).tolist():
            arrays.check_noises(model, row)
    return rows


def _by_run(value: object, what: str, names: Sequence[str]) -> Array | None:
    """`value` as an array, if it has more axes than one run's has."""
    if type(value) is not np.ndarray and (
        value is None or isinstance(value, numbers.Real | dict) or hasattr(value, "columns")
    ):
        return None
    if isinstance(value, list | tuple):
        value = [by_name(run, names) for run in value]
    elif isinstance(value, np.ndarray) and value.dtype.names:
        return arrays.numeric([by_name(run, names) for run in value], what) if value.ndim > 1 else None
    array = arrays.numeric(value, what)
    return array if array.ndim > (1 if len(names) == 1 else 2) else None


def _runs(array: Array, what: str, signals: int, dtype: str) -> Array:
    if array.shape[2:] not in ((), (signals,)):
        raise NarmaxError(f"{what} has shape {array.shape}, but must have shape {_wanted(signals)}")
    # What np.broadcast_to repeats is not copied.
    array = array[:1] if array.size and array.strides[0] == 0 else array
    return arrays.contiguous(array if array.ndim == 3 else array[:, :, None], dtype)


def _wanted(signals: int) -> str:
    return "(runs, n)" if signals == 1 else f"(runs, n, {signals})"
