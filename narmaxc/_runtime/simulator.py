"""A compiled simulation model."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from functools import cached_property, partial
from typing import Any

import numpy as np

from .._base.errors import NarmaxError, warn
from .._domains.fault import Fault
from .._model.model import Model
from .._program.nodes import Machine
from .._program.numbers import FLOAT32, Real
from .._program.simulation import Simulation
from . import arrays, batch, workers
from .arrays import Array, natural
from .batch_shapes import Batch, make_batch
from .c_engine import CEngine
from .derivatives import Derivatives
from .divergence import cure, remedy
from .engines import Engine
from .faults.journal import Journal
from .filtering import FilterStream
from .given import given_rows
from .jacobian import jacobian
from .kernels import Kernel
from .nodes import NodeCheck
from .operating_point import point_of
from .python_engines import PythonEngine, ReferenceEngine
from .start import Started, begun, started
from .stream import Stream, run_rows
from .wide_start import WideStartEngine

BACKENDS = ("c", "python", "reference")
# The outputs at which a simulator rests, for some inputs and parameters.
SteadyOutputs = Callable[[Simulation[Machine], list[float], list[float]], list[float]]
_FEWEST_RUNS_IN_LANES = 3
_LANES_GAIN = 6
# Of a batch's runs that fail, this many are taken again in search of a term that left its domain.
_RUNS_LOOKED_INTO = 4


class Simulator:
    """A compiled model, which `narmaxc.compile` makes.

    It holds no state of a run, so threads can share it. It also pickles.
    """

    _stream_type = Stream

    def __init__(
        self,
        simulation: Simulation[Machine],
        real: Real,
        backend: str,
        as_filter: Callable[[], Simulation[Machine]] | None = None,
        steady_outputs: SteadyOutputs | None = None,
    ) -> None:
        self._as_filter, self._steady_outputs = as_filter, steady_outputs
        self._simulation, self._real, self._backend = simulation, real, backend
        self._origin, self._dtype = simulation.origin, real.array_dtype
        conditioning = simulation.origin.conditioning
        self._starts_wide = (
            backend == "c" and real == FLOAT32 and bool(conditioning and conditioning.order > 1)
        )
        # The type in which given samples reach the engine.
        self._given_dtype = "float64" if self._starts_wide else self._dtype
        self._engine = self._new_engine()
        self._cost, self._nodes = self._engine.cost, NodeCheck(simulation.origin)
        self._short = None
        if isinstance(self._engine, CEngine):
            nodes = self._nodes if self._origin.averages_functions else None
            self._short = self._engine.short_runs(self.model, nodes)

    def _new_engine(self) -> Engine:
        program = self._simulation.program
        if self._starts_wide:
            return WideStartEngine(program)
        if self._backend == "c":
            return CEngine(program, self._real)
        if self._backend == "python":
            return PythonEngine(program, self._real)
        return ReferenceEngine(self._origin, program, self._real)

    @property
    def model(self) -> Model:
        """The model that was compiled."""
        return self._origin.model

    @property
    def method(self) -> str:
        """The method in use."""
        return self._origin.method

    @property
    def depth(self) -> int:
        """The depth in use, which is 0 where more would change nothing."""
        return self._origin.depth

    @property
    def exact(self) -> bool:
        """Whether the output is the model's exact mean."""
        return self._origin.exact

    @property
    def ops(self) -> int:
        """The additions, subtractions and multiplications in one sample."""
        return self._simulation.program.step.operations

    def simulate(
        self, u: Any, y0: Any = None, params: Any = None, *, return_std: bool = False, start: Any = None
    ) -> Any:
        """Simulate one run. With neither `y0` nor `start`, it starts at rest: every earlier signal is zero.

        Args:
            u: The inputs, of shape (n, inputs), or (n,) for one. A DataFrame or dict is matched by name. For
                a model with no input, pass n.
            y0: The first m outputs, which are given in place of being simulated. The shape is (m, outputs),
                or (m,) for one. A DataFrame or dict may leave out the unmeasured outputs.
            params: A dict of values for run-time parameters. The others keep their defaults. A value outside
                its range is used as given, with a warning; in int32 it is an error.
            return_std: Also gives the standard deviation of each sample. It needs the method gaussian.
            start: An operating point to begin at. That is a dict with the value of each input, and of the
                outputs unless they are to be at their steady state. Or it is "steady", for the steady state
                at the first inputs.

        Returns:
            An array of shape (n, outputs), or (n,) for one output. With `return_std`, the pair (y, std).

        Raises:
            DivergenceError: The output stopped being finite.
            NarmaxError: An argument has the wrong shape, or a value that is not finite.
        """
        if self._short is not None and start is None and not return_std:
            result = self._short.run(u, y0, params)
            if result is not None:
                return result
        model, dtype = self._origin.model, self._dtype
        rows = arrays.input_rows(model, u, dtype if y0 is None else self._given_dtype)
        values = arrays.parameter_row(model, params, dtype)
        self._nodes.check(values)
        given = given_rows(model, y0, rows, values, self._given_dtype)
        point = None if start is None else self._started(start, values, rows, y0)
        run = begun(self._engine, values, point)
        fault_at = partial(self._fault, values, rows, given, point=point)
        from_rest = not len(given) and not point
        y, std = run_rows(
            self._simulation, run, self._cost, dtype, rows, given, return_std, 0, from_rest, fault_at
        )
        return natural(y) if std is None else (natural(y), natural(std))

    def jacobian(self, u: Any, y0: Any = None, params: Any = None) -> tuple[Array, Array]:
        """Simulate one run, and give its derivatives by the model's run-time parameters.

        The start of an unmeasured state that no sensor shows is fitted to `y0`, and then counts as given.

        Args:
            u: As for `simulate`.
            y0: As for `simulate`.
            params: As for `simulate`.

        Returns:
            The pair (y, derivatives). The derivatives have shape (n, outputs, parameters), or (n, parameters)
            for one output. They are in the order of `model.params`, and are computed in float64.

        Raises:
            DivergenceError: The output stopped being finite.
            NarmaxError: The model has no parameters, the type is int32, or the backend is the reference.
        """
        model, derivatives = self.model, self._derivatives
        y = self.simulate(u, y0, params)
        rows, values = arrays.input_rows(model, u, "float64"), arrays.parameter_row(model, params, "float64")
        with np.errstate(all="ignore"):
            dy = jacobian(derivatives, model, rows, y0, values)
        return y, dy if len(model.outputs) > 1 else dy[:, 0]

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
        """Simulate many runs at once.

        `U`, `y0` and each parameter are either as for `simulate`, and shared by all runs, or have one more
        axis in front, with an entry for each run.

        Args:
            U: The inputs. For one input, (n,) is shared and (runs, n) is not, so a column (n, 1) is n runs of
                one sample.
            y0: The first outputs.
            params: A dict of values for run-time parameters.
            threads: How many threads to use. The default is one for each processor.
            executor: A `concurrent.futures.Executor` to share the runs out to. Each task uses one thread.
            start: As for `simulate`. With it, the runs are taken one by one, on this thread.

        Returns:
            An array of shape (runs, n, outputs), or (runs, n) for one output. A run that diverges is NaN from
            there on, with one warning for the batch.

        Raises:
            NarmaxError: The arguments disagree on the number of runs, or have a value that is not finite.
        """
        threads = workers.thread_count(threads, executor)
        starts_wide = self._starts_wide and y0 is not None
        runs = make_batch(self.model, U, y0, params, self._dtype, "float64" if starts_wide else self._dtype)
        if params is not None:
            self._nodes.check_runs(runs.params)
        runner: batch.Runner
        starts = [] if start is None else self._starts(start, runs, y0)
        if starts:
            runner, executor = partial(batch.one_by_one, self._engine, self._cost, starts=starts), None
        elif self._backend == "c" and runs.runs >= _FEWEST_RUNS_IN_LANES and not starts_wide:
            threads = threads if executor is None else 1
            runner = partial(batch.in_lanes, self._lanes, self._cost / _LANES_GAIN, threads)
        else:
            runner = partial(batch.one_by_one, self._engine, self._cost)
        y, flagged = runner(runs) if executor is None else batch.on_executor(runner, executor, runs)
        if flagged.any():
            arrays.check_finite(runs.u, "U", self.model.inputs)
            self._blank_diverged(y, np.flatnonzero(flagged), runs, starts)
        return natural(y)

    def stream(self, params: Any = None, *, filter: bool = False, start: Any = None) -> Stream:
        """Begin a run that takes a sample at a time.

        Args:
            params: As for `simulate`.
            filter: Makes a filter, whose `update` corrects the state with a measurement. That uses the method
                gaussian, so the simulator must have been compiled with that method, or with none named.
            start: As for `simulate`. Without it, the run starts at rest.

        Returns:
            The stream.

        Raises:
            NarmaxError: A filter is asked of another method, or of int32.
        """
        if filter and not self._origin.filters:
            return self._filter.stream(params, filter=True, start=start)
        row = arrays.parameter_row(self.model, params, self._dtype)
        self._nodes.check(row)
        run, journal = self._engine.start(row), Journal.of(self._engine, row, self._dtype)
        dtypes = self._dtype, self._given_dtype
        kind = FilterStream if filter else self._stream_type
        stream = kind(self._simulation, run, *dtypes, self._cost, row, journal, self._nodes)
        if start is not None:
            stream._start_at(self._started(start, row))
        return stream

    @cached_property
    def _filter(self) -> Simulator:
        assert self._as_filter is not None
        return Simulator(self._as_filter(), self._real, self._backend, None, self._steady_outputs)

    @cached_property
    def _derivatives(self) -> Derivatives:
        if not self.model.params:
            raise NarmaxError(
                "the model has no parameters to differentiate by", "declare some, as in: param a = 0.5"
            )
        if self._backend == "reference":
            raise NarmaxError(
                "the reference implementation gives no derivatives", "use the backend c or python"
            )
        return Derivatives(self._simulation.program, range(len(self.model.params)), in_c=self._backend == "c")

    @cached_property
    def _lanes(self) -> Kernel:
        return Kernel.of("batch", self._simulation.program, self._real)

    def _started(self, start: Any, params: list[float], u: Array | None = None, y0: Any = None) -> Started:
        """The state that the argument `start` asks for, before a run with the inputs `u`."""
        inputs, outputs = point_of(self.model, start, u, y0, self._dtype)
        if np.isnan(outputs).all():
            assert self._steady_outputs is not None
            outputs = np.array(self._steady_outputs(self._simulation, inputs.tolist(), params))
        return self._started_at(params, inputs, outputs)

    def _started_at(self, params: list[float], inputs: Array, outputs: Array) -> Started:
        return started(self._origin, self._engine, self._real, params, inputs, outputs)

    def _starts(self, start: Any, runs: Batch, y0: Any) -> list[Started]:
        """One for each run. Runs that begin alike share one."""
        known: dict[tuple[bytes, bytes], Started] = {}
        starts = []
        for run in range(runs.runs):
            _, (u,), _, (params,), _ = runs.part(run, run + 1)
            key = params.tobytes(), u[:1].tobytes() if isinstance(start, str) else b""
            if key not in known:
                known[key] = self._started(start, params.tolist(), u, y0)
            starts.append(known[key])
        return starts

    def _fault(
        self, params: list[float], u: Array, given: Array, sample: int, point: Started | None = None
    ) -> Fault | None:
        """The term behind the failure of a whole run at a sample."""
        journal = Journal.of(self._engine, params, self._dtype)
        if journal is None:
            return None
        run = begun(self._engine, params, point)
        if point:
            journal.start_again(run)
        journal.add_rows(run, u, given, len(given))
        return journal.fault(sample, sample)

    def _blank_diverged(self, y: Array, flagged: Array, runs: Batch, starts: list[Started]) -> None:
        diverged = []
        for run in flagged:
            sample = arrays.finite_rows(y[run])
            if sample < y.shape[1]:
                y[run, sample:] = np.nan
                diverged.append((int(run), sample))
        if not diverged:
            return
        lost = f"{len(diverged):,} of {len(y):,} runs stopped being finite, and are NaN from there on"
        for run, sample in diverged[:_RUNS_LOOKED_INTO]:
            _, (u,), (given,), (params,), _ = runs.part(run, run + 1)
            if fault := self._fault(params.tolist(), u, given, sample, starts[run] if starts else None):
                warn(f"{lost} (in run {run}, {fault}); {remedy(self._simulation, fault)}")
                return
        run, sample = diverged[0]
        from_rest = not runs.y0.size and not starts
        warn(f"{lost} (run {run} at sample {sample}); {cure(self._simulation, from_rest)}")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (
            self._simulation,
            self._real,
            self._backend,
            self._as_filter,
            self._steady_outputs,
        )

    def __repr__(self) -> str:
        what = f"{self._origin.summary}, {self.ops:,} operations a sample"
        return f"<Simulator {self.model.name}: {what}, {self._real.dtype}, {self._backend}>"
