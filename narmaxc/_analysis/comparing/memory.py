"""How long a plant remembers, at the operating points that an input takes it to."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..._model.model import Model
from ..._plant.linear import linearise
from ..._plant.point import Point
from ..._plant.steady import steady_states
from ..._runtime.arrays import Array

# With more terms or poles than this, the steady states are sought at one level of the input only.
_FEW_TERMS, _FEW_POLES = 500, 60


def is_large(model: Model) -> bool:
    """Whether finding a steady state takes long enough to be done only once."""
    terms = sum(len(equation.terms) for _, equation in model._equations)
    poles = sum(model._lags[name] for name in model.outputs)
    return terms > _FEW_TERMS or poles > _FEW_POLES


def operating_points(model: Model, u: Array, y: Array, params: Sequence[float]) -> list[Point]:
    """The input held at its mean, and then at a low and a high level. `y` holds typical outputs, if any."""
    levels = [u.mean(axis=0)]
    if model.inputs and not is_large(model):
        levels += list(np.quantile(u, [0.05, 0.95], axis=0))
    outputs = np.median(y, axis=0) if len(y) else np.zeros(len(model.outputs))
    names = (*model.inputs, *model.outputs, *model.params)
    distinct = dict.fromkeys(tuple(level.tolist()) for level in levels)
    return [dict(zip(names, (*level, *outputs.tolist(), *params), strict=True)) for level in distinct]


def settling(model: Model, points: Sequence[Point]) -> float:
    """The most samples that the plant takes to forget, near a stable steady state for one of `points`.

    It is infinite if there is no such state, as for an integrator or an oscillator.
    """
    if not any(model._lags[name] for name in model.outputs):
        return model.max_lag
    times = []
    for point in points:
        states = sorted(steady_states(model, point), key=lambda state: _distance(model, state, point))
        for state in states:
            linear = linearise(model, state)
            if linear.is_stable:
                times.append(linear.settling)
                break
    return max(times, default=math.inf)


def _distance(model: Model, first: Point, second: Point) -> float:
    return math.hypot(*(first[name] - second[name] for name in model.outputs))
