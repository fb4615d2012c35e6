"""narmaxc simulate: a block of rows at a time, so a file of any length takes bounded memory."""

from __future__ import annotations

import sys
import warnings
from argparse import Namespace
from collections.abc import Collection, Iterator
from contextlib import nullcontext
from itertools import chain
from typing import NamedTuple

import numpy as np

from .._analysis import plots
from .._analysis.sketch import MEASURED, SIMULATED, Sketch, edges
from .._analysis.starts import Starts
from .._analysis.statistics import Moments
from .._base.errors import DivergenceError, NarmaxError, NarmaxWarning, check_count
from .._base.files import replacing
from .._base.progress import progress
from .._data.block import Time
from .._data.pieces import Piece, joined
from .._data.reader import is_file
from .._driver.loading import compile
from .._language.reader import load
from .._model.model import Model
from .._program.numbers import INT32
from .._runtime.arrays import Array
from .._runtime.operating_point import STEADY
from .._runtime.stream import Stream
from . import result_table
from .options import assignments, parameters, result_path, say, sources, surveyed

_BLOCK = 65_536


class _Block(NamedTuple):
    """Some consecutive rows of the result."""

    y: Array
    std: Array | None
    measured: Array | None
    time: Time | None
    given: int  # how many of the first rows were taken from the data


class _Score:
    """The errors of the simulated rows against the measured ones."""

    def __init__(self, model: Model, absent: Collection[str]) -> None:
        self._absent = absent
        self._errors = {name: Moments() for name in model.outputs}
        self.rows = 0

    def add(self, block: _Block) -> None:
        if block.measured is None:
            return
        with np.errstate(over="ignore"):
            errors = (block.y - block.measured)[block.given :]
        for moments, column in zip(self._errors.values(), errors.T, strict=True):
            moments.add(column)
        self.rows += len(errors)

    def report(self, summary: str) -> None:
        for name, errors in self._errors.items():
            missing = f", skipping {self.rows - errors.count:,} missing" if errors.count < self.rows else ""
            if errors.count:
                say(f"{name}: RMSE {errors.rms:.6g} over {errors.count:,} rows{missing} ({summary})")
            elif name not in self._absent:
                say(f"{name}: no RMSE, since all {self.rows:,} measurements are missing")


def run(arguments: Namespace) -> None:
    """Write the simulated outputs as CSV, and score them if the data has measured ones."""
    output = result_path(arguments.output, arguments)
    picture = plots.check(result_path(arguments.plot, arguments))
    model = load(arguments.model)
    if output and not arguments.force:
        result_table.check_replaceable(output, model)
    pieces = _rows(model, arguments)
    first, start = _beginning(
        model, pieces, check_count("--warmup", arguments.warmup or 0), parameters(arguments)
    )
    if arguments.time and first.time is None:
        hint = "name it with --time-column NAME" if sources(arguments) else "leave out --time"
        raise NarmaxError("--time finds no time column in the data", hint)
    simulator = compile(
        model,
        arguments.method,
        arguments.depth,
        arguments.dtype,
        arguments.backend,
        max_ops=arguments.max_ops,
        data=_shown(model, first, arguments) if _has_values(first) else None,
    )
    stream = simulator.stream(parameters(arguments), start=_operating_point(model, first, arguments))
    score, sketch = _Score(model, first.absent), Sketch()
    destination = replacing(output) if output else nullcontext(sys.stdout.buffer)
    with destination as file, progress("simulating", None, "rows") as report:
        for number, block in enumerate(_simulate(stream, chain([first], pieces), start, arguments)):
            columns = np.hstack([block.y, block.std]) if arguments.std and block.std is not None else block.y
            time = (block.time or Time.blank(len(block.y))) if arguments.time else None
            # The header waits for the first block, so that bad data leaves standard output empty.
            heading = result_table.header_line(model, arguments.std, time) if number == 0 else ""
            file.write((heading + result_table.lines(columns, time)).encode())
            score.add(block)
            if picture:
                band = {} if block.std is None else edges(block.y, block.std)
                sketch.add({SIMULATED: block.y, MEASURED: block.measured, **band}, block.time, number == 0)
            report(len(block.y))
        file.flush()
    if score.rows:
        score.report(simulator._origin.summary)
        if arguments.warmup is None and arguments.start is None and model.max_lag:
            rows = Starts(model, None).warmup_without(first.absent, score.rows)
            say(f"the run started from zero; --warmup {rows} starts it from the measured outputs")
    if picture:
        plots.draw_run(picture, model, simulator._origin.label, sketch)


