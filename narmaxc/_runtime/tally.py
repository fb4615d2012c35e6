"""The sums over a set of Monte Carlo runs, and how two such sets are joined."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .arrays import Array
from .faults.watches import merged_records

# The same bounds as in templates/host/spread.j2.
_LEAST_SQUARES, _MOST_SQUARES = 1e-250, 1e250


class Tally(NamedTuple):
    """What the kernel found for some runs, by sample and output."""

    kept: int
    mean: Array
    # The sum of squares about the mean. Where that could overflow or underflow, minus the root mean square.
    squares: Array
    records: Array  # a row for each watched value

    def root_mean_square(self, where: Array | slice = slice(None)) -> Array:
        """Of the deviations from the mean, at the samples that `where` selects."""
        squares = self.squares[where]
        return np.where(squares < 0, -squares, np.sqrt(np.abs(squares) / self.kept))


def merged(total: Tally, part: Tally) -> Tally:
    """The tally of both sets of runs, by the pairwise update of Chan, Golub and LeVeque."""
    records = merged_records(total.records, part.records)
    if not part.kept or not total.kept:
        return (part if part.kept else total)._replace(records=records)
    kept = total.kept + part.kept
    old_share, new_share = total.kept / kept, part.kept / kept
    with np.errstate(all="ignore"):
        change = part.mean - total.mean
        mean = total.mean + change * new_share
        squares = total.squares + part.squares + change * (total.kept * new_share) * change

        is_lost = (squares < _LEAST_SQUARES) & (change != 0)
        extreme = (total.squares < 0) | (part.squares < 0) | ~(squares < _MOST_SQUARES) | is_lost
        if extreme.any():
            old_mean, new_mean = total.mean[extreme], part.mean[extreme]
            old_spread = total.root_mean_square(extreme) * math.sqrt(old_share)
            new_spread = part.root_mean_square(extreme) * math.sqrt(new_share)
            half_change = new_mean / 2 - old_mean / 2
            between = half_change * (2 * math.sqrt(old_share * new_share))
            squares[extreme] = -np.hypot(np.hypot(old_spread, new_spread), between)
            mean[extreme] = old_mean + half_change * new_share + half_change * new_share
    return Tally(kept, mean, squares, records)
