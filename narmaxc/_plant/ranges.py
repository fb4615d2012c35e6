"""Where a model runs if its signals keep to their ranges.

An input is taken to cover its range. An output's range is often generous, so it only says which steady
state is meant, and which inputs hold the plant there.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import islice

from .._model.bounds import bounds_of, signal_bounds
from .._model.model import Model
from .domain import has_value
from .linear import linearise
from .point import Point, rest
from .steady import steady_state, steady_states

# The shares of the way from its low end to its high end at which each input is held, in turn.
_SHARES = (0.25, 0.75, 0.0625, 0.9375)
_MOST_HELD_OUTPUTS = 3
# A value this near to an end, as a share of the range, cannot move to both sides.
_AT_THE_END = 1e-6


def is_within(model: Model, point: Point) -> bool:
    """Whether every signal is inside its range, or at an end."""
    return all(bounds.holds(point[name]) for name, bounds in signal_bounds(model).items())


def has_room(model: Model, point: Point) -> bool:
    """Whether every signal is inside its range, and at neither end."""
    for name, bounds in signal_bounds(model).items():
        margin = _AT_THE_END * bounds.half_width
        if not bounds.low + margin < point[name] < bounds.high - margin:
            return False
    return True


def can_start_at_rest(model: Model) -> bool:
    """False for a model with ranges if these leave out zero, or it has no value or no slope there."""
    if not signal_bounds(model):
        return True
    point = rest(model)
    return is_within(model, point) and has_value(model, point) and linearise(model, point).is_finite


def stated_centre(model: Model) -> Point:
    """Each signal at the centre that the brackets show, or else in the middle of its range, or else at 0."""
    point = {**rest(model), **(written := dict(model._centres))}
    for name, bounds in signal_bounds(model).items():
        if name not in written or not bounds.low < written[name] < bounds.high:
            point[name] = bounds.middle
    return point


def likely_point(model: Model) -> Point:
    """A steady state inside the ranges, stable or not; or else the stated centre."""
    return next(inner_steady_states(model), None) or stated_centre(model)


def inner_steady_states(model: Model) -> Iterator[Point]:
    """Those that are at no end of a range, the likeliest first. A model with no range gives none."""
    if not signal_bounds(model):
        return
    start, written = stated_centre(model), dict(model._centres)
    points = [point for point in steady_states(model, start) if has_room(model, point)]
    yield from sorted(points, key=lambda point: math.hypot(*(point[y] - start[y] for y in model.outputs)))
    yield from moved_steady_states(model, start, [name for name in model.inputs if name not in written])


def moved_steady_states(model: Model, start: Point, movable: Sequence[str]) -> Iterator[Point]:
    """Steady states inside the ranges, with outputs held in their middles or the `movable` inputs moved.

    Each search takes time, so it is made only when its result is asked for.
    """
    for point in _searches(model, start, movable):
        if point is not None and has_room(model, point):
            yield point


def _searches(model: Model, start: Point, movable: Sequence[str]) -> Iterator[Point | None]:
    inputs, outputs = bounds_of(model, movable), bounds_of(model, model.outputs)
    # As few inputs move as will do, which for an integrator is none. Those that have a range move last.
    unranged = [name for name in movable if name not in inputs]
    # One input cannot hold two outputs where it likes, so each is also held alone.
    held = [tuple(outputs), *((name,) for name in islice(outputs, _MOST_HELD_OUTPUTS))] if outputs else []
    for free in dict.fromkeys([(), tuple(unranged), tuple(movable)]):
        for fixed in dict.fromkeys(held):
            yield steady_state(model, start, [*free, *(name for name in model.outputs if name not in fixed)])
    for share in _SHARES if inputs else ():
        levels = {name: (1 - share) * low + share * high for name, (low, high) in inputs.items()}
        yield from steady_states(model, {**start, **levels})
