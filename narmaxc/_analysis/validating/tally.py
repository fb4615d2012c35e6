"""The sums that `validate` keeps for one output, and the scores that they come to."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Mapping

import numpy as np

from ..._runtime.arrays import Array
from ..band_chance import is_inside
from ..pictures.residuals import ResidualShape
from ..statistics import Autocorrelation, Moments
from ..validate_result import Scores, ScoresAhead
from .runs import AHEAD, BAND, FOURTH_MOMENT, FREE_RUN, NOISE_FREE, RESIDUALS, VARIANCE

_MOST_KEPT = 100_000
_INSIDE_AHEAD = "inside the band ahead"


class Tally:
    """A missing measurement is in none of the sums."""

    def __init__(self) -> None:
        self.missing = 0
        self.measured = Moments()
        self._of_run: dict[str, Moments] = defaultdict(Moments)
        self._correlation = Autocorrelation()
        self._band_has_width = self._ahead_has_width = False
        # Evenly spaced residuals, for a histogram.
        self._kept, self._spacing = np.empty(0), 1

    def add(self, measured: Array, runs: Mapping[str, Array], given: int, starts_experiment: bool) -> None:
        """The next rows of this output, and of each run for it. The first `given` are not scored."""
        self.missing += int(np.isnan(measured).sum())
        measured, runs = measured[given:], {name: rows[..., given:] for name, rows in runs.items()}
        self.measured.add(measured)
        for name in runs.keys() & {FREE_RUN, NOISE_FREE}:
            self._of_run[name].add(runs[name] - measured)
        if BAND in runs:
            self._of_run[BAND].add(is_inside(measured, runs[BAND])[~np.isnan(measured)].astype(float))
            self._band_has_width |= bool(runs[BAND][1].any())
        if AHEAD in runs:
            errors = runs[AHEAD][0] - measured
            self._of_run[AHEAD].add(errors)
            self._of_run[_INSIDE_AHEAD].add(is_inside(measured, runs[AHEAD])[~np.isnan(errors)].astype(float))
            self._ahead_has_width |= bool((runs[AHEAD][1] > 0).any())
        if RESIDUALS in runs:
            self._correlation.add(runs[RESIDUALS], starts_experiment)
            is_scored = ~np.isnan(runs[RESIDUALS])
            self._keep(runs[RESIDUALS][is_scored])
            for name in runs.keys() & {RESIDUALS, VARIANCE, FOURTH_MOMENT}:
                self._of_run[name].add(runs[name][is_scored])

    def drop(self, failed: Collection[str]) -> None:
        """Forget the runs that did not get through all of the data."""
        for name in failed:
            self._of_run.pop(name, None)
        self._ahead_has_width &= AHEAD not in failed
        if RESIDUALS in failed:
            self._correlation, self._kept = Autocorrelation(), np.empty(0)

    @property
    def predicted(self) -> int:
        """How many one-step predictions are scored."""
        return self._correlation.samples

    @property
    def predicted_ahead(self) -> int:
        """How many predictions of several steps are scored."""
        return self._of_run[AHEAD].count

    def shape(self, declared_std: float) -> ResidualShape:
        """For the picture."""
        return ResidualShape(self._kept, self._correlation.by_lag(), self.predicted, declared_std)

    def scores(self, with_steps: bool) -> Scores:
        of_run, spread = self._of_run, self.measured.std
        residuals, variance = of_run[RESIDUALS], np.float64(of_run[VARIANCE].mean)

        def fit(errors: Moments) -> float:
            return 100 * (1 - errors.rms / spread) if spread else math.nan

        scores = Scores(
            one_step_rmse=residuals.rms,
            one_step_fit=fit(residuals),
            free_run_rmse=of_run[FREE_RUN].rms,
            free_run_fit=fit(of_run[FREE_RUN]),
            noise_free_rmse=of_run[NOISE_FREE].rms,
            residual_mean=residuals.mean,
            residual_std=residuals.std,
            declared_std=float(np.sqrt(variance)),
            residual_kurtosis=residuals.kurtosis,
            declared_kurtosis=float(of_run[FOURTH_MOMENT].mean / variance**2),
            whiteness=self._correlation.whiteness(),
            coverage=of_run[BAND].mean if self._band_has_width else math.nan,
            missing=self.missing,
        )
        if not with_steps:
            return scores
        return ScoresAhead(
            **vars(scores),
            steps_rmse=of_run[AHEAD].rms,
            steps_fit=fit(of_run[AHEAD]),
            steps_coverage=of_run[_INSIDE_AHEAD].mean if self._ahead_has_width else math.nan,
        )

    def _keep(self, residuals: Array) -> None:
        self._kept = np.concatenate([self._kept, residuals[:: self._spacing]])
        while len(self._kept) > _MOST_KEPT:
            self._kept, self._spacing = self._kept[::2], 2 * self._spacing
