"""The one-step prediction."""

from __future__ import annotations

from typing import Any

from .._base.errors import DivergenceError, NarmaxError, check_count
from .._driver.loading import predictor
from .._model.model import Model, check_model
from .._runtime import arrays
from .._runtime.arrays import Array, natural
from .._runtime.engines import advance


def predict(model: Model, u: Any, y: Any, *, warmup: int | None = None, params: Any = None) -> Array:
    """The expectation of each output, given the measured outputs `y` before it.

    The residuals are fed back as the lagged noise. The first `warmup` samples, by default the model's
    largest lag, are not predicted: they are returned as measured, and their residuals count as zero.
    """
    inputs, measured, given = measurements(check_model(model), u, y, warmup)
    predicted, _ = one_step(model, inputs, measured, given, arrays.parameter_row(model, params, "float64"))
    return natural(predicted)


def one_step(
    model: Model, inputs: Array, measured: Array, given: int, params: list[float], order: int = 0
) -> tuple[Array, Array]:
    """The predictions, and with an `order`, that central moment of their errors according to the model."""
    engine = predictor(model, order)
    predicted, moments = arrays.allocate((2, *measured.shape), "float64")
    run = engine.start(params)
    failed = advance(run, engine.cost, inputs, measured, given, predicted, moments if order else None)
    if failed is not None:
        raise DivergenceError(
            f"the one-step prediction stopped being finite at sample {failed}",
            "the noise terms may not be invertible, so that residuals grow; or a function left its domain",
            failed,
            natural(predicted[:failed].copy()),
        )
    return predicted, moments


def measurements(model: Model, u: object, y: object, warmup: int | None) -> tuple[Array, Array, int]:
    """Checked rows of inputs and outputs, and how many of them are given."""
    measured = arrays.table(y, "y", model.outputs, "float64")
    inputs = arrays.input_rows(model, len(measured) if u is None and not model.inputs else u, "float64")
    if len(inputs) != len(measured):
        raise NarmaxError(f"u has {len(inputs):,} samples, but y has {len(measured):,}")
    arrays.check_finite(inputs, "u", model.inputs)
    arrays.check_finite(measured, "y", model.outputs)
    given = model.max_lag if warmup is None else check_count("warmup", warmup)
    if given >= len(measured):
        raise NarmaxError(
            f"the data has {len(measured):,} samples, which leaves none after the {given:,} of warm-up"
        )
    return inputs, measured, given
