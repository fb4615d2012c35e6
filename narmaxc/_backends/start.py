"""How a program starts at an operating point (u, y), with nothing but its own entry points.

Observing that sample over and over gives a state o(y) with every mean in place, but with no noise in its
past. Steps at u then fill in the rest: flags, reused values, covariances, and the small differences between
l-stable's estimates of one output. They leave a state x at the outputs y', whose means are moved back:

    means = o(y) + (x - o(y'))

If y is the steady state, then y' = y and x is kept as it is. Where the steps only have lines to fill, a few
of them do, and the bracket is 0. Otherwise they must settle: they run in stretches that double in length,
until one moves no output or variance by more than a tolerance.

`templates/c/start.j2`, `templates/python/start.j2` and `_runtime/start.py` each follow this plan.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from .._base import limits
from .._program.lines import (
    AWAITED,
    GIVEN,
    INPUT,
    NOISE,
    OUTPUT,
    PARAMETER,
    REMAINDER,
    REUSED,
    SIMULATED,
    Line,
)
from .._program.numbers import INT32, Real
from .._program.program import STEP, Scheduled
from .._program.simulation import Freedom, Origin

# The lines that hold their final values once they have been filled, if the means stand still.
_FILLED = (PARAMETER, INPUT, OUTPUT, GIVEN, SIMULATED, NOISE, REUSED, REMAINDER, AWAITED)
_SHORTEST_STRETCH = 32
# Other inputs and parameters can make a plant slower than it was found to be.
_HEADROOM, _LEAST_LIMIT = 32, 16_384
# By the type's size. The last stretch is as long as all before it, so about the square of a share is left.
_SHARES = {4: 1e-3, 8: 1e-6}
_FLOORS = {4: 3e-5, 8: 1e-11}
# Of an output's span: what rounding may add in code that the compiler finds accurate.
_JITTERS = {4: 1e-4, 8: 1e-8}


class StartPlan(NamedTuple):
    """The counts and tolerances for one program."""

    means: list[Line]
    others: list[Line]
    observed: int  # samples that leave no trace of the state before them
    filling: int  # steps that end the start-up and fill every line; 0 if observing does all
    always_settles: bool
    may_settle: bool  # it does so for an unmeasured output too
    stretch: int  # the first one
    most: int  # steps in all stretches together
    share: float  # the last stretch may move a value by this share of the most that any has moved it
    floor: float  # and by this share of its size, for rounding
    # Terms that cancel can keep an output near 0 astir. From the third stretch on, each may move this too.
    jitters: list[float]

    @property
    def lines(self) -> list[Line]:
        return self.means + self.others


def start_plan(origin: Origin, program: Scheduled, real: Real, settling: float | None = None) -> StartPlan:
    """`settling` is the plant's, in samples, where the caller knows better than the compiler did."""
    model, simulates = origin.model, STEP in program.entries
    filling = program.settled_age + max(program.lengths.values(), default=0)
    has_several_estimates = (
        origin.depth > 0
        and origin.freedom >= Freedom.STATE
        and max(model._lags[y] for y in model.outputs) > 1
    )
    always_settles = simulates and (
        has_several_estimates or any(line.kind not in _FILLED for line in program.lines)
    )
    means = [line for line in program.lines if line.kind == OUTPUT]
    settling = origin.settling if settling is None else settling
    stretch = max(_SHORTEST_STRETCH, filling, int(settling) if math.isfinite(settling) else 0)
    stretch = min(stretch, limits.START_SAMPLES // 2)
    most = _HEADROOM * stretch
    while most < _LEAST_LIMIT:
        most *= 2
    while most > limits.START_SAMPLES:
        most //= 2
    jitters = [float(f"{_JITTERS[real.size] * span:.2g}") for span in origin.spans] or [0.0] * len(
        model.outputs
    )
    return StartPlan(
        means=means,
        others=[line for line in program.lines if line.kind != OUTPUT],
        # A running sum is made from differences of the outputs, which reach as far back again as the lags.
        observed=2 * model.max_lag + origin.depth + 1,
        filling=filling if program.settled_age else 0,
        always_settles=always_settles,
        may_settle=always_settles or (simulates and len(model.outputs) > 1 and bool(means)),
        stretch=stretch,
        most=most,
        share=_SHARES[real.size],
        floor=_FLOORS[real.size],
        jitters=[jitter if real == INT32 or real.fits(jitter) else 0.0 for jitter in jitters],
    )
