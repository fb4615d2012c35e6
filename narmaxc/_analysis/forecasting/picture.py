"""The picture of a forecast: all of the data, and a close-up of where the measurements end."""

from __future__ import annotations

import numpy as np

from ..._data.pieces import Piece, joined, measured_rows
from ..._model.model import Model
from ..pictures.lines import TimeAxis
from ..pictures.traces import Traces
from ..sketch import CLOSE_UP, MEASURED, MOST_OUTPUTS, SIMULATED, Envelope, Sketch, edges
from .forecaster import Rows

# The rows that the close-up shows before the measurements end, and at most after.
_HISTORY, _AHEAD = 100, 200


class ForecastPicture(Traces):
    """What it needs of a run of any length, in bounded memory."""

    def __init__(self, model: Model) -> None:
        super().__init__(model, Sketch(), "forecast")
        # From a little before the measurements end: all the rest, and the first rows of that.
        self._end, self._close_up = Sketch(), Sketch()
        self._end_starts = 0  # the sample of the whole at which those start
        self._history = 0  # their rows up to the last measurement
        self._latest: list[Piece] = []

    def add(self, rows: Rows) -> None:
        """The next rows."""
        lines = {MEASURED: rows.data.measured, SIMULATED: rows.mean, **edges(rows.mean, rows.std)}
        self._sketch.add(lines, rows.data.time, rows.starts_experiment)

        # As the outputs of one piece, the lines can be cut and joined with their time.
        piece = rows.data._replace(y=np.stack([line[:, :MOST_OUTPUTS] for line in lines.values()], axis=1))
        known = measured_rows(rows.data)
        recent = joined([piece] if rows.starts_experiment else [*self._latest, piece])
        self._latest = [recent.part(slice(-_HISTORY, None))]
        if known or rows.starts_experiment:
            known += len(recent.u) - len(piece.u)
            self._history = min(known, _HISTORY)
            piece = recent.part(slice(known - self._history, None))
            self._end, self._close_up = Sketch(), Sketch()
            self._end_starts = self._sketch.samples - len(piece.u)
        near = piece.part(slice(self._history + _AHEAD - self._close_up.samples))
        for sketch, own in ((self._end, piece), (self._close_up, near)):
            if len(own.u):
                sketch.add(dict(zip(lines, own.measured.swapaxes(0, 1), strict=True)), own.time, False)

    def views(self) -> list[Envelope]:
        is_dense = self._sketch.samples > max(2 * CLOSE_UP, 1.5 * self._close_up.samples)
        return [self._sketch.whole(), *[self._in_place(self._close_up)] * is_dense]

    def only_view(self) -> Envelope:
        is_mostly_past = self._sketch.samples > max(2 * CLOSE_UP, 1.5 * self._end.samples)
        return self._in_place(self._end) if is_mostly_past else self._sketch.whole()

    def shade(self, axis: TimeAxis) -> None:
        if self._history < self._end.samples:
            last_measured = self._end_starts + self._history - 1
            axis.shade([(last_measured, self._sketch.samples - 1)], "past the measurements")

    def _in_place(self, sketch: Sketch) -> Envelope:
        view = sketch.whole()
        return view._replace(samples=view.samples + self._end_starts)
