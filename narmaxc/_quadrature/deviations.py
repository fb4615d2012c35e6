"""How far the noise can move each signal. The plant's slopes at rest alone may understate that by far."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache

from .._model.model import Model, value_at
from .._plant.linear import linearise
from .._plant.point import Point, rest
from .._plant.spread import deviations, noise_deviations

# The levels of the inputs and of the outputs. Where they differ, a loop's error is large, and saturates.
_LEVELS = ((1.0, 1.0), (-1.0, -1.0), (-10.0, 10.0), (10.0, -10.0))
# An integrator's pole, with room for rounding.
_MARGINAL = 1 + 1e-6
# An integrator's noise gain, which is cut off at some 100,000 samples, is well above this.
_ENDLESS = 1e4


@lru_cache(maxsize=8)
def largest_deviations(model: Model, values: tuple[float, ...]) -> dict[str, float]:
    """Each standard deviation at its largest, of those at rest and at a few points where the plant can stay.

    `values` are those of the parameters.
    """
    params = dict(zip(model.params, values, strict=True))
    largest = deviations(model, linearise(model, rest(model, params)).flattened, params)
    for point in _points(model, params):
        linear = linearise(model, point).flattened
        if linear.is_finite and linear.radius <= _MARGINAL:
            found = deviations(model, linear, params)
            largest = {name: max(each, found[name]) for name, each in largest.items()}
    return {name: math.inf if math.isnan(each) else each for name, each in largest.items()}


@lru_cache(maxsize=8)
def drifting_outputs(model: Model, values: tuple[float, ...]) -> set[str]:
    """Those that an integrator reaches. Their deviations may pass any figure in the end."""
    linear = linearise(model, rest(model, dict(zip(model.params, values, strict=True)))).flattened
    if linear.is_stable:
        return set()
    from_integrators = linear.noise_gain[:, linear.noise_gain.diagonal() > _ENDLESS]
    return {name for name, gains in zip(model.outputs, from_integrators, strict=True) if gains.any()}


def _points(model: Model, params: Mapping[str, float]) -> Iterator[Point]:
    """A noise is off its mean there, where its square has no slope."""
    stds = noise_deviations(model, params)
    means = {
        name: value_at(noise.moment(1), params) for name, noise in model._noises if stds[name] < math.inf
    }
    for of_inputs, of_outputs in _LEVELS:
        noises = {name: mean + math.copysign(stds[name], of_inputs) for name, mean in means.items()}
        signals = dict.fromkeys(model.inputs, of_inputs) | dict.fromkeys(model.outputs, of_outputs)
        yield {**signals, **noises, **params}
