"""The course of a fit: the search, then the noise's level, and the search again if the level moves the mean."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

from .._base.errors import NarmaxError
from .marquardt import Stop
from .noise_level import Band, Calibration
from .objective import Objective
from .search import Iterate, Search

# A new level may raise the squared error by this share. More is made up by searching again, or it is given up.
_HARMLESS, _TOLERATED = 0.002, 0.04


class Session:
    """Whenever it is stopped, `kept` is the best iterate for the levels that the objective holds."""

    def __init__(
        self, objective: Objective, levels: Mapping[str, str], report: Callable[[Iterate], None]
    ) -> None:
        self.objective, self._levels, self._report = objective, levels, report
        self.search = Search(objective, objective.first_guess, report)
        self.kept, self.survives = self.search.start, True
        self.stop, self.steps = Stop.INTERRUPTED, 0
        self.band: Band | None = None
        self.band_obstacle = ""  # why the levels were left as they were

    def run(self, sets_noise: bool) -> None:
        """It returns early on Ctrl-C."""
        try:
            try:
                self.search.run()
            finally:
                self.kept, self.survives = self.search.chosen()
                self.steps = self.search.steps
            if sets_noise and self.objective.model.noises and math.isfinite(self.kept.score):
                self._set_noise()
        except KeyboardInterrupt:
            return
        self.stop = self.search.stop

    def _set_noise(self) -> None:
        objective = self.objective
        try:
            calibration = Calibration(objective, self.kept.values, self._levels)
            if not self._levels:
                self.band_obstacle = "the way that the noise is declared gives it no level to set"
            else:
                levels, band = calibration.honest_levels()
                if (kept := self._kept_with(levels)) is not None:
                    if kept.values is not self.kept.values:
                        band = Calibration(objective, kept.values, self._levels).band(objective.held | levels)
                    objective.held, self.kept, self.band = objective.held | levels, kept, band
                    return
                self.band_obstacle = "a noise level that matched the errors would make the fit worse"
            self.band = calibration.band({})
        except NarmaxError as error:
            self.band_obstacle = self.band_obstacle or error.message

    def _kept_with(self, levels: dict[str, float]) -> Iterate | None:
        """The iterate for other levels, unless they spoil the fit."""
        objective, held = self.objective, self.objective.held
        objective.held = held | levels
        try:
            search = Search(objective, self.kept.values, self._report)
            if self._loss(search.start) <= _HARMLESS:
                return search.start._replace(step=self.kept.step)
            search.run()
            (kept, survives), before = search.chosen(), self.steps
            self.steps += search.steps
            if self._loss(kept) > _TOLERATED or (self.survives and not survives):
                return None
            return kept._replace(step=before + kept.step)
        finally:
            objective.held = held

    def _loss(self, iterate: Iterate) -> float:
        return iterate.score / self.kept.score - 1 if self.kept.score else math.inf
