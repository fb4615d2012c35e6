"""The method of Levenberg and Marquardt, within bounds. It yields every iterate, for its caller to judge."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from enum import Enum

import numpy as np

from .._runtime.arrays import Array
from .linear import Linear

# The damping starts here, beside columns of length 1, and changes by Nielsen's rule.
_FIRST_DAMPING, _LEAST_DAMPING, _MOST_DAMPING = 1e-3, 1e-26, 1e12
# It has converged when an undamped step could gain no more than this share of the squared error,
_TOLERANCE = 1e-7
# and has stalled when so many steps together gained no more than this share, though the damping did not fall.
_STALL_STEPS, _STALL_GAIN = 10, 1e-4


class Stop(str, Enum):
    """Why a fit ended."""

    CONVERGED = "converged"
    STALLED = "stalled"
    OVERFITTING = "overfitting"
    ITERATIONS = "iterations"
    INTERRUPTED = "interrupted"
    DIVERGES = "diverges"


class Descent:
    """`error` gives the squared error, which is infinite where a step may not go, and 0 if below `rounding`.

    `stop` says why it ended.
    """

    def __init__(
        self,
        error: Callable[[Array], float],
        linear: Callable[[Array], Linear | None],
        bounds: tuple[Array, Array],
        rounding: float,
    ) -> None:
        self._error, self._linear, self._rounding = error, linear, rounding
        self._low, self._high = bounds
        self.stop = Stop.ITERATIONS

    def steps(self, values: Array, most: int, in_haste: bool) -> Iterator[Array]:
        """The iterates after these values, whose error must be finite. Each has a lower one than the last.

        Unless it is `in_haste` the damping falls slowly, so that the iterates are many to choose from.
        """
        error, damping = self._error(values), _FIRST_DAMPING / (100 if in_haste else 1)
        history = [(error, damping)]
        for _ in range(most):
            linear = self._linear(values)
            if linear is None or _has_stalled(history):
                self.stop = Stop.STALLED
                return
            if self._most_gain(linear, values) <= _TOLERANCE * error or error <= self._rounding:
                self.stop = Stop.CONVERGED
                return
            growth = 2.0
            while True:
                trial, promised = self._trial(linear, values, damping)
                if promised > 0 and (new_error := self._error(trial)) < error:
                    break
                damping, growth = damping * growth, 2 * growth
                if damping > _MOST_DAMPING:
                    self.stop = Stop.STALLED
                    return
            quality = min((error - new_error) / promised, 1)
            damping = max(
                damping * max(1 / 30 if in_haste else 1 / 3, 1 - (2 * quality - 1) ** 3), _LEAST_DAMPING
            )
            values, error = trial, new_error
            history.append((error, damping))
            yield values

    def _trial(self, linear: Linear, values: Array, damping: float) -> tuple[Array, float]:
        """The next values, and what the linear model promises them to gain.

        An unknown that would leave its bounds is held at one, and the others are solved for again.
        """
        trial, is_free = values.copy(), self._is_free(linear, values)
        while is_free.any():
            trial[is_free] = values[is_free]
            rest = linear.target - linear.root @ ((trial - values) * linear.scales)
            left, lengths, right = linear.decomposed(is_free)
            shares = lengths / (lengths**2 + damping)
            trial[is_free] += (shares * (rest @ left)) @ right / linear.scales[is_free]
            is_outside = (trial < self._low) | (trial > self._high)
            if not is_outside.any():
                break
            trial, is_free = np.clip(trial, self._low, self._high), is_free & ~is_outside
        change = linear.root @ ((trial - values) * linear.scales)
        return trial, float(change @ (2 * linear.target - change))

    def _is_free(self, linear: Linear, values: Array) -> Array:
        """Whether each unknown has an effect, and is not pressed against a bound."""
        slope = linear.target @ linear.root
        is_pressed = ((values <= self._low) & (slope <= 0)) | ((values >= self._high) & (slope >= 0))
        return np.asarray(linear.has_effect & ~is_pressed)

    def _most_gain(self, linear: Linear, values: Array) -> float:
        """What an undamped step in the free unknowns promises."""
        left, lengths, _ = linear.decomposed(self._is_free(linear, values))
        return float(np.sum((linear.target @ left)[lengths**2 > _LEAST_DAMPING] ** 2))


def _has_stalled(history: list[tuple[float, float]]) -> bool:
    if len(history) <= _STALL_STEPS:
        return False
    (before, damping_before), (error, damping) = history[-1 - _STALL_STEPS], history[-1]
    return before - error <= _STALL_GAIN * error and damping >= damping_before / 100
