"""narmaxc forecast: a block of rows at a time, so a file of any length takes bounded memory."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import nullcontext

import numpy as np

from .._analysis import plots
from .._analysis.forecasting.forecaster import Forecaster, Rows
from .._analysis.forecasting.horizon import extended
from .._analysis.forecasting.picture import ForecastPicture
from .._analysis.forecasting.result import result_of, summary
from .._analysis.reports import as_json
from .._base import limits
from .._base.errors import NarmaxError, check_count, warn
from .._base.files import replacing
from .._base.memory import check_memory
from .._base.progress import progress
from .._data.block import Time
from .._data.names import listed
from .._data.pieces import Piece
from .._language.reader import load
from .._model.model import Model
from .._runtime.arrays import Array, natural
from . import result_table
from .options import parameters, result_path, say, sources

# What a number takes on its way into JSON text.
_JSON_BYTES = 250


def run(arguments: Namespace) -> None:
    """Write each row's mean and standard deviation, and say where the forecast ends."""
    output = result_path(arguments.output, arguments)
    image = plots.check(result_path(arguments.plot, arguments))
    model = load(arguments.model)
    if output and not arguments.force:
        result_table.check_replaceable(output, model, "forecast")
    forecaster = Forecaster(model, arguments.warmup, parameters(arguments), arguments.max_ops)
    picture, kept = ForecastPicture(model), _Kept()
    destination = replacing(output) if output else nullcontext(sys.stdout.buffer)
    with destination as file, progress("forecasting", None, "rows") as report:
        for number, rows in enumerate(forecaster.run(_data(model, arguments))):
            if output or not arguments.json:
                file.write(_csv(model, rows, arguments.time, is_first=not number).encode())
            if arguments.json:
                kept.add(rows)
            if image:
                picture.add(rows)
            report(len(rows.mean))
        file.flush()

    remarks = list(_remarks(forecaster, arguments.horizon))
    if arguments.json:
        print(as_json(result_of(forecaster, *kept.mean_and_std(), rows, picture, remarks)))
    say(str(summary(forecaster, rows)))
    for remark in (*forecaster.remarks(), *remarks):
        say(remark)
    for doubt in forecaster.doubts():
        warn(doubt)
    if image:
        plots.draw(image, picture)


def _data(model: Model, arguments: Namespace) -> Iterator[Piece]:
    data = sources(arguments)
    if data is None:
        raise NarmaxError(f"give a DATA file with columns for {listed((*model.inputs, *model.outputs))}")
    pieces = data.experiments(model.inputs, model.outputs, measured=True)
    if arguments.horizon is None:
        return pieces
    return extended(pieces, check_count("--horizon", arguments.horizon, 1, limits.HORIZON))


def _csv(model: Model, rows: Rows, with_time: bool, is_first: bool) -> str:
    """A row of NaN stands between experiments, as it may in the data."""
    if with_time and is_first and rows.data.time is None:
        raise NarmaxError("--time finds no time column in the data", "name it with --time-column NAME")
    table = np.hstack([rows.mean, rows.std])
    time = (rows.data.time or Time.blank(len(table))) if with_time else None
    opening = ""
    if is_first:
        opening = result_table.header_line(model, True, time)
    elif rows.starts_experiment:
        opening = result_table.lines(np.full_like(table[:1], np.nan), time and Time.blank(1))
    return opening + result_table.lines(table, time)


def _remarks(forecaster: Forecaster, horizon: int | None) -> Iterator[str]:
    inputs = forecaster.model.inputs
    if horizon and inputs:
        held = "its last value" if len(inputs) == 1 else "their last values"
        yield (
            f"the rows that --horizon adds hold {listed(inputs)} at {held}, "
            "and the band does not allow for a change"
        )
    if not any(forecaster.beyond):
        rows = "add rows with the coming inputs and empty outputs, or " * bool(inputs)
        yield f"no row lies past the measurements: {rows}give --horizon N"


class _Kept:
    """All rows, for JSON, which has one list of the means and another of the standard deviations."""

    def __init__(self) -> None:
        self._experiments: list[list[Array]] = []
        self._values = 0

    def add(self, rows: Rows) -> None:
        if rows.starts_experiment:
            self._experiments.append([])
        self._experiments[-1].append(np.stack([rows.mean, rows.std]))
        self._values += 2 * rows.mean.size
        check_memory(_JSON_BYTES * self._values, "the JSON of the rows so far", "leave out --json")

    def mean_and_std(self) -> tuple[object, object]:
        """As `forecast` gives them: lists, if there are several experiments."""
        means, deviations = zip(*(natural(np.hstack(own)) for own in self._experiments), strict=True)
        return (means, deviations) if len(means) > 1 else (means[0], deviations[0])
