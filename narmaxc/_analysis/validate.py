"""Judging a model by its errors on measured data."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from .._base.errors import NarmaxError
from .._driver import programs
from .._driver.loading import any_simulator
from .._model.model import Model, check_model
from .._program.nodes import Machine
from .._program.simulation import Simulation
from .._runtime.arrays import Array, parameter_row
from .predict import measurements, one_step
from .statistics import BAND, rms, whiteness
from .validate_result import Scores, Traces, Validation

_T = TypeVar("_T")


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
    simulation = programs.simulation(model, method, depth, max_ops)
    notes: list[str] = []

    def attempt(what: str, work: Callable[[], _T]) -> _T | None:
        try:
            return work()
        except NarmaxError as error:
            notes.append(f"No {what}: {error.message}." if what else "")
            return None

    def free_run(derived: Simulation[Machine], with_std: bool = False) -> Any:
        result = np.array(
            any_simulator(derived).simulate(inputs, measured[:given], params, return_std=with_std)
        )
        return result.reshape((2, *measured.shape) if with_std else measured.shape)

    def band() -> tuple[Array, Array]:
        derived = simulation if method == "gaussian" else programs.simulation(model, "gaussian", 0, max_ops)
        mean, std = free_run(derived, True)
        return mean, std

    def declared(order: int) -> Array:
        """The central moment that the model gives its residuals, averaged over the data."""
        moments = attempt("", lambda: one_step(model, inputs, measured, given, values, order)[1])
        return np.full(len(model.outputs), np.nan) if moments is None else moments[given:].mean(axis=0)

    predicted = attempt("one-step prediction", lambda: one_step(model, inputs, measured, given, values)[0])
    traces = Traces(
        measured,
        attempt("free run", lambda: free_run(simulation)),
        attempt("band", band) if model.noises else None,
        None if predicted is None else (measured - predicted)[given:],
    )
    noise_free = attempt("", lambda: free_run(programs.simulation(model, "noise-free", 0, max_ops)))
    with np.errstate(all="ignore"):
        columns = _score(traces, given, noise_free, declared(2), declared(4))
    outputs = {
        name: Scores(*map(float, column)) for name, column in zip(model.outputs, columns.T, strict=True)
    }
    samples = len(measured) - given
    notes += [note for name, scores in outputs.items() for note in _remarks(name, scores, samples)]
    return Validation(
        method,
        simulation.origin.depth,
        samples,
        given,
        outputs,
        tuple(filter(None, notes)),
        simulation.origin.label,
        traces,
    )


def _score(traces: Traces, given: int, noise_free: Array | None, second: Array, fourth: Array) -> Array:
    """The fields of Scores in order, with a column for each output."""
    measured = traces.measured[given:]
    absent = np.full(measured.shape, np.nan)

    residuals = absent if traces.residuals is None else traces.residuals
    free, plain = (absent if y is None else y[given:] - measured for y in (traces.free_run, noise_free))
    spread = np.where(measured.std(axis=0) > 0, measured.std(axis=0), np.nan)
    coverage = absent[0]
    if traces.band:
        mean, std = traces.band
        coverage = np.mean(np.abs(measured - mean[given:]) <= BAND * std[given:], axis=0)
        coverage[~std.any(axis=0)] = np.nan
    centred = residuals - residuals.mean(axis=0)
    return np.array(
        [
            *(rms(residuals), 100 * (1 - rms(residuals) / spread)),
            *(rms(free), 100 * (1 - rms(free) / spread), rms(plain)),
            *(residuals.mean(axis=0), rms(centred), np.sqrt(second)),
            *(np.mean(centred**4, axis=0) / rms(centred) ** 4, fourth / second**2),
            [whiteness(column) for column in residuals.T],
            coverage,
        ]
    )


def _remarks(name: str, scores: Scores, samples: int) -> Iterator[str]:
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
    if abs(scores.coverage - 0.95) > max(0.04, chance):
        yield f"The 95% band of {name} holds {scores.coverage:.0%} of the measurements, so do not rely on it."
    if scores.whiteness < 0.01:
        yield f"The residuals of {name} are not white: the model misses some dynamics, or lagged noise terms."
