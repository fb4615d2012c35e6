"""The warning about parameters for which a function of noisy signals has too few nodes."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from .._base.errors import warn
from .._program.simulation import Origin
from .._quadrature.retuning import Retuning
from .arrays import Array

_MOST_RUNS_JUDGED = 32


class NodeCheck:
    """It costs nothing for a model with no such function, or at the defaults."""

    def __init__(self, origin: Origin) -> None:
        self._origin, self._defaults = origin, list(origin.model.params.values())

    def check(self, values: Sequence[float]) -> bool:
        """Warn, and say so. The values are left out, so that Python shows it once for a loop over many."""
        if not self._origin.averages_functions or values == self._defaults:
            return False
        if function := self._retuning.too_sharp(values):
            warn(
                f"with these parameters, {function} bends too sharply within its noise for the nodes that "
                "were chosen at the defaults, so its average may be off; compile with them as the defaults"
            )
        return bool(function)

    def check_runs(self, rows: Array) -> None:
        """Of many runs, those at the extremes of all the parameters together, and of each, are judged."""
        if not self._origin.averages_functions or not rows.size:
            return
        sizes = np.log(np.maximum(np.abs(rows.astype(float)), np.finfo(float).tiny))
        columns = (sizes.sum(axis=1), *rows.T)
        runs = dict.fromkeys(int(run) for column in columns for run in (column.argmax(), column.argmin()))
        for run in list(runs)[:_MOST_RUNS_JUDGED]:
            if self.check(rows[run].tolist()):
                return

    @cached_property
    def _retuning(self) -> Retuning:
        return Retuning(self._origin.model, self._origin.depth, self._origin.sources)
