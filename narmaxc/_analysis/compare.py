"""Which method should I ship? Each is measured against a Monte Carlo mean."""

from __future__ import annotations

import math
import numbers
from typing import Any

from .._base import limits
from .._base.errors import NarmaxError, check_count, warn
from .._conditioning.region import region_of
from .._conditioning.survey import Survey, survey
from .._model.model import Model, check_model
from .._runtime import arrays
from .._runtime.arrays import Array
from .._runtime.sampler import EscapeError
from .compare_result import Comparison
from .comparing.bench import Bench
from .comparing.evidence import Evidence
from .comparing.existence import missing_moment
from .comparing.made_up import made_up_trial
from .comparing.recommendation import recommend
from .comparing.stretches import given_trial
from .comparing.trial import Trial
from .comparing.truth import find_truth
from .monte_carlo import experiment
from .statistics import pooled


def compare(
    model: Model,
    u: Any = None,
    *,
    y: Any = None,
    y0: Any = None,
    params: Any = None,
    samples: int | None = None,
    runs: int | None = None,
    seed: int = 0,
    tolerance: float = 0.01,
    max_cost: int | None = None,
) -> Comparison:
    """Measure each method and depth, and recommend the cheapest that is good enough. It prints as a table.

    With no `u`, the input is `samples` of white noise. Good enough is a bias below `tolerance` times the
    standard deviation that the noise gives the output. With measured outputs `y`, so is a bias that the
    model's own error hides; their first rows are the default `y0`. `max_cost` bounds the operations a sample.
    """
    check_model(model)
    seed = check_count("seed", seed, 0, 2**59)
    if not isinstance(tolerance, numbers.Real) or not 0 <= tolerance < math.inf:
        raise NarmaxError(f"tolerance must be a number of 0 or more, not {tolerance!r}")
    runs = None if runs is None else check_count("runs", runs, 1000, limits.RUNS)
    max_cost = None if max_cost is None else check_count("max_cost", max_cost, 1)
    measured = None if y is None else _measured_rows(model, u, y)
    if measured is not None:
        u = len(measured) if u is None else u
        y0 = measured[: model.max_lag] if y0 is None else y0

    if u is None:
        samples = None if samples is None else check_count("samples", samples, 1)
        region = region_of(model)
        trial = made_up_trial(region, samples, y0, params, seed)
        _check_length(model, trial.samples, len(trial.stretches[0].setup.y0))
        bench = Bench(region, params, max_cost)
    else:
        whole = experiment(model, u, y0, params)
        if measured is not None and len(measured) != len(whole.u):
            raise NarmaxError(f"u has {len(whole.u):,} samples, but y has {len(measured):,}")
        _check_length(model, len(whole.u), len(whole.y0))
        bench = Bench(region_of(model, _survey(model, whole.u, measured)), params, max_cost)
        trial = given_trial(model, whole, measured, bench.free_run)
    try:
        return _compared(model, trial, bench, runs, seed, float(tolerance))
    except EscapeError as error:
        raise _no_mean(error, was_made_up=u is None and bool(model.inputs)) from None


def _measured_rows(model: Model, u: object, y: object) -> Array:
    if u is None and model.inputs:
        raise NarmaxError("y was given without u", "pass the input that these outputs were measured with")
    measured = arrays.table(y, "y", model.outputs, "float64")
    arrays.check_finite(measured, "y", model.outputs)
    return measured


def _survey(model: Model, u: Array, measured: Array | None) -> Survey | None:
    """What `compile` would take from the same data."""
    if not model.inputs and measured is None:
        return None
    return survey(model, [(u if model.inputs else None, measured)])


def _check_length(model: Model, samples: int, given: int) -> None:
    if given >= samples:
        raise NarmaxError("there is no sample to simulate", "give an input that is longer than y0")
    if samples - given <= model.max_lag:
        warn(f"the run ends before the largest lag, {model.max_lag:,}, has any effect; give a longer input")


def _no_mean(error: EscapeError, was_made_up: bool) -> NarmaxError:
    losses = error.losses
    message = "nearly all noisy runs escape to infinity, so the mean does not exist"
    if losses.domain_errors:
        message = str(losses)
    made_up = "this input was made up; give one like that in service, with measured outputs to start from"
    return NarmaxError(message, made_up if was_made_up else error.hint)


def _compared(
    model: Model, trial: Trial, bench: Bench, runs: int | None, seed: int, tolerance: float
) -> Comparison:
    truth = find_truth(trial, runs, seed, tolerance)
    missing = missing_moment(model, trial, truth, bench)
    rows = bench.measure(trial, truth, is_settled=not missing)
    verdict = recommend(Evidence(model, rows, trial, truth, bench, tolerance), missing)
    return Comparison(
        method=verdict.choice.method,
        depth=verdict.choice.depth,
        good_enough=verdict.good_enough,
        correction_matters=verdict.correction_matters,
        rows=tuple(rows),
        input=trial.description,
        runs=truth.losses.runs,
        escaped=truth.losses.lost,
        domain_errors=truth.losses.domain_errors,
        sampling_error=pooled(truth.error),
        noise_std=pooled(truth.noise),
        tolerance=tolerance,
        notes=tuple(verdict.reasons),
        _error_share=truth.error_share,
        _outputs=len(model.outputs),
        _samples=trial.samples,
        _has_variance=not missing,
    )
