"""The marks on one panel of signals against time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..._base.extras import require
from ..._data.names import shown
from ..._runtime.arrays import Array
from ..sketch import CLOSE_UP, Envelope

# With more samples than the first, a line is thin. With more than the second, single samples cannot be
# followed, and an envelope of at most so many bins stands for them.
DENSE, _MOST_SAMPLES, _MOST_BINS = 3 * CLOSE_UP, 1500, 400
# A step in time of this many usual ones is a pause, which no line crosses.
_PAUSE = 20
# A line that gets this many times as far as the one that matters leaves the picture.
_FARTHEST = 3
# Matplotlib's own sums overflow on a wider axis.
ANY_RANGE = -1e300, 1e300


class TimeAxis:
    """Draws against a view's time if it has one, and else against its samples."""

    def __init__(self, axes: Any, view: Envelope, ticks: int) -> None:
        span = int(view.samples[-1] - view.samples[0]) + 1
        self.is_envelope, self._is_dense = span > _MOST_SAMPLES, span > DENSE
        self._end = view.samples[0] + span
        if self.is_envelope:
            view = view.coarser(1 << (span // _MOST_BINS).bit_length())
        self._axes, self._view = axes, view
        x, label = view.samples, "sample"
        if view.times is not None:
            x, label = view.times, shown(view.time_name or "time")
        if x.dtype.kind == "M":
            dates = require("matplotlib.dates", "plot", "drawing")
            axes.xaxis_date()
            # With a narrower choice, some spans have no interval that fits, and Matplotlib warns.
            locator = dates.AutoDateLocator(minticks=3, maxticks=8)
            axes.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))
            x = dates.date2num(x)
        else:
            if x.dtype.kind == "m":
                x, label = x / np.timedelta64(1, "s"), f"{label}, in seconds"
            axes.locator_params(axis="x", nbins=ticks, integer=view.times is None)
        axes.set_xlabel(label, parse_math=False)
        # With no margin, the frame would hide a spike at either end.
        axes.set_xmargin(0.01)
        self._x: Array = x
        steps = np.diff(x)
        usual = np.median(steps[steps > 0]) if steps.any() else np.inf
        self._pauses = 1 + np.flatnonzero(steps > _PAUSE * usual)

    def bounds(self, line: str, output: int) -> Array:
        """The least and the greatest value of each bin."""
        return np.array(self._view.line(line, output))

    def line(self, bounds: Array, colour: str, label: str, weight: float) -> None:
        """An envelope is two outlines with a tint between them, so that it hides no other."""
        if np.isnan(bounds).all():
            return
        x, (low, high) = self._broken(self._x), self._broken(bounds)
        y = low
        if self.is_envelope:
            self._axes.fill_between(x, low, high, color=colour, alpha=0.12, linewidth=0)
            x, y = np.r_[x, np.nan, x], np.r_[low, np.nan, high]
        style: dict[str, Any] = {"linewidth": weight * (0.7 if self._is_dense else 1.1)}
        has_value = np.pad(~np.isnan(y), 1)
        if (is_alone := has_value[1:-1] & ~has_value[:-2] & ~has_value[2:]).any():  # these are on no line
            style |= {"marker": ".", "markersize": 2 * style["linewidth"] + 2, "markevery": is_alone}
        self._axes.plot(x, y, color=colour, label=label, **style)

    def band(self, lower: Array, upper: Array, colour: str, label: str) -> None:
        if not np.isnan(lower).all():
            edges = map(self._broken, (self._x, lower, upper))
            self._axes.fill_between(*edges, color=colour, alpha=0.2, linewidth=0, label=label)

    def place(self, sample: int) -> float:
        if self._view.times is None:
            return sample
        return float(np.interp(sample, self._view.samples, self._x))

    def divide(self, firsts: Sequence[int]) -> None:
        """A dotted line before each of these samples."""
        style = {"color": "black", "linestyle": ":", "linewidth": 1, "label": "new experiment", "zorder": 3}
        for first in firsts:
            if self._view.samples[0] < first <= self._view.samples[-1]:
                self._axes.axvline(self.place(first), **style)

    def shade(self, spans: Sequence[tuple[int, int]], label: str) -> None:
        """A grey background from the first sample of each span to its second."""
        inside = [(max(first, self._view.samples[0]), min(last, self._end)) for first, last in spans]
        bars = [(self.place(a), self.place(b) - self.place(a)) for a, b in inside if a < b]
        if bars:
            style = {"color": "0.92", "zorder": 0, "linewidth": 0}
            self._axes.broken_barh(
                bars, (0, 1), label=label, transform=self._axes.get_xaxis_transform(), **style
            )

    def point_at(self, close_up: Envelope) -> None:
        """A mark on the top of the frame, where the close-up is taken."""
        ends = [self.place(close_up.samples[0]), self.place(close_up.samples[-1])]
        style = {"color": "tab:red", "linewidth": 3, "marker": "|", "zorder": 4, "label": "close-up"}
        self._axes.plot(ends, [1, 1], clip_on=False, transform=self._axes.get_xaxis_transform(), **style)

    def _broken(self, values: Array) -> Array:
        return np.insert(values.astype(float), self._pauses, np.nan, axis=-1)


def range_about(anchor: Array) -> tuple[float, float]:
    """How far the other lines may stray from this one, before they leave the picture."""
    low, high = _extent(anchor)
    reach = _FARTHEST * (high - low)
    return (low - reach, high + reach) if reach > 0 else ANY_RANGE


def within_view(axes: Any, bounds: Mapping[str, Array], allowed: tuple[float, float]) -> dict[str, Array]:
    """If a line leaves the `allowed` range, the axes stop there, and it is cut off some way outside them."""
    bottom, top = ANY_RANGE
    least, greatest = _extent(np.array(list(bounds.values())))
    low, high = max(least, allowed[0]), min(greatest, allowed[1])
    if low < high and (low, high) != (least, greatest):
        margin = max(0.05 * (high - low), 1e-12 * abs(high))
        axes.set_ylim(low - margin, high + margin)
        bottom, top = low - 20 * margin, high + 20 * margin
    return {name: np.clip(values, bottom, top) for name, values in bounds.items()}


def _extent(values: Array) -> tuple[float, float]:
    present = np.clip(values[~np.isnan(values)], *ANY_RANGE)
    return (float(present.min()), float(present.max())) if len(present) else (0, 0)
