"""How far the noise moves each signal."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from .._base.errors import NarmaxError
from .._model.functions import as_float
from .._model.model import Model, value_at
from .linear import Linearisation


def noise_deviations(model: Model, params: Mapping[str, float]) -> dict[str, float]:
    """The standard deviation of each noise."""
    noises = {}
    for name, noise in model._noises:
        try:
            noises[name] = math.sqrt(abs(value_at(noise.central_moment(2), params)))
        except NarmaxError:  # it has no variance
            noises[name] = math.inf
    return noises


def deviations(
    model: Model, linear: Linearisation, params: Mapping[str, float] | None = None
) -> dict[str, float]:
    """The standard deviation of each noise, and of each output if the plant were its linearisation."""
    noises = noise_deviations(model, params or model.params)
    entering = np.zeros(len(model.outputs))
    with np.errstate(all="ignore"):
        for (output, signal), slope in linear.slopes.items():
            if signal.name in noises:
                entering[model.outputs.index(output)] += np.square(as_float(slope) * noises[signal.name])
        outputs = np.sqrt(linear.noise_gain @ entering).tolist()
    return noises | dict(zip(model.outputs, outputs, strict=True))
