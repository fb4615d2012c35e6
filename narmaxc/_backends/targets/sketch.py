"""The pace of the example sketch, and its signals for a model that has ranges."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..._model.bounds import bounds_of, signal_bounds
from ..._plant.ranges import can_start_at_rest, likely_point
from ..job import Job
from ..selftest.operating import operating_point, with_centres_of

# How far the square wave takes an input that has no range. One that has goes this share of the way to an end.
AMPLITUDE, _SHARE_OF_ROOM = 0.1, 0.5
# In int32, it goes this share of the way to either end.
_SWING = 0.125
# micros() wraps at 2^32, and a sketch that is a little late must still see that a sample is due.
_MOST_MICROS = 4e9


class Wave(NamedTuple):
    """A square wave on each input, as literals."""

    lows: list[str]
    highs: list[str]
    start: list[str]  # the inputs and then the outputs that are observed first; none to start at rest


class IntegerWave(NamedTuple):
    """The same for int32, in real units and by the signal's name."""

    lows: dict[str, float]
    highs: dict[str, float]
    start: dict[str, float]  # the operating point; none to start at rest


def sample_micros(job: Job) -> int | None:
    """The sample time in microseconds, if it was given and a board can count it."""
    micros = 1e6 * (job.sample_time or 0.0)
    return round(micros) if 1 <= micros <= _MOST_MICROS else None


def integer_wave(job: Job) -> IntegerWave:
    """About the middle of each input's range."""
    model, formats = job.model, job.simulator.formats
    assert formats
    ranges = {name: formats.signals[name].bounds for name in (*model.inputs, *model.outputs)}

    def at(share: float, names: Iterable[str]) -> dict[str, float]:
        return {name: float(f"{ranges[name].middle + share * ranges[name].half_width:.7g}") for name in names}

    rests = formats.holds_rest and can_start_at_rest(model)
    return IntegerWave(at(-_SWING, model.inputs), at(_SWING, model.inputs), {} if rests else at(0, ranges))


def wave(job: Job) -> Wave | None:
    """Steps from the operating point and back. None if no signal has a range."""
    model = with_centres_of(job.simulator, job.model)
    if not signal_bounds(model):
        return None
    with np.errstate(all="ignore"):
        operating = operating_point(model)
    point = operating.point if operating else likely_point(model)
    highs = {name: point[name] + AMPLITUDE for name in model.inputs}
    for name, bounds in bounds_of(model, model.inputs).items():
        highs[name] = point[name] + _SHARE_OF_ROOM * (bounds.farther_end(point[name]) - point[name])

    def literals(values: list[float]) -> list[str]:
        return [job.real.literal(0.0 if job.real.underflows(value) else value) for value in values]

    lows = literals([point[name] for name in model.inputs])
    is_observed = model.max_lag and not can_start_at_rest(model)
    start = lows + literals([point[name] for name in model.outputs]) if is_observed else []
    return Wave(lows, literals(list(highs.values())), start)
