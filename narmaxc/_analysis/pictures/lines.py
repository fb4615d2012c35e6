"""The marks on one panel of signals against time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..._base.extras import require
from ..._data.names import shown
from ..._runtime.arrays import Array
from ..sketch import CLOSE_UP, Envelope

# With more bins than this, a line is an envelope, in which single samples cannot be followed.
DENSE = 3 * CLOSE_UP
# A line that gets this many times as far as the one that matters leaves the picture.
_FARTHEST = 3
# Matplotlib's own sums overflow on a wider axis.
_HUGE = 1e300


class TimeAxis:
    """The horizontal axis of a view: its time if it has one, and else its samples."""

    def __init__(self, axes: Any, view: Envelope) -> None:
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
            digits = len(f"{np.abs(x).max():.0f}")
            axes.locator_params(axis="x", nbins=4 if digits > 4 else 6, integer=view.times is None)
        axes.set_xlabel(label, parse_math=False)
        # With no margin, the frame would hide a spike at either end.
        axes.set_xmargin(0.01)
        self.x: Array = x

    def place(self, sample: int) -> float:
        if self._view.times is None:
            return sample
        return float(np.interp(sample, self._view.samples, self.x))

    def divide(self, firsts: Sequence[int]) -> None:
        """A dotted line before each of these samples."""
        style = {"color": "black", "linestyle": ":", "linewidth": 1, "label": "new experiment", "zorder": 3}
        for first in firsts:
            if self._view.samples[0] < first <= self._view.samples[-1]:
                self._axes.axvline(self.place(first), **style)

    def shade(self, spans: Sequence[tuple[int, int]], label: str) -> None:
        """A grey background from the first sample of each span to its second."""
        samples = self._view.samples
        end = samples[-1] + (samples[-1] - samples[-2] if len(samples) > 1 else 1)
        inside = [(max(first, samples[0]), min(last, end)) for first, last in spans]
        bars = [(self.place(a), self.place(b) - self.place(a)) for a, b in inside if a < b]
        if bars:
            style = {"color": "0.92", "zorder": 0, "linewidth": 0}
            self._axes.broken_barh(
                bars, (0, 1), label=label, transform=self._axes.get_xaxis_transform(), **style
            )

    def point_at(self, close_up: Envelope) -> None:
        """A mark on the top of the frame, where the close-up is taken."""
        ends = [self.place(close_up.samples[0]), self.place(close_up.samples[-1])]
        style = {"color": "tab:red", "linewidth": 4, "clip_on": False, "zorder": 4, "label": "close-up"}
        self._axes.plot(ends, [1, 1], transform=self._axes.get_xaxis_transform(), **style)


def draw_envelope(axes: Any, x: Array, bounds: Array, colour: str, label: str) -> None:
    """One line through the least and the greatest value of each bin, if it has any."""
    low, high = bounds
    if np.isnan(low).all():
        return
    style: dict[str, Any] = {"linewidth": 0.6 if len(x) > DENSE else 1.1}
    has_value = np.pad(~np.isnan(low), 1)
    if (is_alone := has_value[1:-1] & ~has_value[:-2] & ~has_value[2:]).any():  # these are on no line
        style |= {"marker": ".", "markersize": 2 if len(x) > DENSE else 4, "markevery": is_alone.repeat(2)}
    axes.plot(x.repeat(2), np.column_stack([low, high]).ravel(), color=colour, label=label, **style)


def within_view(axes: Any, bounds: Mapping[str, Array], anchor: str | None) -> dict[str, Array]:
    """The lines, cut off where they are far outside the axes. These keep near the line `anchor`, if any."""
    bottom, top = -_HUGE, _HUGE
    spans = {
        name: (float(finite.min()), float(finite.max()))
        for name, values in bounds.items()
        if len(finite := values[np.abs(values) < _HUGE])
    }
    if anchor in spans and (reach := _FARTHEST * (spans[anchor][1] - spans[anchor][0])):
        low = max(min(span[0] for span in spans.values()), spans[anchor][0] - reach)
        high = min(max(span[1] for span in spans.values()), spans[anchor][1] + reach)
        margin = max(0.05 * (high - low), 1e-12 * abs(high))
        axes.set_ylim(low - margin, high + margin)
        bottom, top = low - 20 * margin, high + 20 * margin
    return {name: np.clip(values, bottom, top) for name, values in bounds.items()}
