"""The picture of a fit: the measurements beside the model before and after, and the errors of both."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._analysis import plots
from .._analysis.sketch import CLOSE_UP, MEASURED, MOST_OUTPUTS, Envelope, Sketch
from .._runtime.arrays import Array
from .records import Record

if TYPE_CHECKING:
    from .result import Fit

# Each line's colour, from the back to the front. Its label is the last word of its name.
_SIGNALS = {"before": "tab:orange", MEASURED: "0.25", "after": "tab:blue"}
_ERRORS = {"error before": "tab:orange", "error after": "tab:blue"}
_ROWS_AT_ONCE = 16_384
# A run that gets this many times as far as the lines that matter leaves the picture.
_FARTHEST = 3


class Traces:
    """What the picture needs of the runs, in bounded memory."""

    def __init__(self) -> None:
        self.sketch = Sketch((*_SIGNALS, *_ERRORS))
        self.held_out: list[tuple[int, int]] = []  # the first sample and the length of each such stretch

    def add(self, run: Record, before: Array, after: Array) -> None:
        """The next run, and what the model gave for it."""
        if run.split < len(run.y):
            self.held_out.append((self.sketch.samples + run.split, len(run.y) - run.split))
        for first in range(0, len(run.y), _ROWS_AT_ONCE):
            measured, old, new = (rows[first : first + _ROWS_AT_ONCE] for rows in (run.y, before, after))
            lines = old, measured, new, measured - old, measured - new
            self.sketch.add(dict(zip((*_SIGNALS, *_ERRORS), lines, strict=True)), None, not first)


def draw_fit(path: Path, fit: Fit) -> None:
    """Write the picture to a file."""
    figure = plots.new_figure(fit.model, *_size(fit))
    _fill(figure, fit)
    plots.save(figure, path)


def figure_of(fit: Fit, ax: Any) -> Any:
    """A new figure that pyplot can show, or that of the caller's axes, which get one output each."""
    if ax is None:
        figure = plots.shown_figure(fit.model, *_size(fit))
        _fill(figure, fit)
        return figure
    given = plots.given_axes(ax)
    for index, (axes, name) in enumerate(zip(given, fit.model.outputs[:MOST_OUTPUTS], strict=False)):
        _draw(axes, fit._traces, fit._traces.sketch.whole(), index, _SIGNALS)
        axes.set(xlabel="sample", ylabel=name)
        axes.legend(fontsize=8)
    return given[0].figure


def _panels(fit: Fit) -> list[tuple[int, str, dict[str, str]]]:
    """For each row of the picture: the output, its label, and the lines. An unmeasured one has no error."""
    panels = []
    for index, name in enumerate(fit.model.outputs[:MOST_OUTPUTS]):
        panels.append((index, name, _SIGNALS))
        if name in fit.after.fitted or name in fit.after.held_out:
            panels.append((index, f"error of {name}", _ERRORS))
    return panels


def _size(fit: Fit) -> tuple[float, float]:
    return 10, 0.6 + 2.4 * len(_panels(fit))


def _fill(figure: Any, fit: Fit) -> None:
    """The whole of the data, and beside it, if that is too dense to read, a close-up of its middle."""
    sketch, panels = fit._traces.sketch, _panels(fit)
    views = [sketch.whole(), sketch.close_up()] if sketch.samples > 3 * CLOSE_UP else [sketch.whole()]
    grid = figure.subplots(
        len(panels), len(views), sharex="col", squeeze=False, width_ratios=[2, 1][: len(views)]
    )
    for row, (index, label, lines) in zip(grid, panels, strict=True):
        for axes, view in zip(row, views, strict=True):
            _draw(axes, fit._traces, view, index, lines)
        row[0].set_ylabel(label)
    for axes in grid[-1]:
        axes.set_xlabel("sample")
        axes.locator_params(axis="x", nbins=6 if axes is grid[-1][0] else 3, integer=True)
    plots.add_legend(figure, grid[:, 0])


def _draw(axes: Any, traces: Traces, view: Envelope, index: int, lines: dict[str, str]) -> None:
    edges = {name: np.array(view.line(name, index)) for name in lines}
    bottom, top = _limits(edges)
    x, room = view.samples, top - bottom
    for name, colour in lines.items():
        low, high = np.clip(edges[name], bottom - room, top + room)
        plots.draw_envelope(axes, x, low, high, colour, name.split()[-1])
    if traces.held_out:
        style = {"color": "0.9", "zorder": 0, "linewidth": 0, "transform": axes.get_xaxis_transform()}
        axes.broken_barh(traces.held_out, (0, 1), label="held out", **style)
    plots.draw_dividers(axes, x, view, traces.sketch)
    axes.set(xlim=(x[0], max(x[-1], x[0] + 1)), ylim=(bottom, top))


def _limits(edges: dict[str, Array]) -> tuple[float, float]:
    """The range of the measurements, or else of the fitted model, widened for the lines that stay near."""
    spans = {
        name: (float(finite.min()), float(finite.max()))
        for name, values in edges.items()
        if len(finite := values[np.abs(values) < 1e300])
    }
    if not spans:
        return -1, 1
    low, high = spans.get(MEASURED, [*spans.values()][-1])
    reach = _FARTHEST * (high - low)
    low = max(min(span[0] for span in spans.values()), low - reach)
    high = min(max(span[1] for span in spans.values()), high + reach)
    margin = max(0.05 * (high - low), 1e-12 * abs(high)) or 1.0
    return low - margin, high + margin
