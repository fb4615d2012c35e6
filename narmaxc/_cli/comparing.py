"""narmaxc compare"""

from __future__ import annotations

import warnings
from argparse import Namespace
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from .._analysis import plots
from .._analysis.compare import compare
from .._analysis.reports import as_json
from .._analysis.starts import Starts
from .._base.errors import NarmaxError, NarmaxWarning, check_count
from .._data.pieces import Piece, whole_experiments
from .._data.reader import is_file
from .._data.sources import Sources
from .._language.reader import load
from .._model.model import Model
from .._runtime.arrays import Array
from .options import parameters, result_path, say, sources

# Fewer rows than this only start a model that has no input.
_FEWEST_MEASURED = 200


class Data(NamedTuple):
    """What the data gives `compare`. A list has an array for each experiment."""

    u: list[Array] | None = None
    y: list[Array] | None = None
    y0: list[Array] | Array | None = None


def run(arguments: Namespace) -> None:
    """Print the comparison, and draw it if asked."""
    picture = plots.check(result_path(arguments.plot, arguments))
    model = load(arguments.model)
    data = Data()
    if given := sources(arguments):
        data = read_data(model, given, arguments.samples, arguments.warmup, parameters(arguments))
    elif arguments.warmup or arguments.column:
        raise NarmaxError("--warmup and --column need a DATA file")
    comparison = compare(
        model,
        data.u,
        y=data.y,
        y0=data.y0,
        params=parameters(arguments),
        samples=arguments.samples,
        runs=arguments.runs,
        seed=arguments.seed,
        tolerance=arguments.tolerance,
        max_cost=arguments.max_cost,
    )
    print(as_json(comparison) if arguments.json else comparison)
    if picture:
        plots.draw(picture, comparison._picture)


def read_data(
    model: Model, data: Sources, samples: int | None = None, warmup: int | None = None, params: object = None
) -> Data:
    """All rows of the data, or its first `samples`. If it has outputs, the first `warmup` start the runs."""
    samples = None if samples is None else check_count("--samples", samples, 1)
    starts = Starts(model, None if warmup is None else check_count("--warmup", warmup), params)
    try:
        pieces = _first_rows(model, data, samples, measured=True if warmup else None)
    except NarmaxError:
        if not all(map(is_file, data.files)):
            raise
        return _without_outputs(model, data, samples, starts)

    if any(piece.y is None for piece in pieces):
        if any(piece.y is not None for piece in pieces):
            say("some experiments have no measured outputs, so all runs start from rest")
        return Data([piece.u for piece in pieces])
    if not model.inputs and sum(len(piece.u) for piece in pieces) < (
        samples or starts.warmup + _FEWEST_MEASURED
    ):
        return Data(None if samples is None else [np.empty((samples, 0))], None, starts.of_only(pieces[0]))
    started = [(piece, y0) for piece, y0 in zip(pieces, starts.of_all(pieces), strict=True) if y0 is not None]
    return Data(
        [piece.u for piece, _ in started], [piece.measured for piece, _ in started], [y0 for _, y0 in started]
    )


def _without_outputs(model: Model, data: Sources, samples: int | None, starts: Starts) -> Data:
    """Only the warm-up needs the outputs, so a later one that is not a number is no reason to stop."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NarmaxWarning)  # the first reading gave them
        pieces = _first_rows(model, data, samples, measured=False)
        y0 = None
        if starts.warmup:
            # The starts of later experiments may lie beyond the fault, so the error stands for those.
            rows = starts.warmup if len(pieces) == 1 else None
            y0 = starts.of_only(_at_least(model, data, rows, measured=True)[0])
    say("some measured outputs cannot be read, so the model's own error is left out")
    return Data([piece.u for piece in pieces], None, y0)


def _first_rows(model: Model, data: Sources, count: int | None, measured: bool | None) -> list[Piece]:
    pieces = _at_least(model, data, None if count is None else count + 1, measured)
    if count is None or sum(len(piece.u) for piece in pieces) <= count:
        return pieces
    say(f"using only the first {count:,} rows of the data, as --samples asks")
    earlier = [0, *accumulate(len(piece.u) for piece in pieces)]
    return [
        piece.part(slice(count - rows)) for piece, rows in zip(pieces, earlier, strict=False) if rows < count
    ]


def _at_least(model: Model, data: Sources, count: int | None, measured: bool | None) -> list[Piece]:
    """The experiments, up to the end of the piece that holds the first `count` rows."""

    def enough() -> Iterator[Piece]:
        rows = 0
        for piece in data.experiments(model.inputs, model.outputs, measured):
            yield piece
            rows += len(piece.u)
            if count is not None and rows >= count:
                return

    return whole_experiments(enough())
