"""Rows that are filled in one after another, as `observe` does it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ..._model.model import Model
from ..._model.polynomial import Parameter, Signal
from ..frequencies import Array
from .completion import Completion
from .numbers import value_of
from .sensors import Sensor


def filled_in_turn(
    model: Model, u: Array, measured: Array, params: Mapping[str, float], sensors: Sequence[Sensor]
) -> Array:
    """`measured` with a value for each NaN. The noise is zero, as is everything before the first row."""
    rows = np.array(measured, float)
    completion, sample = Completion(model, sensors), _Sample(model, np.asarray(u, float), rows, params)
    for sample.k in np.flatnonzero(np.isnan(rows).any(axis=1)).tolist():
        values = completion.of(dict(zip(model.outputs, rows[sample.k], strict=True)), sample)
        rows[sample.k] = [values[output] for output in model.outputs]
    return rows


class _Sample:
    """The arithmetic of a completion, in row `k`."""

    def __init__(self, model: Model, u: Array, y: Array, params: Mapping[str, float]) -> None:
        self.k = 0
        self._equations, self._params = model._chains.equations, params
        self._columns = dict(zip((*model.inputs, *model.outputs), (*u.T, *y.T), strict=True))

    def equation(self, output: str, links: Mapping[str, float]) -> float:
        def lookup(atom: Signal | Parameter) -> np.float64:
            if isinstance(atom, Parameter):
                return np.float64(self._params[atom.name])
            if not atom.lag and atom.name in links:
                return np.float64(links[atom.name])
            is_recorded = atom.name in self._columns and atom.lag <= self.k
            return np.float64(self._columns[atom.name][self.k - atom.lag] if is_recorded else 0)

        return float(value_of(self._equations[output], lookup))

    def solved(self, sensor: Sensor, value: float, links: Mapping[str, float]) -> float:
        gain = float(value_of(sensor.gain, lambda parameter: np.float64(self._params[parameter.name])))
        return (value - self.equation(sensor.output, {**links, sensor.state: 0.0})) / gain if gain else np.nan

    def either(self, first: float, second: float) -> float:
        return second if np.isnan(first) else first
