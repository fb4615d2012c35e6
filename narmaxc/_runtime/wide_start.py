"""A float32 run whose given samples are taken in float64.

A slow plant's state holds high differences of its outputs. Those of outputs that were first rounded to
float32 are mere noise, which the plant would then amplify many million times.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from .._backends.layout import Layout
from .._program.numbers import FLOAT32, FLOAT64
from .._program.program import Scheduled
from .arrays import Array, contiguous
from .c_engine import CEngine, CRun
from .engines import Estimates
from .state import State


class WideStartEngine:
    """The same program in both types. That in float64 is built when an output is first given."""

    def __init__(self, program: Scheduled) -> None:
        self.program = program
        self.narrow = CEngine(program, FLOAT32)
        self.layout = Layout(program)
        self.cost = self.narrow.cost

    @cached_property
    def wide(self) -> CEngine:
        return CEngine(self.program, FLOAT64)

    def start(self, params: Sequence[float]) -> _WideStartRun:
        return _WideStartRun(self, params)

    def __deepcopy__(self, memo: object) -> WideStartEngine:
        return self  # it holds no state of a run


class _WideStartRun:
    """It takes arguments of either type, and gives results in float32."""

    def __init__(self, engine: WideStartEngine, params: Sequence[float]) -> None:
        self._engine = engine
        self._narrow = engine.narrow.start(params)
        self._wide: CRun | None = None  # the state in full, for as long as given samples follow each other

    def set_parameters(self, params: Sequence[float]) -> None:
        self._narrow.set_parameters(params)
        if self._wide is not None:
            self._wide.set_parameters(np.array(params, np.float32).tolist())

    def state(self, layout: Layout) -> State:
        return self._narrow.state(layout)

    def restore(self, layout: Layout, state: State) -> None:
        self._wide = None
        self._narrow.restore(layout, state)

    def bind(
        self, u: Array, measured: Array, given: int, y: Array, variance: Array | None
    ) -> Callable[[], int]:
        later = None if variance is None else variance[given:]
        simulate = self._narrow.bind(contiguous(u[given:], "float32"), y[:0], 0, y[given:], later)

        def take() -> int:
            is_finite = not given or self._observe(u[:given], measured[:given], y, variance)
            if given < len(u):
                self._wide = None
            return simulate() and is_finite

        return take

    def bind_step(self, u: Array, y: Array, variance: Array | None) -> Callable[[], int]:
        return self._narrowing(self._narrow.bind_step(u, y, variance))

    def bind_update(self, measured: Array, after: Estimates) -> Callable[[], int]:
        return self._narrowing(self._narrow.bind_update(measured, after))

    def _narrowing(self, call: Callable[[], int]) -> Callable[[], int]:
        def take() -> int:
            self._wide = None
            return call()

        return take

    def filter(self, u: Array, measured: Array, steps: int, ahead: Estimates) -> int:
        self._wide = None
        return self._narrow.filter(u, measured, steps, ahead)

    def _observe(self, u: Array, measured: Array, y: Array, variance: Array | None) -> bool:
        layout = self._engine.layout
        if self._wide is None:
            self._wide = self._engine.wide.start([0.0] * len(layout.parameters))
            self._wide.take_state(self._narrow, layout)
        wide_y, wide_variance = np.zeros((2, *measured.shape))
        self._wide.bind(
            contiguous(u, "float64"), contiguous(measured, "float64"), len(u), wide_y, wide_variance
        )()
        self._narrow.take_state(self._wide, layout)
        with np.errstate(over="ignore"):
            y[: len(u)] = wide_y
        if variance is not None:
            variance[: len(u)] = wide_variance
        return bool(np.isfinite(u).all() and np.isfinite(y[: len(u)]).all())
