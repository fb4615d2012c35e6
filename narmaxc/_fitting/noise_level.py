"""The levels of the noises at which a fitted model's band holds the measurements as often as it should.

After a fit by simulation error the one-step residuals are not the model's noise, so they cannot give the level.
It is found from the errors that were minimised, beside the spread that the model gives them.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from .._runtime.arrays import Array
from .band import Band, Gauge
from .objective import Objective

# Each noise is first tried alone, and faint: its spread then is in proportion to its level, and moves no mean.
_FAINT = 0.1
# It is tried fainter or louder by this factor, until its band is in this range of the width that is needed.
_LEAP, _LEAPS, _USABLE = 100.0, 8, (1e-6, 0.5)
# A band that is within this factor of the right width is left as it is.
_CLOSE = 1.02
_CORRECTIONS, _BALANCINGS = 4, 200

Levels = dict[str, float]


def honest_levels(objective: Objective, values: Array, present: Mapping[str, float]) -> tuple[Levels, Band | None]:
    """The values of the parameters that scale the noises, and their band: None if runs escape there.

    Noises that the outputs' spreads cannot tell apart keep their proportion. The band is that of the free run,
    or of the prediction if that was fitted.
    """
    gauge, levels = Gauge(objective, values), np.array(list(present.values()))

    def band_at(trial: Array, is_centred: bool = True) -> Band | None:
        named = dict(zip(present, trial.tolist(), strict=True))
        return gauge.of_prediction(named) if objective.predicts else gauge.of_free_run(named, is_centred)

    alone = [_alone(band_at, row) for row in np.diag(levels)]
    # What each noise gives each output's variance at its present level; and what each output needs.
    variances = np.array([band.variance / factor**2 if band else 0 * objective.records.scales for band, factor in alone])
    needs = [band.variance * band.shortfall**2 for band, _ in alone if band]
    needed = np.min(np.where(np.isfinite(needs), needs, np.inf), axis=0, initial=np.inf)
    factors, band = np.ones(len(levels)), None
    for _ in range(_CORRECTIONS):
        factors = _balanced(variances, factors, needed)
        factors[np.abs(np.log(factors)) < np.log(_CLOSE)] = 1
        if (band := band_at(levels * factors)) is None:
            break
        is_off = np.isfinite(band.shortfall) & (np.abs(np.log(band.shortfall)) > np.log(_CLOSE))
        needed = factors**2 @ variances * band.shortfall**2
        found = levels * factors, band
        if not is_off.any():
            break
    best, band = found if band else (levels * factors, None)
    return dict(zip(present, best.tolist(), strict=True)), band


def _alone(band_at: Callable[[Array, bool], Band | None], levels: Array) -> tuple[Band | None, float]:
    """The band of one noise at a usable level, and the factor that gave that level."""
    factor, has_fallen = _FAINT, False
    for _ in range(_LEAPS):
        band = band_at(factor * levels, False)
        width = np.inf if band is None else np.fmax.reduce(1 / band.shortfall)
        if width > _USABLE[1]:
            factor, has_fallen = factor / _LEAP if band is None or np.isinf(width) else factor * _FAINT / width, True
        elif width < _USABLE[0] and not has_fallen:
            factor *= _LEAP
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
    return np.sqrt(squares)
