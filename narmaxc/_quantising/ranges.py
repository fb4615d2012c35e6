"""The range of each input, output and parameter: from the model, or else from data."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from .._base.errors import NarmaxError
from .._conditioning.probes import Probe, hold_for, response
from .._conditioning.region import Region
from .._conditioning.survey import Array
from .._model.bounds import Bounds, bounds_of
from .._model.model import Model
from .._program.program import Scheduled

# A range from data is this many times as wide as the data, about the same middle.
_HEADROOM = 2
# An input that goes this many times as far as in the simulated rows would use up much of that.
_WELL_BEYOND = 1.5
# A parameter with no range may take this many times the size of its default, with either sign.
_PARAMETER_ROOM = 2
# The ends of a range must lie between these sizes, so that no product of a few leaves float64.
_LEAST, _MOST = 1e-30, 1e30


def ranges_of(region: Region, simulator: Scheduled) -> dict[str, Bounds]:
    """`simulator` shows the outputs that the data lacks, on the data's inputs."""
    model, data = region.model, region.data
    ranges = bounds_of(model, {*model.inputs, *model.outputs, *model.params})
    extremes = dict(data.extremes) if data else {}
    if not set(model.outputs) <= {*ranges, *extremes}:
        extremes = _simulated_extremes(region, simulator) | extremes
    ranges = {name: _with_headroom(*ends) for name, ends in extremes.items()} | ranges
    for name, default in model.params.items():
        if default and name not in ranges:
            ranges[name] = Bounds(-_PARAMETER_ROOM * abs(default), _PARAMETER_ROOM * abs(default))
    _check(model, ranges)
    return ranges


def with_rest(bounds: Bounds) -> Bounds:
    """A range that holds 0 too."""
    return Bounds(min(bounds.low, 0.0), max(bounds.high, 0.0))


def _with_headroom(low: float, high: float) -> Bounds:
    seen = Bounds(low, high)
    reach = _HEADROOM * seen.half_width or abs(low) or 1.0
    return Bounds(seen.middle - reach, seen.middle + reach)


def _simulated_extremes(region: Region, simulator: Scheduled) -> dict[str, tuple[float, float]]:
    model, data = region.model, region.data
    if data is None or data.u is None:
        return {}
    u = _with_later_extremes(data.u[np.isfinite(data.u).all(axis=1)], region, hold_for(region, simulator))
    y0 = np.tile(region.centres_of(model.outputs), (model.max_lag, 1))
    if len(u) <= len(y0):
        return {}
    rows = response(simulator, Probe(u, y0), float, list(model.params.values()))
    if len(rows) < len(u) - len(y0):
        return {}
    return {name: (float(rows[:, j].min()), float(rows[:, j].max())) for j, name in enumerate(model.outputs)}


def _with_later_extremes(u: Array, region: Region, hold: int) -> Array:
    """A survey keeps only the first rows. Add a step to where an input later goes well beyond those."""
    assert region.data
    if not len(u):
        return u
    pieces = [u]
    for j, name in enumerate(region.model.inputs):
        seen = Bounds(u[:, j].min(), u[:, j].max())
        for extreme in region.data.extremes[name]:
            if abs(extreme - seen.middle) > _WELL_BEYOND * seen.half_width:
                pieces.append(np.tile(u[-1], (hold, 1)))
                pieces[-1][:, j] = extreme
    return np.vstack(pieces)


def _check(model: Model, ranges: Mapping[str, Bounds]) -> None:
    if missing := [name for name in (*model.inputs, *model.outputs) if name not in ranges]:
        raise NarmaxError(
            f"int32 needs a range for every signal, and {', '.join(missing)} "
            f"{'has' if len(missing) == 1 else 'have'} none",
            f"add a line such as `{missing[0]} in [-10, 10]` to the model, "
            "or pass measurements with --data FILE (data= in Python, DATA in CMake)",
        )
    for name in model.params:
        if name not in ranges:
            raise NarmaxError(
                f"int32 needs a range for the parameter {name}, whose default of 0 shows no size",
                f"give it one, as in `param {name} = 0 in [-1, 1]`",
            )
    for name, (low, high) in ranges.items():
        if not _LEAST <= max(-low, high) <= _MOST:
            raise NarmaxError(
                f"int32 takes ranges of a size from {_LEAST:g} to {_MOST:g}, and that of {name} is not",
                "use other units",
            )
