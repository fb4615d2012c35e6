"""The past that an FMU gives itself if the importer sets no operating point. FMI has no y0."""

from __future__ import annotations

import numpy as np

from ..._base.errors import NarmaxError, warn
from ..._model.bounds import Bounds, signal_bounds
from ..._plant.domain import has_value, obstacle_at_rest
from ..._plant.ranges import likely_point
from ..job import Job

_HINT = "state where its signals run with ranges, as in u in [1, 2], and the FMU starts there"
_NEARLY_ZERO, _OFF_CENTRE = 1e-30, 0.00123456789


def unset_value(bounds: Bounds | None) -> float:
    """An output's declared start value: within its range, and a number that no user would choose.

    Some importers set every variable to its declared start value. That must not count as an operating point,
    while a round number that a user sets, such as 0, must.
    """
    if bounds is None or bounds.holds(_NEARLY_ZERO):
        return _NEARLY_ZERO
    return bounds.middle + _OFF_CENTRE * (bounds.high - bounds.middle)


def start_of(job: Job) -> dict[str, float]:
    """The inputs and then the outputs before sample 0, or nothing for a start at rest."""
    model = job.model
    hazard = obstacle_at_rest(model)
    if hazard is None:
        return {}
    fault = f"{hazard.subject} is {hazard.edge.value} at rest"
    if not signal_bounds(model):
        # No error, since the importer may set a parameter that mends it.
        warn(f"this FMU will fail at its first sample, since {fault}; {_HINT}")
        return {}
    with np.errstate(all="ignore"):
        point = likely_point(model)
    if not has_value(model, point):
        raise NarmaxError(f"an FMU cannot start: {fault}, and the ranges show no other start", _HINT)
    return {
        name: 0.0 if job.real.underflows(point[name]) else point[name]
        for name in (*model.inputs, *model.outputs)
    }
