"""The course of a fit: the search, then the noise's level, and the search again if that moves the mean."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from .._base.errors import NarmaxError
from .band import Band, Gauge
from .marquardt import Stop
from .noise_level import Levels, honest_levels
from .objective import Objective
from .residuals import Residuals, are_rounding
from .search import Iterate, Search
from .spreads import obstacle_to_levels, spread_parameters

# New levels that change the squared error by no more than this share need no new search.
_HARMLESS = 0.002
# They are given up if they raise it by more than this on the held-out rows, even after one.
_TOLERATED = 0.04
# They may not raise it at all if the band was this many times too wide: the data may be a mean of many runs.
_FAR_TOO_WIDE = 3
# Either counts only beyond chance: this number, divided by that of the independent errors.
_CHANCE = 4
_ROUNDS = 5
# At this level a noise hardly moves the mean.
_QUIET = 1e-3
# Below this share of its start, a spread has fallen to 0.
_DEAD = 0.01


class Session:
    """Whenever it is stopped, `kept` is the best iterate for the levels that the objective holds."""

    def __init__(
        self, objective: Objective, levels: Mapping[str, str], report: Callable[[Iterate], None]
    ) -> None:
        self.objective, self._levels, self._report = objective, levels, report
        self.search = Search(objective, objective.first_guess, report)
        self.kept, self.survives = self.search.start, True
        self.stop, self.steps = Stop.INTERRUPTED, 0
        self._ending = self.stop  # of the search that `kept` comes from
        self.band: Band | None = None  # of the free run
        self.band_obstacle = ""  # why no level could make it honest, if that is known
        # The positions of the free parameters that only scale a noise, once the errors' size has set them.
        self.set_by_level: list[int] = []

    def run(self, sets_noise: bool) -> None:
        """It returns early on Ctrl-C."""
        try:
            try:
                self.search.run()
            finally:
                self.kept, self.survives = self.search.chosen()
                self.steps, self._ending = self.search.steps, self.search.stop
            if sets_noise and self.objective.model.noises:
                self._try_quietly()
                if math.isfinite(self.kept.score):
                    self._revive_spreads()
                    self._set_noise()
        except KeyboardInterrupt:
            return
        self.stop = self._ending

    def _try_quietly(self) -> None:
        """A noise that is declared far too large can wreck the search, by its effect on the mean."""
        quiet = dict.fromkeys(self._levels.values(), _QUIET)
        with self._trying(quiet):
            search = Search(self.objective, self.search.start.values, self._report)
            if self._fitted(search.start) >= self._fitted(self.kept) / 2:
                return
            search.run()
            kept, survives = search.chosen()
        if kept.score < self.kept.score:
            self._adopt(quiet, kept, survives, search)

    def _revive_spreads(self) -> None:
        """A free spread that the first steps have driven to 0 has no slope there, and cannot come back."""
        values, start = self.kept.values.copy(), self.search.start.values
        spreads = spread_parameters(self.objective.model, self.objective.free, self._levels)
        if dead := [each for each in spreads if abs(values[each]) < _DEAD * abs(start[each])]:
            values[dead] = start[dead]
            search = Search(self.objective, values, self._report)
            search.run()
            kept, survives = search.chosen()
            if kept.score < self.kept.score and survives >= self.survives:
                self._adopt({}, kept, survives, search)

    def _set_noise(self) -> None:
        objective = self.objective
        self.band_obstacle = obstacle_to_levels(objective.model, self._levels)
        try:
            for _, noise in objective.model._noises:
                noise.central_moment(2)  # it refuses a noise that has no variance, and so no band
            for _ in range(_ROUNDS if self._levels else 0):
                if are_rounding(objective, self.kept.squares.fitted):
                    self.band_obstacle = "the errors are only rounding, so they show no level for the noise"
                    break
                if not self._level_again():
                    break
            if self.band is None:
                self.band = Gauge(objective, self.kept.values).of_free_run({})
                self.band_obstacle = self.band_obstacle or "noisy runs of the model escape" * (not self.band)
        except NarmaxError as error:
            self.band_obstacle = error.message

    def _level_again(self) -> bool:
        """Set the levels for the errors of `kept`. It is true if the values have moved with them."""
        objective, values = self.objective, self.kept.values.copy()
        # The errors' size shows a spread far better than the mean does, which may well have put it at 0.
        spreads = spread_parameters(objective.model, objective.free, self._levels)
        values[spreads] = self.search.start.values[spreads]
        if (found := honest_levels(objective, values, self._present())) is None:
            self.band_obstacle = "with noise as large as the errors, runs of the model escape"
            return False
        levels, band = found
        with self._trying(levels, spreads):
            search = Search(objective, values, self._report)
            kept, survives = search.start, self.survives
            is_reset = not np.array_equal(values, self.kept.values)
            if has_moved := is_reset or max(map(abs, self._losses(kept))) > _HARMLESS:
                search.run()
                kept, survives = search.chosen()
        if self._is_spoilt(kept, levels) or (self.survives and not survives):
            self.band_obstacle = "a level of the noise that matched the errors would make the fit worse"
            return False
        self.set_by_level = spreads
        if has_moved:
            self._adopt(levels, kept, survives, search)
            return True
        objective.held = objective.held | levels
        self.kept = kept._replace(step=self.kept.step)
        if objective.predicts:
            self.band_obstacle = self.band_obstacle or "the noise has the level of the one-step errors"
        else:
            self.band = band
        return False

    def _is_spoilt(self, iterate: Iterate, levels: Levels) -> bool:
        fitted, held_out = self._losses(iterate)
        has_shrunk = any(_FAR_TOO_WIDE * levels[name] < level for name, level in self._present().items())
        if held_out <= _HARMLESS or not (has_shrunk or held_out > _TOLERATED):
            return False
        chance = _CHANCE / Residuals(self.objective, self.kept.values).independent
        if fitted <= chance and held_out <= _TOLERATED + 3 * chance:
            return False
        # A noise at which the runs escape explains nothing, however well its correction fits.
        return math.isinf(held_out) or Gauge(self.objective, self.kept.values).of_free_run({}) is not None

    def _adopt(self, levels: Levels, kept: Iterate, survives: bool, search: Search) -> None:
        step = self.steps + kept.step if kept.step else self.kept.step
        self.objective.held, self.kept = self.objective.held | levels, kept._replace(step=step)
        self.survives, self.steps, self._ending = survives, self.steps + search.steps, search.stop

    @contextmanager
    def _trying(self, levels: Levels, fixed: list[int] | None = None) -> Iterator[None]:
        """Within it the objective holds other levels, and the `fixed` unknowns at their starts."""
        objective = self.objective
        before = objective.held, objective.low, objective.high
        is_fixed = np.isin(np.arange(objective.unknowns), fixed or [])
        try:
            objective.held = objective.held | levels
            objective.low, objective.high = (
                np.where(is_fixed, self.search.start.values, end) for end in before[1:]
            )
            yield
        finally:
            objective.held, objective.low, objective.high = before

    def _present(self) -> Levels:
        return {name: self.objective.held[name] for name in self._levels.values()}

    def _fitted(self, iterate: Iterate) -> float:
        return self.objective.weighted(iterate.squares.fitted)

    def _losses(self, iterate: Iterate) -> tuple[float, float]:
        """The share by which it is worse than `kept`: on the fitted rows, and by the score."""
        pairs = (self._fitted(iterate), self._fitted(self.kept)), (iterate.score, self.kept.score)
        fitted, held_out = (0.0 if new == old else new / old - 1 if old else math.inf for new, old in pairs)
        return fitted, held_out
