"""Where a model will run: each signal's centre, and how far it moves from there.

Data tells both, and so does an input's range. Otherwise the centre is the steady state, and the distances
are a cautious guess.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from .._model.bounds import Bounds, signal_bounds
from .._model.functions import as_float, evaluate
from .._model.jumps import jumps_in
from .._model.model import Model
from .._model.polynomial import Polynomial
from .._plant.domain import has_value, point_aside
from .._plant.exact import SampleEvaluator
from .._plant.linear import Linearisation, linearise
from .._plant.point import Point
from .._plant.ranges import is_within, stated_centre
from .._plant.steady import steady_state
from .operating_point import MARGINAL, is_near, is_shown_by_shape, operating_point
from .survey import Array, Survey

# A centre counts as an offset if it is this many spans from zero.
_OFFSET_SPANS = 2
# A model that is written about a centre is taken to move by at most this share of it.
_SHARE_OF_CENTRE = 0.01
# The guess at the span shrinks until the nonlinear terms change the response by less than this share.
_MOST_NONLINEAR = 0.5
# Past this gain, the plant would amplify float64's rounding of its equations into something visible.
_GAIN_FOR_FRACTIONS = 1e6
_LEAST_SPAN = 1e-300


@dataclass(frozen=True)
class Region:
    """`spans` has each input's and output's largest distance from `point`, which is above 0."""

    model: Model
    point: Point
    spans: Mapping[str, float]
    linear: Linearisation
    # Whether the point rests on the mere guess that the inputs are about zero.
    is_guess: bool
    # The centres as the model's text has them.
    written: Mapping[str, float]
    # How far each output moves by its noise, even if the inputs hardly move it at the point.
    floors: Mapping[str, float]
    data: Survey | None
    # The ranges of the signals that the data does not show.
    bounds: Mapping[str, Bounds]
    # The share of the inputs' ranges over which the plant is nearly linear, and its outputs keep to theirs.
    mild_share: float

    def centres_of(self, names: Sequence[str]) -> Array:
        return np.array([self.point[name] for name in names])

    def spans_of(self, names: Sequence[str]) -> Array:
        return np.array([self.spans[name] for name in names])

    def clipped(self, values: Array, names: Sequence[str]) -> Array:
        """Made-up values, with a column for each name, brought within the ranges."""
        ends = [self.bounds.get(name, (-math.inf, math.inf)) for name in names]
        clipped: Array = np.clip(values, *np.reshape(ends, (len(names), 2)).T)
        return clipped

    @cached_property
    def offsets(self) -> dict[str, float]:
        """The centres that lie far from zero, as round numbers."""
        offsets = {}
        for name, span in self.spans.items():
            centre = self.point[name]
            if abs(self.written.get(name, math.inf) - centre) <= span:
                centre = self.written[name]
            else:
                centre = round(centre, 1 - math.floor(math.log10(span)))
            if _is_offset(centre, span):
                offsets[name] = centre
        return offsets


def region_of(model: Model, data: Survey | None = None) -> Region:
    """The region that the data shows, or else the ranges, or else that the model itself suggests.

    The outputs' ranges are set aside if the plant cannot stay within them, and settles elsewhere.
    """
    region = _region(model, data)
    others = tuple(pair for pair in model._ranges if pair[0] not in model.outputs)
    if others != model._ranges and region.linear.radius > MARGINAL:
        elsewhere = _region(replace(model, _ranges=others), data)
        if elsewhere.linear.is_stable and _is_steady(elsewhere):
            return replace(elsewhere, model=model)
    return region


def _region(model: Model, data: Survey | None) -> Region:
    measured = {
        name: (low / 2 + high / 2, high / 2 - low / 2)
        for name, (low, high) in (data.extremes if data else {}).items()
    }
    stated = _stated(model, measured)
    written, bounds = dict(stated._centres), signal_bounds(stated)
    start = {**stated_centre(stated), **{name: centre for name, (centre, _) in measured.items()}}
    if all(output in measured for output in model.outputs):
        point: Point = start
    else:
        point = operating_point(stated, start, may_move_inputs=not measured)
    if not has_value(model, point):
        # No plant runs on a pole, so the guess was wrong.
        guessed = [name for name in (*model.inputs, *model.outputs) if name not in {*measured, *bounds}]
        if aside := point_aside(model, point, guessed):
            written = {name: centre for name, centre in written.items() if aside[name] == point[name]}
            steady = None if measured else steady_state(model, aside)
            point = steady if steady and is_within(stated, steady) else aside
    linear = linearise(model, point)

    known_spans = {name: span for name, (_, span) in measured.items() if span > 0}
    reaches = {name: _reach(each, point[name]) for name, each in bounds.items()}
    for name, reach in reaches.items():
        # Brackets say that the plant spends its time near their centre, however wide the range is.
        if name in model.inputs and (name not in written or _is_offset(point[name], reach)):
            known_spans[name] = reach
    largest = dict.fromkeys(model.outputs, math.inf) | reaches | known_spans
    for name, centre in written.items():
        if name in model.outputs and name not in known_spans and is_near(point[name], centre):
            largest[name] = min(largest[name], _SHARE_OF_CENTRE * abs(centre))
    inputs = {name: known_spans.get(name, min(reaches.get(name, 1.0), 1.0)) for name in model.inputs}
    spans = _spans(model, point, linear, inputs, largest)
    mild = min((spans[name] / known_spans[name] for name in bounds if name in known_spans), default=1.0)
    spans |= known_spans
    # A narrow range of an output leaves one input no choice of where to be.
    pinned = sum(_is_offset(point[name], reaches[name]) for name in model.outputs if name in reaches)
    is_guess = sum(name not in reaches for name in model.inputs) > pinned and not measured and not written
    if is_guess and any(point[name] for name in (*model.inputs, *model.outputs)):
        is_guess = not is_shown_by_shape(model, point, spans)
    floors = _noise_floors(model, point, linear) if is_guess else dict.fromkeys(model.outputs, 0.0)
    spans |= {name: max(spans[name], floor) for name, floor in floors.items()}
    return Region(model, point, spans, linear, is_guess, written, floors, data, bounds, mild)


def _is_steady(region: Region) -> bool:
    steady, point = steady_state(region.model, region.point), region.point
    return steady is not None and all(abs(steady[y] - point[y]) <= span for y, span in region.spans.items())


def _stated(model: Model, measured: Collection[str]) -> Model:
    """The model less what is overruled: a signal's range by its data, and its brackets by its range."""
    if not model._ranges:
        return model
    model = replace(model, _ranges=tuple(pair for pair in model._ranges if pair[0] not in measured))
    bounds = signal_bounds(model)
    centres = [(name, at) for name, at in model._centres if name not in bounds or bounds[name].holds(at)]
    return replace(model, _centres=tuple(centres))


