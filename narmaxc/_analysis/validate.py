"""Judging a model by its errors on measured data."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from .._base.progress import progress
from .._base.text import sentence
from .._data.names import listed
from .._data.pieces import Piece
from .._driver import programs
from .._model.model import Model, check_model
from .._plant.unmeasured.first_rows import unmeasured_in
from .._runtime.arrays import Array, parameter_row
from .._runtime.parameter_ranges import accepted
from .band_chance import Chance, Records, chances
from .forecasting.ahead import check_steps
from .measurements import measurements
from .pictures.residuals import ONE_STEP, PREDICTED, ValidationPicture
from .sketch import LINES, MEASURED, SIMULATED, Sketch, edges
from .starts import Starts
from .validate_result import Scores, ScoresAhead, Validation
from .validating.remarks import ahead_remarks, band_is_in_doubt, gap_remarks, remarks
from .validating.runs import AHEAD, BAND, FREE_RUN, RESIDUALS, Runs
from .validating.tally import Tally

_MOST_ROWS = 65_536  # that are scored at once


def validate(
    model: Model,
    u: Any,
    y: Any,
    *,
    method: str | None = None,
    depth: int | None = None,
    warmup: int | None = None,
    params: Any = None,
    max_ops: int | None = None,
    session_sizes: Any = None,
    steps: int | None = None,
) -> Validation:
    """Judge a model on measurements: its one-step prediction, its free run and its declared noise.

    Args:
        model: The model.
        u: The measured inputs, as for `Simulator.simulate`. A list of arrays is several experiments, each
            with its own start.
        y: The measured outputs, in the same form. NaN is a missing measurement. An output with no measurement
            at all is unmeasured, and its start is estimated from the warm-up.
        method: The method of the free run, as for `compile`.
        depth: As for `compile`.
        warmup: How many rows start each run, and are not scored. The default is the model's largest lag, or
            more if unmeasured outputs need it.
        params: A dict of values for run-time parameters. The others keep their defaults.
        max_ops: Raises the limit on the operations that deriving the simulator may take.
        session_sizes: The lengths of several experiments that follow each other in one `u` and `y`.
        steps: Also scores the filter's prediction from the measurements this many rows before.

    Returns:
        The scores. They print as a table. A run that diverges is no error, and scores NaN.

    Raises:
        NarmaxError: The data does not match the model's signals, or is too short.
    """
    data = measurements(check_model(model), u, y, session_sizes, needs_outputs=True)
    steps = None if steps is None else check_steps(steps, sum(data.lengths))
    return validate_pieces(model, data.experiments, method, depth, warmup, params, max_ops, steps)


def validate_pieces(
    model: Model,
    pieces: Iterable[Piece],
    method: str | None,
    depth: int | None,
    warmup: int | None,
    params: object,
    max_ops: int | None,
    steps: int | None = None,
) -> Validation:
    """`validate` for data that arrives in pieces, of which it holds few at a time."""
    starts = Starts(model, warmup, params)
    values = accepted(model, parameter_row(model, params, "float64"))
    absent: set[str] = set()
    legs = starts.legs(_noting_absent(pieces, absent), _MOST_ROWS)
    first = next(legs)  # bad data is refused before anything is built
    simulation = programs.simulation(model, method, depth, max_ops)
    scoring = _Scoring(model, Runs(simulation, values, max_ops, steps))
    with np.errstate(all="ignore"), progress("validating", None, "rows") as report:
        for piece, start in chain([first], legs):
            scoring.add(piece, start)
            report(len(piece.u))
        outputs = scoring.scores(absent)

    by_chance = _by_chance(model, scoring.records, values, outputs)
    origin = simulation.origin
    return Validation(
        method=origin.method,
        depth=origin.depth,
        samples=scoring.samples,
        warmup=starts.longest,
        outputs=outputs,
        notes=(*starts.notes(), *scoring.notes(outputs, by_chance)),
        experiments=starts.started,
        missing=sum(scores.missing for scores in outputs.values()),
        steps=steps,
        _label=origin.label,
        _picture=scoring.picture(outputs, origin.label),
        _by_chance=by_chance,
    )


def _noting_absent(pieces: Iterable[Piece], absent: set[str]) -> Iterator[Piece]:
    for piece in pieces:
        absent.update(piece.absent)
        yield piece


class _Scoring:
    """All that is kept of the rows so far."""

    def __init__(self, model: Model, runs: Runs) -> None:
        self._model, self._runs = model, runs
        self._tallies = [Tally() for _ in model.outputs]
        self._sketch, self.records = Sketch((*LINES, PREDICTED, ONE_STEP)), Records()
        self.samples = self._rows = 0

    def add(self, piece: Piece, start: Array | None) -> None:
        """The next rows. If they are the first of an experiment, `start` holds its first outputs."""
        measured, is_first = piece.measured, start is not None
        if self._runs.steps:
            check_steps(self._runs.steps, self._rows + len(measured))
        if is_first:
            self._runs.start_experiment(unmeasured_in(self._model, measured))
        given = measured[:0] if start is None else start
        runs = self._runs.feed(piece, given)
        for column, tally in enumerate(self._tallies):
            own = {name: rows[..., column] for name, rows in runs.items()}
            tally.add(measured[:, column], own, len(given), is_first)
        self.samples += int((~np.isnan(measured[len(given) :])).any(axis=1).sum())
        self._rows += len(measured)
        band = edges(*runs[BAND]) if BAND in runs else {}
        ahead = {PREDICTED: runs[AHEAD][0]} if AHEAD in runs else {}
        one_step = {ONE_STEP: measured - runs[RESIDUALS]} if RESIDUALS in runs else {}
        lines = {MEASURED: measured, SIMULATED: runs.get(FREE_RUN), **band, **ahead, **one_step}
        self._sketch.add(lines, piece.time, is_first)
        if is_first and BAND in runs:
            self.records.add(piece.u, measured, given, runs[BAND])

    def scores(self, absent: Collection[str]) -> dict[str, Scores]:
        """Those of the measured outputs. An empty column that no equation needs counts as missing values."""
        model, scores = self._model, {}
        for name, tally in zip(model.outputs, self._tallies, strict=True):
            tally.drop(self._runs.failures)
            may_be_unmeasured = name in absent or model._lags[name] or model._chains.linked
            if tally.missing < self._rows or not may_be_unmeasured or not self.samples:
                scores[name] = tally.scores(with_steps=bool(self._runs.steps))
        if self._runs.doubts:  # the model then does not say what the residuals should be like
            for name, own in scores.items():
                scores[name] = replace(
                    own, declared_std=math.nan, declared_kurtosis=math.nan, whiteness=math.nan
                )
        return scores

    def picture(self, outputs: dict[str, Scores], label: str) -> ValidationPicture:
        tallies = dict(zip(self._model.outputs, self._tallies, strict=True))
        shapes = {name: tallies[name].shape(scores.declared_std) for name, scores in outputs.items()}
        return ValidationPicture(self._model, self._sketch, label, self._runs.steps, shapes)

    def notes(self, outputs: dict[str, Scores], by_chance: dict[str, Chance]) -> Iterator[str]:
        failures = self._runs.failures
        yield from (
            f"No {name}: {failures[name]}." for name in (RESIDUALS, FREE_RUN, BAND) if name in failures
        )
        if AHEAD in failures:
            yield f"No {self._runs.steps:,}-step prediction: {failures[AHEAD]}."
        tallies = dict(zip(self._model.outputs, self._tallies, strict=True))
        if unmeasured := [name for name in tallies if name not in outputs]:
            yield f"Unmeasured, and so not scored: {listed(unmeasured)}."
        yield from map(sentence, self._runs.doubts)
        for name, scores in outputs.items():
            tally = tallies[name]
            predicted = None if RESIDUALS in failures else tally.predicted
            yield from gap_remarks(name, scores.missing, tally.measured.count, predicted)
            yield from remarks(name, scores, tally.predicted, tally.measured.rms, by_chance.get(name))
            if isinstance(scores, ScoresAhead) and AHEAD not in failures and tally.measured.count:
                yield from ahead_remarks(name, scores, self._runs.steps or 1, tally.predicted_ahead)


def _by_chance(
    model: Model, records: Records, params: dict[str, float], outputs: dict[str, Scores]
) -> dict[str, Chance]:
    """For each output with a band. That takes many runs, so it is left out if no share is in doubt."""
    if not any(map(band_is_in_doubt, outputs.values())):
        return {}
    found = dict(zip(model.outputs, chances(model, records, params), strict=True))
    return {
        name: chance
        for name, own in outputs.items()
        if (chance := found[name]) and not math.isnan(own.coverage)
    }
