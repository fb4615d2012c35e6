"""Whether the filter has forgotten the error of its start, which it takes to be exact.

Unmeasured states start from noisy measurements. Twins of the filter start from those measurements with as
much noise again, and then take the same data. How far they stay from it is the error that the band lacks.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..._base.errors import NarmaxError
from ..._data.pieces import Piece, measured_rows
from ..._runtime.arrays import Array
from ..._runtime.simulator import Simulator
from ..starts import Starts
from .ahead import Ahead
from .innovations import NEAR

_MOST_TWINS = 4
# The twins are dropped once they have been within this share of the band's std for a stretch of rows.
_FORGOTTEN, _STRETCH = 0.1, 500


class StartError:
    """It looks at the experiment with the fewest measured rows, which has had the least time to forget."""

    def __init__(self, simulator: Simulator, params: dict[str, float]) -> None:
        self._simulator, self._model, self._params = simulator, simulator.model, params
        self._shortest: tuple[Piece, Array, tuple[str, ...]] | None = None

    def add(self, first: Piece, start: Array, unmeasured: tuple[str, ...]) -> None:
        """An experiment's first rows, and its start, in which the `unmeasured` outputs are estimates."""
        if not any(self._model._lags[name] for name in unmeasured):
            return
        rows = first.part(slice(measured_rows(first) + 1))
        if 0 < len(start) < len(rows.u) and not (self._shortest and len(self._shortest[0].u) <= len(rows.u)):
            self._shortest = rows, start, unmeasured

    @cached_property
    def doubts(self) -> tuple[str, ...]:
        """If that error is large beside the band, where the measurements end. Read it last."""
        return tuple(self._doubts())

    def _doubts(self) -> Iterator[str]:
        if not self._shortest:
            return
        rows, start, unmeasured = self._shortest
        try:
            error, std = self._error_and_std(rows, start, np.isin(self._model.outputs, unmeasured))
        except NarmaxError:  # a twin has left the model's domain, which says nothing of the filter itself
            return
        ratios = np.hypot(error, std) / np.where(std > 0, std, np.inf)
        if ratios[worst := int(ratios.argmax())] > NEAR:
            where = f" of experiment {rows.experiment + 1:,}" * bool(rows.experiment)
            yield (
                f"at sample {len(rows.u) - 1:,}{where}, the noise of the warm-up still moves "
                f"{self._model.outputs[worst]} by about {error[worst]:.2g}, which its std of "
                f"{std[worst]:.2g} leaves out; a longer warm-up averages that noise"
            )

    def _error_and_std(self, rows: Piece, start: Array, is_unmeasured: Array) -> tuple[Array, Array]:
        """Those of each output in the last row, or in an earlier one if the start is forgotten by then."""
        starts = [start, *self._other_starts(rows, start, is_unmeasured)]
        runs = [Ahead(self._simulator, self._params, steps=1) for _ in starts]
        for first, end in _stretches(len(start), len(rows.u)):
            part = rows.part(slice(first, end))
            (mean, std), *twins = (
                run.feed(part.u, part.measured, own[:0] if first else own)
                for run, own in zip(runs, starts, strict=True)
            )
            error = np.hypot.reduce([twin - mean for twin, _ in twins], initial=0) / math.sqrt(len(twins))
            if ((error <= _FORGOTTEN * std) | (std == 0))[-_STRETCH // 2 :].all():
                break
        return error[-1], std[-1]

    def _other_starts(self, rows: Piece, start: Array, is_unmeasured: Array) -> Iterator[Array]:
        """The noises are orthogonal, so for a start of few measurements their mean square is exact."""
        count, sensors = len(start), int((~is_unmeasured).sum())
        size = self._sensor_noise(rows.u, start, is_unmeasured)[~is_unmeasured]
        noises, _ = np.linalg.qr(np.random.default_rng(0).normal(size=(count * sensors, _MOST_TWINS)))
        for noise in math.sqrt(count * sensors) * noises.T:
            measured = np.where(is_unmeasured, np.nan, start)
            measured[:, ~is_unmeasured] += size * noise.reshape(count, sensors)
            yield Starts(self._model, count, self._params).of_only(Piece(rows.u[:count], measured, None))

    def _sensor_noise(self, u: Array, start: Array, is_unmeasured: Array) -> Array:
        """The std that each output has in the first row after the start, once the unmeasured are known."""
        stream = self._simulator.stream(self._params, filter=True)
        stream._feed(u[: len(start)], start, with_std=False)
        stream.update(np.where(is_unmeasured, stream.step(u[len(start)]), np.nan))
        return np.asarray(stream.std)


def _stretches(given: int, rows: int) -> Iterator[tuple[int, int]]:
    """The first holds the given rows too."""
    for first in range(given, rows, _STRETCH):
        yield first if first > given else 0, first + _STRETCH
