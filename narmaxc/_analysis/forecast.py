"""A forecast from measurements, with its band."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.errors import DivergenceError, warn
from .._base.progress import progress
from .._model.model import Model, check_model
from .._runtime import arrays
from .._runtime.arrays import Array, natural
from .forecasting.forecaster import Forecaster
from .forecasting.picture import ForecastPicture
from .forecasting.result import Forecast, result_of
from .measurements import measurements


def forecast(
    model: Model,
    u: Any,
    y: Any,
    warmup: int | None = None,
    *,
    params: Any = None,
    max_ops: int | None = None,
    session_sizes: Any = None,
) -> Forecast:
    """Forecast the outputs past the end of the measurements, with their standard deviation.

    Row k of the result is the output given every input, and the measurements before row k. There is a warning
    if the measurements show that the band is wrong.

    Args:
        model: The model.
        u: The inputs of all rows, past and coming, as for `validate`. For a model with no input, the number
            of all rows.
        y: The measured outputs, as for `validate`. It may be shorter than `u`: the rows past its end are the
            forecast.
        warmup: How many measured rows start the run. The default is the model's largest lag, and 0 starts
            from rest.
        params: A dict of values for run-time parameters. The others keep their defaults.
        max_ops: Raises the limit on the operations that deriving the filter may take.
        session_sizes: The lengths of several experiments that follow each other in one `u` and `y`.

    Returns:
        The `mean` and `std` of each row.

    Raises:
        DivergenceError: The forecast stopped being finite.
        NarmaxError: The data does not match the model's signals, or has fewer measured rows than the warm-up.
    """
    data = measurements(check_model(model), u, y, session_sizes, needs_outputs=True, may_end_early=True)
    forecaster, picture = Forecaster(model, warmup, params, max_ops), ForecastPicture(model)
    arrays.check_size((sum(data.lengths), len(model.outputs)), copies=2)
    tables = [np.full((2, length, len(model.outputs)), np.nan) for length in data.lengths]
    places = [tables[number][:, rows] for number, rows in data.places]
    done = [0] * len(places)  # the rows of each experiment so far
    try:
        with progress("forecasting", sum(data.lengths), "rows", 100.0 * sum(data.lengths)) as report:
            for rows in forecaster.run(data.experiments):
                number, count = rows.data.experiment, len(rows.mean)
                places[number][:, done[number] :][:, :count] = rows.mean, rows.std
                done[number] += count
                picture.add(rows)
                report(count)
    except DivergenceError as error:
        _add_earlier_rows(error, places, done)
        raise

    for doubt in forecaster.doubts():
        warn(doubt)
    if not forecaster.beyond[-1] and (left := data.lengths[-1] - data.places[-1][1].stop):
        warn(f"u is NaN in its last {left:,} rows, which therefore have no forecast; give their inputs")
    means, deviations = ([natural(table[part]) for table in tables] for part in range(2))
    if data.is_list:
        return result_of(forecaster, means, deviations, rows, picture)
    return result_of(forecaster, means[0], deviations[0], rows, picture)


def _add_earlier_rows(error: DivergenceError, places: list[Array], done: list[int]) -> None:
    """The error holds the rows of the piece that failed. Give it those of the experiment's other pieces."""
    if missing := error.index - len(error.outputs):
        number = max(number for number, count in enumerate(done) if count)
        error.outputs = np.concatenate([natural(places[number][0, :missing]), error.outputs])
