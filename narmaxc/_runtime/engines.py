"""What computes one run: compiled C, the generated Python module, or the reference implementation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy, deepcopy
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from .._backends.layout import Layout
from .._backends.targets import python
from .._base.errors import NarmaxError
from .._base.log import stage
from .._base.progress import steps
from .._model.model import Model
from .._program.numbers import Real
from .._program.program import MEASURED, STEP, Scheduled
from .._program.simulation import Origin
from .._reference.filter import ReferenceFilter
from .._reference.simulator import Reference
from .arrays import Array, finite_rows, natural
from .kernels import Kernel
from .nodes import NodeCheck
from .pieces import LONG, Pieces, Rows
from .prepared import prepared
from .short_runs import ShortRuns
from .state import State, restore_in_c, restore_in_python, state_in_c, state_in_python

# What a sample costs beside its arithmetic, in operations.
_OVERHEAD = 10


class Estimates(NamedTuple):
    """What a filter fills: a row of each for a sample, and a column for an output."""

    mean: Array
    variance: Array
    innovation: Array


class Run(Protocol):
    """The state of one run."""

    def bind(
        self, u: Array, measured: Array, given: int, y: Array, variance: Array | None
    ) -> Callable[[], int]:
        """A function that takes the samples in `u`, the first `given` with the outputs in `measured`.

        It fills `y` and `variance`, and returns false if a value was not finite.
        """

    def bind_step(self, u: Array, y: Array, variance: Array | None) -> Callable[[], int]:
        """The same for one simulated sample. It may take longer to make, and is quicker to call."""

    def bind_update(self, measured: Array, after: Estimates) -> Callable[[], int]:
        """For a filter: a function that takes one row of measurements, and says whether all stayed finite."""

    def filter(self, u: Array, measured: Array, steps: int, ahead: Estimates) -> int:
        """For a filter: a step and an update for each row of `measured`. Returns how many stayed finite.

        Before each, it fills a row of `ahead` with the last of `steps` samples from there.
        """

    def set_parameters(self, params: Sequence[float]) -> None:
        """They act from the next sample on."""

    def state(self, layout: Layout) -> State:
        """A copy, to look into. The reference implementation has none of this form."""

    def restore(self, layout: Layout, state: State) -> None:
        """Go on from a state of the same program, with the present parameters."""


class Engine(Protocol):
    """A program with the entry points `observe` and `step`, ready to run."""

    program: Scheduled
    cost: float  # roughly, the nanoseconds that a sample takes

    def start(self, params: Sequence[float]) -> Run: ...


class CEngine:
    """Runs the host's kernel for one run."""

    def __init__(self, program: Scheduled, real: Real) -> None:
        self._kernel, self._real = Kernel.of("run", program, real), real
        self._pieces = Pieces(program, real, self._kernel)
        self.program = program
        self.cost = 0.25 * (program.step.operations + _OVERHEAD)

    def start(self, params: Sequence[float]) -> CRun:
        return CRun(self._kernel, self._real, params, self._pieces)

    def short_runs(self, model: Model, nodes: NodeCheck | None) -> ShortRuns:
        return ShortRuns(model, nodes, self._kernel, self._real.dtype, int(SLICE_NANOSECONDS / self.cost))


class CRun:
    """The kernel's state, in memory of its own."""

    def __init__(
        self, kernel: Kernel, real: Real, params: Sequence[float], pieces: Pieces | None = None
    ) -> None:
        self._kernel, self._real, self._pieces = kernel, real, pieces
        self._memory = kernel.scratch()
        kernel.library.nx_start(self._memory, params)

    def set_parameters(self, params: Sequence[float]) -> None:
        self._kernel.library.nx_set_parameters(self._memory, params)

    def take_state(self, other: CRun, layout: Layout) -> None:
        """Go on from where a run of the same program is, though that be in another type."""
        with np.errstate(over="ignore"):
            for own, others in zip(self._state(layout), other._state(layout), strict=True):
                own[:] = others

    def state(self, layout: Layout) -> State:
        return state_in_c(layout, *self._state(layout))

    def restore(self, layout: Layout, state: State) -> None:
        restore_in_c(layout, state, *self._state(layout))

    def _state(self, layout: Layout) -> tuple[Array, Array]:
        """The memory starts with the state's values, and after those come its counters."""
        memory = self._kernel.ffi.buffer(self._memory)
        values = np.frombuffer(memory, self._real.dtype, layout.values)
        return values, np.frombuffer(memory, np.uint32, layout.counters, values.nbytes)

    def __deepcopy__(self, memo: object) -> CRun:
        twin = copy(self)
        twin._memory = self._kernel.scratch()
        self._kernel.ffi.memmove(twin._memory, self._memory, self._kernel.ffi.sizeof(self._memory))
        return twin

    def bind(
        self, u: Array, measured: Array, given: int, y: Array, variance: Array | None
    ) -> Callable[[], int]:
        if self._pieces and len(u) - given >= LONG:
            return partial(self._pieces.run, self._memory, Rows(u, measured, y, variance), given)
        pointer, run = self._kernel.pointer, self._kernel.library.nx_run
        return partial(
            run, self._memory, pointer(u), pointer(measured), given, pointer(y), pointer(variance), len(u)
        )

    def bind_step(self, u: Array, y: Array, variance: Array | None) -> Callable[[], int]:
        return prepared(self._kernel, "nx_step", self._memory, u=u, y=y, variance=variance)

    def bind_update(self, measured: Array, after: Estimates) -> Callable[[], int]:
        y, variance, innovation = after
        return prepared(
            self._kernel,
            "nx_update",
            self._memory,
            measured=measured,
            y=y,
            variance=variance,
            innovation=innovation,
        )

    def filter(self, u: Array, measured: Array, steps: int, ahead: Estimates) -> int:
        pointer, run = self._kernel.pointer, self._kernel.library.nx_filter
        return int(
            run(self._memory, pointer(u), pointer(measured), steps, *map(pointer, ahead), len(measured))
        )


