"""The picture of a fit: the measurements beside the model before and after, and the errors of both."""

from __future__ import annotations

from .._analysis.pictures.lines import TimeAxis
from .._analysis.pictures.traces import BLUE, MEASUREMENTS, ORANGE, Line, Panel, Traces
from .._analysis.sketch import MEASURED, Sketch
from .._model.model import Model
from .._runtime.arrays import Array
from .records import Record

_BEFORE, _AFTER = Line("before", ORANGE, "before"), Line("after", BLUE, "after")


class FitPicture(Traces):
    """What it needs of the runs, in bounded memory."""

    def __init__(self, model: Model) -> None:
        super().__init__(model, Sketch((_BEFORE.name, MEASURED, _AFTER.name)), _AFTER.label)
        self._held_out: list[tuple[int, int]] = []  # the first sample of each such stretch, and its end

    def add(self, run: Record, before: Array, after: Array) -> None:
        """The next run, and what the model gave for it."""
        self._held_out.append((self._sketch.samples + run.split, self._sketch.samples + len(run.y)))
        self._sketch.add({_BEFORE.name: before, MEASURED: run.y, _AFTER.name: after}, None, True)

    def panels(self, name: str) -> list[Panel]:
        return [
            Panel(name, (MEASUREMENTS, _BEFORE, _AFTER), anchor=MEASURED),
            Panel.of_errors(name, (_BEFORE, _AFTER), anchor=_AFTER),
        ]

    def shade(self, axis: TimeAxis) -> None:
        axis.shade(self._held_out, "held out")
