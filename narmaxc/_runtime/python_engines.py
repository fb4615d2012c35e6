"""The engines that need no compiler: the generated Python module, and the reference implementation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np

from .._backends.layout import Layout
from .._backends.targets import python
from .._base.errors import NarmaxError
from .._base.log import stage
from .._program.numbers import Real
from .._program.program import MEASURED, STEP, Scheduled
from .._program.simulation import Origin
from .._reference.filter import ReferenceFilter
from .._reference.simulator import Reference
from .arrays import Array, natural
from .engines import OVERHEAD, Estimates, Run
from .state import State, restore_in_python, state_in_python


class PythonEngine:
    """Runs the very class that the python target writes."""

    def __init__(self, program: Scheduled, real: Real) -> None:
        self.program, self._real = program, real
        self.cost = 60.0 * (program.step.operations + OVERHEAD)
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
        self.cost = 20_000.0 * (program.step.operations + OVERHEAD)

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
