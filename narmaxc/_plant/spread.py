"""How far the noise moves each signal, at the parameters' defaults."""

from __future__ import annotations

import math

import numpy as np

from .._base.errors import NarmaxError
from .._model.functions import as_float
from .._model.model import Model, value_at
from .linear import Linearisation


def deviations(model: Model, linear: Linearisation) -> dict[str, float]:
    """The standard deviation of each noise, and of each output if the plant were its linearisation."""
    noises = {}
    for name, noise in model._noises:
        try:
            noises[name] = math.sqrt(abs(value_at(noise.central_moment(2), model.params)))
        except NarmaxError:  # it has no variance
            noises[name] = math.inf
    entering = np.zeros(len(model.outputs))
    with np.errstate(all="ignore"):
        for (output, signal), slope in linear.slopes.items():
            if signal.name in noises:
                entering[model.outputs.index(output)] += np.square(as_float(slope) * noises[signal.name])
        outputs = np.sqrt(linear.noise_gain @ entering).tolist()
    return noises | dict(zip(model.outputs, outputs, strict=True))
