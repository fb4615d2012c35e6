"""How far the fitted values would scatter if the experiments were repeated.

An error in the values is the gradient J'r, carried through the inverse of J'J. The fitted rows are cut into
blocks that are long beside the residuals' memory, so that their gradients g are independent. Then

    covariance = sum of (g g' + S C S) over the blocks

in coordinates in which the blocks' shares S of J'J add up to the identity. The second term is what the fit has
taken out of a block's gradient. It is small, unless few blocks show a parameter, as in a step response. There
C, the covariance of the whole gradient, is found by shifting the residuals in time against the derivatives.
"""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._runtime.arrays import Array
from .linear import Basis, Sums
from .objective import Objective
from .records import Record
from .residuals import Residuals

_FEWEST_BLOCKS, _MOST_BLOCKS = 8, 100
# A block should hold this many independent residuals.
_BLOCK_LENGTH = 10
# The blocks' sums are held to this many values.
_MOST_VALUES = 4_000_000
# As shares of the rows. They are irregular, so that no period of the input matches them.
_SHIFTS = (np.arange(64) + np.arange(1, 65) ** 0.5 % 1) / 64


def scatter(
    objective: Objective, values: Array, residuals: Residuals, basis: Basis, to_steps: Array
) -> Array:
    """The standard error of each unknown. The columns of `to_steps` are steps whose effects are orthonormal."""
    wanted = min(residuals.independent / _BLOCK_LENGTH, _MOST_VALUES / objective.unknowns**2, _MOST_BLOCKS)
    blocks = [Sums(objective.unknowns, basis) for _ in range(max(int(wanted), _FEWEST_BLOCKS))]
    shifted = _Shifted(objective, residuals)
    total, done = sum(run.split for run in objective.records.runs), 0
    for run, rows, errors, derivatives in objective.rows(values):
        numbers = (done + np.arange(len(errors))) * len(blocks) // total
        for number in np.unique(numbers):
            part = slice(*np.searchsorted(numbers, [number, number + 1]))
            objective.add(blocks[number], run, run.y[rows][part], errors[part], derivatives[:, part])
        shifted.add(run, rows, derivatives)
        done += len(errors)

    turn = to_steps.copy()
    turn[: len(basis.inverse)] = basis.inverse @ to_steps[: len(basis.inverse)]
    # The iterate that is kept need not be a minimum: the step to one is taken off.
    step = sum(block.gradient for block in blocks) @ turn
    samples, variances = shifted.gradients @ to_steps, np.zeros(objective.unknowns)
    for block in blocks:
        share = turn.T @ block.squares @ turn
        variances += (to_steps @ (block.gradient @ turn - share @ step)) ** 2
        variances += np.mean((samples @ share @ to_steps.T) ** 2, axis=0)
    return np.sqrt(variances * len(blocks) / (len(blocks) - 1))


class _Shifted:
    """The gradient for each of `_SHIFTS`. The residuals that are shifted past the end come round again."""

    def __init__(self, objective: Objective, residuals: Residuals) -> None:
        self.gradients, self._parameters = np.zeros((len(_SHIFTS), objective.unknowns)), len(objective.free)
        pairs = zip(residuals.columns, objective.records.scales, strict=True)
        self._twice = [np.tile(column / scale**2, 2) for column, scale in pairs]
        self._places = [(_SHIFTS * len(column)).astype(int) for column in residuals.columns]

    def add(self, run: Record, rows: slice, derivatives: Array) -> None:
        """The next rows."""
        count = self._parameters
        unknowns = [*range(count), *(count + number for number in run.own_starts)]
        is_scored = ~np.isnan(run.y[rows])
        is_scored[: max(len(run.start) - rows.start, 0)] = False
        for twice, places, table, is_kept in zip(
            self._twice, self._places, derivatives, is_scored.T, strict=True
        ):
            if length := int(is_kept.sum()):
                windows = sliding_window_view(twice, length)[places % (len(twice) // 2)]
                kept = table if is_kept.all() else table[is_kept]
                self.gradients[:, unknowns] += windows @ kept[:, : len(unknowns)]
                places += length
