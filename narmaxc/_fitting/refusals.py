"""Why a fit cannot be made."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from numbers import Real

import numpy as np

from .._analysis.predict import Prediction
from .._analysis.starts import in_experiment
from .._base.errors import DivergenceError, NarmaxError
from .._driver.loading import predictor
from .._model.model import Model
from .._plant.unmeasured.first_rows import unmeasured_in
from .records import Record, Records

_MOST_HELD_OUT = 0.9


def check_holdout(holdout: object) -> float:
    """`holdout`, if it is a share that leaves something to fit."""
    if (
        isinstance(holdout, bool)
        or not isinstance(holdout, Real)
        or not 0 <= float(holdout) <= _MOST_HELD_OUT
    ):
        raise NarmaxError(
            f"holdout must be a share from 0 to {_MOST_HELD_OUT}, not {holdout!r:.40}",
            "0.25 holds out the last quarter of each experiment, and 0 fits every row",
        )
    return float(holdout)


def check_enough(records: Records, parameters: int) -> None:
    """Refuse data that has fewer measurements than the fit has unknowns."""
    measurements, unknowns = int(np.sum(records.fitted_count)), parameters + len(records.starts)
    if measurements < unknowns:
        less = ", hold out less" if records.holds_out else ""
        raise NarmaxError(
            f"the fit has {unknowns:,} unknowns, but the number of measurements to fit, after the warm-up "
            f"and before any held-out rows, is only {measurements:,}",
            f"give more data{less}, or name fewer with free (--free)",
        )


def check_first_step(model: Model, runs: Sequence[Record]) -> None:
    """For a search that could make no step: refuse a model that has no value even from measurements."""
    for run in runs:
        if failure := _failure(model, run):
            hint = "start from values at which every term has one at the measurements, or change that term"
            with in_experiment(run.experiment):
                message = f"the fit cannot start, since at the starting values {failure.message}"
                raise NarmaxError(message, hint if failure._names_term else failure.hint)


def _failure(model: Model, run: Record) -> DivergenceError | None:
    with suppress(NarmaxError):  # some models have no predictor
        engine = predictor(model, bridges=True, unmeasured=unmeasured_in(model, run.y))
        try:
            Prediction(engine, list(model.params.values())).feed(
                run.u[: run.split], run.y[: run.split], run.start
            )
        except DivergenceError as error:
            return error
    return None
