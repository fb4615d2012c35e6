"""The engine that computes one run in compiled C."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from functools import partial

import numpy as np

from .._backends.layout import Layout
from .._model.model import Model
from .._program.numbers import Real
from .._program.program import Scheduled
from .arrays import Array
from .engines import OVERHEAD, SLICE_NANOSECONDS, Estimates
from .kernels import Kernel
from .nodes import NodeCheck
from .pieces import LONG, Pieces, Rows
from .prepared import prepared
from .short_runs import ShortRuns
from .state import State, restore_in_c, state_in_c


class CEngine:
    """Runs the host's kernel for one run."""

    def __init__(self, program: Scheduled, real: Real) -> None:
        self._kernel, self._real = Kernel.of("run", program, real), real
        self._pieces = Pieces(program, real, self._kernel)
        self.program = program
        self.cost = 0.25 * (program.step.operations + OVERHEAD)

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
