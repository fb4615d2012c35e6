"""A simulator or a predictor on a probe, in floating point or in integers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._conditioning.survey import Array
from .._program.integer.formats import Format
from .._program.interpreter import Interpreter
from .._program.lines import Line
from .._program.program import INPUTS, MEASURED, OBSERVE, VARIANCE, Scheduled


class Record(NamedTuple):
    """A row for each sample. The first `given` are observed; a predictor also measures the others."""

    u: Array
    y: Array
    given: int
    parameters: Mapping[str, float]
    truth: Array = np.empty((0, 0))  # the simulator's rows without rounding, once they are known

    def as_far_as(self, truth: Array) -> Record:
        rows = self.given + len(truth)
        return self._replace(u=self.u[:rows], y=self.y[:rows], truth=truth)


class Response(NamedTuple):
    """In real units."""

    rows: Array  # for each sample that was not given: the outputs, and then any variances
    pushed: dict[Line, Array]  # for every sample, if that was asked for
    saturated: bool


def respond(program: Scheduled, record: Record, with_lines: bool = False) -> Response:
    """Each sample calls every entry point but `observe`, in the order in which a user would."""
    formats = program.formats
    held = formats.signals if formats else None
    values = np.array([list(record.parameters.values())])
    (parameters,) = _converted(values, list(record.parameters), held)
    run = Interpreter(program, int if formats else float, parameters)
    calls = program.calls_of_a_sample
    lines = [run.line(line) for line in program.lines] if with_lines else []
    results: list[Any] = []
    pushed: list[Any] = []
    samples = zip(
        _converted(record.u, program.inputs, held), _converted(record.y, program.outputs, held), strict=True
    )
    for k, (u, y) in enumerate(samples):
        arguments = {INPUTS: u, MEASURED: y}
        for name in calls if k >= record.given else [OBSERVE]:
            results += run.call(name, **arguments)
        pushed += [line[0] for line in lines]
    width = len(program.outputs) * (2 if VARIANCE in program.entries else 1)
    rows = np.array(results, float).reshape(-1, width)
    if formats:
        of_results = [*(formats.signals[name] for name in program.outputs), *formats.variances.values()]
        rows *= [each.unit for each in of_results]
    history = np.array(pushed, float).reshape(len(record.u), len(lines)).T
    return Response(rows, dict(zip(program.lines, history, strict=False)), run.saturated)


def _converted(rows: Array, names: Sequence[str], held: Mapping[str, Format] | None) -> list[list[Any]]:
    if held is not None:
        rows = np.rint(rows / [held[name].unit for name in names]).astype(np.int64)
    converted: list[list[Any]] = rows.tolist()
    return converted
