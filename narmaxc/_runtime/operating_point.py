"""The argument `start`: the inputs and outputs at which a run begins."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from .._base.errors import NarmaxError, did_you_mean
from .._data.frames import is_missing, one_row
from .._model.model import Model
from . import arrays
from .arrays import Array

STEADY = "steady"
_HINT = 'give a dict, as in start={"u": 1.5, "y": 20}; with no output in it, the steady state is found'


def point_of(
    model: Model, start: object, run_inputs: Array | None, y0: object, dtype: str
) -> tuple[Array, Array]:
    """The inputs and the outputs in float64, with NaN for an output that is left out.

    `run_inputs` has a row for each of the run's samples, if they are known yet.
    """
    if y0 is not None:
        raise NarmaxError("start and y0 both say how the run begins", "give one of them")
    if isinstance(start, str) and start == STEADY:
        first = [] if run_inputs is None else run_inputs[:1].ravel().tolist()
        if model.inputs and not first:
            raise NarmaxError('start="steady" needs the inputs of a first sample, and there is none', _HINT)
        values = dict(zip(model.inputs, first, strict=True))
    elif isinstance(start, Mapping) and not start:
        values = {}
    elif (row := one_row(start)) is not None:
        values = {name: _number(model, name, value) for name, (value,) in row.items()}
    else:
        raise NarmaxError(f'start must be "steady" or name signals, not {start!r:.40}', _HINT)
    if missing := [name for name in model.inputs if name not in values]:
        raise NarmaxError(
            f"start has no value for the input {', '.join(missing)}", "give one for every input"
        )
    u, y = (_row(values, names) for names in (model.inputs, model.outputs))
    for name, value in values.items():
        if not abs(value) <= float(np.finfo(dtype).max) and not (math.isnan(value) and name in model.outputs):
            raise NarmaxError(f"{name} is {value:g} in start", f"every value must be finite in {dtype}")
    if np.isnan(y).all() and any(name in values for name in model.outputs):
        raise NarmaxError("no output in start has a value", "leave them out to have the steady state found")
    return u, y


def _number(model: Model, name: object, value: object) -> float:
    signals = (*model.inputs, *model.outputs)
    if name not in signals:
        hint = did_you_mean(str(name), signals) or f"the model has {', '.join(signals)}"
        raise NarmaxError(f"start names {name!r:.40}, which is no input or output", hint)
    number = arrays.numeric(math.nan if is_missing(value) else value, f"{name} in start")
    if number.ndim:
        raise NarmaxError(f"{name} in start must be one number")
    return float(number)


def _row(values: dict[str, float], names: Sequence[str]) -> Array:
    return np.array([values.get(name, math.nan) for name in names], float)
