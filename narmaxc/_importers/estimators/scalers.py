"""scikit-learn's wrappers and affine scalers, read from their attributes without importing the library."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._base.errors import NarmaxError
from .units import Column

_SCALERS = ("StandardScaler", "MinMaxScaler", "MaxAbsScaler", "RobustScaler")
_SEARCHES = ("GridSearchCV", "RandomizedSearchCV", "HalvingGridSearchCV", "HalvingRandomSearchCV")


class Wrapped(NamedTuple):
    """An estimator, and the steps that its inputs and outputs went through, first step first."""

    estimator: Any
    x_steps: list[Any]
    y_steps: list[Any]


def unwrapped(estimator: Any, x_scaler: object, y_scaler: object) -> Wrapped:
    """What lies inside pipelines, target transformers and searches. The two scalers were applied by hand."""
    x_steps, y_steps = [x_scaler], [y_scaler]
    while True:
        kind = _kind(estimator)
        if kind == "Pipeline" and estimator.steps:
            *steps, estimator = (step for _, step in estimator.steps)
            x_steps += steps
        elif kind == "TransformedTargetRegressor":
            y_steps.append(_fitted(estimator, "transformer_"))
            estimator = _fitted(estimator, "regressor_")
        elif kind in _SEARCHES:
            if not estimator.refit:
                raise NarmaxError(f"this {kind} has kept no estimator", "fit it with refit=True")
            estimator = _fitted(estimator, "best_estimator_")
        elif kind == "FrozenEstimator":
            estimator = estimator.estimator
        else:
            return Wrapped(estimator, list(_flattened(x_steps)), list(_flattened(y_steps)))


def scaled_columns(steps: Sequence[Any], count: int, what: str) -> tuple[int, list[Column]]:
    """The number of columns before `steps`, and the `count` after them. `what` is inputs or outputs."""
    width = int(getattr(steps[0], "n_features_in_", count)) if steps else count
    columns = _after(steps, [Column(source) for source in range(width)])
    if len(columns) != count:
        raise NarmaxError(
            f"the scaler of the {what} gives {_columns(len(columns))}, but the estimator has {count}",
            "pass the scaler that was fitted to those columns alone",
        )
    return width, columns


def _kind(step: object) -> str:
    """The scikit-learn class that `step` behaves as, or nothing if it has a behaviour of its own."""
    for ancestor in type(step).__mro__:
        if ancestor.__module__.startswith("sklearn."):
            return ancestor.__name__
        if not {"transform", "inverse_transform", "predict"}.isdisjoint(vars(ancestor)):
            break
    return ""


def _fitted(step: Any, attribute: str) -> Any:
    if not hasattr(step, attribute):
        raise NarmaxError(f"this {type(step).__name__} has not been fitted", "call its fit first")
    return getattr(step, attribute)


def _flattened(steps: Sequence[Any]) -> Iterator[Any]:
    """The steps that do something, with those of nested pipelines."""
    for step in steps:
        kind = _kind(step)
        if kind == "Pipeline":
            yield from _flattened([inner for _, inner in step.steps])
        elif kind == "FrozenEstimator":
            yield from _flattened([step.estimator])
        elif kind == "FunctionTransformer" and step.func is None and step.inverse_func is None:
            continue
        elif step is not None and not (isinstance(step, str) and step == "passthrough"):
            yield step


def _after(steps: Sequence[Any], columns: list[Column]) -> list[Column]:
    for step in _flattened(steps):
        kind = _kind(step)
        if kind not in (*_SCALERS, "ColumnTransformer"):
            raise NarmaxError(
                f"{type(step).__name__} is not a step that only shifts and scales each column, so the model "
                "cannot be put in the original units",
                f"use {', '.join(_SCALERS[:-1])} or {_SCALERS[-1]}; or import the estimator alone, and give "
                "its model transformed data",
            )
        if (width := _fitted(step, "n_features_in_")) != len(columns):
            raise NarmaxError(f"this {kind} was fitted to {_columns(width)}, but gets {len(columns)}")
        if kind == "ColumnTransformer":
            columns = list(_side_by_side(step, columns))
        else:
            offsets, scales = (
                np.broadcast_to(part, width).tolist() for part in _offsets_and_scales(step, kind)
            )
            columns = [column.then(*pair) for column, *pair in zip(columns, offsets, scales, strict=True)]
    return columns


def _offsets_and_scales(scaler: Any, kind: str) -> tuple[Any, Any]:
    """The scaler gives (x - offset) / scale."""
    if getattr(scaler, "clip", False):
        raise NarmaxError(
            f"{kind}(clip=True) clips its values, which the importer does not follow", "fit with clip=False"
        )
    scale = 1.0 if scaler.scale_ is None else np.asarray(scaler.scale_, dtype=float)
    if kind == "MinMaxScaler":
        return -np.asarray(scaler.min_, dtype=float) / scale, 1 / scale
    if kind == "StandardScaler" and scaler.with_mean:
        return scaler.mean_, scale
    if kind == "RobustScaler" and scaler.with_centering:
        return scaler.center_, scale
    return 0.0, scale


def _side_by_side(transformer: Any, columns: list[Column]) -> Iterator[Column]:
    labels = list(getattr(transformer, "feature_names_in_", ()))
    for name, step, selection in transformer.transformers_:
        chosen = [columns[index] for index in _selected(selection, labels, len(columns))]
        weight = (transformer.transformer_weights or {}).get(name, 1.0)
        if chosen and weight and not (isinstance(step, str) and step == "drop"):
            yield from (column.then(0.0, 1 / weight) for column in _after([step], chosen))


def _selected(selection: Any, labels: list[str], width: int) -> list[int]:
    """The columns that a ColumnTransformer means by positions, labels, a mask or a slice."""
    if isinstance(selection, slice):
        start, stop = selection.start, selection.stop
        # A slice of labels holds its end.
        start = labels.index(start) if isinstance(start, str) else start
        stop = labels.index(stop) + 1 if isinstance(stop, str) else stop
        return list(range(width)[start : stop : selection.step])
    keys = np.atleast_1d(selection)
    if keys.dtype == bool:
        return list(np.flatnonzero(keys))
    return [labels.index(key) if isinstance(key, str) else int(key) for key in keys.tolist()]


def _columns(count: int) -> str:
    return f"{count} column{'s' * (count != 1)}"
