"""The picture of a run: for each output the signals and their errors, whole and in a close-up."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..._model.model import Model
from ..sketch import LOWER, MEASURED, MOST_OUTPUTS, SIMULATED, UPPER, Envelope, Sketch, error_of
from .canvas import Picture, add_legend, legend_of
from .lines import ANY_RANGE, DENSE, TimeAxis, range_about, within_view

BLUE, ORANGE = "tab:blue", "tab:orange"
# In inches: the heights of an output's first and second row, and the widths of the views.
_HEIGHTS, _WIDTHS = (2.3, 1.5), (6, 4)


class Line(NamedTuple):
    """`name` is the one that it has in the sketch."""

    name: str
    colour: str
    label: str
    weight: float = 1

    @property
    def error(self) -> Line:
        return self._replace(name=error_of(self.name))


# It is wide enough to show behind a line that follows it well.
MEASUREMENTS = Line(MEASURED, "0.6", "measured", 2.2)


class Panel(NamedTuple):
    """One row of the picture. Its lines go from the back to the front."""

    label: str
    lines: tuple[Line, ...]
    band: str = ""  # the band's label, if it has one
    edges: tuple[str, str] = (LOWER, UPPER)
    anchor: str | None = None  # the line that the axis keeps near, if the others may stray far

    @staticmethod
    def of_errors(name: str, lines: tuple[Line, ...], band: str = "", anchor: Line | None = None) -> Panel:
        errors, edges = tuple(line.error for line in lines), (error_of(LOWER), error_of(UPPER))
        return Panel(f"error of {name}", errors, band, edges, anchor.error.name if anchor else None)


class Traces(Picture):
    """As it stands, a simulation beside any measurements. The other results change the parts."""

    def __init__(self, model: Model, sketch: Sketch, label: str) -> None:
        self._names, self._sketch, self._label = model.outputs[:MOST_OUTPUTS], sketch, label
        self.title = model.name
        if len(model.outputs) > MOST_OUTPUTS:
            self.title += f": the first {MOST_OUTPUTS} of {len(model.outputs):,} outputs"

    def panels(self, name: str) -> list[Panel]:
        """The main one of an output, and one that goes under it if it has anything to show."""
        simulated = Line(SIMULATED, BLUE, self._label)
        return [
            Panel(name, (MEASUREMENTS, simulated), "95% band"),
            Panel.of_errors(name, (simulated,), "95% band"),
        ]

    def views(self) -> list[Envelope]:
        """The whole run, and a close-up if that is too dense to read."""
        return [self._sketch.whole(), *[self._sketch.close_up()] * (self._sketch.samples > DENSE)]

    def only_view(self) -> Envelope:
        """For a user's axes."""
        return self.views()[0]

    def shade(self, axis: TimeAxis) -> None:
        """Mark the stretches that differ from the rest."""

    def fill(self, figure: Any) -> None:
        self.lay_out(figure)

    def lay_out(self, figure: Any, beside: float = 0) -> list[list[Any]]:
        """Draw the panels. It gives each output's places in a further column, `beside` inches wide."""
        views = self.views()
        rows = [
            (index, order, panel)
            for index, name in enumerate(self._names)
            for order, panel in enumerate(self.panels(name))
            if not order
            or not all(np.isnan(views[0].line(line.name, index)[0]).all() for line in panel.lines)
        ]
        heights = [_HEIGHTS[order] for _, order, _ in rows]
        widths = [*(_WIDTHS if len(views) > 1 else [sum(_WIDTHS)]), *[beside] * bool(beside)]
        figure.set_size_inches(sum(widths), 1.2 + sum(heights))
        grid = figure.add_gridspec(len(rows), len(widths), height_ratios=heights, width_ratios=widths)
        for column, view in enumerate(views):
            first = None
            for row, (index, order, panel) in enumerate(rows):
                axes = figure.add_subplot(grid[row, column], sharex=first)
                first = first or axes
                axis = self._draw(axes, view, index, panel, ticks=4 if column else 7)
                if view is not views[-1] and not order:
                    axis.point_at(views[-1])
                if len(views) > 1 and not row:
                    whole = "The whole run" + ": each line's least and greatest values" * axis.is_envelope
                    axes.set_title("Close-up" if column else whole, fontsize=9, loc="left")
                if row + 1 < len(rows) and rows[row + 1][1]:
                    axes.set_xlabel("")
                    axes.tick_params(labelbottom=False)
                    axes.xaxis.offsetText.set_visible(False)
                if column:
                    axes.set_ylabel("")
        add_legend(figure, columns=5)
        return [
            [grid[row, -1] for row, (own, _, _) in enumerate(rows) if own == index]
            for index in range(len(self._names))
        ]

    def on_axes(self, given: list[Any]) -> None:
        view = self.only_view()
        for index, (axes, name) in enumerate(zip(given, self._names, strict=False)):
            self._draw(axes, view, index, self.panels(name)[0])
            axes.legend(*legend_of([axes]), fontsize=8, loc="upper left")

    def _draw(self, axes: Any, view: Envelope, index: int, panel: Panel, ticks: int = 6) -> TimeAxis:
        axis = TimeAxis(axes, view, ticks)
        axes.set_ylabel(panel.label)
        names = [*(line.name for line in panel.lines), *panel.edges * bool(panel.band)]
        allowed = ANY_RANGE
        if panel.anchor:  # in the whole run, as a slow plant hardly moves in a close-up
            allowed = range_about(np.array(self._sketch.whole().line(panel.anchor, index)))
        bounds = within_view(axes, {name: axis.bounds(name, index) for name in names}, allowed)
        for line in panel.lines:
            axis.line(bounds[line.name], line.colour, line.label, line.weight)
        if panel.band:
            axis.band(bounds[panel.edges[0]][0], bounds[panel.edges[1]][1], BLUE, panel.band)
        self.shade(axis)
        axis.divide(self._sketch.dividers)
        return axis
