"""The filter's run through every experiment, and on past the measurements."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._base.errors import NarmaxError
from ..._data.pieces import Piece, measured_rows
from ..._driver.loading import filtering
from ..._driver.remarks import fitted_for_another
from ..._model.model import Model
from ..._plant.unmeasured.first_rows import rows_to_know, unmeasured_in
from ..._runtime.arrays import Array, parameter_row
from ..._runtime.parameter_ranges import accepted
from ..._runtime.simulator import Simulator
from ..starts import Starts, in_experiment
from .ahead import Ahead
from .innovations import Innovations
from .start_error import StartError

_MOST_ROWS = 65_536  # that are forecast at once
# The rows past the warm-up that a start waits for an output, if it can do without.
_PATIENCE = 20


class Rows(NamedTuple):
    """Consecutive rows of one experiment, with their forecast."""

    data: Piece
    mean: Array
    std: Array
    starts_experiment: bool


class Forecaster:
    """It remembers what to tell the user of the rows so far."""

    def __init__(self, model: Model, warmup: int | None, params: object, max_ops: int | None) -> None:
        self.model, self._max_ops = model, max_ops
        self._params = accepted(model, parameter_row(model, params, "float64"))
        self.starts = _MeasuredStarts(model, warmup, self._params)
        self.innovations = Innovations(model)
        self.beyond: list[int] = []  # for each experiment, the rows after its last measurement
        self.warmup = 0  # the most rows that a start has taken

    def run(self, pieces: Iterable[Piece]) -> Iterator[Rows]:
        """An experiment that has no start is left out."""
        for piece, start in self.starts.legs(pieces, _MOST_ROWS):
            if start is not None:
                ahead = Ahead(self._simulator, self._params, steps=1)
                self.beyond.append(0)
                self.warmup = max(self.warmup, len(start))
                self._start_error.add(piece, start, self.starts.without)
            given = piece.measured[:0] if start is None else start
            with in_experiment(piece.experiment):
                mean, std = ahead.feed(piece.u, piece.measured, given)
            self.innovations.add(*(rows[len(given) :] for rows in (piece.measured, mean, std)))
            known = measured_rows(piece)
            self.beyond[-1] = len(mean) - known + (0 if known else self.beyond[-1])
            yield Rows(piece, mean, std, start is not None)

    def doubts(self) -> Iterator[str]:
        """Why the result may not be what it seems."""
        yield from self.starts.doubts()
        yield from self.innovations.doubts()
        yield from self._start_error.doubts

    def remarks(self) -> Iterator[str]:
        """What else the band does not show."""
        if self.starts.longest:
            yield from self.innovations.remarks()
        origin = self._simulator._origin
        if other := fitted_for_another(origin):
            yield (
                f"the coefficients were fitted for {other.label} and have absorbed its bias, which a far "
                f"forecast corrects again; to avoid that, fit them for {origin.method}"
            )

    @cached_property
    def _simulator(self) -> Simulator:
        """Bad data is refused before this is built."""
        return filtering(self.model, self._max_ops)

    @cached_property
    def _start_error(self) -> StartError:
        return StartError(self._simulator, self._params)


class _MeasuredStarts(Starts):
    """A warm-up lies within the measurements, so it does not depend on how far the forecast goes."""

    without: tuple[str, ...] = ()  # the outputs whose measurements the latest start did not use

    def of(self, first: Piece, may_end: bool = True) -> Array | None:
        """A sensor that comes late does not hold up the filter, if the others show every state."""
        model, head = self._model, first.part(slice(measured_rows(first))).part(slice(self.rows_needed))
        late = unmeasured_in(model, head.measured[: self.warmup + _PATIENCE])
        if late and math.isfinite(rows_to_know(model, late)):
            head = head._replace(y=np.where(np.isin(model.outputs, late), np.nan, head.measured))
        self.without = unmeasured_in(model, head.measured)
        return super().of(head, may_end)

    def _delay_in(self, is_missing: Array, warmup: int, samples: int) -> int | None:
        """A longer warm-up may also end with the last measurement."""
        return super()._delay_in(is_missing, warmup, samples + 1)

    def check_some_started(self) -> None:
        if not self.started and not self._unmeasured:
            longest = max(self._too_short.values(), default=0)
            raise NarmaxError(
                f"the warm-up takes {self.warmup:,} measured row{'s' * (self.warmup != 1)}, but "
                f"{'no experiment has over' if len(self._too_short) > 1 else 'the data has'} {longest:,}",
                "give more measurements, or a shorter warm-up; one of 0 starts from rest",
            )
        super().check_some_started()

    def doubts(self) -> Iterator[str]:
        yield from super().doubts()
        if self._delay:
            yield (
                "a measurement is missing in the warm-up, which therefore takes up to "
                f"{self.longest + self._delay:,} samples; the result interpolates it"
            )
