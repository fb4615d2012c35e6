"""Which method should I ship? Each is measured against a Monte Carlo mean."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .._base import limits
from .._base.errors import NarmaxError, check_count, warn
from .._conditioning.region import region_of
from .._conditioning.survey import Survey, survey
from .._data.experiments import is_list_of_experiments
from .._data.pieces import Piece
from .._model.model import Model, check_model
from .._plant.ranges import can_start_at_rest
from .._runtime import arrays
from .._runtime.given import as_given
from .._runtime.parameter_ranges import accepted
from .._runtime.sampler import EscapeError, Experiment
from .compare_result import Comparison
from .comparing.bench import Bench
from .comparing.evidence import Evidence
from .comparing.existence import missing_moment
from .comparing.made_up import made_up_trial
from .comparing.recommendation import recommend
from .comparing.stretches import given_trial
from .comparing.trial import Stretch, Trial
from .comparing.truth import arrays_held, find_truth
from .measurements import measurements
from .monte_carlo import experiment
from .starts import Starts
from .statistics import pooled

# As measured: choosing the stretches of a long record holds this many arrays of its size.
_COPIES_OF_DATA = 6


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
    session_sizes: Any = None,
) -> Comparison:
    """Measure each method and depth against noisy runs, and recommend the cheapest that is good enough.

    Args:
        model: The model.
        u: Inputs like those in service, as for `validate`. The default is white noise within the model's
            ranges.
        y: Measured outputs, as for `validate`. With them, a bias that the model's own error hides is good
            enough too.
        y0: The first outputs, or a list for several experiments. The default is the first rows of `y`.
        params: A dict of values for run-time parameters. The others keep their defaults.
        samples: The length of the white noise, if there is no `u`.
        runs: About how many noisy runs to make, from 1,000 up. The default is up to 100,000, as time allows.
        seed: Chooses the random numbers.
        tolerance: The bias that is good enough, as a share of the standard deviation that the noise gives the
            output.
        max_cost: The most operations a sample that a method may take.
        session_sizes: The lengths of several experiments that follow each other in one `u` and `y`.

    Returns:
        The recommendation, and each method's figures. They print as a table.

    Raises:
        NarmaxError: Nearly all noisy runs escape to infinity, or a noise cannot be sampled.
    """
    check_model(model)
    seed = check_count("seed", seed, 0, 2**59)
    if not isinstance(tolerance, numbers.Real) or not 0 <= tolerance < math.inf:
        raise NarmaxError(f"tolerance must be a number of 0 or more, not {tolerance!r}")
    runs = None if runs is None else check_count("runs", runs, 1000, limits.RUNS)
    max_cost = None if max_cost is None else check_count("max_cost", max_cost, 1)
    if u is None and y is not None and model.inputs:
        raise NarmaxError("y was given without u", "pass the input that these outputs were measured with")
    params = None if params is None else accepted(model, arrays.parameter_row(model, params, "float64"))

    is_made_up = u is None and y is None
    if is_made_up:
        if session_sizes is not None:
            raise NarmaxError("session_sizes was given without u")
        samples = None if samples is None else check_count("samples", samples, 1)
        arrays.check_size((samples or 0, len(model.outputs)), copies=arrays_held())
        region = region_of(model)
        trial = made_up_trial(region, samples, y0, params, seed)
        _check_length(model, [trial.stretches[0].setup])
        bench = Bench(region, params, max_cost)
    else:
        pieces = measurements(model, u, y, session_sizes, needs_outputs=False).experiments
        signals = len(model.inputs) + len(model.outputs)
        arrays.check_size((sum(len(piece.u) for piece in pieces), signals), copies=_COPIES_OF_DATA)
        trial, bench = _on_data(model, pieces, y0, params, max_cost)
    try:
        return _compared(model, trial, bench, runs, seed, float(tolerance))
    except EscapeError as error:
        raise _no_mean(error, was_made_up=is_made_up and bool(model.inputs)) from None


def _on_data(
    model: Model, pieces: list[Piece], y0: Any, params: object, max_cost: int | None
) -> tuple[Trial, Bench]:
    """With no start given, the runs start at rest, or at the operating point if the ranges rule that out."""
    wholes = list(_whole_stretches(model, pieces, y0, params))
    _check_length(model, [whole.setup for whole in wholes])
    region = region_of(model, _survey(model, pieces))
    has_room = all(0 < model.max_lag < len(piece.u) for piece in pieces)
    start = ""
    if y0 is None and pieces[0].y is None and has_room and not can_start_at_rest(model):
        y0 = np.tile(region.centres_of(model.outputs), (model.max_lag, 1))
        wholes = list(_whole_stretches(model, pieces, y0, params))
        start = ", starting at " + ", ".join(f"{name} = {region.point[name]:.6g}" for name in model.outputs)
    bench = Bench(region, params, max_cost)
    trial = given_trial(model, wholes, bench.free_run)
    return replace(trial, description=trial.description + start), bench


def _whole_stretches(model: Model, pieces: list[Piece], y0: Any, params: object) -> Iterator[Stretch]:
    """Each experiment with its start: that which `y0` gives, or else its first measured outputs."""
    if y0 is None and pieces[0].y is not None:
        first_outputs = Starts(model, None, params).of_all(pieces)
    else:
        given = y0 if _has_one_for_each(model, y0, len(pieces)) else [y0] * len(pieces)
        first_outputs = [
            as_given(model, own, len(piece.u), "float64") for own, piece in zip(given, pieces, strict=True)
        ]
    for piece, start in zip(pieces, first_outputs, strict=True):
        if start is not None:
            yield Stretch(experiment(model, piece.u, start, params), len(start), 1.0, piece.y)


def _has_one_for_each(model: Model, y0: Any, experiments: int) -> bool:
    """Whether `y0` is a list with each experiment's start, and not one start for them all."""
    is_list = is_list_of_experiments(y0, len(model.outputs))
    if is_list and len(y0) != experiments:
        raise NarmaxError(f"y0 lists {len(y0):,} starts, but there are {experiments:,} experiments")
    # A start of one sample of one output looks like a row.
    looks_like_rows = (
        isinstance(y0, list | tuple) and len(model.outputs) == 1 and not np.isscalar(y0[0] if y0 else 0)
    )
    return is_list or (looks_like_rows and 1 < experiments == len(y0))


