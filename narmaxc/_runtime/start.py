"""The state of a run at an operating point. `_backends/start.py` explains the plan."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .._backends.layout import Layout
from .._backends.start import StartPlan, start_plan
from .._base.errors import NarmaxError, warn
from .._plant.linear import linearise
from .._program.lines import Line
from .._program.numbers import Real
from .._program.simulation import Origin
from .arrays import Array
from .engines import Engine, Run, advance
from .python_engines import ReferenceEngine
from .state import State
from .wide_start import WideStartEngine

# Rows that are simulated at once while the plant settles, which bounds the memory.
_ROWS = 65_536


class Started(NamedTuple):
    """A state at an operating point, with a row of the outputs there and one of their variances."""

    layout: Layout
    state: State
    y: Array
    variance: Array
    settled: bool


def started(
    origin: Origin, engine: Engine, real: Real, params: Sequence[float], u: Array, y: Array
) -> Started:
    """The start at the inputs `u` and the outputs `y`. It warns if the plant does not settle."""
    if isinstance(engine, ReferenceEngine):
        raise NarmaxError(
            "the reference implementation cannot start at an operating point", "use the backend c or python"
        )
    if isinstance(engine, WideStartEngine):
        engine = engine.narrow  # outputs that stand still have no differences for rounding to spoil
    result = _Starter(origin, engine, real, params, u, y).started()
    if not result.settled:
        warn(
            f"{origin.label} does not settle from start, so the run begins as after observed "
            "samples, with no noise in its past; an integrator or an unstable plant never settles"
            + ", nor one that leaves the ranges of int32"
            * bool(engine.program.formats)
        )
    return result


def begun(engine: Engine, params: Sequence[float], start: Started | None) -> Run:
    """A run from a start, or from rest."""
    run = engine.start(params)
    if start:
        run.restore(start.layout, start.state)
    return run


class _Starter:
    """Works out one start, in a run of its own. `u` and `y` have a value for each signal."""

    def __init__(
        self, origin: Origin, engine: Engine, real: Real, params: Sequence[float], u: Array, y: Array
    ) -> None:
        self._origin, self._engine, self._real, self._params = origin, engine, real, params
        self._u, self._y = u.astype(real.array_dtype), y.astype(real.array_dtype)
        self._layout, self._plan = Layout(engine.program), start_plan(origin, engine.program, real)

    def started(self) -> Started:
        """If the plant does not settle, the state is that of observed samples."""
        plan, run = self._plan, self._engine.start(self._params)
        observed = self._observed(run, self._y)
        certain = Started(self._layout, observed, self._y, np.zeros_like(self._y), settled=True)
        if not plan.always_settles and not (plan.may_settle and np.isnan(self._y).any()):
            if not plan.filling:
                return certain
            # One sample a call, since these outputs are dropped, and need not be finite.
            step = run.bind(self._u[None], self._y[None][:0], 0, np.empty_like(self._y)[None], None)
            for _ in range(plan.filling):
                step()
            means = {line: observed.lines[line][0] for line in plan.means}
            return certain._replace(state=self._constant(run.state(self._layout), means))
        last = self._settled(run, plan)
        if last is None and (longer := self._plan_here()).most > plan.most:
            run.restore(self._layout, observed)
            last = self._settled(run, longer)
        return certain._replace(settled=False) if last is None else self._moved_to_y(run, *last)

    def _settled(self, run: Run, plan: StartPlan) -> Array | None:
        """The outputs and the variances, once a stretch as long as all before it hardly moves them."""
        done, moved_most = 0, np.zeros((2, len(self._y)))
        while done < plan.most:
            stretch, first, moved = done or plan.stretch, None, np.zeros_like(moved_most)
            for start in range(0, stretch, _ROWS):
                if (values := self._simulated(run, min(_ROWS, stretch - start))) is None:
                    return None
                first = values[:, :1] if first is None else first
                with np.errstate(over="ignore"):
                    moved = np.maximum(moved, np.abs(values - first).max(axis=1))
                last: Array = values[:, -1]
            moved_most = np.maximum(moved_most, moved)
            allowed = plan.share * moved_most + plan.floor * np.abs(last)
            if done > plan.stretch:
                allowed[0] += plan.jitters
            if (moved <= allowed).all():
                return last
            done += stretch
        return None

    def _plan_here(self) -> StartPlan:
        """The plant may be far slower at this point than where it was compiled."""
        model = self._origin.model
        values = [*self._u.tolist(), *np.nan_to_num(self._y).tolist(), *self._params]
        point = dict(zip((*model.inputs, *model.outputs, *model.params), values, strict=True))
        settling = linearise(model, point).settling
        if math.isinf(settling):
            return self._plan
        return start_plan(self._origin, self._engine.program, self._real, settling)

    def _moved_to_y(self, run: Run, end: Array, variance: Array) -> Started:
        is_unmeasured = np.isnan(self._y)
        settled = self._constant(run.state(self._layout), {})

        def observed(outputs: Array) -> Mapping[Line, Sequence[float]]:
            run.restore(self._layout, settled)
            return self._observed(run, outputs).lines

        at_end, at_y = observed(np.where(is_unmeasured, self._y, end)), observed(self._y)
        means = {
            line: at_y[line][0] + (settled.lines[line][0] - at_end[line][0]) for line in self._plan.means
        }
        y = np.where(is_unmeasured, end, self._y)
        return Started(self._layout, self._constant(settled, means), y, variance, settled=True)

    def _observed(self, run: Run, outputs: Array) -> State:
        count = self._plan.observed
        measured = np.tile(outputs, (count, 1))
        run.bind(np.tile(self._u, (count, 1)), measured, count, np.empty_like(measured), None)()
        return run.state(self._layout)

    def _simulated(self, run: Run, count: int) -> Array | None:
        """The outputs and the variances of some steps, or None if they stop being finite."""
        values = np.zeros((2, count, len(self._y)), self._real.array_dtype)
        variance = values[1] if self._engine.program.gives_variance else None
        u = np.tile(self._u, (count, 1))
        failed = advance(run, self._engine.cost, u, values[0, :0], 0, values[0], variance)
        return values if failed is None else None

    def _constant(self, state: State, means: Mapping[Line, float]) -> State:
        """The state in which each line has for ever held its newest value, or that in `means`."""
        lines = {line: [means.get(line, values[0])] * len(values) for line, values in state.lines.items()}
        return state._replace(lines=lines, age=self._engine.program.settled_age)
