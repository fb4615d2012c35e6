"""Where the simulator of a method settles: a fixed state of its own program."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..._base import limits
from ..._base.errors import NarmaxError
from ..._plant.frequencies import Array
from ..._plant.point import Point
from ..._plant.poles import analyse_loops
from ..._plant.steady_gain import steady_gain
from ..._plant.system import Taps
from ..._program.fixed.state import FixedState, fixed_states
from ..._program.lines import COVARIANCE, Line
from ..._program.nodes import Argument, Machine, Past, Read
from ..._program.program import Scheduled
from ..._program.simulation import Simulation
from ..._runtime.nodes import NodeCheck
from .. import programs
from .local import STABLE, UNSTABLE, stability_of
from .setting import Setting


class Settled:
    """A fixed state, and how the program responds to small changes about it."""

    def __init__(self, program: Scheduled, state: FixedState) -> None:
        self._program, self._state = program, state
        self.outputs = dict(zip(program.outputs, state.outputs, strict=True))
        # A(q) x = B(q) u, with a row for each output and then one for each line.
        self._a: dict[str, dict[str, Taps]] = {}
        self._b: dict[str, dict[str, Taps]] = {}
        for output, slopes in zip(program.outputs, state.output_slopes, strict=True):
            self._add_row(output, slopes)
        for line, slopes in state.line_slopes.items():
            self._add_row(repr(line), slopes)

    @cached_property
    def stability(self) -> str:
        with np.errstate(all="ignore"):
            return stability_of(max(loop.rate for loop in analyse_loops(self._a)))

    @property
    def gain(self) -> Array:
        gain = steady_gain(self._a, self._b, self._program.inputs, self.stability != STABLE)
        return gain[: len(self.outputs)]

    @property
    def std(self) -> dict[str, float] | None:
        """Each output's standard deviation, if the method carries one."""
        if not self._program.gives_variance:
            return None
        return {y: math.sqrt(max(self._state.lines[Line(COVARIANCE, y, 0, y, 0)], 0.0)) for y in self.outputs}

    def _add_row(self, name: str, slopes: Mapping[Read, Fraction]) -> None:
        self._a[name], self._b[name] = {name: {0: Fraction(1)}}, {}
        for read, slope in slopes.items():
            if isinstance(read, Past):
                self._a[name].setdefault(repr(read.line), {})[read.lag] = -slope
            elif isinstance(read, Argument):
                self._b[name][self._program.inputs[read.position]] = {0: slope}


class Settling:
    """A method's program, for the inputs and parameters of a setting."""

    def __init__(
        self, setting: Setting, method: str, depth: int | None, compiled: Simulation[Machine] | None
    ) -> None:
        self._setting, model = setting, setting.model
        simulation = compiled or programs.simulation(model, method, depth)
        self._program, origin = simulation.program, simulation.origin
        self.label, self.depth, self.gives_variance = origin.label, origin.depth, self._program.gives_variance
        # With no noise and no depth, every method is the plain recursion.
        self.is_noise_free = not model.noises and not origin.depth
        self.is_linear = origin.exact
        if len(self._program.lines) > limits.FIXED_LINES and not self.is_noise_free:
            raise NarmaxError(
                f"{self.label} carries {len(self._program.lines):,} means and covariances; "
                f"the limit for a steady state is {limits.FIXED_LINES:,}",
                "use a smaller depth, or the method l-stable or noise-free",
            )
        NodeCheck(origin).check(list(setting.params.values()))

    def near(self, point: Point) -> Settled | None:
        """The fixed state that is found from the outputs of a point, if any.

        An unstable one with a covariance is left out: it solves the equations, but is no distribution's.
        """
        inputs, params = list(self._setting.inputs.values()), list(self._setting.params.values())
        for state in fixed_states(self._program, inputs, params, [point[y] for y in self._program.outputs]):
            settled = Settled(self._program, state)
            if settled.stability != UNSTABLE or not self.gives_variance:
                return settled
        return None