def _survey(model: Model, pieces: list[Piece]) -> Survey | None:
    """What `compile` would take from the same data."""
    if not model.inputs and pieces[0].y is None:
        return None
    return survey(model, [(piece.u if model.inputs else None, piece.y) for piece in pieces])


def _check_length(model: Model, setups: list[Experiment]) -> None:
    simulated = [len(setup.u) - len(setup.y0) for setup in setups]
    if min(simulated) < 1:
        where = f" in experiment {simulated.index(min(simulated)) + 1:,}" * (len(setups) > 1)
        raise NarmaxError(f"there is no sample to simulate{where}", "give an input that is longer than y0")
    if max(simulated) <= model.max_lag:
        warn(f"the run ends before the largest lag, {model.max_lag:,}, has any effect; give a longer input")


def _no_mean(error: EscapeError, was_made_up: bool) -> NarmaxError:
    losses = error.losses
    message = "nearly all noisy runs escape to infinity, so the mean does not exist"
    if losses.domain_errors:
        message = str(losses)
    made_up = "this input was made up; give one like that in service, with measured outputs to start from"
    if losses.domain_errors:
        made_up += ", or state the inputs' ranges, as in u in [1, 2]"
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
        notes=(*verdict.reasons, *bench.fault_notes()),
        missing=trial.missing,
        _error_share=truth.error_share,
        _outputs=len(model.outputs),
        _samples=trial.samples,
        _has_variance=not missing,
    )
