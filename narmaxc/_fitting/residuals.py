"""The errors that a fit leaves, and how many of them are independent."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._runtime.arrays import Array
from .objective import Objective

# The memory is judged on at most so many rows, which are the means of neighbours if there are more,
_MOST_ROWS = 2**14
# and on lags up to this share of them.
_LONGEST_LAG = 1 / 8
# Errors below this share of the outputs' spread are rounding, and not noise.
_ROUNDING = 1e-9


class Residuals:
    """Those of the fitted rows, at values whose runs stay finite."""

    def __init__(self, objective: Objective, values: Array) -> None:
        runs = objective.records.runs
        table = np.concatenate([(run.y - objective.outputs(run, values))[run.fitted] for run in runs])
        # For each output, those of its measurements, through one experiment after another.
        self.columns: list[Array] = [column[~np.isnan(column)] for column in table.T]
        self.are_rounding = are_rounding(objective, np.nansum(table**2, axis=0))

    @cached_property
    def independent(self) -> float:
        """As how many independent ones they count, in the output that has the most memory."""
        counts = [independent_in(column) for column in self.columns if column.any()]
        return min(counts, default=max(map(len, self.columns)))


def are_rounding(objective: Objective, squares: Array) -> bool:
    """Whether the fit is exact, by each output's sum of squares on the fitted rows."""
    return bool(objective.weighted(squares) <= _ROUNDING**2 * objective.records.fitted_count.sum())


def independent_in(column: Array) -> float:
    """Bartlett's: the rows, divided by the sum of the squares of their autocorrelation."""
    merged = -(-len(column) // _MOST_ROWS)
    means = column[: len(column) // merged * merged].reshape(-1, merged).mean(axis=1)
    if not means.any():
        return float(len(means))
    spectrum = np.fft.rfft(means / np.abs(means).max(), 2 << len(means).bit_length())
    covariances = np.fft.irfft(np.abs(spectrum) ** 2)[: int(_LONGEST_LAG * len(means)) + 1]
    return float(len(means) / (2 * np.sum((covariances / covariances[0]) ** 2) - 1))
