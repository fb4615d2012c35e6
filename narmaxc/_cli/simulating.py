"""narmaxc simulate: a block of rows at a time, so a file of any length takes bounded memory."""

from __future__ import annotations

import csv
import io
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import nullcontext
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
    y: Array
    std: Array | None
    measured: Array | None
    given: int


def run(arguments: Namespace) -> None:
    output, picture = (
        result_path(arguments.output, arguments),
        plots.check(result_path(arguments.plot, arguments)),
    )
    model = load(arguments.model)
    simulator = compile(
        model,
        arguments.method,
        arguments.depth,
        arguments.dtype,
        arguments.backend,
        max_ops=arguments.max_ops,
    )
    header = [*model.outputs, *(f"{name}_std" for name in model.outputs if arguments.std)]
    errors, compared, kept = np.zeros(len(model.outputs)), 0, []
    with (
        replacing(output) if output else nullcontext(sys.stdout.buffer) as file,
        progress("simulating", None, "rows") as report,
    ):
        for number, block in enumerate(_simulate(simulator, arguments)):
            columns = np.hstack([block.y, block.std]) if arguments.std and block.std is not None else block.y
            file.write(((_header(header) if number == 0 else "") + _lines(columns)).encode())
            if block.measured is not None:
                with np.errstate(over="ignore"):
                    errors += np.square((block.y - block.measured)[block.given :]).sum(axis=0)
                compared += len(block.y) - block.given
            if picture:
                kept.append(block)
            report(len(block.y))
        file.flush()
    summary = simulator._origin.summary
    for name, error in zip(model.outputs, errors, strict=True) if compared else ():
        say(f"{name}: RMSE {np.sqrt(error / compared):.6g} over {compared:,} rows ({summary})")
    if compared and arguments.warmup is None and model.max_lag:
        say(f"the run started from zero; --warmup {model.max_lag} starts it from the measured outputs")
    if picture:
        y, std, measured = (
            _joined([getattr(block, part) for block in kept]) for part in ("y", "std", "measured")
        )
        assert y is not None
        plots.draw_run(picture, model, simulator._origin.label, y, std, measured)


def _simulate(simulator: Simulator, arguments: Namespace) -> Iterator[_Block]:
    model, stream = simulator.model, simulator.stream(parameters(arguments))
    warmup = left = check_count("--warmup", arguments.warmup or 0)
    with_std = arguments.std or bool(arguments.plot and simulator._simulation.program.gives_variance)
    for u, measured in _rows(model, arguments):
        given = np.empty((0, len(model.outputs))) if measured is None else measured[:left]
        left -= len(given)
        try:
            y, std = stream._feed(u, given, with_std)
        except DivergenceError as error:
            if len(error.outputs) and not with_std:
                yield _Block(error.outputs.reshape(len(error.outputs), -1), None, None, 0)
            raise
        yield _Block(y, std, measured, len(given))
    if left:
        raise NarmaxError(f"--warmup is {warmup:,}, but the data has only {warmup - left:,} rows")


def _rows(model: Model, arguments: Namespace) -> Iterator[Rows]:
    if model.inputs and arguments.samples is not None:
        raise NarmaxError("--samples is for a model with no input", "this one runs for as long as its data")
    if arguments.data is None and (arguments.samples is None or arguments.warmup):
        needs = f"columns for {', '.join(model.inputs or model.outputs)}"
        raise NarmaxError(f"give a DATA file with {needs}" + (", or --samples N" if not model.inputs else ""))
    measured = True if arguments.warmup else None
    blocks = (
        read_blocks(arguments.data, model.inputs, model.outputs, arguments.column, measured)
        if arguments.data
        else ()
    )
    if arguments.samples is None:
        yield from blocks
        return
    left = check_count("--samples", arguments.samples, 1)
    for u, y in blocks:
        yield Rows(u[:left], None if y is None else y[:left])
        left -= min(left, len(u))
    for start in range(0, left, _BLOCK):
        yield Rows(np.empty((min(_BLOCK, left - start), 0)), None)


def _header(names: list[str]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(names)
    return text.getvalue()


def _lines(rows: Array) -> str:
    """Every digit is kept, so the numbers read back exactly."""
    line = ",".join(["%r" if rows.dtype == np.float64 else "%.9g"] * rows.shape[1]) + "\n"
    return line * len(rows) % tuple(rows.ravel().tolist())


def _joined(parts: list[Array | None]) -> Array | None:
    arrays = [part for part in parts if part is not None]
    return np.concatenate(arrays) if arrays else None
