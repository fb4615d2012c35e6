"""What the noise in a run's first measurements adds to the gradient.

A slow model remembers its start for far longer than the residuals show. So each way in which that start may
be wrong is run, and its trace is taken as if it were the residuals.
"""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._runtime.arrays import Array
from .objective import Objective
from .records import Record
from .residuals import Residuals

# The traces of one run are held to this many values, and so many of each output's last given rows are varied.
_MOST_VALUES, _MOST_LAGS = 4_000_000, 32
# The residuals' covariance is taken over this many of them.
_SAMPLES = 4096
# The start is moved by this share of its error, so that the trace is in proportion.
_SMALL = 1e-3
# The traces end where they have fallen to this share of their peak for good.
_FORGOTTEN = 1e-6


def start_errors(objective: Objective, residuals: Residuals) -> list[tuple[int, Array]]:
    """Independent errors of an output's last given rows, which together vary as its residuals do."""
    model, errors = objective.model, []
    for column, (name, own) in enumerate(zip(model.outputs, residuals.columns, strict=True)):
        lags = min(model._lags[name], objective.records.warmup, _MOST_LAGS)
        if 0 < lags < len(own) and not objective.predicts:
            windows = sliding_window_view(own, lags)[:: len(own) // _SAMPLES + 1]
            _, sizes, shapes = np.linalg.svd(windows / np.sqrt(len(windows)), full_matrices=False)
            errors += [(column, error) for error in sizes[:, None] * shapes]
    return errors


def traces(objective: Objective, values: Array, run: Record, errors: list[tuple[int, Array]]) -> Array:
    """By error, output and row: the change in the run's first fitted rows, or 0 where nothing is measured."""
    end = min(run.split, max(_MOST_VALUES // (len(errors) * run.y.shape[1]), len(run.start)))
    run = run._replace(u=run.u[:end], y=run.y[:end])
    usual, result = objective.outputs(run, values), np.empty((len(errors), *run.y.T.shape))
    for trace, (column, error) in zip(result, errors, strict=True):
        start = run.start.copy()
        start[-len(error) :, column] += _SMALL * error
        trace[:] = (objective.outputs(run._replace(start=start), values) - usual).T / _SMALL
    result = np.where(np.isfinite(result) & ~np.isnan(run.y.T), result, 0)
    sizes = np.abs(result).max(axis=0) / objective.records.scales[:, None]
    return result[..., : np.flatnonzero((sizes > _FORGOTTEN * sizes.max()).any(axis=0)).max(initial=-1) + 1]
