"""The inputs on which a program is tried, and its response to them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from decimal import Context, localcontext
from typing import Any, NamedTuple

import numpy as np

from .._program.interpreter import Interpreter
from .._program.nodes import Apply
from .._program.program import OBSERVE, Scheduled
from .operating_point import MARGINAL
from .region import Region
from .survey import Array

Number = Callable[[Any], Any]

# The levels that an input holds in turn, in spans from its centre.
_LEVELS = (1.0, 0.31, -0.57)
# Operations in one run, which take about a tenth of a second, and what a sample or a function costs.
_WORK, _OVERHEAD = 1_500_000, 40
_SHORTEST_HOLD, _SHORTEST_RECORD = 20, 1000
_ROWS_AT_ONCE = 256
_DIGITS = Context(prec=34, traps=[])


class Probe(NamedTuple):
    """A row of inputs for each sample, and of outputs for the first few."""

    u: Array
    y0: Array
    size: float = 1.0  # of the inputs, in spans

    @property
    def simulated(self) -> int:
        return len(self.u) - len(self.y0)


def hold_for(region: Region, program: Scheduled) -> int:
    """For how many samples each level is held: until the plant has settled, if that can be afforded."""
    calls = sum(isinstance(node, Apply) for node in program.step.nodes)
    affordable = _WORK // (program.step.operations + _OVERHEAD * (1 + calls)) // len(_LEVELS)
    settling = region.linear.settling
    if region.linear.radius > MARGINAL:
        # An unstable point shows what it does within some of its own time constants.
        settling = 50 / np.log(region.linear.radius) if np.isfinite(region.linear.radius) else 200
    return int(max(_SHORTEST_HOLD, min(settling, affordable)))


def probes(region: Region, hold: int, size: float) -> list[Probe]:
    """Steps, and white noise, of `size` times the region's spans. Both start at its point."""
    model = region.model
    centres, spans = region.centres_of(model.inputs), region.spans_of(model.inputs)
    # With nothing to drive it, a model is let go from the edge of the region.
    displaced = 0.0 if model.inputs else size
    start = [region.point[name] + displaced * region.spans[name] for name in model.outputs]
    is_at_rest = not any(start) and not centres.any()
    given = 0 if is_at_rest else min(model.max_lag, hold)
    y0 = np.tile(start, (given, 1))

    # Each input takes the levels in another order, so that no two cancel.
    turns = np.add.outer(np.arange(len(_LEVELS)), np.arange(len(model.inputs))) % len(_LEVELS)
    shapes = [np.repeat(np.array(_LEVELS)[turns], hold, axis=0)]
    if model.inputs:
        shapes.append(np.random.RandomState(0).uniform(-1, 1, (hold, len(model.inputs))))
    waiting = np.zeros((given, len(model.inputs)))
    inputs = [centres + size * spans * np.vstack([waiting, shape]) for shape in shapes]
    if size > 1:  # to see what happens beyond the region
        return [Probe(u, y0, size) for u in inputs]
    return [Probe(region.clipped(u, model.inputs), region.clipped(y0, model.outputs), size) for u in inputs]


def recorded_probe(region: Region, hold: int) -> Probe | None:
    """The start of the user's data, up to any gap in its inputs, from its first outputs if it has them."""
    model, data = region.model, region.data
    if data is None or (data.u is None and model.inputs):
        return None
    u = data.u if data.u is not None and model.inputs else np.empty((hold * len(_LEVELS), 0))
    u = u[: min(_finite_rows(u), max(hold * len(_LEVELS), _SHORTEST_RECORD))]
    if data.y is not None and _finite_rows(data.y[: model.max_lag]) == model.max_lag:
        y0 = data.y[: model.max_lag]
    else:
        y0 = np.tile([region.point[name] for name in model.outputs], (model.max_lag, 1))
    return Probe(u, y0) if len(u) > len(y0) else None


def response(program: Scheduled, probe: Probe, number: Number, parameters: Sequence[Any]) -> Array:
    """A row for each simulated sample: the outputs, and any variances. It ends where one is not finite."""
    pieces = []
    with np.errstate(all="ignore"), localcontext(_DIGITS):
        run = Interpreter(program, number, [number(value) for value in parameters])
        given = _converted(probe.u[: len(probe.y0)], number), _converted(probe.y0, number)
        for u, measured in zip(*given, strict=True):
            run.call(OBSERVE, u=u, measured=measured)
        for first in range(len(probe.y0), len(probe.u), _ROWS_AT_ONCE):
            inputs = probe.u[first : first + _ROWS_AT_ONCE]
            values = run.simulate(_converted(inputs, number))
            pieces.append(np.fromiter(map(float, values), float).reshape(len(inputs), -1))
            if not np.isfinite(pieces[-1]).all():
                break
    table: Array = np.concatenate(pieces)
    return np.asarray(table[: _finite_rows(table)])


def _converted(rows: Array, number: Number) -> Iterator[list[Any]]:
    """A row that is held is converted once."""
    last, converted = None, []
    for row in rows.tolist():
        if row != last:
            last, converted = row, [number(value) for value in row]
        yield converted


def _finite_rows(rows: Array) -> int:
    return leading(np.isfinite(rows).all(axis=1))


def leading(flags: Any) -> int:
    """How many are true before the first that is not."""
    return len(flags) if flags.all() else int(flags.argmin())
