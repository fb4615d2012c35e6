"""Running a batch: across vector lanes and threads, a run at a time, or on an executor."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Executor

import numpy as np

from .._base.progress import progress
from . import arrays, workers
from .arrays import Array
from .batch_shapes import Batch
from .engines import SLICE_NANOSECONDS, Engine, advance
from .kernels import DONE, Kernel, counters
from .start import Started, begun

# Gives a batch's outputs, and a flag for each run that may have met a value that is not finite.
Runner = Callable[[Batch], tuple[Array, Array]]

# Waking a thread takes a good part of this.
_LEAST_SHARE_NANOSECONDS = 1e5
# When the calling thread runs out of work, it looks this many times whether the others have finished.
# That takes about as long as it would to sleep and be woken.
_PATIENCE = 200_000
# An executor gets at most this many tasks, each a multiple of the widest vector's lanes in runs.
_EXECUTOR_TASKS, _WIDEST_VECTOR = 64, 16


def new_results(batch: Batch) -> tuple[Array, Array]:
    """The arrays that a Runner fills."""
    shape = batch.runs, batch.u.shape[1], batch.y0.shape[2]
    return arrays.allocate(shape, batch.dtype, aligned=True), np.zeros(batch.runs, bool)


def in_lanes(kernel: Kernel, cost: float, threads: int, batch: Batch) -> tuple[Array, Array]:
    """Run a batch across vector lanes and threads. A sample of one run takes about `cost` nanoseconds."""
    y, flagged = new_results(batch)
    runs, samples, given = batch.runs, y.shape[1], batch.y0.shape[1]
    total = cost * samples * runs
    # Each further thread needs four runs, and work that repays waking it.
    threads_for_runs = 1 + runs // 4
    threads_for_time = 1 + int(total / _LEAST_SHARE_NANOSECONDS / 2)
    threads = min(threads, threads_for_runs, threads_for_time)
    read = batch.params, batch.u, batch.y0
    held = [kernel.pointer(array) for array in (*read, y, flagged)]
    # From one run's values to the next one's. It is 0 for an array that the runs share.
    strides = [array.size // runs if len(array) > 1 else 0 for array in read]
    described = kernel.ffi.new("batch *", [*held, *strides, given, samples, runs])
    counted = counters(threads)

    def work(thread: int, is_caller: bool) -> bool:
        scratch = kernel.scratch()
        patience = _PATIENCE if is_caller else 0
        is_done = kernel.library.nx_batch(
            scratch, described, thread, threads, patience, kernel.pointer(counted)
        )
        if is_done:
            # A thread that wakes after this touches no array, and must not keep the memory from being reused.
            held.clear()
        return bool(is_done)

    if total < SLICE_NANOSECONDS:
        workers.together(work, threads, True, counted, lambda: None)
        return y, flagged
    with progress("simulating", runs, "runs") as report:
        shown = 0

        def tick() -> None:
            nonlocal shown
            done = min(int(counted[DONE]), runs)
            report(done - shown)
            shown = done

        workers.together(work, threads, False, counted, tick)
    return y, flagged


def one_by_one(
    engine: Engine, cost: float, batch: Batch, starts: Sequence[Started] = ()
) -> tuple[Array, Array]:
    """Run a batch a run at a time, on this thread: from rest, or each from its entry in `starts`."""
    y, flagged = new_results(batch)
    with progress("simulating", batch.runs, "runs", cost * y.size) as report:
        for index in range(batch.runs):
            _, (u,), (given,), (params,), _ = batch.part(index, index + 1)
            run = begun(engine, params.tolist(), starts[index] if starts else None)
            failed = advance(run, cost, u, given, len(given), y[index], None)
            flagged[index] = failed is not None
            report(1)
    return y, flagged


def on_executor(runner: Runner, executor: Executor, batch: Batch) -> tuple[Array, Array]:
    """Cut a batch into parts, and have the executor call `runner` on each."""
    y, flagged = new_results(batch)
    vectors_per_task = 1 + batch.runs // (_EXECUTOR_TASKS * _WIDEST_VECTOR)
    size = vectors_per_task * _WIDEST_VECTOR
    with progress("simulating", batch.runs, "runs") as report:

        def take(number: int, result: tuple[Array, Array]) -> None:
            part = slice(number * size, (number + 1) * size)
            y[part], flagged[part] = result
            report(len(result[1]))

        parts = (batch.part(start, start + size) for start in range(0, batch.runs, size))
        workers.on_executor(executor, ((_arrived, runner, part) for part in parts), take)
    return y, flagged


def _arrived(runner: Runner, batch: Batch) -> tuple[Array, Array]:
    """Run a part where it has arrived. An array that came over a network may need aligning first."""
    u, y0, params = (
        arrays.contiguous(array, array.dtype.name) for array in (batch.u, batch.y0, batch.params)
    )
    return runner(Batch(batch.runs, u, y0, params, batch.dtype))
