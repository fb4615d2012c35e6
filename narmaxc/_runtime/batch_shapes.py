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
from .given import as_given, check_measured, completed, with_all_outputs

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
    """Check the arguments of `simulate_batch`, and count the runs. `u` and `y0` are in `signal_dtype`."""
    counts: dict[str, int] = {}  # the number of runs in each argument that is given for each run
    values = _parameters(model, params, dtype, counts)
    inputs, outputs = len(model.inputs), len(model.outputs)
    by_run = _by_run(u, "U", model.inputs)
    if by_run is None:
        signals = arrays.input_rows(model, u, signal_dtype)[None]
    else:
        signals = _runs(by_run, "U", inputs, signal_dtype)
        counts["U"] = len(by_run)
    if isinstance(y0, list | tuple):
        y0 = [with_all_outputs(model, run) for run in y0]
    by_run = _by_run(y0, "y0", model.outputs)
    if by_run is None:
        given = as_given(model, y0, signals.shape[1], signal_dtype)[None]
    else:
        given = _runs(by_run, "y0", outputs, signal_dtype)
        counts["y0"] = len(by_run)
        arrays.check_given(given.shape[1], signals.shape[1])
        check_measured(given, "y0", model.outputs)
    if not counts:
        raise NarmaxError(
            "U is one run's input, and neither y0 nor params differs between runs",
            f"give U the shape {_wanted(inputs)}, or call simulate",
        )
    runs = _runs_in(counts)
    if runs and np.isnan(given).any():
        given = _completed(model, runs, given, signals, values)
    return Batch(runs, signals, given, values, dtype)


def _completed(model: Model, runs: int, given: Array, u: Array, params: Array) -> Array:
    """What is unmeasured depends on each run's inputs and parameters, even if the runs share `y0`."""
    rows = arrays.allocate((runs, *given.shape[1:]), given.dtype)
    for run in range(runs):
        rows[run] = completed(
            model, given[run % len(given)], u[run % len(u)], params[run % len(params)].tolist()
        )
    return rows


def _runs_in(counts: dict[str, int]) -> int:
    sizes = set(counts.values()) - {1}  # one entry is shared by any number of runs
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
    for name, value in zip(model.params, values, strict=True):
        if value.ndim:
            counts[f"parameter {name}"] = len(value)
    rows = arrays.allocate((_runs_in(counts), len(values)), "float64")
    for column, value in enumerate(values):
        rows[:, column] = value
    noise_arguments = (argument for _, noise in model._noises for _, argument in noise.arguments)
    parameters_set_a_noise = any(argument.value is None for argument in noise_arguments)
    if parameters_set_a_noise:
        for row in np.unique(rows, axis=0).tolist():
            arrays.check_noises(model, row)
    return rows


def _by_run(value: object, what: str, names: Sequence[str]) -> Array | None:
    """`value` as an array, if it has more axes than one run's has."""
    if type(value) is not np.ndarray and _is_one_run(value):
        return None
    if isinstance(value, list | tuple):
        value = [by_name(run, names) for run in value]
    elif isinstance(value, np.ndarray) and value.dtype.names:
        # A structured array holds the signals in its fields, so one run has one axis.
        if value.ndim <= 1:
            return None
        return arrays.numeric([by_name(run, names) for run in value], what)
    array = arrays.numeric(value, what)
    axes_of_one_run = 1 if len(names) == 1 else 2
    return array if array.ndim > axes_of_one_run else None


def _is_one_run(value: object) -> bool:
    """Nothing, a number, a dict of columns and a data frame have no axis for the runs."""
    return value is None or isinstance(value, numbers.Real | dict) or hasattr(value, "columns")


def _runs(array: Array, what: str, signals: int, dtype: str) -> Array:
    """The array with the axes (run, sample, signal)."""
    if array.shape[2:] not in ((), (signals,)):
        raise NarmaxError(f"{what} has shape {array.shape}, but must have shape {_wanted(signals)}")
    # What np.broadcast_to repeats is not copied.
    if array.size and array.strides[0] == 0:
        array = array[:1]
    if array.ndim != 3:
        array = array[:, :, None]
    return arrays.contiguous(array, dtype)


def _wanted(signals: int) -> str:
    return "(runs, n)" if signals == 1 else f"(runs, n, {signals})"
