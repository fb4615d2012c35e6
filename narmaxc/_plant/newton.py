"""Newton's method on a model's static equations, with exact residuals."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from .._model.functions import as_float
from .._model.model import Model
from .._model.polynomial import Signal
from .exact import Evaluator, Exact
from .frequencies import Array
from .point import Point
from .static import static_model
from .through_links import followers

# A residual is measured against what a relative change in every signal would do to it. The search
# stops at the first size. If it gets no further, it settles for the second.
_CONVERGED, _ACCEPTABLE = 2e-16, 1e-12
# The search may evaluate this many terms, but no fewer and no more times all the equations than these.
_MOST_TERMS = 50_000
_EVALUATIONS = (16, 250)
_SHORTEST_STEP, _LONGEST_STEP = 2.0**-30, 8.0


class Newton:
    """Seeks values of the `unknowns` at which every residual is zero. All searches share one budget."""

    def __init__(self, model: Model, point: Point, unknowns: Sequence[str]) -> None:
        self._model, self._point, self._unknowns = model, point, unknowns
        static = static_model(model)
        self._equations = static.residuals
        columns = {name: column for column, name in enumerate(unknowns)}
        self._followers = {name: columns[name] for name in followers(model) if name in columns}
        self._evaluations_left = int(np.clip(_MOST_TERMS // (static.size + 1), *_EVALUATIONS))

    def solve(self, start: Array) -> Point | None:
        """The point with the unknowns at a solution, or None if none is found from `start`."""
        with np.errstate(all="ignore"):
            x = self._followed(start)
            residuals = self._residuals(x)
            while np.isfinite(residuals).all():
                if not residuals.any():
                    return self._at(x)
                jacobian, sensitivity = self._derivatives(x)
                if (np.abs(residuals) <= _CONVERGED * sensitivity).all():
                    return self._at(x)
                better = self._improve(x, residuals, jacobian, start)
                if better is None:
                    return self._at(x) if (np.abs(residuals) <= _ACCEPTABLE * sensitivity).all() else None
                x, residuals = better
        return None

    def _improve(
        self, x: Array, residuals: Array, jacobian: Array, start: Array
    ) -> tuple[Array, Array] | None:
        """A better x along Newton's direction, and its residuals."""
        # The row of a slow plant is 1e-14 of another's, and the signals have units of their own.
        row_sizes = _sizes(jacobian, axis=1)
        balanced = jacobian / row_sizes[:, None]
        column_sizes = _sizes(balanced, axis=0)
        wanted = -residuals / row_sizes
        if not (np.isfinite(balanced).all() and np.isfinite(wanted).all()):
            return None
        # The least-squares step of least length leaves alone what the equations do not fix.
        step = np.linalg.lstsq(balanced / column_sizes, wanted, rcond=None)[0]
        # A speed at rest is exactly zero, and the rounding of the other steps must not move it.
        step[(x == 0) & (np.abs(step) < 1e-14 * np.abs(step).max(initial=0.0))] = 0.0
        step /= column_sizes

        first_error = best_error = math.hypot(*wanted)
        best, length = None, 1.0
        while self._evaluations_left > 0 and _SHORTEST_STEP <= length <= _LONGEST_STEP:
            trial = x + length * step
            # Relative to its own size, an unknown would never arrive at a solution that is zero.
            negligible = 1e-13 * np.maximum(np.abs(start), np.abs(x))
            trial[(np.abs(trial) < negligible) & (np.abs(x) >= negligible)] = 0.0
            trial = self._followed(trial)
            if (trial == x).all():
                break
            trial_residuals = self._residuals(trial)
            error = math.hypot(*(trial_residuals / row_sizes))
            if error < best_error:
                best, best_error = (trial, trial_residuals), error
                if length < 1 or error < 0.2 * first_error:
                    break
                length *= 2  # slow progress is the mark of a repeated root, which lies farther on
            elif best is None:
                length /= 4
            else:
                break
        return best

    def _followed(self, x: Array) -> Array:
        """With each link at the value of its equation. A step would only come near a link that is zero."""
        if not self._followers:
            return x
        x, evaluator = x.copy(), Evaluator(self._model, self._at(x))
        for name, column in self._followers.items():
            value = _rounded(evaluator.value(self._model._chains.equations[name]))
            if math.isfinite(value):
                x[column] = value
                evaluator.move(name, value)
        return x

    def _at(self, x: Array) -> Point:
        return {**self._point, **dict(zip(self._unknowns, x.tolist(), strict=True))}

    def _residuals(self, x: Array) -> Array:
        self._evaluations_left -= 1
        evaluator = Evaluator(self._model, self._at(x))
        return np.array([_rounded(evaluator.value(equation)) for equation in self._equations])

    def _derivatives(self, x: Array) -> tuple[Array, Array]:
        """The Jacobian by the unknowns, and how much each residual moves with the rounding of its parts."""
        self._evaluations_left -= 1
        point = self._at(x)
        evaluator = Evaluator(self._model, point)
        column_of = {name: column for column, name in enumerate(self._unknowns)}
        jacobian = np.zeros((len(self._equations), len(x)))
        sensitivity = np.zeros(len(self._equations))
        for row, equation in enumerate(self._equations):
            sizes = []
            for signal, exact_slope in evaluator.slopes(equation).items():
                slope = _rounded(exact_slope)
                sizes.append(slope * point.get(signal.name, 0.0))
                if signal.name in column_of:
                    jacobian[row, column_of[signal.name]] = slope
            for monomial, coefficient in equation.terms.items():
                # The values of functions and parameters are rounded too.
                if not all(isinstance(atom, Signal) for atom, _ in monomial):
                    sizes.append(_rounded(evaluator.term(coefficient, monomial)))
            sensitivity[row] = sum(abs(size) for size in sizes if math.isfinite(size))
        return jacobian, sensitivity


def _rounded(number: Exact) -> float:
    return math.nan if number is None else as_float(number)


def _sizes(matrix: Array, axis: int) -> Array:
    """The largest magnitude along an axis, or 1 where all are zero."""
    largest = np.abs(matrix).max(axis=axis, initial=0.0)
    return np.where(largest == 0, 1.0, largest)
