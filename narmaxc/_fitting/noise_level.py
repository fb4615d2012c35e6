"""The levels of the noises at which a fitted model's band holds the measurements as often as it should.

After a fit by simulation error the one-step residuals are not the model's noise, and cannot give the level.
It is found from the errors that were minimised, beside the spread that the model gives them.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._runtime.arrays import Array
from .band import Band, Gauge
from .objective import Objective

# Each noise is first tried alone, and faint: its spread is then in proportion to its level.
_FAINT = 0.1
# It is tried fainter or louder by this factor, until its band is in this range of the width that is needed.
_LEAP, _LEAPS, _USABLE = 100.0, 8, (1e-6, 0.5)
# A band that is within this factor of the right width is left as it is.
_CLOSE = 1.02
# A noise that no output needs keeps this share of the variance, so that its level stays a readable number.
_LEAST_SHARE = 1e-4
_CORRECTIONS, _BALANCINGS = 4, 200

Levels = dict[str, float]


def honest_levels(objective: Objective, values: Array, present: Levels) -> tuple[Levels, Band] | None:
    """The values of the parameters that scale the noises, and their band; or None if runs escape there.

    Noises that the outputs' spreads cannot tell apart keep their proportion. The band is that of the free
    run, or of the prediction if that was fitted.
    """
    gauge, levels = Gauge(objective, values), np.array(list(present.values()))

    def named(trial: Array) -> Levels:
        return dict(zip(present, trial.tolist(), strict=True))

    def band_at(trial: Array, is_centred: bool = True) -> Band | None:
        if objective.predicts:
            return gauge.of_prediction(named(trial))
        return gauge.of_free_run(named(trial), is_centred)

    # What each noise gives each output's variance at its present level; and what each output needs.
    variances = np.zeros((len(levels), len(objective.model.outputs)))
    needed = np.full(variances.shape[1], np.inf)
    for own, row in zip(variances, np.diag(levels), strict=True):
        band, factor = _alone(band_at, row)
        if band:
            own[:], needed = band.variance / factor**2, np.fmin(needed, band.variance * band.shortfall**2)
    factors, found = np.ones(len(levels)), None
    for _ in range(_CORRECTIONS):
        factors = _balanced(variances, factors, needed)
        factors[np.abs(np.log(factors)) < np.log(_CLOSE)] = 1
        if (band := band_at(levels * factors)) is None:
            break
        found, needed = (named(levels * factors), band), factors**2 @ variances * band.shortfall**2
        if not np.any(np.isfinite(band.shortfall) & (np.abs(np.log(band.shortfall)) > np.log(_CLOSE))):
            break
    return found


def _alone(band_at: Callable[[Array, bool], Band | None], levels: Array) -> tuple[Band | None, float]:
    """The band of one noise at a usable level, and the factor that gave that level."""
    factor, has_fallen = _FAINT, False
    for _ in range(_LEAPS):
        band = band_at(factor * levels, False)
        width = np.inf if band is None else np.fmax.reduce(1 / band.shortfall)
        if width > _USABLE[1]:
            factor, has_fallen = factor / (width / _FAINT if np.isfinite(width) else _LEAP), True
        elif width < _USABLE[0] and not has_fallen:
            factor *= _FAINT / width if width > 0 else _LEAP
        else:
            return band, factor
    return None, 1.0


def _balanced(variances: Array, factors: Array, needed: Array) -> Array:
    """Richardson and Lucy's iteration, which keeps every variance positive."""
    is_used = np.isfinite(needed) & (needed > 0) & variances.any(axis=0)
    if not is_used.any():
        return factors
    shares, squares = variances[:, is_used] / needed[is_used], factors**2
    matters = shares.any(axis=1)
    for _ in range(_BALANCINGS if len(factors) > 1 else 1):
        parts = (squares[:, None] * shares / (squares @ shares))[matters]
        squares[matters] *= parts @ (1 / (squares @ shares)) / parts.sum(axis=1)
    squares[matters] = np.maximum(squares[matters], _LEAST_SHARE / shares[matters].max(axis=1))
    return np.asarray(np.sqrt(squares))
