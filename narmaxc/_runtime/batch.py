"""Many runs in one call: their arguments brought to one shape, and the runs shared out."""

from __future__ import annotations

import numbers
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

import numpy as np

from .._base.errors import NarmaxError
from .._base.progress import progress
from .._model.model import Model
from . import arrays, workers
from .arrays import Array
from .engines import SLICE_NANOSECONDS, Engine, advance
from .kernels import Kernel, stop_flag

# A multiple of every vector width, so that only the last task has spare lanes.
_GROUP = 32
# Waking a thread takes about a tenth of this.
_LEAST_TASK_NANOSECONDS = 1e5
_EXECUTOR_TASKS = 64


class Batch(NamedTuple):
    """The first axis of each array has an entry for each run, or one entry that all runs share."""

    runs: int
    u: Array
    y0: Array
    params: Array

    def part(self, start: int, stop: int) -> Batch:
        stop = min(stop, self.runs)
        u, y0, params = (array if len(array) == 1 else array[start:stop] for array in self[1:])  # type: ignore[arg-type,index]
        return Batch(stop - start, u, y0, params)


def make_batch(model: Model, u: object, y0: object, params: object, dtype: str) -> Batch:
    inputs, outputs = len(model.inputs), len(model.outputs)
    values = arrays.parameter_arrays(model, params, dtype)
    counts = {f"parameter {name}": len(v) for name, v in zip(model.params, values, strict=True) if v.ndim}
    if any(value.ndim > 1 for value in values):
        raise NarmaxError("each parameter must be a number, or have one number for each run")
    shares_input = (
        isinstance(u, numbers.Integral) or hasattr(u, "columns") or _rank(u, "U") == (1 if inputs == 1 else 2)
    )
    signals = arrays.input_rows(model, u, dtype)[None] if shares_input else _runs(u, "U", inputs, dtype)
    if not shares_input:
        counts["U"] = len(arrays.numeric(u, "U"))
    if y0 is not None and _differs_by_run(y0, outputs, max(counts.values(), default=1)):
        given = _runs(y0, "y0", outputs, dtype)
        counts["y0"] = len(arrays.numeric(y0, "y0"))
        arrays.check_given(given.shape[1], signals.shape[1])
        arrays.check_finite(given, "y0", model.outputs)
    else:
        given = arrays.given_rows(model, y0, signals.shape[1], dtype)[None]
    if not counts:
        raise NarmaxError(
            "U is one run's input, and neither y0 nor params differs between runs",
            f"give U the shape {'(runs, n)' if inputs == 1 else f'(runs, n, {inputs})'}, or call simulate",
        )
    sizes = set(counts.values()) - {1}
    if len(sizes) > 1:
        listed = ", ".join(f"{what} has {count}" for what, count in counts.items())
        raise NarmaxError(f"the numbers of runs differ: {listed}")
    table = np.stack(np.broadcast_arrays(*map(np.atleast_1d, values)), axis=1) if values else np.empty((1, 0))
    if params and any(
        argument.value is None for _, noise in model._noises for _, argument in noise.arguments
    ):
        for row in np.unique(table, axis=0).tolist():
            arrays.check_noises(model, row)
    return Batch(sizes.pop() if sizes else 1, signals, given, arrays.contiguous(table, "float64"))


def _rank(value: object, what: str) -> int:
    return arrays.numeric(value, what).ndim


def _differs_by_run(y0: object, outputs: int, runs: int) -> bool:
    if hasattr(y0, "columns"):
        return False
    shape = arrays.numeric(y0, "y0").shape
    is_shared_column = len(shape) == 2 and shape[1] == 1 and runs not in (1, shape[0])
    return len(shape) > (1 if outputs == 1 else 2) and not is_shared_column


def _runs(value: object, what: str, signals: int, dtype: str) -> Array:
    array = arrays.numeric(value, what)
    shape = array.shape
    if array.ndim == 2 and signals == 1:
        array = array[:, :, None]
    if array.ndim != 3 or array.shape[2] != signals:
        wanted = "(runs, n)" if signals == 1 else f"(runs, n, {signals})"
        raise NarmaxError(f"{what} has shape {shape}, but must have shape {wanted}")
    # What np.broadcast_to repeats is not copied.
    return arrays.contiguous(array[:1] if array.size and array.strides[0] == 0 else array, dtype)


# Fills the outputs of a batch, and returns for each run whether it met a value that is not finite.
Runner = Callable[[Batch, Array, Array], Array]


def in_lanes(kernel: Kernel, batch: Batch, y: Array, stop: Array) -> Array:
    flagged = np.zeros(batch.runs, bool)
    params, u, y0 = (
        (kernel.pointer(array), array.size // len(array) if len(array) > 1 else 0)
        for array in (batch.params, batch.u, batch.y0)
    )
    y_at, flagged_at, stop_at = map(kernel.pointer, (y, flagged, stop))
    given, samples = batch.y0.shape[1], y.shape[1]
    kernel.library.nx_batch(
        kernel.scratch(), *params, *u, *y0, given, y_at, samples, batch.runs, flagged_at, stop_at
    )
    return flagged


def one_by_one(engine: Engine, cost: float, batch: Batch, y: Array, stop: Array) -> Array:
    flagged = np.zeros(batch.runs, bool)
    for index in range(batch.runs):
        if stop[0]:
            break
        _, (u,), (given,), (params,) = batch.part(index, index + 1)
        flagged[index] = (
            advance(engine.start(params.tolist()), cost, u, given, len(given), y[index], None) is not None
        )
    return flagged


def run_batch(
    runner: Runner, batch: Batch, cost: float, threads: int, executor: Executor | None
) -> tuple[Array, Array]:
    """The outputs and the flags. A sample of one run takes about `cost` nanoseconds."""
    runs, samples = batch.runs, batch.u.shape[1]
    y = arrays.allocate((runs, samples, batch.y0.shape[2]), batch.u.dtype.char)
    flagged = np.zeros(runs, bool)
    if not y.size:
        return y, flagged
    total = cost * samples * runs
    if executor is None:
        tasks = min(threads, max(1, int(total / _LEAST_TASK_NANOSECONDS)))
        tasks *= 1 + int(total / tasks / SLICE_NANOSECONDS)
    else:
        tasks = _EXECUTOR_TASKS
    size = -(-runs // (tasks * _GROUP)) * _GROUP
    starts = range(0, runs, size)
    stop = stop_flag()
    with progress("simulating", runs, "runs", total) as report:

        def take(number: int, result: tuple[Array | None, Array]) -> None:
            part = slice(starts[number], starts[number] + size)
            outputs, flagged[part] = result
            if outputs is not None:
                y[part] = outputs
            report(len(result[1]))

        def here(start: int) -> tuple[None, Array]:
            return None, runner(batch.part(start, start + size), y[start : start + size], stop)

        if executor is None:
            workers.on_threads(
                [partial(here, start) for start in starts], take, threads, total / len(starts), stop, report
            )
        else:
            workers.on_executor(
                executor, ((_elsewhere, runner, batch.part(s, s + size)) for s in starts), take
            )
    return y, flagged


def _elsewhere(runner: Runner, batch: Batch) -> tuple[Array, Array]:
    u, y0, params = (
        arrays.contiguous(array, array.dtype.char) for array in (batch.u, batch.y0, batch.params)
    )
    y = np.empty((batch.runs, u.shape[1], y0.shape[2]), u.dtype.char)
    return y, runner(Batch(batch.runs, u, y0, params), y, stop_flag())