def _beginning(model: Model, pieces: Iterator[Piece], warmup: int, params: object) -> tuple[Piece, Array]:
    """The first rows, which hold all of the warm-up, and the outputs that it gives."""
    starts, head = Starts(model, warmup, params), [next(pieces)]
    if not warmup:
        return head[0], np.empty((0, len(model.outputs)))
    while sum(len(piece.u) for piece in head) < starts.rows_needed and (piece := next(pieces, None)):
        if piece.y is None:  # the rows that --samples adds
            piece = piece._replace(y=np.full((len(piece.u), len(model.outputs)), np.nan))
        head.append(piece)
    first = joined(head)._replace(absent=head[0].absent)
    if len(first.u) < warmup:
        raise NarmaxError(f"--warmup is {warmup:,}, but the data has only {len(first.u):,} rows")
    start = starts.of_only(first)
    for note in starts.notes():
        say(note)
    return first, start


def _operating_point(model: Model, first: Piece, arguments: Namespace) -> object:
    """What --start asks for, as the argument `start`."""
    if arguments.start is None:
        return None
    if arguments.warmup:
        raise NarmaxError("--start and --warmup both say how the run begins", "give one of them")
    if arguments.start != STEADY:
        return assignments("--start", arguments.start.split(","), f"u=1.5,y=20, or --start {STEADY}")
    return dict(zip(model.inputs, first.u[0], strict=True)) if first.u.size else STEADY


def _shown(model: Model, first: Piece, arguments: Namespace) -> object:
    """The first rows show the operating point. The ranges of int32 need all, if they can be read twice."""
    data = sources(arguments)
    if arguments.dtype != INT32.dtype or data is None or not all(map(is_file, data.files)):
        return first.u, first.y
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NarmaxWarning)  # the run itself gives them
        return surveyed(model, data)


def _has_values(piece: Piece) -> bool:
    return piece.u.size > 0 or (piece.y is not None and not np.isnan(piece.y).all())


def _simulate(
    stream: Stream, pieces: Iterator[Piece], given: Array, arguments: Namespace
) -> Iterator[_Block]:
    draws_band = bool(arguments.plot) and stream._simulation.program.gives_variance
    with_std = arguments.std or draws_band
    for u, measured, time, *_ in pieces:
        try:
            y, std = stream._feed(u, given, with_std)
        except DivergenceError as error:
            # The rows before the failure are still written, unless they would lack their deviations.
            if (rows := len(error.outputs)) and not with_std:
                yield _Block(error.outputs.reshape(rows, -1), None, None, time and time.part(slice(rows)), 0)
            raise
        yield _Block(y, std, measured, time, len(given))
        given = given[:0]


def _rows(model: Model, arguments: Namespace) -> Iterator[Piece]:
    """The data in pieces. With --samples it is cut to that length, or extended with rows of no input."""
    if model.inputs and arguments.samples is not None:
        raise NarmaxError("--samples is for a model with no input", "this one runs for as long as its data")
    pieces = _data(model, arguments)
    if arguments.samples is None:
        yield from pieces
        return
    left = check_count("--samples", arguments.samples, 1)
    for piece in pieces:
        if left:
            yield piece.part(slice(left))._replace(absent=piece.absent)
        left -= min(left, len(piece.u))
    for start in range(0, left, _BLOCK):
        yield Piece(np.empty((min(_BLOCK, left - start), 0)), None)


def _data(model: Model, arguments: Namespace) -> Iterator[Piece]:
    data = sources(arguments)
    if data is None and (arguments.samples is None or arguments.warmup):
        columns = ", ".join(model.inputs or model.outputs)
        alternative = "" if model.inputs else ", or --samples N"
        raise NarmaxError(f"give a DATA file with columns for {columns}{alternative}")
    # A warm-up needs the measured outputs. Otherwise they are read if the file happens to have them.
    return data.one_run(model.inputs, model.outputs, True if arguments.warmup else None) if data else iter(())
