"""What a recommendation rests on, and what it comes to."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._model.model import Model
from ..._runtime.arrays import Array
from ..compare_result import Candidate
from ..monte_carlo import MANY_ESCAPE
from .bench import Bench
from .trial import Trial
from .truth import Truth


class Evidence(NamedTuple):
    """The measured rows, and all that they were measured with."""

    model: Model
    rows: Sequence[Candidate]
    trial: Trial
    truth: Truth
    bench: Bench
    tolerance: float

    @property
    def many_runs_are_lost(self) -> bool:
        """If so, the mean of the others says little about the model."""
        return self.truth.losses.lost > MANY_ESCAPE * self.truth.losses.runs

    def difference(self, first: Candidate, second: Candidate) -> Array:
        """Between two methods' outputs, by scored sample. It has no sampling error."""
        one = self.bench.outputs(first.method, first.depth, self.trial)
        other = self.bench.outputs(second.method, second.depth, self.trial)
        if one is None or other is None:
            return np.full(self.truth.mean.shape, np.inf)
        return one - other


class Verdict(NamedTuple):
    """The row to ship, and why."""

    choice: Candidate
    good_enough: bool
    correction_matters: bool
    reasons: list[str]


def find(rows: Sequence[Candidate], *wanted: tuple[str, int]) -> Candidate | None:
    """The first of the wanted methods and depths that is among the rows."""
    by_key = {(row.method, row.depth): row for row in rows}
    return next((by_key[key] for key in wanted if key in by_key), None)
