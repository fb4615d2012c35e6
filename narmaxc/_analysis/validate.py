"""Judging a model by its errors on measured data."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

from .._base.errors import NarmaxError
from .._driver import programs
from .._driver.loading import any_simulator
from .._model.model import Model, check_model
from .._program.nodes import Machine
from .._program.simulation import Simulation
from .._runtime.arrays import Array, parameter_row
from .band_chance import Chance, Record, chances, coverage
from .predict import measurements, one_step
from .statistics import rms, whiteness
from .validate_result import Scores, Traces, Validation

_T = TypeVar("_T")

# The share that the band should hold, and how far from that is too near to matter.
_NOMINAL, _NEAR = 0.95, 0.04


def validate(
    model: Model,
    u: Any,
    y: Any,
    *,
    method: str = "l-stable",
    depth: int | None = None,
    warmup: int | None = None,
    params: Any = None,
    max_ops: int | None = None,
) -> Validation:
    """Score the one-step prediction, the free run and the declared noise. The result prints as a table.

    The first `warmup` outputs, by default as many as the model's largest lag, start both and are not scored.
    """
    inputs, measured, given = measurements(check_model(model), u, y, warmup)
    values = parameter_row(model, params, "float64")
    record = Record(inputs, measured[:given], dict(zip(model.params, values, strict=True)))
    simulation = programs.simulation(model, method, depth, max_ops)
    notes: list[str] = []

    def attempt(what: str, work: Callable[[], _T]) -> _T | None:
        try:
            return work()
        except NarmaxError as error:
            notes.append(f"No {what}: {error.message}.")
            return None

    def residuals() -> Array:
        predicted, _ = one_step(model, inputs, measured, given, values)
        return (measured - predicted)[given:]

    def band() -> tuple[Array, Array]:
        derived = simulation if method == "gaussian" else programs.simulation(model, "gaussian", 0, max_ops)
        mean, std = any_simulator(derived).simulate(*record, return_std=True)
        return mean.reshape(measured.shape), std.reshape(measured.shape)

    traces = Traces(
        measured,
        residuals=attempt("one-step prediction", residuals),
        free_run=attempt("free run", lambda: _free_run(simulation, record)),
        band=attempt("band", band) if model.noises else None,
    )
    noise_free = None
    with suppress(NarmaxError):
        noise_free = _free_run(programs.simulation(model, "noise-free", 0, max_ops), record)
    with np.errstate(all="ignore"):
        variances, fourths = (_declared(model, record, measured, order) for order in (2, 4))
        scores = _scores(traces, given, noise_free, variances, fourths)
    outputs = dict(zip(model.outputs, scores, strict=True))

    samples, by_chance = len(measured) - given, _by_chance(model, record, traces, scores)
    for name, own in outputs.items():
        notes += _remarks(name, own, samples, by_chance.get(name))
    origin = simulation.origin
    return Validation(
        method, origin.depth, samples, given, outputs, tuple(notes), origin.label, traces, by_chance
    )


def _free_run(simulation: Simulation[Machine], record: Record) -> Array:
    outputs: Array = any_simulator(simulation).simulate(*record)
    return outputs.reshape(len(record.inputs), -1)


def _declared(model: Model, record: Record, measured: Array, order: int) -> Array:
    """The central moment that the model gives its residuals, averaged over the data; or NaN."""
    given, values = len(record.start), list(record.params.values())
    try:
        _, moments = one_step(model, record.inputs, measured, given, values, order)
    except NarmaxError:
        return np.full(len(model.outputs), np.nan)
    return np.asarray(moments[given:].mean(axis=0))


def _scores(
    traces: Traces, given: int, noise_free: Array | None, variances: Array, fourths: Array
) -> list[Scores]:
    """For each output. `variances` and `fourths` are the declared central moments of the residuals."""
    measured = traces.measured[given:]
    absent = np.full(measured.shape, np.nan)

    def rmse(run: Array | None) -> Array:
        return rms(absent if run is None else run[given:] - measured)

    def fit(errors: Array) -> Array:
        spread = measured.std(axis=0)
        return np.asarray(100 * (1 - errors / np.where(spread > 0, spread, np.nan)))

    shares = absent[0]
    if traces.band:
        _, std = traces.band
        shares = np.where(std.any(axis=0), coverage(traces.measured, traces.band, given), np.nan)
    residuals = absent if traces.residuals is None else traces.residuals
    centred = residuals - residuals.mean(axis=0)
    figures = {
        "one_step_rmse": rms(residuals),
        "one_step_fit": fit(rms(residuals)),
        "free_run_rmse": rmse(traces.free_run),
        "free_run_fit": fit(rmse(traces.free_run)),
        "noise_free_rmse": rmse(noise_free),
        "residual_mean": residuals.mean(axis=0),
        "residual_std": rms(centred),
        "declared_std": np.sqrt(variances),
        "residual_kurtosis": np.mean((centred / rms(centred)) ** 4, axis=0),
        "declared_kurtosis": fourths / variances**2,
        "whiteness": np.array([whiteness(column) for column in residuals.T]),
        "coverage": shares,
    }
    columns = range(measured.shape[1])
    return [Scores(**{name: float(row[column]) for name, row in figures.items()}) for column in columns]


def _by_chance(model: Model, record: Record, traces: Traces, scores: list[Scores]) -> dict[str, Chance]:
    """For each output with a band. That takes many runs, so it is left out if no share is in doubt."""
    if traces.band is None or not any(abs(own.coverage - _NOMINAL) > _NEAR for own in scores):
        return {}
    found = chances(model, record, traces.band)
    if found is None:
        return {}
    triples = zip(model.outputs, found, scores, strict=True)
    return {name: chance for name, chance, own in triples if not math.isnan(own.coverage)}


def _remarks(name: str, scores: Scores, samples: int, by_chance: Chance | None) -> Iterator[str]:
    """Only what chance would rarely produce, and what is large enough to matter."""
    std, declared, chance = scores.residual_std, scores.declared_std, 1 / math.sqrt(samples)
    if declared == 0:
        yield f"{name} has no noise of its own in the model, while its residuals have a spread of {std:.3g}."
    elif abs(std - declared) > max(0.1, 3 * chance) * declared:
        yield f"The residuals of {name} are {std / declared:.3g} times the declared noise."
    if abs(scores.residual_mean) > max(0.1, 4 * chance) * std:
        yield f"The residuals of {name} have a clear mean: an offset is missing or has drifted."
    if abs(scores.residual_kurtosis / scores.declared_kurtosis - 1) > max(0.3, 8 * chance):
        tails = "heavier" if scores.residual_kurtosis > scores.declared_kurtosis else "lighter"
        yield f"The residuals of {name} have {tails} tails than the declared noise."
    if abs(scores.coverage - _NOMINAL) > _NEAR:
        yield from _band_remarks(name, scores.coverage, by_chance)
    if scores.whiteness < 0.01:
        yield f"The residuals of {name} are not white: the model misses some dynamics, or lagged noise terms."


def _band_remarks(name: str, share: float, by_chance: Chance | None) -> Iterator[str]:
    """On a share that is far from 95%."""
    if by_chance is None or not by_chance.low <= share <= by_chance.high:
        yield f"The 95% band of {name} holds {share:.0%} of the measurements, so do not rely on it."
    elif by_chance.mean < _NOMINAL - _NEAR:
        yield (
            f"The gaussian method is a poor guide to {name}: even of the model's own runs, only "
            f"{by_chance.mean:.0%} lie within 1.96 of its standard deviations. Use monte_carlo."
        )
