"""What a picture needs of a run of any length, in bounded memory."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from .._data.block import Time
from .._runtime.arrays import Array
from .statistics import BAND

# The lines of a picture, and the two edges of its band.
MEASURED, SIMULATED, LOWER, UPPER = "measured", "simulated", "lower", "upper"
MOST_OUTPUTS, CLOSE_UP = 8, 150
_MOST_BINS, _MOST_CLOSE_UPS, _MOST_DIVIDERS = 4000, 64, 50
# A close-up has at least this share of the measurements that the best one would have.
_ENOUGH = 0.95
LINES = (MEASURED, SIMULATED, LOWER, UPPER)
# The end of a time that is written with its zone. Its value is in UTC, and so not the one that people read.
_ZONE = re.compile(r":[\d.,]+ ?[+-]\d\d(:?\d\d)?$")


def error_of(line: str) -> str:
    """The measurements less a line. For an edge of the band, it is that edge less the simulated line."""
    return f"error of {line}"


def edges(mean: Array, std: Array) -> dict[str, Array]:
    """The lines of a 95% band."""
    return {LOWER: mean - BAND * std, UPPER: mean + BAND * std}


class Envelope(NamedTuple):
    """The least and the greatest value in each of some bins of samples, which keeps every peak in view."""

    samples: Array  # the first of each bin
    times: Array | None
    # By bin, line and output. NaN stands where a bin has no value.
    low: Array
    high: Array
    lines: tuple[str, ...]
    time_name: str | None = None

    def line(self, name: str, output: int) -> tuple[Array, Array]:
        return self.low[:, self.lines.index(name), output], self.high[:, self.lines.index(name), output]

    def coarser(self, width: int) -> Envelope:
        """With bins of `width` samples."""
        firsts = _firsts(self.samples, width)
        low, high = np.fmin.reduceat(self.low, firsts), np.fmax.reduceat(self.high, firsts)
        times = None if self.times is None else self.times[firsts]
        return self._replace(samples=self.samples[firsts], times=times, low=low, high=high)

    @property
    def measured_bins(self) -> int:
        """Summed over the outputs."""
        return (
            int(np.isfinite(self.low[:, self.lines.index(MEASURED)]).sum()) if MEASURED in self.lines else 0
        )


class Sketch:
    """The envelope of the whole run, and a close-up from near its middle, for each line and for its error."""

    def __init__(self, lines: tuple[str, ...] = LINES) -> None:
        self._lines = (*lines, *(error_of(line) for line in lines if line != MEASURED))
        self.samples = 0
        self.starts: list[int] = []  # the first sample of each experiment
        # The name of the time column, if it rises throughout and so can be an axis.
        self._time_name: str | None = None
        self._last_time: Time | None = None
        self._parts: list[Envelope] = []
        self._close_ups: list[Envelope] = []

    def add(self, lines: Mapping[str, Array | None], time: Time | None, starts_experiment: bool) -> None:
        """The next rows of some of the lines, with a column for each output."""
        given = {name: rows[:, :MOST_OUTPUTS] for name, rows in lines.items() if rows is not None}
        times, count = self._rising(time), len(next(iter(given.values())))
        samples = np.arange(self.samples, self.samples + count)
        if starts_experiment and len(self.starts) <= _MOST_DIVIDERS:
            self.starts.append(self.samples)
        self.samples += count

        self._parts.append(self._binned(given, samples, times, self._width))
        near = _window(given.get(MEASURED), count)
        close = {name: rows[near] for name, rows in given.items()}
        self._close_ups.append(self._binned(close, samples[near], None if times is None else times[near], 1))
        if len(self._parts) > _MOST_CLOSE_UPS:
            self._parts = [self.whole()]
        if len(self._close_ups) > _MOST_CLOSE_UPS:
            kept = set(self._close_ups_near(np.linspace(0, self.samples, _MOST_CLOSE_UPS // 2)))
            self._close_ups = [self._close_ups[index] for index in sorted(kept)]

    def whole(self) -> Envelope:
        samples, times, low, high, *_ = zip(*self._parts, strict=True)
        joined_times = None if self._time_name is None else np.concatenate(times)
        bounds = np.concatenate(low), np.concatenate(high)
        joined = Envelope(np.concatenate(samples), joined_times, *bounds, self._lines, self._time_name)
        return joined.coarser(self._width)

    def close_up(self) -> Envelope:
        chosen = self._close_ups[self._close_ups_near([self.samples / 2])[0]]
        return chosen._replace(
            times=None if self._time_name is None else chosen.times, time_name=self._time_name
        )

    @property
    def dividers(self) -> list[int]:
        """Where one experiment ends and the next starts, unless there are too many to draw."""
        return self.starts[1:] if len(self.starts) <= _MOST_DIVIDERS else []

    @property
    def _width(self) -> int:
        """A power of two, so that a wider bin is made of whole narrower ones."""
        return 1 << (self.samples // _MOST_BINS).bit_length()

    def _binned(
        self, given: Mapping[str, Array], samples: Array, times: Array | None, width: int
    ) -> Envelope:
        firsts = _firsts(samples, width)
        shape = len(firsts), len(self._lines), next(iter(given.values())).shape[1]
        low, high = np.full(shape, np.nan), np.full(shape, np.nan)
        for name, rows in _with_errors(given):
            place = self._lines.index(name)
            low[:, place], high[:, place] = np.fmin.reduceat(rows, firsts), np.fmax.reduceat(rows, firsts)
        return Envelope(samples[firsts], None if times is None else times[firsts], low, high, self._lines)

    def _close_ups_near(self, places: Iterable[float]) -> list[int]:
        """For each place the nearest, of those that are not short of measurements."""
        middles = np.array([each.samples.mean() for each in self._close_ups])
        counts = np.array([each.measured_bins for each in self._close_ups])
        middles[counts < _ENOUGH * counts.max()] = np.inf
        return [int(np.argmin(np.abs(middles - place))) for place in places]

    def _rising(self, time: Time | None) -> Array | None:
        """The times of the next rows, or None once the time has failed to rise."""
        last, self._last_time, self._time_name = self._last_time, None, None
        if time is None or (self.samples and (last is None or not time.is_like(last))):
            return None
        times = time.values if last is None else np.concatenate([last.values, time.values])
        if not (times[1:] >= times[:-1]).all():
            return None
        self._last_time, self._time_name = time.part(slice(-1, None)), time.name
        if time.values.dtype.kind == "M" and time.texts and _ZONE.search(time.texts[0]):
            self._time_name += ", in UTC"
        return time.values


def _firsts(samples: Array, width: int) -> Array:
    return np.flatnonzero(np.diff(samples // width, prepend=-1))


def _with_errors(given: Mapping[str, Array]) -> Iterator[tuple[str, Array]]:
    """One at a time, so that few are held."""
    for name, rows in given.items():
        yield name, rows
        first, second = (name, SIMULATED) if name in (LOWER, UPPER) else (MEASURED, name)
        if name != MEASURED and MEASURED in given and second in given:
            with np.errstate(all="ignore"):
                error = given[first] - given[second]
            yield error_of(name), error


def _window(measured: Array | None, count: int) -> slice:
    """The rows of a close-up: in the middle, or beside it if that lies in a gap."""
    first = max(count - CLOSE_UP, 0) // 2
    if measured is not None and count > CLOSE_UP and np.isnan(measured[first : first + CLOSE_UP]).any():
        so_far = np.cumsum(np.isfinite(measured).sum(axis=1))
        inside = so_far[CLOSE_UP - 1 :] - np.r_[0, so_far[:-CLOSE_UP]]
        enough = np.flatnonzero(inside >= _ENOUGH * inside.max())
        first = int(enough[np.argmin(np.abs(enough - first))])
    return slice(first, first + CLOSE_UP)
