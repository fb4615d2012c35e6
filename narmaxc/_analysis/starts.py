"""The measured outputs that each experiment starts from."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from .._base.errors import NarmaxError, check_count, warn
from .._base.text import sentence
from .._data.experiments import stretches
from .._data.names import listed
from .._data.pieces import Piece, by_experiment, resized
from .._model.model import Model
from .._plant.unmeasured.feedback import feedback_of
from .._plant.unmeasured.first_rows import first_rows, rows_to_know, unmeasured_in
from .._plant.unmeasured.sensors import behind, sensors_of
from .._runtime.arrays import Array, parameter_row

# A warm-up that lacks a measurement is put off by at most these rows, and this share of an experiment.
_MOST_DELAY, _MOST_SHARE = 1_000, 0.25
# The default warm-up grows by these rows for each past value of a state that must be fitted.
_ROWS_TO_FIT = 20
# With many signals, only as many rows are worked on at once as make these values.
_MOST_VALUES = 1_000_000


class Starts:
    """It gives the warm-up of one experiment after another, and remembers what to tell the user."""

    def __init__(self, model: Model, warmup: int | None, params: object = None) -> None:
        self._model, self._params, self._may_grow = model, params, warmup is None
        self.warmup = model.max_lag if warmup is None else check_count("warmup", warmup)
        self.longest = self.warmup  # with the rows that unmeasured outputs have added
        self.started = 0
        self._output_lag = model._output_lag
        self._too_short: dict[int, int] = {}  # the length of each such experiment
        self._guessed: dict[str, None] = {}  # the unmeasured outputs whose start no measurement bears on
        self._unmeasured: dict[int, str] = {}  # what each experiment lacks that has no start
        self._delay, self._has_guessed = 0, False

    @property
    def rows_needed(self) -> int:
        """How much of an experiment `of` must see, if it is that long."""
        return self.warmup + int(_MOST_DELAY / _MOST_SHARE)

    def of(self, first: Piece, may_end: bool = False) -> Array | None:
        """The outputs that an experiment is given; or None if it is too short, or lacks an output.

        They are its first rows. If a measurement that the run would read is missing, they go on until there
        are enough in a row; what is filled in before those is forgotten by then. Only if that does not happen
        near the start does the run rest on values that are filled in. With `may_end`, no row need follow.
        """
        measured = first.measured
        if len(measured) + may_end <= self.warmup:
            self._too_short[first.experiment] = len(measured)
            return None
        model, unmeasured = self._model, unmeasured_in(self._model, measured[: self.rows_needed])
        warmup = self.warmup_without(unmeasured, len(measured))
        is_measured = np.array([name not in unmeasured for name in model.outputs])
        start = self._measured_start(first, is_measured, warmup)
        if start is None:
            return None
        self.started, self.longest = self.started + 1, max(self.longest, warmup)
        if not unmeasured or not len(start):
            return start
        with in_experiment(first.experiment):
            return self._completed(first.u, np.where(is_measured, start, np.nan), unmeasured)

    def warmup_without(self, unmeasured: Sequence[str], samples: int) -> int:
        """By default, long enough for the measurements to tell of the outputs that have none."""
        if not unmeasured or not self._may_grow:
            return self.warmup
        wanted = rows_to_know(self._model, unmeasured)
        # With no noise of its own to make a state forget it, one sample's sensor noise would stay in it.
        is_lasting = self._has_sensor(unmeasured) and not feedback_of(self._model, unmeasured).sensors
        if math.isinf(wanted) or is_lasting:
            wanted = self.warmup + _ROWS_TO_FIT * sum(self._model._lags[name] for name in unmeasured)
        return int(max(self.warmup, min(wanted, self.warmup + _MOST_DELAY, _MOST_SHARE * samples)))

    def _completed(self, u: Array, start: Array, unmeasured: Sequence[str]) -> Array:
        """A fit serves where the rows are too few to show a state, and where they can average its noise."""
        model, needed = self._model, rows_to_know(self._model, unmeasured)
        states = [name for name in unmeasured if model._lags[name]]
        if len(start) < needed and len(start) <= model.max_lag:
            self._guessed |= dict.fromkeys(states)
        params = dict(zip(model.params, parameter_row(model, self._params, "float64"), strict=True))
        fits = len(start) < needed or (bool(states) and self._has_sensor(unmeasured) and len(start) > needed)
        return first_rows(model, u, start, params, fits)

    def _has_sensor(self, unmeasured: Sequence[str]) -> bool:
        """Whether one with noise shows an unmeasured output."""
        model = self._model
        outputs = [sensor.output for sensor in sensors_of(model) if sensor.state in unmeasured]
        return not behind(model, outputs, lambda _: False).isdisjoint(model.noises)

    def _measured_start(self, first: Piece, is_measured: Array, warmup: int) -> Array | None:
        measured, outputs = first.measured, self._model.outputs
        if not np.isnan(measured[:warmup, is_measured]).any():
            return measured[:warmup]
        head = measured[: warmup + _MOST_DELAY]
        # A measurement is needed if it is fed back, or if it may tell of an output that has none.
        is_needed = is_measured & [self._model._lags[name] > 0 or not is_measured.all() for name in outputs]
        if absent := [outputs[column] for column in np.flatnonzero(is_needed & np.isnan(head).all(axis=0))]:
            lack = f"{absent[0]} has no measurement to start from in the first {len(head):,} samples"
            self._unmeasured[first.experiment] = lack
            return None
        delay = self._delay_in(np.isnan(head[:, is_needed]), warmup, len(measured))
        self._delay, self._has_guessed = max(self._delay, delay or 0), self._has_guessed or delay is None
        return filled(head)[: (delay or 0) + warmup]

    def of_only(self, first: Piece) -> Array:
        """For a command's single run, which may end with its warm-up."""
        start = self.of(first, may_end=True)
        self.check_some_started()
        assert start is not None
        return start

    def of_all(self, experiments: Iterable[Piece]) -> list[Array | None]:
        """For experiments that are whole. It warns of its doubts."""
        first_outputs = [self.of(experiment) for experiment in experiments]
        self.check_some_started()
        for doubt in self.doubts():
            warn(doubt)
        return first_outputs

    def legs(self, pieces: Iterable[Piece], most_rows: int) -> Iterator[tuple[Piece, Array | None]]:
        """The data in parts of one size, so that no sum depends on how it was read.

        A part has `most_rows` beyond what a start may need. The first of an experiment comes with the
        outputs that it starts from.
        """
        signals = len(self._model.inputs) + len(self._model.outputs)
        size = self.rows_needed + min(most_rows, _MOST_VALUES // signals)
        for experiment in by_experiment(pieces):
            parts = resized(experiment, size)
            for first in parts:
                if (start := self.of(first)) is not None:
                    yield first, start
                    yield from ((part, None) for part in parts)
        self.check_some_started()

    def check_some_started(self) -> None:
        """Refuse data in which no experiment could be started."""
        if not self.started and self._unmeasured:
            hint = "cut those samples off, or start from rest with a warm-up of 0"
            raise NarmaxError(next(iter(self._unmeasured.values())), hint)
        if not self.started:
            count, longest = len(self._too_short), max(self._too_short.values(), default=0)
            what = "the data" if count < 2 else f"the longest of the {count:,} experiments"
            raise NarmaxError(
                f"{what} has {longest:,} samples, which leaves none after the {self.warmup:,} of warm-up"
            )

    def notes(self) -> Iterator[str]:
        """Sentences on each start that was not as usual."""
        yield from map(sentence, self.doubts())
        if self._delay:
            longest = self.longest + self._delay
            yield f"A measurement is missing in the warm-up, which therefore takes up to {longest:,} samples."

    def losses(self) -> Iterator[str]:
        """The experiments that are left out, and the starts that lack a measurement."""
        if self._too_short:
            numbers = listed([str(number + 1) for number in self._too_short])
            which = f"experiments {numbers} end" if len(self._too_short) > 1 else f"experiment {numbers} ends"
            yield f"{which} within the warm-up of {self.warmup:,} samples, which leaves nothing to run"
        if self._unmeasured:
            numbers = listed([str(number + 1) for number in self._unmeasured])
            which = f"experiments {numbers} are" if len(self._unmeasured) > 1 else f"experiment {numbers} is"
            first = " of the first" * (len(self._unmeasured) > 1)
            yield f"{which} left out: {next(iter(self._unmeasured.values()))}{first}"
        if self._has_guessed:
            yield "measurements are missing throughout the first samples, so the start is interpolated"

    def doubts(self) -> Iterator[str]:
        """The losses, and the starts that are guessed."""
        yield from self.losses()
        if self._guessed:
            names = listed(list(self._guessed))
            yield f"the warm-up is too short to show the start of {names}, which is largely a guess"

    def _delay_in(self, is_missing: Array, warmup: int, samples: int) -> int | None:
        """How much longer the warm-up must be to end in complete rows, if a little is enough."""
        # Nothing could be scored before every output has been measured.
        latest = max(_MOST_SHARE * samples, is_missing.argmin(axis=0).max(initial=0))
        needed = min(warmup, self._output_lag)
        for rows in stretches(is_missing.sum(axis=1) == 0):
            end = max(rows.start + needed, warmup)
            if end <= rows.stop:
                return end - warmup if end - warmup <= latest and end < samples else None
        return None


def filled(measured: Array) -> Array:
    """With a straight line across each gap. An output with no measurement at all is 0."""
    rows, result = np.arange(len(measured)), np.nan_to_num(measured)
    for column, is_known in zip(result.T, ~np.isnan(measured).T, strict=True):
        if is_known.any():
            column[:] = np.interp(rows, rows[is_known], column[is_known])
    return result


@contextmanager
def in_experiment(number: int) -> Iterator[None]:
    """Have an error say which experiment it is about, counted from 1, unless that is the first."""
    try:
        yield
    except NarmaxError as error:
        if number:
            error.message += f" of experiment {number + 1:,}"
        raise
