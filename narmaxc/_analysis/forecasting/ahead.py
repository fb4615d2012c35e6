"""The filter's prediction of each row, from the measurements that lie some steps before it."""

from __future__ import annotations

from copy import copy

import numpy as np

from ..._base import limits
from ..._base.errors import DivergenceError, NarmaxError, check_count
from ..._runtime.arrays import Array, natural
from ..._runtime.filtering import FilterStream
from ..._runtime.simulator import Simulator


def check_steps(steps: object, rows: int = 0, what: str = "steps") -> int:
    """`steps` as an int, if so many can be run from each of the rows that has as many after it."""
    count = check_count(what, steps, 1, limits.STEPS)
    if (rows - count) * count > limits.STEPS_IN_ALL:
        raise NarmaxError(
            f"{count:,} steps from each of {rows - count:,} rows are over the limit of "
            f"{limits.STEPS_IN_ALL:,} steps in all",
            "take fewer steps, or a part of the data",
        )
    return count


class Ahead:
    """Its run through one experiment, which it takes a part at a time.

    The filter stays `steps` - 1 rows behind, since it needs their inputs to predict the latest row.
    """

    def __init__(self, simulator: Simulator, params: object, steps: int) -> None:
        stream = simulator.stream(params, filter=True)
        assert isinstance(stream, FilterStream)
        self._stream, self._steps = stream, steps
        self._free_run: FilterStream | None = None
        # The rows that the filter has yet to take.
        self._u = np.empty((0, len(simulator.model.inputs)))
        self._measured = np.empty((0, len(simulator.model.outputs)))
        self.early = 0  # how many of the latest rows were given, or ran freely from the warm-up

    def feed(self, u: Array, measured: Array, start: Array) -> tuple[Array, Array]:
        """The mean and standard deviation. `start` holds the first outputs, if these rows have a warm-up."""
        given = len(start)
        self.early = min(given + self._steps - 1 - len(self._u), len(u))
        parts: list[tuple[Array, Array | None]] = []
        try:
            if given:
                parts.append(self._stream._feed(u[:given], start, with_std=True))
            if self.early > given:
                self._free_run = self._free_run or copy(self._stream)
                parts.append(self._free_run._feed(u[given : self.early], start[:0], with_std=True))
            parts.append(self._filtered(u[given:], measured[given:]))
        except DivergenceError as error:
            before = np.reshape(error.outputs, (-1, measured.shape[1]))
            error.outputs = natural(np.concatenate([*(mean for mean, _ in parts), before])[: error.index])
            raise
        means, deviations = zip(*parts, strict=True)
        return np.concatenate(means), np.concatenate(deviations)

    def _filtered(self, u: Array, measured: Array) -> tuple[Array, Array]:
        """Those of the rows that are not early."""
        u, measured = np.concatenate([self._u, u]), np.concatenate([self._measured, measured])
        count = max(len(u) - (self._steps - 1), 0)
        self._u, self._measured = u[count:].copy(), measured[count:].copy()
        if not count:
            return measured[:0], measured[:0]
        mean, std, _ = self._stream._follow(u, measured[:count], self._steps)
        return mean, std
