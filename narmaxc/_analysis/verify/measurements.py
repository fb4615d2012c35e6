"""Made-up measurements, for a trial of a filter's updates."""

from __future__ import annotations

import numpy as np

from .build import Build
from .runs import Finding
from .trial import Trial

_MISSING = 0.5
# The sizes of the innovations that are tried in turn, since a noisy run can escape where its mean does not.
_SIZES = (1.0, 0.1, 0.0)


def with_measurements(build: Build, trial: Trial) -> Trial:
    """The same inputs, with measurements that are drawn from the filter's own predictions."""
    signals, inputs = trial.signals, len(build.job.model.inputs)
    random = np.random.default_rng(0)
    innovations = random.normal(size=(signals.samples, len(build.job.model.outputs)))
    innovations[random.random(innovations.shape) < _MISSING] = np.nan
    measured = signals._replace(rows=signals.rows.copy(), updates=True)
    for size in _SIZES:
        measured.rows[signals.given :, inputs:] = size * innovations
        if not build.run(measured, draws=True).diverges:
            break
    text = "the same input again, with made-up measurements of which half are missing"
    if size < 1:
        text += f", and {size:g} times as noisy as the model's"
    return trial._replace(signals=measured, findings=[Finding("input", text)])
