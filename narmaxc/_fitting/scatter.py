"""How far the fitted values would scatter if the experiments were repeated.

An error in the values is the gradient J'r, carried through the inverse of J'J. The fitted rows are cut into
blocks that are long beside the residuals' memory, so that their gradients g are independent. Then

    covariance = sum of (g g' + S C S) over the blocks

in coordinates in which the blocks' shares S of J'J add up to the identity. The second term is what the fit
has taken out of a block's gradient. It is small, unless few blocks show a parameter, as in a step response.
C, the covariance of the whole gradient, is found by shifting the residuals in time against the derivatives.
To this comes what the blocks miss of the noise in each run's start.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._runtime.arrays import Array
from .linear import Basis, Sums
from .noisy_start import start_errors, traces
from .objective import Objective
from .records import Record
from .residuals import Residuals

_FEWEST_BLOCKS, _MOST_BLOCKS = 8, 64
# A block should hold this many independent residuals.
_BLOCK_LENGTH = 10
# The blocks' sums are held to this many values.
_MOST_VALUES = 4_000_000
# As shares of the rows. They are irregular, so that no period of the input matches them.
_SHIFTS = (np.arange(32) + np.arange(1, 33) ** 0.5 % 1) / 32


def scatter(
    objective: Objective, values: Array, residuals: Residuals, basis: Basis, to_steps: Array
) -> Array:
    """Each unknown's standard error. The columns of `to_steps` are steps whose effects are orthonormal."""
    gradients = _Gradients(objective, values, residuals, basis)
    turn = to_steps.copy()
    turn[: len(basis.inverse)] = basis.inverse @ to_steps[: len(basis.inverse)]
    shares = np.array([turn.T @ block.squares @ turn for block in gradients.blocks])

    def squares(rows: Array) -> Array:
        return np.asarray(np.sum((rows.reshape(-1, rows.shape[-1]) @ to_steps.T) ** 2, axis=0))

    # The iterate that is kept need not be a minimum: the step to one is taken off.
    own = np.array([block.gradient for block in gradients.blocks]) @ turn
    variances = squares(own - shares @ own.sum(axis=0))
    variances += squares(gradients.shifted @ to_steps @ shares) / len(_SHIFTS)
    variances *= len(shares) / (len(shares) - 1)
    of_starts, counted = np.zeros((2, len(variances)))
    for by_block in gradients.of_starts:
        own = np.array(list(by_block.values())) @ to_steps
        of_starts += squares(own.sum(axis=0))
        counted += squares(own - own.sum(axis=0) @ shares[list(by_block)])
    # The blocks hold one draw of the starts' noise, which may be a lucky one.
    return np.asarray(np.sqrt(np.maximum(variances - np.minimum(counted, of_starts), 0) + of_starts))


class _Gradients:
    """One pass through the fitted rows, for the gradients of the residuals and of their stand-ins."""

    def __init__(self, objective: Objective, values: Array, residuals: Residuals, basis: Basis) -> None:
        records, unknowns = objective.records, objective.unknowns
        wanted = min(residuals.independent / _BLOCK_LENGTH, _MOST_VALUES / unknowns**2, _MOST_BLOCKS)
        self.blocks = [Sums(unknowns, basis) for _ in range(max(int(wanted), _FEWEST_BLOCKS))]
        self.shifted = np.zeros((len(_SHIFTS), unknowns))
        self.of_starts: list[dict[int, Array]] = []  # by run, block, error of the start and unknown
        self._objective, self._weights = objective, records.scales**-2.0
        self._rows, self._done = sum(run.split for run in records.runs), 0
        # The residuals that are shifted past the end come round again.
        self._twice = [np.tile(column, 2) for column in residuals.columns]
        self._places = [(_SHIFTS * len(column)).astype(int) for column in residuals.columns]
        # Blocks that hold whole runs miss little.
        errors = start_errors(objective, residuals) if len(records.runs) <= 2 * len(self.blocks) else []
        parts = groupby(objective.rows(values), lambda part: part[0].experiment)
        for run, (_, own_parts) in zip(records.runs, parts, strict=True):
            count, by_block = len(objective.free), dict[int, Array]()
            own = [*range(count), *(count + number for number in run.own_starts)]
            # A start that is exactly at rest was not measured with noise.
            traced = (
                traces(objective, values, run, errors) if errors and run.start.any() else np.empty((0, 0, 0))
            )
            for _, rows, left, derivatives in own_parts:
                self._shift(run, rows, derivatives[..., : len(own)], own)
                for number, part in self._cut(len(left)):
                    table = derivatives[:, part]
                    objective.add(self.blocks[number], run, run.y[rows][part], left[part], table)
                    if (trace := traced[..., rows][..., part]).size:
                        gradient = trace.swapaxes(0, 1) @ table[:, : trace.shape[-1], : len(own)]
                        total = by_block.setdefault(number, np.zeros((len(errors), unknowns)))
                        total[:, own] += np.tensordot(self._weights, gradient, 1)
            self.of_starts += [by_block] if by_block else []

    def _cut(self, length: int) -> Iterator[tuple[int, slice]]:
        """The next rows, by the blocks that they fall into."""
        numbers = (self._done + np.arange(length)) * len(self.blocks) // self._rows
        self._done += length
        for number in np.unique(numbers).tolist():
            yield number, slice(*np.searchsorted(numbers, [number, number + 1]))

    def _shift(self, run: Record, rows: slice, derivatives: Array, unknowns: list[int]) -> None:
        is_scored = ~np.isnan(run.y[rows])
        is_scored[: max(len(run.start) - rows.start, 0)] = False
        for column, (twice, places) in enumerate(zip(self._twice, self._places, strict=True)):
            if length := int(is_scored[:, column].sum()):
                windows = sliding_window_view(twice, length)[places % (len(twice) // 2)]
                gradients = windows @ derivatives[column, is_scored[:, column]]
                self.shifted[:, unknowns] += self._weights[column] * gradients
                places += length