class PythonEngine:
    """Runs the very class that the python target writes."""

    def __init__(self, program: Scheduled, real: Real) -> None:
        self.program, self._real = program, real
        self.cost = 60.0 * (program.step.operations + _OVERHEAD)
        self._module: dict[str, Any] = {}
        with stage("print and load Python") as outcome:
            exec(compile(python.class_source(program, real), "<generated simulator>", "exec"), self._module)
            outcome.operations = program.step.operations

    def start(self, params: Sequence[float]) -> Run:
        named = dict(zip(self.program.parameters, params, strict=True))
        return _Stepper(self._module["Machine"](named), self.program.entries[STEP].takes(MEASURED))

    def __reduce__(self) -> tuple[Any, ...]:
        return PythonEngine, (self.program, self._real)


class ReferenceEngine:
    """Runs the reference implementation. The program only tells how long that will take."""

    def __init__(self, origin: Origin, program: Scheduled, real: Real) -> None:
        if real.dtype != "float64":
            raise NarmaxError("the reference implementation computes in float64 only", "float32 needs C")
        self._origin, self.program = origin, program
        self.cost = 20_000.0 * (program.step.operations + _OVERHEAD)

    def start(self, params: Sequence[float]) -> Run:
        origin = self._origin
        named = dict(zip(origin.model.params, params, strict=True))
        if origin.filters:
            return _Stepper(ReferenceFilter(origin.model, named), step_measures=False)
        return _Stepper(Reference(origin.model, origin.method, origin.depth, named), step_measures=False)


class _Stepper:
    """Drives an object that takes a sample at a time."""

    def __init__(self, machine: Any, step_measures: bool) -> None:
        self._machine = machine
        self._step_measures = step_measures

    def set_parameters(self, params: Sequence[float]) -> None:
        self._machine.params = dict(zip(self._machine.params, params, strict=True))

    def state(self, layout: Layout) -> State:
        return state_in_python(layout, self._machine)

    def restore(self, layout: Layout, state: State) -> None:
        restore_in_python(layout, state, self._machine)

    def bind(
        self, u: Array, measured: Array, given: int, y: Array, variance: Array | None
    ) -> Callable[[], int]:
        return partial(self._advance, u, measured, given, y, variance)

    def bind_step(self, u: Array, y: Array, variance: Array | None) -> Callable[[], int]:
        return self.bind(u, y[:0], 0, y, variance)

    def bind_update(self, measured: Array, after: Estimates) -> Callable[[], int]:
        return partial(self._update, measured, after)

    def filter(self, u: Array, measured: Array, steps: int, ahead: Estimates) -> int:
        inputs = natural(u).tolist()
        for k, outputs in enumerate(natural(measured).tolist()):
            ahead.mean[k] = self._machine.step(inputs[k])
            fork = deepcopy(self._machine) if steps > 1 else self._machine
            for row in inputs[k + 1 : k + steps]:
                ahead.mean[k] = fork.step(row)
            ahead.variance[k] = fork.variance()
            if not np.isfinite([ahead.mean[k], ahead.variance[k]]).all():
                return k
            ahead.innovation[k] = self._machine.update(outputs)
        return len(measured)

    def _update(self, measured: Array, after: Estimates) -> int:
        machine = self._machine
        after.innovation[0] = machine.update(natural(measured).tolist()[0])
        after.mean[0], after.variance[0] = machine.mean(), machine.variance()
        return bool(np.isfinite([after.mean, after.variance]).all())

    def _advance(self, u: Array, measured: Array, given: int, y: Array, variance: Array | None) -> int:
        machine, outputs = self._machine, natural(measured).tolist()
        for k, row in enumerate(natural(u).tolist()):
            if k < given:
                machine.observe(row, outputs[k])
                y[k] = outputs[k]
            elif self._step_measures:
                y[k] = machine.step(row, outputs[k])
            else:
                y[k] = machine.step(row)
            if variance is not None:
                variance[k] = machine.variance()
        return all(np.isfinite(rows).all() for rows in (u, y, variance) if rows is not None)


# Short enough for Ctrl-C to feel immediate, and long enough that the calls cost nothing.
SLICE_NANOSECONDS = 5e7


def advance(
    run: Run, cost: float, u: Array, measured: Array, given: int, y: Array, variance: Array | None
) -> int | None:
    """Take all of `u`, at about `cost` nanoseconds a sample. Returns the first row that is not finite."""
    length = max(1, int(SLICE_NANOSECONDS / cost))
    for start in steps(range(0, len(u), length), "simulating"):
        part = slice(start, start + length)
        variances = None if variance is None else variance[part]
        in_part = min(max(given - start, 0), length)
        if not run.bind(u[part], measured[part], in_part, y[part], variances)():
            filled = np.hstack([rows for rows in (u[part], y[part], variances) if rows is not None])
            return start + finite_rows(filled)
    return None
