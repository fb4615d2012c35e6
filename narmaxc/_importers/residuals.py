"""The noise level: given, or estimated from the errors of one-step prediction."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._analysis.predict import predict
from .._base.errors import NarmaxError, warn
from .._data.names import listed
from .terms import ImportedTerms, to_model

ESTIMATED = "The noise level is the standard deviation of the one-step residuals."
NO_CORRECTION = "so no correction is possible and every method gives the noise-free output"
_LEAST_RESIDUALS = 3
_BATCHES = 20


def check_sigma(sigma: Any, imported: ImportedTerms) -> list[float]:
    """A standard deviation for each output, from one number or one for each."""
    try:
        given = np.asarray(sigma)
        values = given.astype(float).reshape(-1).tolist() if given.dtype.kind not in "bc" else []
    except (TypeError, ValueError, OverflowError):
        values = []
    count = len(imported.outputs)
    if len(values) not in (1, count) or not all(0 <= value < math.inf for value in values):
        each = f", or one for each of {listed(imported.outputs)}" if count > 1 else ""
        raise NarmaxError(
            f"sigma must be a standard deviation: a number of 0 or more{each}, not {sigma!r:.60}"
        )
    sigmas = [abs(value) for value in values]  # -0.0 becomes 0.0
    return sigmas if len(sigmas) == count else sigmas * count


def one_step(
    imported: ImportedTerms, u: NDArray[np.float64], y: NDArray[np.float64], warmup: int = 0
) -> NDArray[np.float64]:
    """The prediction of each row from those before it. It is NaN where too few of those are known."""
    model = to_model(imported, [1.0] * len(imported.outputs))
    warmup = max(warmup, model.max_lag)
    predicted = np.full(y.shape, np.nan)
    # fastcan's users put a row of NaN between one experiment and the next.
    known = np.isfinite(u).all(axis=1) & np.isfinite(y).all(axis=1)
    # Each stretch of known rows starts at one change of `known`, and stops at the next.
    changes = np.flatnonzero(np.diff(known, prepend=False, append=False))
    for start, stop in changes.reshape(-1, 2):
        if stop - start > warmup:
            part = predict(model, u[start:stop], y[start:stop], warmup=warmup)
            predicted[start + warmup : stop] = np.reshape(part, (stop - start, -1))[warmup:]
    if np.isfinite(predicted).all(axis=1).sum() < _LEAST_RESIDUALS:
        raise NarmaxError(
            f"the data is too short: estimating the noise needs {warmup + _LEAST_RESIDUALS:,} samples",
            "give more data, or the noise level itself",
        )
    return predicted


def noise_levels(
    imported: ImportedTerms, y: NDArray[np.float64], predicted: NDArray[np.float64], causes: str
) -> list[float]:
    """The residuals' standard deviations. `causes` says what to suspect if the model does not fit."""
    rows = ~np.isnan(predicted).any(axis=1)
    levels = []
    for output, measured, prediction in zip(imported.outputs, y[rows].T, predicted[rows].T, strict=True):
        with np.errstate(all="ignore"):
            residuals = measured - prediction
            mean = float(residuals.mean())
            level = float(residuals.std())
            spread = float(measured.std())
        if not math.isfinite(level):
            raise NarmaxError(f"the one-step residuals of {output} overflow", causes)
        rounding = 1e-9 * float(np.abs(measured).max())
        if abs(mean) > max(4 * _standard_error(residuals), 0.05 * level, rounding):
            warn(
                f"the one-step residuals of {output} have a clear mean, {mean:.3g}, beside a standard "
                f"deviation of {level:.3g}, so the model is biased on this data; {causes}"
            )
        elif level > max(1.5 * spread, rounding):
            warn(
                f"the one-step residuals of {output} (standard deviation {level:.3g}) are larger than "
                f"{output} itself ({spread:.3g}), so the model does not fit this data; {causes}"
            )
        levels.append(level)
    return levels


def _standard_error(residuals: NDArray[np.float64]) -> float:
    """The standard error of the residuals' mean.

    The usual formula holds for white residuals. Correlated ones have a larger error, which shows in how the
    means of batches scatter.
    """
    white = float(residuals.std(ddof=1)) / math.sqrt(len(residuals))
    if len(residuals) < 5 * _BATCHES:
        return white
    means = [batch.mean() for batch in np.array_split(residuals, _BATCHES)]
    return max(white, float(np.std(means, ddof=1)) / math.sqrt(_BATCHES))
