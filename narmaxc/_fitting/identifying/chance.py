"""Whether a model's lead over a simpler one could be chance. A slow drift holds few independent errors."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..._runtime.arrays import Array
from ..records import Records
from ..residuals import independent_in
from .trials import Trial

# A higher degree must lead by so many standard errors, besides the price of its terms in the score.
_STANDARD_ERRORS = 0.5
# Inputs repeat others if the two differ by less than this share of their variance.
_LIKENESS = 0.05


def winner(trials: Sequence[Trial]) -> Trial:
    """The simplest that no other leads by more than chance would. `trials` has the best score first."""
    if not math.isfinite(trials[0].score) or not trials[0].pool.records.holds_out:
        return trials[0]
    is_repeat, front = repeats(trials[0].pool.records), [_Entry(trials[0])]
    for trial in trials:
        if math.isfinite(trial.score) and trial.freedom.sum() < front[-1].trial.freedom.sum():
            front.append(_Entry(trial))
    while any(front[-1].loses_to(other, is_repeat) for other in front[:-1]):
        front.pop()
    return front[-1].trial


def repeats(records: Records) -> bool:
    """Whether most held-out rows have the inputs of some fitted ones again, as in a periodic experiment."""
    fitted = np.concatenate([run.u[: run.split] for run in records.runs])
    stretches = [run.u[run.split :][: len(fitted) // 2] for run in records.runs]
    repeated = sum(len(each) for each in stretches if _occurs(each, fitted))
    return 2 * repeated > sum(map(len, stretches))


def _occurs(stretch: Array, whole: Array) -> bool:
    from scipy.signal import correlate  # fastcan brings SciPy

    if not stretch.size or not np.ptp(stretch, axis=0).any():
        return False
    stretch, whole = stretch - stretch.mean(axis=0), whole - stretch.mean(axis=0)
    sums, own = np.concatenate([[0], np.cumsum(np.sum(whole**2, axis=1))]), np.sum(stretch**2)
    products = correlate(whole, stretch, "valid", "fft")[:, 0]
    distances = sums[len(stretch) :] - sums[: -len(stretch)] - 2 * products + own
    return bool(distances.min() < _LIKENESS * own)


class _Entry:
    """A trial, and its errors once they are needed."""

    def __init__(self, trial: Trial) -> None:
        self.trial = trial

    def loses_to(self, larger: _Entry, is_repeat: bool) -> bool:
        """If the larger one's extra terms are idle, this one's errors are the noise that they fit."""
        margin = 0.0
        if is_repeat:
            # What fits the errors of one period fits those of the next, so the held-out rows are no check.
            margin += np.mean((larger.trial.freedom - self.trial.freedom) / self._independent)
        if larger.trial.degree > self.trial.degree:
            margin += _STANDARD_ERRORS * np.mean(list(map(_standard_error, self._held_out, larger._held_out)))
        return bool(self.trial.score - larger.trial.score > margin)

    @cached_property
    def _independent(self) -> Array:
        """As how many independent errors each output's fitted rows count."""
        return np.array([independent_in(each) for each in self.trial.pool.residuals(self.trial, False)])

    @cached_property
    def _held_out(self) -> list[Array]:
        return self.trial.pool.residuals(self.trial, True)


def _standard_error(errors: Array, others: Array) -> float:
    """Of the logarithm of the ratio of their RMS values. What the two have in common cancels."""
    if not errors.any() or not others.any():
        return 0.0
    correlation = (errors / np.linalg.norm(errors)) @ (others / np.linalg.norm(others))
    return math.sqrt(max(1 - correlation**2, 0) / independent_in(errors))
