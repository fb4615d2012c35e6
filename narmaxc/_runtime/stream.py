"""A run that is fed as its input arrives."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.errors import DivergenceError, NarmaxError
from .._frontend.simulation import Simulation
from .._frontend.structure import Structure
from . import arrays
from .arrays import Array
from .engines import Run, advance


class Stream:
    """One run, a sample at a time. `Simulator.stream` makes one; each thread needs its own."""

    def __init__(self, simulation: Simulation, run: Run, dtype: str, cost: float) -> None:
        self._simulation, self._run, self._dtype, self._cost = simulation, run, dtype, cost
        model = self._model = simulation.model
        self._samples = 0
        self._largest = float(np.finfo(dtype).max) if len(model.inputs) == 1 else -1.0
        self._u = np.zeros((1, len(model.inputs)), dtype)
        self._y = np.zeros((1, len(model.outputs)), dtype)
        self._variance = np.zeros_like(self._y) if simulation.program.variances else None
        self._step = run.bind(self._u, self._y[:0], 0, self._y, self._variance)

    def step(self, u: Any = ()) -> Any:
        """Simulate one sample. A single signal is a number, and several are a sequence."""
        if isinstance(u, float) and abs(u) <= self._largest:
            self._u[0, 0] = u
        else:
            self._u[0] = self._sample(u, "u", self._model.inputs)
        if not self._step():
            raise divergence(self._simulation, self._samples, self._y[:0])
        self._samples += 1
        return self._y.item() if self._y.size == 1 else self._y[0].copy()

    def observe(self, u: Any, y: Any) -> None:
        """Take one sample whose output was measured, in place of simulating it."""
        inputs, measured = self._sample(u, "u", self._model.inputs), self._sample(y, "y", self._model.outputs)
        self._run.bind(inputs, measured, 1, self._y, self._variance)()
        self._samples += 1

    @property
    def std(self) -> Any:
        """The standard deviation of the latest sample's output. Only the gaussian method has one."""
        if self._variance is None:
            raise no_variance(self._simulation)
        return math.sqrt(self._variance.item()) if self._variance.size == 1 else np.sqrt(self._variance[0])

    def _feed(self, u: Array, given: Array, with_std: bool) -> tuple[Array, Array | None]:
        """The next rows of the run, of which the first are given."""
        u, given = arrays.contiguous(u, self._dtype), arrays.contiguous(given, self._dtype)
        result = run_rows(self._simulation, self._run, self._cost, u, given, with_std, self._samples)
        self._samples += len(u)
        return result

    def _sample(self, value: object, what: str, names: Sequence[str]) -> Array:
        row = arrays.numeric(() if value is None else value, what)
        if row.ndim > 1 or row.size != len(names):
            wanted = (
                f"a value for each of {', '.join(names)}" if names else "empty, as the model has no input"
            )
            raise NarmaxError(f"{what} has shape {row.shape}, but must be one sample: {wanted}")
        row = arrays.contiguous(row.reshape(1, len(names)), self._dtype)
        arrays.check_finite(row, what, names, self._samples)
        return row


def run_rows(
    simulation: Simulation, run: Run, cost: float, u: Array, given: Array, with_std: bool, earlier: int = 0
) -> tuple[Array, Array | None]:
    """The outputs for `u`, and their standard deviations if wanted. `earlier` samples came before."""
    if with_std and not simulation.program.variances:
        raise no_variance(simulation)
    shape, dtype = (len(u), len(simulation.model.outputs)), u.dtype
    y = arrays.allocate(shape, dtype)
    variance = arrays.allocate(shape, dtype) if with_std else None
    failed = advance(run, cost, u, given, len(given), y, variance)
    if failed is not None:
        arrays.check_finite(u, "u", simulation.model.inputs, earlier)
        arrays.check_finite(given, "y0", simulation.model.outputs, earlier)
        raise divergence(simulation, earlier + failed, y[:failed].copy())
    return y, None if variance is None else np.sqrt(variance, out=variance)


def no_variance(simulation: Simulation) -> NarmaxError:
    return NarmaxError(
        f"the method {simulation.method} gives no standard deviation", "use the method gaussian"
    )


def divergence(simulation: Simulation, index: int, outputs: Array) -> DivergenceError:
    message = f"the output of {simulation.label} stopped being finite at sample {index}"
    return DivergenceError(message, cure(simulation), index, arrays.natural(outputs))


def cure(simulation: Simulation) -> str:
    # With one output lag, l-stable is the same simulator.
    if simulation.method == "l-approx" and simulation.depth and Structure(simulation.model).output_lag > 1:
        return "l-approx can add an unstable pole to a stable model; use the method l-stable, which adds none"
    if simulation.method == "gaussian":
        return "the variance has no bound where noisy runs escape; compare shows which methods stay finite"
    if simulation.depth:
        return "high moments grow fast: try a smaller depth; if noise-free fails too, the model is unstable"
    return "the model may be unstable for this input or start, or a function in it may have left its domain"
