"""What a picture needs of a run of any length, in bounded memory."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .._data.block import Time
from .._runtime.arrays import Array
from .statistics import BAND

# The lines of a picture, and the two edges of its band.
MEASURED, SIMULATED, LOWER, UPPER = "measured", "simulated", "lower", "upper"
PREDICTED = "predicted"  # some steps ahead, which only validate draws
MOST_OUTPUTS, CLOSE_UP = 8, 150
_MOST_BINS, _MOST_CLOSE_UPS, _MOST_DIVIDERS = 4000, 64, 50
LINES = (MEASURED, SIMULATED, LOWER, UPPER)
# The end of a time that is written with its zone. Its value is in UTC, and so not the one that people read.
_ZONE = re.compile(r":[\d.,]+ ?[+-]\d\d(:?\d\d)?$")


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

    def line(self, name: str, output: int) -> tuple[Array, Array]:
        return self.low[:, self.lines.index(name), output], self.high[:, self.lines.index(name), output]

    def coarser(self, width: int) -> Envelope:
        """With bins of `width` samples."""
        firsts = np.flatnonzero(np.diff(self.samples // width, prepend=-1))
        low, high = np.fmin.reduceat(self.low, firsts), np.fmax.reduceat(self.high, firsts)
        times = None if self.times is None else self.times[firsts]
        return Envelope(self.samples[firsts], times, low, high, self.lines)


class Sketch:
    """The envelope of the whole run, and a close-up from near its middle."""

    def __init__(self, lines: tuple[str, ...] = LINES) -> None:
        self._lines = lines
        self.samples = 0
        self.starts: list[int] = []  # the first sample of each experiment
        # The name of the time column, if it rises throughout and so can be an axis.
        self.time_name: str | None = None
        self._last_time: Time | None = None
        self._parts: list[Envelope] = []
        self._close_ups: list[Envelope] = []

    def add(self, lines: Mapping[str, Array | None], time: Time | None, starts_experiment: bool) -> None:
        """The next rows of some of the lines, with a column for each output."""
        given = {name: rows[:, :MOST_OUTPUTS] for name, rows in lines.items() if rows is not None}
        absent = np.full(next(iter(given.values())).shape, np.nan)
        values = np.stack([given.get(name, absent) for name in self._lines], axis=1)
        times = self._rising(time)
        samples = np.arange(self.samples, self.samples + len(values))
        if starts_experiment and len(self.starts) <= _MOST_DIVIDERS:
            self.starts.append(self.samples)
        self.samples += len(values)

        self._parts.append(Envelope(samples, times, values, values, self._lines).coarser(self._width))
        middle = slice(max(len(values) - CLOSE_UP, 0) // 2, (len(values) + CLOSE_UP) // 2)
        own_times = None if times is None else times[middle]
        close_up = Envelope(samples[middle], own_times, values[middle], values[middle], self._lines)
        self._close_ups.append(close_up.coarser(1))
        if len(self._parts) > _MOST_CLOSE_UPS:
            self._parts = [self.whole()]
        if len(self._close_ups) > _MOST_CLOSE_UPS:
            places = np.linspace(0, self.samples, _MOST_CLOSE_UPS // 2)
            kept = sorted({self._close_up_near(place) for place in places})
            self._close_ups = [self._close_ups[index] for index in kept]

    def whole(self) -> Envelope:
        samples, times, low, high, _ = zip(*self._parts, strict=True)
        joined_times = None if self.time_name is None else np.concatenate(times)
        joined = Envelope(
            np.concatenate(samples), joined_times, np.concatenate(low), np.concatenate(high), self._lines
        )
        return joined.coarser(self._width)

    def close_up(self) -> Envelope:
        chosen = self._close_ups[self._close_up_near(self.samples / 2)]
        return chosen._replace(times=None) if self.time_name is None else chosen

    @property
    def dividers(self) -> list[int]:
        """Where one experiment ends and the next starts, unless there are too many to draw."""
        return self.starts[1:] if len(self.starts) <= _MOST_DIVIDERS else []

    @property
    def _width(self) -> int:
        """A power of two, so that a wider bin is made of whole narrower ones."""
        return 1 << (self.samples // _MOST_BINS).bit_length()

    def _close_up_near(self, sample: float) -> int:
        return int(np.argmin([abs(each.samples.mean() - sample) for each in self._close_ups]))

    def _rising(self, time: Time | None) -> Array | None:
        """The times of the next rows, or None once the time has failed to rise."""
        last, self._last_time, self.time_name = self._last_time, None, None
        if time is None or (self.samples and (last is None or not time.is_like(last))):
            return None
        times = time.values if last is None else np.concatenate([last.values, time.values])
        if not (times[1:] >= times[:-1]).all():
            return None
        self._last_time, self.time_name = time.part(slice(-1, None)), time.name
        if time.values.dtype.kind == "M" and time.texts and _ZONE.search(time.texts[0]):
            self.time_name += ", in UTC"
        return time.values
