"""Steps from an operating point after which the plant should settle again."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from ..._model.bounds import signal_bounds
from ..._model.functions import FUNCTIONS, apply
from ..._model.jumps import deciding, jumps_in, switch_of
from ..._model.model import Model
from ..._model.polynomial import Call, Signal, signals_in
from ..._plant.exact import Evaluator
from ..._plant.linear import Linearisation, linearise
from ..._plant.point import Point
from ..._plant.ranges import is_within
from ..._plant.steady import steady_state
from .operating import Operating, affordable_searches, values_at
from .schedule import Array

# Each size that is tried is a quarter of the one before, or a 32nd where only a few can be tried.
_SIZES, _FEW_SEARCHES = 20, 12
# The inputs step by unlike amounts, so that u - v moves too.
_SHARES = (1.0, 0.625, 0.875, 0.5625)
_LARGEST_SIZE = 2.0**24
# A signal that has a range moves at most this share of the way to its end, where a root may have no slope.
_SHARE_OF_ROOM = 0.875
# A step must leave the plant about as slow as it was: within this factor, give or take so many of its lags.
_SETTLING_FACTOR, _SETTLING_LAGS = 2.0, 10
# A function of settled outputs is at its jump if it is within this share of its terms, and any other
# function if it is within a few roundings of float32.
_AT_THE_JUMP, _ROUNDED = Fraction(1, 1000), Fraction(1, 2**20)


class Step(NamedTuple):
    """Constant inputs and outputs to start from, and then other inputs. All are exact in float32."""

    start_inputs: Array
    start_outputs: Array
    inputs: Array
    end: Point  # the noise-free steady state
    linear: Linearisation  # about the end
    settling: float  # in samples


def steps(model: Model, operating: Operating, offset: float) -> Iterator[Step]:
    """Steps that end at a stable steady state, the largest first.

    The first moves the outputs by as much as they are from zero, and by `offset`, so that the rounding
    of a large level does not count as an error in a small change. An output that no input moves starts
    away from its steady state instead. Each step starts and ends within the ranges.
    """
    point, part = operating.point, operating.linear.model
    sizes = _input_sizes(operating, offset)
    displacements = {name: max(abs(point[name]), offset, 1.0) for name in operating.undriven_outputs()}
    for name, bounds in signal_bounds(model).items():
        room = _SHARE_OF_ROOM * (bounds.farther_end(point[name]) - point[name])
        if name in sizes:
            sizes[name] = _SHARES[model.inputs.index(name) % len(_SHARES)] * room
        elif name in displacements:
            displacements[name] = -room
    for scale in _scales(affordable_searches(model)):
        inputs = {name: point[name] + scale * size for name, size in sizes.items()}
        held = values_at(inputs, model.inputs)
        moved = {**point, **dict(zip(model.inputs, held.tolist(), strict=True))}
        start = {**point, **{y: point[y] - scale * size for y, size in displacements.items()}}
        end = steady_state(part, moved) if is_within(model, moved) and is_within(model, start) else None
        if end is None or not is_within(model, end):
            continue
        if _is_at_a_jump(part, end, is_steady=True):
            continue
        names = (*part.inputs, *part.outputs)
        given = dict(zip(names, values_at(start, names).tolist(), strict=True))
        if _is_at_a_jump(part, {**start, **given}, is_steady=False):
            continue
        linear = linearise(part, end)
        at_start = linearise(part, start) if displacements else operating.linear
        if linear.is_finite and _are_alike(linear, operating.linear) and _are_alike(at_start, linear):
            settling = max(linear.settling, operating.linear.settling)
            start_inputs, start_outputs = values_at(start, model.inputs), values_at(start, model.outputs)
            if np.isfinite([*start_inputs, *start_outputs]).all():
                yield Step(start_inputs, start_outputs, held, end, linear, settling)


def _scales(searches: int) -> list[float]:
    if searches < _FEW_SEARCHES:
        return [32.0**-power for power in range(searches)]
    return [sign * 4.0**-power for power, sign in product(range(_SIZES), (1, -1))][:searches]


def _input_sizes(operating: Operating, offset: float) -> dict[str, float]:
    """How far each input must step to move the outputs by their level, and by at least 1."""
    part, point = operating.linear.model, operating.point
    levels = np.array([max(abs(point[name]), offset, 1.0) for name in part.outputs])
    sizes = {}
    for position, name in enumerate(part.inputs):
        gains = operating.linear.input_gain[:, position]
        is_moved = (gains > 0) & np.isfinite(gains)
        wanted = float((levels[is_moved] / gains[is_moved]).max()) if is_moved.any() else 1.0
        # A step far below the input's own level would be lost in rounding it.
        size = max(min(wanted, _LARGEST_SIZE), abs(point[name]) / 8, 1 / _LARGEST_SIZE)
        # The gains are approximate, and 1.2 keeps a round one from the edge between two powers.
        sizes[name] = _SHARES[position % len(_SHARES)] * 2.0 ** math.ceil(math.log2(size / 1.2))
    return sizes


def _are_alike(first: Linearisation, second: Linearisation) -> bool:
    """Whether both are stable, and take about as long to settle."""
    shorter, longer = sorted([first.settling, second.settling])
    slack = _SETTLING_LAGS * max(first.model.max_lag, 3)
    return math.isfinite(longer) and longer <= _SETTLING_FACTOR * shorter + slack


def _is_at_a_jump(model: Model, point: Point, is_steady: bool) -> bool:
    """Whether rounding decides a function that jumps, as it does sign(y[k-1] - y[k-2]) in a steady state."""
    evaluator = Evaluator(model, point)
    for call in {call for _, equation in model._equations for call in jumps_in(equation)}:
        has_output = _has_output(signals_in(call), model)
        sides = [
            [evaluator.term(c, monomial) or Fraction(0) for monomial, c in argument.terms.items()]
            for argument in call.arguments
        ]
        past_jump = FUNCTIONS[call.name].past_jump
        assert past_jump
        distance = abs(past_jump(apply, *map(sum, sides)))
        size = sum(abs(term) for terms in sides for term in terms)
        if has_output and is_steady:
            # The steps of a floor may be far finer than its argument.
            reach = min(size, 1) if call.name == "floor" else size
            if distance <= max(_AT_THE_JUMP * reach, _ROUNDED * size):
                return True
        elif distance < _ROUNDED * size and not (distance == 0 and _is_unrounded(call)):
            return True
    return False


def _is_unrounded(call: Call) -> bool:
    """Whether a tie stays one in any type, as it does in 3*u > 1.5 and in sign(u[k] - u[k-1])."""
    if switch := switch_of(call):
        return call.name != "floor" or switch.stairs is not None
    coefficients = list(deciding(call).terms.values())
    return len(coefficients) == 2 and sum(coefficients) == 0


def _has_output(signals: Iterable[Signal], model: Model) -> bool:
    return any(signal.name in model.outputs for signal in signals)