def _reach(bounds: Bounds, centre: float) -> float:
    return max(abs(bounds.farther_end(centre) - centre), _LEAST_SPAN)


def _is_offset(centre: float, span: float) -> bool:
    return abs(centre) > _OFFSET_SPANS * span


def _noise_floors(model: Model, point: Point, linear: Linearisation) -> dict[str, float]:
    """The noise in each output's own equation, up to a small share of its centre."""
    noises = dict(model._noises)
    floors = dict.fromkeys(model.outputs, 0.0)
    for (output, signal), slope in linear.flattened.slopes.items():
        if signal.name in noises and not signal.lag:
            floors[output] += abs(as_float(slope) * value_at_point(noises[signal.name].scale, point))
    return {name: min(_SHARE_OF_CENTRE * abs(point[name]), floor) for name, floor in floors.items()}


def _spans(
    model: Model, point: Point, linear: Linearisation, inputs: dict[str, float], largest: dict[str, float]
) -> dict[str, float]:
    """The outputs' response to these inputs, scaled down to `largest` and to where it is nearly linear."""
    gain = np.nan_to_num(linear.peak_gain, posinf=0.0)
    with np.errstate(all="ignore"):
        through_slopes = np.nan_to_num(linear.input_gain, posinf=0.0) @ np.array(list(inputs.values()))
        # An input may have no slope at the point, as u^2 has none at 0.
        responses = np.maximum(through_slopes, gain @ np.abs(_change(linear, point, inputs, gain)))
    outputs = {}
    for name, response in zip(model.outputs, responses.tolist(), strict=True):
        has_response = 0 < response < math.inf
        outputs[name] = response if has_response else _SHARE_OF_CENTRE * abs(point[name]) or 1.0
    scale = widest = min(1.0, *(largest[name] / span for name, span in outputs.items()))
    # On a pole, no move is small enough to be linear.
    for _ in range(12 if linear.is_finite or has_value(model, point) else 0):
        moved = {name: scale * span for name, span in outputs.items()}
        if _is_nearly_linear(model, point, linear, gain, moved):
            break
        scale /= 4
    else:
        # Nor is any on a jump. Averaged on nodes, it ignores a tiny move, and the output is mere rounding.
        if model.noises and any(any(jumps_in(equation)) for _, equation in model._equations):
            scale = widest
    return {name: max(scale * span, _LEAST_SPAN) for name, span in (inputs | outputs).items()}


def _is_nearly_linear(
    model: Model, point: Point, linear: Linearisation, gain: Array, moved: dict[str, float]
) -> bool:
    # Each move is one that float64 can add to the point exactly.
    moved = {name: (point[name] + move) - point[name] for name, move in moved.items()}
    first_order = dict.fromkeys(model.outputs, Fraction(0))
    for (output, signal), slope in linear.slopes.items():
        if signal.lag and math.isfinite(move := moved.get(signal.name, 0.0)):
            first_order[output] += slope * Fraction(move)
    with np.errstate(all="ignore"):
        nonlinear = np.abs(_change(linear, point, moved, gain) - list(map(as_float, first_order.values())))
        return bool(np.all(gain @ nonlinear <= _MOST_NONLINEAR * np.array(list(moved.values()))))


def _change(linear: Linearisation, point: Point, moves: Mapping[str, float], gain: Array) -> Array:
    """How each equation changes when some signals move from the point; 0 if it stops being finite.

    The links move with them. What their slopes pass on is left out, since the gains hold that.
    """
    model = linear.model
    moved = {**point, **{name: point[name] + move for name, move in moves.items()}}
    if gain.max() > _GAIN_FOR_FRACTIONS or model._chains.linked:
        before, after = SampleEvaluator(model, point), SampleEvaluator(model, moved)
        pairs = {name: (before.value(f), after.value(f)) for name, f in model._equations}
        whole = {name: new - old for name, (old, new) in pairs.items() if old is not None and new is not None}
        own = dict(whole)
        for (output, signal), slope in linear.slopes.items():
            if output in own and model._chains.is_link(signal):
                own[output] -= slope * whole[signal.name]
        changes = [as_float(own.get(name, 0)) for name in model.outputs]
    else:
        changes = [value_at_point(f, moved) - value_at_point(f, point) for _, f in model._equations]
    return np.where(np.isfinite(changes), changes, 0.0)


def value_at_point(polynomial: Polynomial, point: Point) -> float:
    """In floating point, with every noise at 0."""
    return evaluate(polynomial, lambda atom: point.get(atom.name, 0.0))
