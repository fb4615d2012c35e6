"""Whether float32 resolves a filter's measurements well enough for the noise that its model declares.

The filter trusts a measurement as far as the model does. Rounding is noise that the model knows nothing of.
"""

from __future__ import annotations

import numpy as np

from .._program.interpreter import Interpreter
from .._program.numbers import Real
from .._program.program import OBSERVE, STEP, UPDATE, VARIANCE, Scheduled
from .region import Region
from .survey import Array

# The RMS that rounding may add to a normalised innovation. This much widens it by a tenth.
_MOST_ADDED = 0.45
_SAMPLES = 40


def too_coarse(program: Scheduled, region: Region, real: Real) -> list[str]:
    """The outputs whose innovations the rounding of the measurements would spoil.

    The measured outputs are taken to be those that no other output uses; or all, if there is none such.
    """
    model = region.model
    used = {s.name for name, equation in model._equations for s in equation.signals() if s.name != name}
    is_measured = np.array([name not in used or used >= set(model.outputs) for name in model.outputs])
    point = region.centres_of(model.outputs)
    steady = np.tile(np.where(is_measured, point, np.nan), (_SAMPLES, 1))
    half_place = real.unit * (np.abs(point) + region.spans_of(model.outputs))
    rounding = half_place * np.random.RandomState(0).uniform(-1, 1, steady.shape)
    with np.errstate(all="ignore"):
        added = _innovations(program, region, steady + rounding) - _innovations(program, region, steady)
        rms = np.sqrt(np.mean(added**2, axis=0))
    return [name for name, size in zip(model.outputs, rms, strict=True) if size > _MOST_ADDED]


def _innovations(program: Scheduled, region: Region, measured: Array) -> Array:
    """In float64, from the region's point. They are 0 for an output with no variance."""
    model = region.model
    run = Interpreter(program, float, list(model.params.values()))
    u, point = (region.centres_of(names).tolist() for names in (model.inputs, model.outputs))
    for _ in range(model.max_lag):
        run.call(OBSERVE, u=u, measured=point)
    rows = []
    for row in measured.tolist():
        run.call(STEP, u=u)
        varies = np.array(run.call(VARIANCE)) > 0
        rows.append(np.where(varies, run.call(UPDATE, measured=row), 0.0))
    return np.array(rows)
