"""A run of a quantised program, which tells of the first thing that makes it differ from the model's."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from enum import Enum
from typing import NoReturn

from ..._backends.host import integer_kernel_source
from ..._backends.layout import Layout
from ..._base.errors import warn
from ..._base.log import stage
from ..._program.nodes import Machine
from ..._program.numbers import INT32
from ..._program.simulation import Simulation
from ..arrays import Array
from ..engines import Estimates
from ..kernels import Kernel
from ..state import State
from . import saturation
from .machines import NOT_FINITE, CMachine, PythonMachine

# Nanoseconds for an operation, and what a sample costs beside those, in operations.
_COST_IN_C, _COST_IN_PYTHON, _OVERHEAD = 1.0, 200.0, 20


class Response(Enum):
    """What a run does about its first `trouble`."""

    WARN = "warn"
    KEEP = "keep"  # its caller looks
    FAIL = "fail"  # each call that saturates fails, as one in floating point does that is not finite


class IntegerEngine:
    """Runs the portable C, or else the interpreter."""

    def __init__(self, simulation: Simulation[Machine], in_c: bool) -> None:
        self.program, self.max_lag = simulation.program, simulation.origin.model.max_lag
        self.cost = (_COST_IN_C if in_c else _COST_IN_PYTHON) * (self.program.step.operations + _OVERHEAD)
        self.response = Response.WARN
        self._kernel = None
        if in_c:
            with stage("print the integer C, build or find it, and load it"):
                self._kernel = Kernel(integer_kernel_source(simulation))

    def responding(self, response: Response) -> IntegerEngine:
        twin = copy(self)
        twin.response = response
        return twin

    def start(self, params: Sequence[float]) -> IntegerRun:
        if self._kernel:
            return IntegerRun(self, CMachine(self._kernel, INT32, params))
        return IntegerRun(self, PythonMachine(self.program, params))

    def __deepcopy__(self, memo: object) -> IntegerEngine:
        return self  # it holds no state of a run


class IntegerRun:
    """Its arguments, its results and its `state` are in real units."""

    def __init__(self, engine: IntegerEngine, machine: CMachine | PythonMachine) -> None:
        assert engine.program.formats
        self._engine, self._machine, self._samples = engine, machine, 0
        # So many samples must be given before the first step, to replace a rest that the state cannot hold.
        self._needed = 0 if engine.program.formats.holds_rest else engine.max_lag
        self.trouble = ""

    def set_parameters(self, params: Sequence[float]) -> None:
        self._machine.set_parameters(params)

    def state(self, layout: Layout) -> State:
        assert layout.program.formats
        state, held = self._machine.state(layout), layout.program.formats.lines
        lines = {line: [n * held[line].unit for n in values] for line, values in state.lines.items()}
        return state._replace(lines=lines)

    def restore(self, layout: Layout, state: State) -> None:
        """The code relies on each line being within its range, so it is clipped."""
        assert layout.program.formats
        held = layout.program.formats.lines
        lines = {line: list(map(held[line].integer, values)) for line, values in state.lines.items()}
        self._machine.restore(layout, state._replace(lines=lines))
        self._needed = 0
        if not all(held[line].bounds.holds(values[0]) for line, values in state.lines.items()):
            self._note(saturation.AT_START)

    def bind(
        self, u: Array, measured: Array, given: int, y: Array, variance: Array | None
    ) -> Callable[[], int]:
        advance, rows = self._machine.bind(u, measured, given, y, variance), len(u)

        def take() -> int:
            clean, earlier = advance(), self._samples
            if clean == NOT_FINITE:
                return False
            self._samples += rows
            if given < rows and earlier + given < self._needed:
                self._note(saturation.from_rest(self._needed))
            if clean < rows and not self.trouble:
                self._note(saturation.at_sample(self._engine.program, earlier + clean, u[clean], y[clean]))
            return clean == rows or self._engine.response is not Response.FAIL

        return take

    def bind_step(self, u: Array, y: Array, variance: Array | None) -> Callable[[], int]:
        return self.bind(u, y[:0], 0, y, variance)

    def bind_update(self, measured: Array, after: Estimates) -> NoReturn:
        raise AssertionError("no filter is quantised")

    def filter(self, u: Array, measured: Array, steps: int, ahead: Estimates) -> NoReturn:
        raise AssertionError("no filter is quantised")

    def _note(self, trouble: str) -> None:
        if not self.trouble:
            self.trouble = trouble
            if self._engine.response is Response.WARN:
                warn(trouble)
