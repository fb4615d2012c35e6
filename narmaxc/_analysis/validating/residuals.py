"""The errors of one-step prediction, where it is one.

After a missing measurement the predictor works from its own estimate, so its next errors are those of a
prediction over several steps. They would pass for a larger noise, and one that is not white.
"""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from ..._model.model import Model
from ..._runtime.arrays import Array
from ..._runtime.engines import Engine
from ..predict import Prediction

# A prediction still rests on a missing measurement if that could have moved it by this share of a residual.
_NOTICEABLE = 0.2


class Residuals:
    """Those of one experiment, which it takes a part at a time."""

    def __init__(
        self, model: Model, engine: Engine, params: list[float], unmeasured: Collection[str]
    ) -> None:
        self._model = model
        self._is_measured = np.array([name not in unmeasured for name in model.outputs])
        # Whether a gap can act on a prediction whose own equation does not show it.
        self._gaps_spread = bool(model._noise_lag or model._chains.linked or unmeasured)
        self._prediction = Prediction(engine, params)
        self._twin: Prediction | None = None
        self._was_missing = np.zeros((model._output_lag, len(model.outputs)), bool)

    def feed(self, u: Array, measured: Array, start: Array) -> Array:
        """By row and output. It is NaN where the measurement is missing, or one that the prediction needs."""
        is_missing = np.isnan(measured) & self._is_measured
        if self._twin is None and self._gaps_spread and is_missing.any():
            self._twin = self._prediction.forked()
        predicted, _ = self._prediction.feed(u, measured, start)
        residuals = measured - predicted
        residuals[: len(start)] = np.nan
        if self._twin is not None:
            residuals[_is_moved(self._twin, u, measured, start, predicted, residuals)] = np.nan
        residuals[self._reads_missing(is_missing)] = np.nan
        return residuals

    def _reads_missing(self, is_missing: Array) -> Array:
        """Where an output's equation has a past output that is missing."""
        rows, longest = len(is_missing), len(self._was_missing)
        history = np.concatenate([self._was_missing, is_missing])
        self._was_missing = history[rows:]
        reads = np.zeros_like(is_missing)
        if history.any():
            columns = {name: column for column, name in enumerate(self._model.outputs)}
            for own, output in zip(reads.T, self._model.outputs, strict=True):
                for name, lag in self._model._chains.reads[output]:
                    if lag and name in columns:
                        own |= history[longest - lag :][:rows, columns[name]]
        return reads


def _is_moved(
    twin: Prediction, u: Array, measured: Array, start: Array, predicted: Array, residuals: Array
) -> Array:
    """Lagged noise carries a gap's effect on, for a time that no equation shows.

    So the `twin` run takes each missing measurement to be a typical residual off, and the two are compared.
    """
    sizes = [np.abs(column[~np.isnan(column)]) for column in residuals.T]
    typical = np.array([np.median(size) if len(size) else 0.0 for size in sizes])
    signs = np.random.default_rng(0).choice([-1.0, 1.0], measured.shape)
    other, _ = twin.feed(u, measured, start, errors=signs * typical)
    return np.asarray(np.abs(other - predicted) > _NOTICEABLE * typical)
