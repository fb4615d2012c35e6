"""The picture of a forecast: all of the data, and a close-up of where the measurements end."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ..._data.pieces import Piece, joined, measured_rows
from ..._model.model import Model
from .. import plots
from ..sketch import CLOSE_UP, MEASURED, MOST_OUTPUTS, SIMULATED, Sketch, edges
from .forecaster import Rows

# The rows that the close-up shows before the measurements end.
_HISTORY = 100


class Picture:
    """What it needs of a run of any length, in bounded memory."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._whole, self._end = Sketch(), Sketch()
        self._end_starts = 0  # the sample of the whole at which the close-up starts
        self._history = 0  # its rows up to the last measurement
        self._latest: list[Piece] = []

    def add(self, rows: Rows) -> None:
        """The next rows."""
        lines = {MEASURED: rows.data.measured, SIMULATED: rows.mean, **edges(rows.mean, rows.std)}
        self._whole.add(lines, rows.data.time, rows.starts_experiment)

        # As the outputs of one piece, the lines can be cut and joined with their time.
        piece = rows.data._replace(y=np.stack([line[:, :MOST_OUTPUTS] for line in lines.values()], axis=1))
        known = measured_rows(rows.data)
        recent = joined([piece] if rows.starts_experiment else [*self._latest, piece])
        self._latest = [recent.part(slice(-_HISTORY, None))]
        if known or rows.starts_experiment:
            known += len(recent.u) - len(piece.u)
            self._history = min(known, _HISTORY)
            piece = recent.part(slice(known - self._history, None))
            self._end, self._end_starts = Sketch(), self._whole.samples - len(piece.u)
        self._end.add(dict(zip(lines, piece.measured.swapaxes(0, 1), strict=True)), piece.time, False)

    def save(self, path: Path) -> None:
        """Write it to a file."""
        plots.save(self._filled(plots.new_figure(self._model, *self._size)), path)

    def figure(self, ax: Any) -> Any:
        """A new figure that pyplot can show, or that of the caller's axes, which get one output each."""
        if ax is None:
            return self._filled(plots.shown_figure(self._model, *self._size))
        given = plots.given_axes(ax)
        for index, axes in enumerate(given[: len(self._names)]):
            self._draw(axes, self._sketches[-1], index)
            axes.legend(fontsize=8)
        return given[0].figure

    @property
    def _names(self) -> tuple[str, ...]:
        return self._model.outputs[:MOST_OUTPUTS]

    @property
    def _size(self) -> tuple[float, float]:
        return 10, 0.9 + 3 * len(self._names)

    @property
    def _sketches(self) -> list[Sketch]:
        """The close-up is drawn only if the whole is too dense to read."""
        is_dense = self._whole.samples > max(2 * CLOSE_UP, 1.5 * self._end.samples)
        return [self._whole, self._end] if is_dense else [self._whole]

    def _filled(self, figure: Any) -> Any:
        grid = figure.subplots(len(self._names), len(self._sketches), squeeze=False)
        for index, row in enumerate(grid):
            for axes, sketch in zip(row, self._sketches, strict=True):
                self._draw(axes, sketch, index)
        plots.add_legend(figure, grid.ravel())
        return figure

    def _draw(self, axes: Any, sketch: Sketch, index: int) -> None:
        view = sketch.whole()
        if sketch is self._end:
            view = view._replace(samples=view.samples + self._end_starts)
        x = plots.draw_view(axes, view, sketch, self._names[index], index, "forecast")
        if view.times is None:
            axes.locator_params(axis="x", nbins=5, integer=True)
        if self._history < self._end.samples:
            last = max(int(np.searchsorted(view.samples, self._end_starts + self._history)) - 1, 0)
            axes.axvspan(x[last], x[-1], color="0.93", zorder=0, linewidth=0, label="past the measurements")
