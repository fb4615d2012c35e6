"""The one-step prediction, and the filter's for several steps."""

from __future__ import annotations

from collections.abc import Callable, Collection
from copy import copy, deepcopy
from functools import cache
from typing import Any

import numpy as np

from .._base.errors import DivergenceError, warn
from .._data.names import listed
from .._driver.loading import filtering, predictor
from .._model.model import Model, check_model
from .._plant.unmeasured.feedback import check_predictable, feedback_of
from .._plant.unmeasured.first_rows import unmeasured_in
from .._runtime import arrays
from .._runtime.arrays import Array, natural
from .._runtime.divergence import domain_error
from .._runtime.engines import Engine, advance
from .._runtime.faults.journal import Journal
from .._runtime.parameter_ranges import accepted
from .forecasting.ahead import Ahead, check_steps
from .measurements import Measurements, measurements
from .starts import Starts, in_experiment

# It makes the run for an experiment that lacks these outputs.
_NewRun = Callable[[tuple[str, ...]], "Prediction | Ahead"]


def predict(
    model: Model,
    u: Any,
    y: Any,
    *,
    warmup: int | None = None,
    params: Any = None,
    session_sizes: Any = None,
    steps: int | None = None,
    max_ops: int | None = None,
) -> Any:
    """Predict each output from the measured outputs before it.

    The residuals are fed back as the lagged noise. Where a measurement is missing, its prediction stands in.

    Args:
        model: The model.
        u: The measured inputs, as for `validate`.
        y: The measured outputs, as for `validate`. Unmeasured outputs are predicted too.
        warmup: How many rows are not predicted. They are returned as measured, and their residuals count as
            zero. The default is the model's largest lag.
        params: A dict of values for run-time parameters. The others keep their defaults.
        session_sizes: The lengths of several experiments that follow each other in one `u` and `y`.
        steps: Predicts row k from the measurements up to row k - `steps`, with the filter, as `forecast`
            would. Rows too early for that run freely from the warm-up.
        max_ops: Raises the limit on the operations that deriving the filter may take.

    Returns:
        An array of shape (n,) or (n, outputs), or a list of them for a list of experiments.

    Raises:
        DivergenceError: The prediction stopped being finite.
        NarmaxError: The data does not match the model's signals.
    """
    data = measurements(check_model(model), u, y, session_sizes, needs_outputs=True)
    values = arrays.parameter_row(model, params, "float64")
    first_outputs = Starts(model, warmup, params).of_all(data.experiments)
    new_run: _NewRun
    if steps is None:
        new_run = _one_step(model, data, values)
    else:
        new_run = _ahead(model, data, values, check_steps(steps, sum(data.lengths)), max_ops)

    results = [np.full((length, len(model.outputs)), np.nan) for length in data.lengths]
    for piece, start, (number, rows) in zip(data.experiments, first_outputs, data.places, strict=True):
        result = results[number][rows]
        unmeasured = unmeasured_in(model, piece.measured)
        if start is not None:
            prediction = new_run(unmeasured)
            with in_experiment(piece.experiment):
                result[:], _ = prediction.feed(piece.u, piece.measured, start)
        given = len(result if start is None else start)
        columns = [name not in unmeasured for name in model.outputs]
        result[:given, columns] = piece.measured[:given, columns]
    return list(map(natural, results)) if data.is_list else natural(results[0])


def _one_step(model: Model, data: Measurements, values: list[float]) -> _NewRun:
    """The predictor that feeds its residuals back."""
    bridges = any(np.isnan(piece.measured).any() for piece in data.experiments)
    # To bridge gaps takes a copy of the inputs, and flags and stand-ins for the outputs.
    copies = 5 + len(model.inputs) / len(model.outputs) if bridges else 2
    arrays.check_size((sum(data.lengths), len(model.outputs)), copies=copies)

    @cache
    def engine(unmeasured: tuple[str, ...]) -> Engine:
        check_predictable(model, unmeasured, dict(zip(model.params, values, strict=True)))
        if doubt := rough_prediction(model, unmeasured):
            warn(doubt)
        return predictor(model, bridges=bridges, unmeasured=unmeasured)

    return lambda unmeasured: Prediction(engine(unmeasured), values, bridges)


def _ahead(model: Model, data: Measurements, values: list[float], steps: int, max_ops: int | None) -> _NewRun:
    """The filter, to which an unmeasured output is one that is always missing."""
    # Beside the result, it holds the data, the mean, the standard deviation and the innovation.
    arrays.check_size(
        (sum(data.lengths), len(model.outputs)), copies=7 + len(model.inputs) / len(model.outputs)
    )
    simulator = filtering(model, max_ops)
    return lambda _: Ahead(simulator, accepted(model, values), steps)


def rough_prediction(model: Model, unmeasured: Collection[str]) -> str:
    """What the predictor does where it cannot give the mean given the past, or nothing if it can."""
    feedback = feedback_of(model, unmeasured)
    if not feedback.rough:
        return ""
    sensors = {sensor.state: sensor.output for sensor in feedback.sensors}
    sensed = [name for name in feedback.rough if name in sensors]
    sources = [f"{name} from {sensors[name]}, as if that had no noise" for name in sensed[:3]]
    if others := [name for name in feedback.rough if name not in sensors]:
        sources.append(f"{listed(others)} from {'their equations' if others[1:] else 'its equation'} alone")
    return (
        f"noise that no measurement reveals drives the unmeasured {listed(feedback.rough)}, so the one-step "
        f"prediction is not the best one, as a Kalman filter's would be: it takes {'; '.join(sources)}; "
        "for the filter's, pass steps=1 (--steps 1)"
    )


class Prediction:
    """The predictor's run through one experiment, which it takes a part at a time."""

    def __init__(self, engine: Engine, params: list[float], bridges: bool = True) -> None:
        """`bridges` says whether the engine was made for missing measurements."""
        self._run, self._cost, self._bridges = engine.start(params), engine.cost, bridges
        self._journal = Journal.of(engine, params, "float64")
        self._samples = 0

    def forked(self) -> Prediction:
        """A second run that goes on from here."""
        twin = copy(self)
        twin._run, twin._journal = deepcopy(self._run), self._journal and self._journal.forked()
        return twin

    def feed(
        self, u: Array, measured: Array, start: Array, with_moments: bool = False, errors: Array | float = 0.0
    ) -> tuple[Array, Array | None]:
        """The predictions, and if wanted the engine's central moment of their errors.

        `start` holds the first outputs, if these rows have a warm-up. A missing measurement counts as its
        prediction plus `errors`.
        """
        if self._bridges:
            is_missing = np.isnan(measured)
            u, measured = np.hstack([u, is_missing]), np.where(is_missing, errors, measured)
            measured[: len(start)] = start
        predicted = arrays.allocate(measured.shape, "float64")
        moments = np.empty_like(predicted) if with_moments else None
        if self._journal:
            self._journal.add_rows(self._run, u, measured, len(start))
        failed = advance(self._run, self._cost, u, measured, len(start), predicted, moments)
        if failed is not None:
            index = self._samples + failed
            if self._journal and (fault := self._journal.fault(failed, index)):
                hint = fault.hint(is_prediction=True)
                raise domain_error(fault, hint, index, predicted[:failed].copy())
            raise DivergenceError(
                f"the one-step prediction stopped being finite at sample {index}",
                "the noise terms may not be invertible, so residuals grow; or a value is too large",
                index,
                natural(predicted[:failed].copy()),
            )
        self._samples += len(u)
        return predicted, moments
