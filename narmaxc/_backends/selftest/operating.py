"""Where a plant can be tried out: a steady state that it returns to, near the one its text shows."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..._model.model import Model
from ..._plant.linear import Linearisation, linearise
from ..._plant.point import Point
from ..._plant.ranges import inner_steady_states, is_within, likely_point, stated_centre
from ..._plant.steady import steady_state, steady_states
from ..._program.lines import OUTPUT
from ..._program.program import Scheduled
from .schedule import Array

# How far the inputs are moved from their centres, in turn, until the plant has a stable steady state.
_INPUT_SHIFTS = (0.0, 1.0, -1.0, 0.125, -0.125, 8.0, -8.0)
# An output is at its centre if it is within this share of it.
_NEAR = 0.01
# A last search starts this many times as far out as the centre.
_FAR = 16.0
# Each output of a larger model is not looked at apart from the others.
_MOST_SEPARATE_OUTPUTS = 16
# A search evaluates the model a few dozen times. All searches together get this many terms.
_SEARCHED_TERMS = 4_000


class Operating(NamedTuple):
    """A point, and the plant's response to small changes about it.

    `linear.model` has only the outputs that settle there, unless none does.
    """

    point: Point
    linear: Linearisation

    def undriven_outputs(self) -> list[str]:
        """The outputs that a small change of the inputs does not move."""
        gains = zip(self.linear.model.outputs, self.linear.input_gain, strict=True)
        return [name for name, gain in gains if not gain.any()]


def with_centres_of(program: Scheduled, model: Model) -> Model:
    """The model, as if its text also showed the centres that the program holds its outputs about.

    Those may come from the user's data. A program holds y less its centre in the hidden signal y.dev,
    which at rest is minus the centre.
    """
    at_rest = {line.signal: value for line, value in program.at_rest.items() if line.kind == OUTPUT}
    held = {name: -at_rest[f"{name}.dev"] for name in model.outputs if f"{name}.dev" in at_rest}
    centres = held | dict(model._centres)
    return replace(model, _centres=tuple(centres.items()))


def operating_point(model: Model) -> Operating | None:
    """A stable steady state of all the outputs, or else of those that have one; or None.

    A speed settles, for example, though the position that sums it does not.
    """
    whole = _stable_point(model)
    if whole is not None or not 1 < len(model.outputs) <= _MOST_SEPARATE_OUTPUTS:
        return whole
    settling: set[str] = set()
    unsettled: list[set[str]] = [set(model.outputs)]
    parts = {part.outputs: part for part in (_part(model, {name}) for name in model.outputs)}
    for outputs in sorted(parts, key=len):
        if not any(known <= set(outputs) for known in unsettled) and _stable_point(parts[outputs]):
            settling.update(outputs)
        else:
            unsettled.append(set(outputs))
    part = _stable_point(_part(model, settling)) if settling else None
    return Operating({**likely_point(model), **part.point}, part.linear) if part else None


def affordable_searches(model: Model) -> int:
    """How many steady states of this model can be sought and linearised in about a second."""
    terms = sum(len(equation.terms) for _, equation in model._equations)
    # Finding the poles takes longest at a state of 300 values. Those of a larger one are only estimated.
    state = min(sum(model._lags[name] for name in model.outputs), 300)
    return max(_SEARCHED_TERMS // (terms + state**2 // 50 + 1), 3)


def values_at(point: Point, names: tuple[str, ...]) -> Array:
    """The named values of a point, rounded to float32 so that both types hold them exactly."""
    with np.errstate(over="ignore"):
        return np.array([point[name] for name in names], np.float32).astype(float)


def term_sizes(model: Model, linear: Linearisation, sizes: Mapping[str, float]) -> Array:
    """For each output, how large the terms of its equation are if the signals have these sizes.

    An output that is the small difference of large terms can be no more accurate than they are.
    """
    totals = dict.fromkeys(model.outputs, 0.0)
    for (output, signal), slope in linear.slopes.items():
        totals[output] += abs(float(slope)) * sizes.get(signal.name, 0.0)
    return np.array(list(totals.values()))


def _stable_point(model: Model) -> Operating | None:
    searches = affordable_searches(model)
    for number, point in enumerate(chain(inner_steady_states(model), _steady_points(model, searches))):
        linear = linearise(model, point)
        if linear.is_finite and linear.is_stable and is_within(model, point):
            return Operating(point, linear)
        if number >= searches:
            break
    return None


def _steady_points(model: Model, searches: int) -> Iterator[Point]:
    """Steady states, the likeliest first."""
    start, shown = stated_centre(model), dict(model._centres)

    def distance(point: Point) -> float:
        return math.hypot(*(point[name] - start[name] for name in model.outputs))

    shown_outputs = [name for name in model.outputs if name in shown]
    free_inputs = [name for name in model.inputs if name not in shown]
    for shift in _INPUT_SHIFTS[: searches if model.inputs else 1]:
        inputs = {name: start[name] + shift * max(abs(start[name]) / 8, 1.0) for name in model.inputs}
        points = sorted(steady_states(model, {**start, **inputs}), key=distance)
        is_near = points and all(math.isclose(points[0][y], start[y], rel_tol=_NEAR) for y in shown_outputs)
        if not shift and shown_outputs and free_inputs and not is_near:
            # The text shows where the outputs are meant to be, but not the inputs that hold them there.
            free_outputs = [name for name in model.outputs if name not in shown]
            if held := steady_state(model, start, free_inputs + free_outputs):
                yield held
        yield from points
        # Inside a function, an output may have a steady state that a search from its centre does not reach.
        beyond = {name: start[name] + _FAR * max(abs(start[name]), 1.0) for name in model.outputs}
        if far := steady_state(model, {**start, **inputs, **beyond}):
            yield far


def _part(model: Model, outputs: set[str]) -> Model:
    """The equations of these outputs, and of all that feed them."""
    equations = dict(model._equations)
    kept: set[str] = set()
    while added := outputs - kept:
        kept |= added
        outputs = {signal.name for name in added for signal in equations[name].signals()} & set(equations)
    dropped = set(equations) - kept
    return replace(
        model,
        _equations=tuple(pair for pair in model._equations if pair[0] in kept),
        _centres=tuple(pair for pair in model._centres if pair[0] not in dropped),
    )
