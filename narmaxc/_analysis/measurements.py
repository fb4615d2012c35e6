"""The arguments `u`, `y` and `session_sizes` as experiments."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._base.errors import NarmaxError
from .._data.experiments import check_paired, is_list_of_experiments, item_of, sessions, stretches, tables_of
from .._data.frame_times import check_aligned, checked_parts, table_name, time_in
from .._data.pieces import Piece
from .._model.model import Model
from .._runtime import arrays
from .._runtime.arrays import Array
from .._runtime.given import absent_from, with_all_outputs


class Measurements(NamedTuple):
    """A caller's data. An array may hold several experiments, and a list holds several arrays."""

    experiments: list[Piece]
    # For each experiment, the array that it is in, and its rows there.
    places: list[tuple[int, slice]]
    lengths: list[int]  # of the arrays
    is_list: bool


def measurements(
    model: Model, u: Any, y: Any, session_sizes: Any, needs_outputs: bool, may_end_early: bool = False
) -> Measurements:
    """Checked experiments. `u` may be None if the model has no input, and `y` is given.

    If `y` `may_end_early`, its measurements count as missing from there on.
    """
    outputs = None
    if y is not None or needs_outputs:
        outputs = tables_of(y, "y", len(model.outputs), lambda item, what: _outputs(model, item, what))
    if u is None and outputs is not None and not model.inputs:
        inputs = [np.empty((len(table), 0)) for table in outputs]
    else:
        inputs = tables_of(u, "u", len(model.inputs), lambda item, what: _inputs(model, item, what))
    if outputs is not None:
        if may_end_early and len(inputs) == len(outputs):
            outputs = [_padded(model, table, rows) for table, rows in zip(outputs, inputs, strict=True)]
        check_paired(inputs, outputs)
    is_list = is_list_of_experiments(u, len(model.inputs)) or is_list_of_experiments(y, len(model.outputs))
    if is_list and session_sizes is not None:
        raise NarmaxError("the data is a list of experiments already", "leave out session_sizes")

    experiments: list[Piece] = []
    places, signals = [], (*model.inputs, *model.outputs)
    for number, rows in enumerate(inputs):
        given = [item_of(u, number, len(model.inputs)), item_of(y, number, len(model.outputs))]
        check_aligned(given[0], given[1], signals, table_name(number, is_list))
        time = time_in(given, signals, len(rows))
        whole = Piece(rows, None if outputs is None else outputs[number], time)
        _check_inputs(model, whole, f"u[{number}]" if is_list else "u")
        absent = absent_from(model, given[1])
        for part in _experiments_in(whole, session_sizes, table_name(number, is_list)):
            experiments.append(whole.part(part)._replace(experiment=len(experiments), absent=absent))
            places.append((number, part))
    if not experiments:
        raise NarmaxError("the data has no samples")
    return Measurements(experiments, places, [len(rows) for rows in inputs], is_list)


def _outputs(model: Model, value: object, what: str) -> Array:
    rows = arrays.table(with_all_outputs(model, value), what, model.outputs, "float64", may_miss=True)
    arrays.check_finite(rows, what, model.outputs, except_where=np.isnan(rows))
    return rows


def _padded(model: Model, measured: Array, u: Array) -> Array:
    rows = len(u)
    if len(measured) > rows:
        what = "holds the inputs of" if model.inputs else "counts"
        raise NarmaxError(
            f"y has {len(measured):,} samples, but u has only {rows:,}",
            f"u {what} all rows: the measured ones, and then those to forecast",
        )
    if len(measured) == rows:
        return measured
    # With the NaN that pads y, such a row would pass for the start of another experiment.
    is_missing = np.asarray(np.isnan(u[len(measured) :]).any(axis=1))
    if (is_missing[:-1] > is_missing[1:]).any():
        raise NarmaxError(
            f"u is NaN at sample {len(measured) + is_missing.argmax():,}, which is to be forecast",
            "every input must be finite; fill it in, or end u there",
        )
    # Its masks, and a mean and a standard deviation, will be as long.
    arrays.check_size((rows, len(model.outputs)), copies=4)
    padded = arrays.allocate((rows, len(model.outputs)), "float64")
    padded[: len(measured)], padded[len(measured) :] = measured, np.nan
    return padded


def _inputs(model: Model, value: object, what: str) -> Array:
    if not model.inputs:
        return arrays.input_rows(model, value, "float64")
    return arrays.table(value, what, model.inputs, "float64", may_miss=True)


def _check_inputs(model: Model, whole: Piece, what: str) -> None:
    """An input may be NaN only where every signal is, as in a file. Such a row separates experiments."""
    separates = np.isnan(whole.u).all(axis=1, keepdims=True)
    if whole.y is not None:
        separates &= np.isnan(whole.y).all(axis=1, keepdims=True)
    try:
        arrays.check_finite(whole.u, what, model.inputs, except_where=np.asarray(separates))
    except NarmaxError as error:
        error.hint = "every input must be finite; to start afresh after a row, make all of its signals NaN"
        raise


def _experiments_in(whole: Piece, session_sizes: object, name: str) -> list[slice]:
    """An array is cut where the sizes say, at each row of NaN, and where its time restarts."""
    is_sample = np.asarray(~np.isnan(whole.u[:, :1]).any(axis=1))
    parts = [
        slice(session.start + rows.start, session.start + rows.stop)
        for session in sessions(session_sizes, len(whole.u))
        for rows in stretches(is_sample[session])
    ]
    if whole.time is None:
        return parts
    signals = [whole.u] if whole.y is None else [whole.u, whole.y]
    return checked_parts(whole.time, signals, parts, name, separates=True)
