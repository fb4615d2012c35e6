"""The point about which a model runs, as far as its own equations show it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import islice

from .._model.bounds import signal_bounds
from .._model.model import Model
from .._plant.linear import linearise
from .._plant.point import Point
from .._plant.ranges import has_room, is_within, moved_steady_states
from .._plant.steady import polynomial_centre, steady_state, steady_states

# A pole up to this far out is as good as an integrator's: the plant stays near the point for a long time.
MARGINAL = 1.001
# A steady state this near to a written centre, as a share of it, confirms that centre.
_NEAR = 0.05
# A cubic that was multiplied out still shows its centre, where its roots gather.
_SQUARE, _CUBIC = 2, 3
# An input runs about such a centre if its slope there is at most this share of its slope at zero.
_CANCELS = 0.01


def operating_point(model: Model, start: Point, may_move_inputs: bool) -> Point:
    """The stable steady state that the model is written about, or the only one; or else `start`.

    The inputs are those of `start`, unless they may move and the model's powers show another centre, or the
    outputs' ranges need others. `start` is within the ranges, and so is the result.
    """
    written = dict(model._centres)
    movable = [name for name in model.inputs if name not in written] if may_move_inputs else []
    bounds = signal_bounds(model)
    free_inputs = [name for name in movable if name not in bounds]
    shown = _centres(model, free_inputs, start, _CUBIC)
    if shown and is_within(model, {**start, **shown}) and _has_cancelling_powers(model, shown, start):
        start = {**start, **shown}
        free_inputs = [name for name in free_inputs if name not in shown]

    steady = [point for point in steady_states(model, start) if is_within(model, point)]
    stable = [point for point in steady if linearise(model, point).is_stable]
    if bounds:
        stable = (
            [point for point in stable if has_room(model, point)] or _moved(model, start, movable) or stable
        )
    centres = {name: centre for name, centre in written.items() if name in model.outputs}
    if centres:
        near = [p for p in stable if all(is_near(p[name], centre) for name, centre in centres.items())]
        stable = near or stable
    # The top of a parabola is where the stable states end, which is better than nothing.
    unwritten = [name for name in model.outputs if name not in written]
    shapes = _centres(model, unwritten, start, _CUBIC if stable else _SQUARE)
    at_shapes = {**start, **shapes}
    if stable:
        return min(stable, key=lambda point: _distance(model, point, at_shapes))
    # A plant that oscillates about its start has an unstable state near there.
    if any(_distance(model, point, start) < _distance(model, point, at_shapes) for point in steady):
        return start
    # With the inputs at zero there is no stable state, so they have an offset too, or there is none at all.
    held_there = steady_state(model, at_shapes, free_inputs) if (shapes or centres) and free_inputs else None
    if held_there and is_within(model, held_there) and linearise(model, held_there).radius <= MARGINAL:
        return held_there
    return start


def is_shown_by_shape(model: Model, point: Point, spans: Mapping[str, float]) -> bool:
    """Whether the nonlinear terms are written about the point too, which then can be no mere guess."""

    def are_centred(names: Sequence[str]) -> bool:
        shapes = _centres(model, names, point, _CUBIC)
        return all(name in shapes and abs(shapes[name] - point[name]) <= spans[name] for name in names)

    return are_centred(model.outputs) or are_centred(model.inputs)


def is_near(value: float, centre: float) -> bool:
    """Whether a value confirms a centre that the model is written about."""
    return abs(value - centre) <= _NEAR * abs(centre)


def _moved(model: Model, start: Point, movable: Sequence[str]) -> list[Point]:
    """The first steady state inside the ranges that the plant stays near, if other inputs give one."""
    points = moved_steady_states(model, start, movable)
    return list(islice((point for point in points if linearise(model, point).radius <= MARGINAL), 1))


def _distance(model: Model, first: Point, second: Point) -> float:
    return sum(abs(first[name] - second[name]) for name in model.outputs)


def _centres(model: Model, names: Sequence[str], point: Point, least_degree: int) -> dict[str, float]:
    centres = {name: polynomial_centre(model, name, point, least_degree) for name in names}
    return {name: centre for name, centre in centres.items() if centre is not None}


def _has_cancelling_powers(model: Model, centres: Mapping[str, float], start: Point) -> bool:
    """Whether the slope by each signal is far smaller at its centre than at `start`.

    That of (u - 1500)^3 is. A cubic that was fitted about zero has a centre too, which means nothing.
    """

    def steepness(point: Point, name: str) -> float:
        slopes = linearise(model, point).slopes
        return abs(float(sum(slope for (_, signal), slope in slopes.items() if signal.name == name)))

    there = {**start, **centres}
    return all(steepness(there, name) < _CANCELS * steepness(start, name) for name in centres)
