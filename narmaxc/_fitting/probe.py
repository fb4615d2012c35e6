"""Whether a model stays near the measurements with a somewhat larger input than it was fitted to."""

from __future__ import annotations

import math

import numpy as np

from .._runtime.arrays import Array
from .objective import Objective

# The inputs move this many times as far from their means, but stay within their ranges.
STRETCH = 1.25
# A run has escaped once it is this many times as far from an output's mean as any measurement.
_ESCAPED = 10


class Probe:
    """A predictor has no feedback to escape by, and a model with no input nothing to stretch."""

    def __init__(self, objective: Objective) -> None:
        self._objective, self._verdicts = objective, dict[bytes, bool]()
        model, records = objective.model, objective.records
        self.is_possible = bool(model.inputs) and not objective.predicts
        ranges = [model.ranges.get(name, (-math.inf, math.inf)) for name in model.inputs]
        self._low, self._high = np.reshape(ranges, (-1, 2)).T
        distances = [np.abs(np.nan_to_num(run.y - records.centres)).max(axis=0) for run in records.runs]
        farthest = np.maximum(np.max(distances, axis=0), records.scales)
        self._limits = np.where(records.fitted_count, _ESCAPED * farthest, np.finfo(float).max)

    def survives(self, values: Array) -> bool:
        if (key := values.tobytes()) not in self._verdicts:
            self._verdicts[key] = not self.is_possible or self._stays_near(values)
        return self._verdicts[key]

    def _stays_near(self, values: Array) -> bool:
        objective = self._objective
        for run in objective.records.runs:
            mean = run.u.mean(axis=0)
            stretched = mean + STRETCH * (run.u - mean)
            u = np.clip(stretched, np.minimum(self._low, run.u), np.maximum(self._high, run.u))
            y = objective.outputs(run._replace(u=u), values)[len(run.start) :]
            if not (np.abs(y - objective.records.centres) <= self._limits).all():
                return False
        return True
