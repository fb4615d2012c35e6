"""The trials so far: which is best, and what to tell of the others."""

from __future__ import annotations

import math

from ..._model.model import Model
from ..result import Size
from .chance import winner
from .trials import Trial


class Standings:
    """If the user gave the number of `terms`, the trials that come nearest to it lead."""

    def __init__(self, blank: Model, terms: int | None) -> None:
        self._outputs, self._terms = blank.outputs, terms
        self.trials: list[Trial] = []

    def finalists(self) -> list[Trial]:
        """The winner, and in case its fit to all rows fails, that of each lower degree."""
        found: list[Trial] = []
        left = sorted(self.trials, key=self._rank)
        while left:
            found.append(
                winner([trial for trial in left if self._rank(trial)[:2] == self._rank(left[0])[:2]])
            )
            left = [trial for trial in left if trial.degree < found[-1].degree]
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
