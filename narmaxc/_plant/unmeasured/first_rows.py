"""The first rows of a run, with a value for each output that was not measured."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise

import numpy as np

from ..._base import limits
from ..._base.errors import NarmaxError
from ..._model.model import Model
from ..._model.polynomial import Signal
from ..frequencies import Array
from ..steady import steady_state
from .errors import Errors
from .fitting import fitted
from .in_turn import filled_in_turn
from .sensors import sensors_of

# The work grows with the cube of the values that are fitted together, so many rows are taken in parts.
_VALUES_AT_ONCE = 200


def unmeasured_in(model: Model, measured: Array) -> tuple[str, ...]:
    """The outputs that have no value in these rows, if another has one."""
    is_absent = np.isnan(measured).all(axis=0)
    return () if is_absent.all() else tuple(np.array(model.outputs, object)[is_absent])


def rows_to_know(model: Model, unmeasured: Collection[str]) -> float:
    """After how many rows `observe` has forgotten its start. It is infinite if a state stays hidden."""
    equations, sensors = model._chains.equations, sensors_of(model)
    known_from = {name: math.inf if name in unmeasured else 0.0 for name in (*model.inputs, *model.outputs)}

    def given_by(output: str, sought: str) -> float:
        signals = {Signal(output, 0), *equations[output].signals()} - {Signal(sought, 0)}
        return max((known_from[name] + lag for name, lag in signals if name in known_from), default=0)

    ways = [(output, output) for output in model._chains.order] + [(s.output, s.state) for s in sensors]
    ways = [(output, sought) for output, sought in ways if sought in unmeasured]
    before = None
    while known_from != before:
        before = dict(known_from)
        for output, sought in ways:
            known_from[sought] = min(known_from[sought], given_by(output, sought))
    return max((known_from[name] + model._lags[name] for name in unmeasured if model._lags[name]), default=0)


def first_rows(model: Model, u: Array, measured: Array, params: Mapping[str, float], fits: bool) -> Array:
    """The rows as `observe` would fill them in; or if it `fits` them, as explains the measurements best."""
    u, measured = np.asarray(u[: len(measured)], float), np.asarray(measured, float)
    with np.errstate(all="ignore"):
        if fits:
            rows = _fitted_in_parts(model, u, measured, params)
        else:
            rows = filled_in_turn(model, u, measured, params, sensors_of(model))
    for row, column in np.argwhere(~np.isfinite(rows))[:1]:
        raise NarmaxError(
            f"{model.outputs[column]} is not measured, and its equation has no finite value at sample {row}",
            "start from given values of it, or state the range that it lies in",
        )
    return rows


def _fitted_in_parts(model: Model, u: Array, measured: Array, params: Mapping[str, float]) -> Array:
    """Each part begins with the last rows of the one before, whose values are its first guess."""
    width, overlap = int(np.isnan(measured).any(axis=0).sum()), model.max_lag
    length = max(_VALUES_AT_ONCE // width, 3 * overlap, 2)
    if min(length, len(measured)) * width > limits.FITTED_VALUES:
        raise NarmaxError(
            f"the start of the unmeasured outputs has more than the limit of {limits.FITTED_VALUES:,} values",
            "give their first values, or start from rest",
        )
    count = max(math.ceil((len(measured) - overlap) / (length - overlap)), 1)
    rows = measured.copy()
    for first, last in pairwise(np.linspace(0, len(measured) - overlap, count + 1).round().astype(int)):
        part = slice(first, last + overlap)
        errors = Errors(model, u[part], measured[part], params)
        if errors.is_unknown.any():
            guesses = list(_guesses(model, u[part], rows[part], params, from_rest=not first))
            found = fitted(errors, [guess[errors.is_unknown] for guess in guesses])
            rows[part] = measured[part] if found is None else found
    return rows


def _guesses(
    model: Model, u: Array, rows: Array, params: Mapping[str, float], from_rest: bool
) -> Iterator[Array]:
    """The likeliest first. They decide what the measurements do not, and where a search begins."""
    is_measured = ~np.isnan(rows).all(axis=0)
    level = np.nan_to_num(rows[np.isnan(rows).argmin(axis=0), range(rows.shape[1])])  # each first value
    ranges = {name: float(low + high) / 2 for name, (low, high) in model._ranges}
    middle = np.where(is_measured, level, [ranges.get(name, 1.0) for name in model.outputs])
    signals = dict(zip((*model.inputs, *model.outputs), (*u.mean(axis=0), *middle), strict=True))
    point = steady_state(model, {**signals, **params})
    steady = None if point is None else np.array([point[name] for name in model.outputs])

    def from_level(values: Array) -> Array:
        start = rows.copy()
        start[: model.max_lag] = np.where(np.isnan(rows), values, rows)[: model.max_lag]
        return filled_in_turn(model, u, start, params, sensors_of(model))

    in_turn = filled_in_turn(model, u, rows, params, sensors_of(model))
    if steady is None:
        yield in_turn
    elif from_rest and np.linalg.norm((level - steady)[is_measured]) < np.linalg.norm(level):
        yield from (from_level(steady), in_turn)
    else:
        yield from (in_turn, from_level(steady))
    # An unmeasured output may run away by itself, though the plant holds it.
    yield np.where(np.isnan(rows), middle, rows)
