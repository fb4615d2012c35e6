"""A simulator that computes in int32, and takes and gives float64."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any, NoReturn

import numpy as np

from ..._base.errors import NarmaxError, warn
from ..._base.progress import progress
from .. import arrays, batch, workers
from ..arrays import Array
from ..batch_shapes import Batch, make_batch
from ..engines import advance
from ..simulator import Simulator
from ..start import Started, started
from ..stream import Stream
from .engine import IntegerEngine, Response
from .saturation import check_parameters, check_within


class IntegerStream(Stream):
    """It warns of the first sample that saturates."""

    def set_params(self, params: Mapping[str, float]) -> None:
        check_parameters(self._simulation.program, params)
        super().set_params(params)


class IntegerSimulator(Simulator):
    """A run that saturates gives one warning, and goes on as the C would."""

    _engine: IntegerEngine
    _stream_type = IntegerStream

    def _new_engine(self) -> IntegerEngine:
        if self._backend == "reference":
            raise NarmaxError(
                "the reference implementation computes in float64 only",
                "for int32, use the backend c or python",
            )
        return IntegerEngine(self._simulation, in_c=self._backend == "c")

    def simulate(
        self, u: Any, y0: Any = None, params: Any = None, *, return_std: bool = False, start: Any = None
    ) -> Any:
        check_parameters(self._simulation.program, params)
        return super().simulate(u, y0, params, return_std=return_std, start=start)

    def stream(self, params: Any = None, *, filter: bool = False, start: Any = None) -> Stream:
        check_parameters(self._simulation.program, params)
        return super().stream(params, filter=filter, start=start)

    def jacobian(self, u: Any, y0: Any = None, params: Any = None) -> NoReturn:
        raise NarmaxError("a simulator in int32 gives no derivatives", "compile one in float64 for those")

    def simulate_batch(
        self,
        U: Any,
        y0: Any = None,
        params: Any = None,
        threads: int | None = None,
        *,
        executor: Executor | None = None,
        start: Any = None,
    ) -> Array:
        """The runs are taken one by one: on this thread, or in the executor's parts."""
        check_parameters(self._simulation.program, params)
        workers.thread_count(threads, executor)
        runs = make_batch(self.model, U, y0, params, self._dtype, self._dtype)
        arrays.check_finite(runs.u, "U", self.model.inputs)
        if params is not None:
            self._nodes.check_runs(runs.params)
        starts = [] if start is None else self._starts(start, runs, y0)
        engine = self._engine.responding(Response.KEEP)
        runner = partial(_one_by_one, engine, starts)
        y, flagged = runner(runs) if executor is None or starts else batch.on_executor(runner, executor, runs)
        if flagged.any():
            first = int(flagged.argmax())
            trouble = _run(engine, starts, runs, first, y[first])
            warn(f"in {flagged.sum():,} of {len(y):,} runs, of which the first is run {first:,}, {trouble}")
        return arrays.natural(y)

    def _started_at(self, params: list[float], inputs: Array, outputs: Array) -> Started:
        program = self._simulation.program
        for name, value in zip((*program.inputs, *program.outputs), (*inputs, *outputs), strict=True):
            check_within(program, name, np.array([value]), f"at the start, {name}")
        engine = self._engine.responding(Response.FAIL)
        return started(self._origin, engine, self._real, params, inputs, outputs)


def _one_by_one(engine: IntegerEngine, starts: Sequence[Started], runs: Batch) -> tuple[Array, Array]:
    """The outputs, and a flag for each run that had trouble."""
    y, flagged = batch.new_results(runs)
    with progress("simulating", runs.runs, "runs", engine.cost * y.size) as report:
        for index in range(runs.runs):
            flagged[index] = bool(_run(engine, starts, runs, index, y[index]))
            report(1)
    return y, flagged


def _run(engine: IntegerEngine, starts: Sequence[Started], runs: Batch, index: int, y: Array) -> str:
    """Fill `y` with one run's outputs, and return its trouble."""
    _, (u,), (given,), (params,), _ = runs.part(index, index + 1)
    run = engine.start(params.tolist())
    if starts:
        run.restore(starts[index].layout, starts[index].state)
    advance(run, engine.cost, u, given, len(given), y, None)
    return run.trouble
