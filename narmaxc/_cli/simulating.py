"""narmaxc simulate: a block of rows at a time, so a file of any length takes bounded memory."""

from __future__ import annotations

import csv
import io
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._analysis import plots
from .._base.errors import DivergenceError, NarmaxError, check_count
from .._base.files import replacing
from .._base.progress import progress
from .._data.reader import Rows, read_blocks
from .._driver.loading import compile
from .._language.reader import load
from .._model.model import Model
from .._runtime.arrays import Array
from .._runtime.simulator import Simulator
from .options import parameters, result_path, say

_BLOCK = 65_536


class _Block(NamedTuple):
    """Some consecutive rows of the result."""

    y: Array
    std: Array | None
    measured: Array | None
    given: int  # how many of the first rows were taken from the data


class _Score:
    """The squared errors of the simulated rows against the measured ones."""

    def __init__(self, outputs: tuple[str, ...]) -> None:
        self._outputs = outputs
        self._squares = np.zeros(len(outputs))
        self.rows = 0

    def add(self, block: _Block) -> None:
        if block.measured is None:
            return
        with np.errstate(over="ignore"):
            errors = (block.y - block.measured)[block.given :]
            self._squares += np.square(errors).sum(axis=0)
        self.rows += len(errors)

    def report(self, summary: str) -> None:
        for name, squares in zip(self._outputs, self._squares, strict=True):
            say(f"{name}: RMSE {np.sqrt(squares / self.rows):.6g} over {self.rows:,} rows ({summary})")


def run(arguments: Namespace) -> None:
    """Write the simulated outputs as CSV, and score them if the data has measured ones."""
    output = result_path(arguments.output, arguments)
    picture = plots.check(result_path(arguments.plot, arguments))
    model = load(arguments.model)
    blocks = _rows(model, arguments)
    # The first block shows the operating point.
    first = list(islice(blocks, 1))
    has_values = bool(first) and (first[0].u.size > 0 or first[0].y is not None)
    simulator = compile(
        model,
        arguments.method,
        arguments.depth,
        arguments.dtype,
        arguments.backend,
        max_ops=arguments.max_ops,
        data=tuple(first[0]) if has_values else None,
    )
    header = list(model.outputs)
    if arguments.std:
        header += [f"{name}_std" for name in model.outputs]
    score = _Score(model.outputs)
    kept: list[_Block] = []
    destination = replacing(output) if output else nullcontext(sys.stdout.buffer)
    with destination as file, progress("simulating", None, "rows") as report:
        for number, block in enumerate(_simulate(simulator, chain(first, blocks), arguments)):
            columns = block.y
            if arguments.std and block.std is not None:
                columns = np.hstack([block.y, block.std])
            # The header waits for the first block, so that bad data leaves standard output empty.
            heading = _header(header) if number == 0 else ""
            file.write((heading + _lines(columns)).encode())
            score.add(block)
            if picture:
                kept.append(block)
            report(len(block.y))
        file.flush()
    if score.rows:
        score.report(simulator._origin.summary)
        if arguments.warmup is None and model.max_lag:
            say(f"the run started from zero; --warmup {model.max_lag} starts it from the measured outputs")
    if picture:
        _draw(picture, simulator, kept)


def _draw(picture: Path, simulator: Simulator, blocks: list[_Block]) -> None:
    y = np.concatenate([block.y for block in blocks])
    std = _joined([block.std for block in blocks])
    measured = _joined([block.measured for block in blocks])
    plots.draw_run(picture, simulator.model, simulator._origin.label, y, std, measured)


def _simulate(simulator: Simulator, blocks: Iterable[Rows], arguments: Namespace) -> Iterator[_Block]:
    model = simulator.model
    stream = simulator.stream(parameters(arguments))
    warmup = check_count("--warmup", arguments.warmup or 0)
    draws_band = bool(arguments.plot) and simulator._simulation.program.gives_variance
    with_std = arguments.std or draws_band
    left = warmup  # the warm-up may span several blocks
    for u, measured in blocks:
        given = np.empty((0, len(model.outputs))) if measured is None else measured[:left]
        left -= len(given)
        try:
            y, std = stream._feed(u, given, with_std)
        except DivergenceError as error:
            # The rows before the failure are still written, unless they would lack their deviations.
            if len(error.outputs) and not with_std:
                yield _Block(error.outputs.reshape(len(error.outputs), -1), None, None, 0)
            raise
        yield _Block(y, std, measured, len(given))
    if left:
        raise NarmaxError(f"--warmup is {warmup:,}, but the data has only {warmup - left:,} rows")


def _rows(model: Model, arguments: Namespace) -> Iterator[Rows]:
    """The data in blocks. With --samples it is cut to that length, or extended with rows of no input."""
    if model.inputs and arguments.samples is not None:
        raise NarmaxError("--samples is for a model with no input", "this one runs for as long as its data")
    blocks = _data(model, arguments)
    if arguments.samples is None:
        yield from blocks
        return
    left = check_count("--samples", arguments.samples, 1)
    for u, y in blocks:
        yield Rows(u[:left], None if y is None else y[:left])
        left -= min(left, len(u))
    for start in range(0, left, _BLOCK):
        yield Rows(np.empty((min(_BLOCK, left - start), 0)), None)


def _data(model: Model, arguments: Namespace) -> Iterable[Rows]:
    needs_data = arguments.samples is None or arguments.warmup
    if arguments.data is None and needs_data:
        columns = ", ".join(model.inputs or model.outputs)
        alternative = "" if model.inputs else ", or --samples N"
        raise NarmaxError(f"give a DATA file with columns for {columns}{alternative}")
    if not arguments.data:
        return ()
    # A warm-up needs the measured outputs. Otherwise they are read if the file happens to have them.
    measured = True if arguments.warmup else None
    return read_blocks(arguments.data, model.inputs, model.outputs, arguments.column, measured)


def _header(names: list[str]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(names)
    return text.getvalue()


def _lines(rows: Array) -> str:
    """Every digit is kept, so the numbers read back exactly."""
    number = "%r" if rows.dtype == np.float64 else "%.9g"
    line = ",".join([number] * rows.shape[1]) + "\n"
    # One format string for the whole block is quicker than one for each row.
    template = line * len(rows)
    return template % tuple(rows.ravel().tolist())


def _joined(parts: list[Array | None]) -> Array | None:
    arrays = [part for part in parts if part is not None]
    return np.concatenate(arrays) if arrays else None
