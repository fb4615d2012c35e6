"""The trials so far: which is best, and what to tell of the others."""

from __future__ import annotations

import math

from ..._model.model import Model
from ..result import Size
from .trials import Trial


class Standings:
    """If the user gave the number of `terms`, the trials that come nearest to it lead."""

    def __init__(self, blank: Model, terms: int | None) -> None:
        self._outputs, self._terms = blank.outputs, terms
        self.trials: list[Trial] = []

    def finalists(self) -> list[Trial]:
        """The best, and in case its fit to all rows fails, the best of each lower degree."""
        found: list[Trial] = []
        for trial in sorted(self.trials, key=self._rank):
            if not found or trial.degree < found[-1].degree:
                found.append(trial)
        return found

    def sizes(self, chosen: Trial) -> tuple[Size, ...]:
        """The best trial of each size."""
        best = {sum(trial.sizes): trial for trial in sorted(self.trials, key=lambda trial: -trial.score)}
        best[sum(chosen.sizes)] = chosen
        return tuple(
            Size(size, trial.degree, self._errors(trial), trial.is_sturdy, trial is chosen)
            for size, trial in sorted(best.items())
        )

    def status(self) -> str:
        """For the progress line."""
        best = min(self.trials, key=self._rank)
        return f"the best has {sum(best.sizes)} terms, RMSE {self._errors(best)[self._outputs[0]]:.4g}"

    def _rank(self, trial: Trial) -> tuple[bool, int, float]:
        distance = 0 if self._terms is None else sum(abs(size - self._terms) for size in trial.sizes)
        return not math.isfinite(trial.score), distance, trial.score

    def _errors(self, trial: Trial) -> dict[str, float]:
        signals = trial.pool.signals
        errors = trial.errors * signals.scales[signals.inputs :]
        return dict(zip(self._outputs, errors.tolist(), strict=True))
