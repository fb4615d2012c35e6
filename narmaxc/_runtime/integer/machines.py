"""The state of a quantised program, in its portable C or in the interpreter. Both give the same bits."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from functools import partial

import numpy as np

from ..._backends.layout import Layout
from ..._program.integer.formats import Format, as_argument
from ..._program.interpreter import Interpreter
from ..._program.program import INPUTS, MEASURED, OBSERVE, STEP, VARIANCE, Scheduled
from ..arrays import Array
from ..c_engine import CRun
from ..state import State

# What a machine's bound function returns if an input is not finite. Otherwise it returns the number of
# rows before the first that saturated. Its `state` is in integers, and all else in real units.
NOT_FINITE = -1


class CMachine(CRun):
    """`templates/host/integers.c.j2` is its kernel."""

    def _state(self, layout: Layout) -> tuple[Array, Array]:
        """The flag comes before the values."""
        words = np.frombuffer(self._kernel.ffi.buffer(self._memory), np.int32)[1:]
        return words[: layout.values], words[layout.values :][: layout.counters]


class PythonMachine:
    """It does what that kernel does."""

    def __init__(self, program: Scheduled, params: Sequence[float]) -> None:
        assert program.formats
        self._program, self._formats = program, program.formats
        self._parameters: list[int] = []
        self._interpreter = Interpreter(program, int, self._parameters)
        self.set_parameters(params)

    def set_parameters(self, params: Sequence[float]) -> None:
        self._parameters[:] = self._integers(params, list(self._program.parameters))

    def state(self, layout: Layout) -> State:
        lines = {line: list(self._interpreter.line(line)) for line in layout.members}
        return State(np.int32, list(self._parameters), lines, self._interpreter.age)

    def restore(self, layout: Layout, state: State) -> None:
        self._interpreter.restore(state.lines, state.age)

    def __deepcopy__(self, memo: object) -> PythonMachine:
        twin, layout = copy(self), Layout(self._program)
        twin._parameters = list(self._parameters)
        twin._interpreter = Interpreter(self._program, int, twin._parameters)
        twin.restore(layout, self.state(layout))
        return twin

    def bind(
        self, u: Array, measured: Array, given: int, y: Array, variance: Array | None
    ) -> Callable[[], int]:
        return partial(self._advance, u, measured, given, y, variance)

    def _advance(self, u: Array, measured: Array, given: int, y: Array, variance: Array | None) -> int:
        if not np.isfinite(u).all():
            return NOT_FINITE
        program, run = self._program, self._interpreter
        clean, run.saturated = 0, False
        for k, row in enumerate(u.tolist()):
            arguments = {INPUTS: self._integers(row, program.inputs)}
            if k < given:
                y[k] = measured[k]
                run.call(OBSERVE, **arguments, **{MEASURED: self._integers(y[k].tolist(), program.outputs)})
            else:
                y[k] = self._reals(run.call(STEP, **arguments), self._formats.signals)
            if variance is not None:
                variance[k] = self._reals(run.call(VARIANCE), self._formats.variances)
            clean += not run.saturated
        return clean

    def _integers(self, values: Sequence[float], names: Sequence[str]) -> list[int]:
        held = self._formats.signals
        return [as_argument(value, held[name].bits) for value, name in zip(values, names, strict=True)]

    def _reals(self, integers: Sequence[int], held: Mapping[str, Format]) -> list[float]:
        return [n * held[name].unit for n, name in zip(integers, self._program.outputs, strict=True)]
