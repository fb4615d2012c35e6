"""The held episode: one step of the inputs, followed until the slowest pole has settled.

The tolerances of the short episodes allow for all that the program may round. These come from the model
alone, so a program fails if it rounds too much to have the right gain.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..._model.model import Model
from ..._program.lines import COVARIANCE
from ..._program.nodes import Apply
from ..._program.numbers import FLOAT32, Real
from ..._program.program import Scheduled
from ..._program.simulation import Origin
from .operating import operating_point, term_sizes, with_centres_of
from .replay import affordable_samples, replay
from .schedule import Array
from .steps import Step, steps

# The values are checked at the end of each of so many equal stretches.
STRETCHES = 4
# The tolerance of a value that is not checked.
UNCHECKED = -1.0
# The share of its change by which an output may be off. A variance may be off by four times as much.
SHARE_OF_CHANGE = {"float32": 1e-3, "float64": 1e-6}
VARIANCE_FACTOR = 4
# An output may be off by so many last places of its level, and a variance by so many of its terms.
_LAST_PLACES, _VARIANCE_PLACES = 2, 8
# An output that is the difference of others takes on their errors: so many last places of their change.
_INHERITED_PLACES = 128
# What still rings says nothing of the gain. So a value may be early or late by so many samples, and a
# rounded coefficient may detune an oscillation by so many last places of its frequency.
_SLIP = {"float32": 1.0, "float64": 1e-3}
_DETUNING_PLACES = 32
# Values within this factor of the smallest that a type holds are made of terms that underflow.
_UNDERFLOW = 2.0**24
# An Arduino Uno does these in about five seconds. A function costs it as much as 20.
_BOARD_OPERATIONS, _FUNCTION_OPERATIONS = 600_000, 20
_MOST_TRIES = 4
# A step is of no use if changing it by this share changes the first samples by a tenth of a tolerance.
_NUDGE, _NUDGED_SAMPLES = 2.0**-20, 1_000


class Held(NamedTuple):
    """A step, and the reference's response to it."""

    step: Step
    given: int  # how many samples of the start are observed, which is none if that is rest
    results: Array  # for each sample: the outputs, and then any variances

    @property
    def stretch(self) -> int:
        return len(self.results) // STRETCHES

    @property
    def expected(self) -> Array:
        """The results at the end of each stretch."""
        return self.results[self.stretch - 1 :: self.stretch]


def held_episode(origin: Origin, program: Scheduled) -> Held | None:
    """None for a plant with no feedback, or with no step that it settles from."""
    most = min(_board_samples(program), affordable_samples(origin, program))
    # A program that holds its state relative to an operating point has that point's rounding everywhere.
    offsets = [abs(value) for line, value in program.at_rest.items() if line.kind != COVARIANCE]
    offset = max(offsets, default=0.0)
    model = with_centres_of(program, origin.model)
    # The reference is the same whatever the program's form, so both types may share an episode.
    origin = replace(origin, model=model, conditioning=None)
    with np.errstate(all="ignore"):
        return _episode(origin, model._centres, program.gives_variance, most, offset)


def tolerances(model: Model, held: Held, real: Real) -> Array:
    """How far each of `held.expected` may be off, or UNCHECKED."""
    limits, step = np.finfo(real.dtype), held.step
    last_place = float(limits.eps)
    start = np.zeros(held.results.shape[1])
    start[: len(model.outputs)] = step.start_outputs
    run = np.vstack([start, held.results])
    changes, levels = np.ptp(run, axis=0), np.abs(run).max(axis=0)

    shares = np.full(len(start), SHARE_OF_CHANGE[real.dtype])
    shares[len(model.outputs) :] *= VARIANCE_FACTOR
    of_change = shares * changes
    of_terms = last_place * _rounded_terms(model, step, changes, levels)
    of_level = _LAST_PLACES * last_place * levels + _UNDERFLOW * float(limits.tiny)

    # A value that is early or late is off by its speed, here the greatest in the stretch's last quarter.
    speeds = np.abs(np.diff(run, axis=0)).reshape(STRETCHES, held.stretch, -1)
    late_speeds = speeds[:, 3 * held.stretch // 4 :].max(axis=1)
    ages = held.stretch * np.arange(1, STRETCHES + 1)[:, None]
    of_timing = (_SLIP[real.dtype] + _DETUNING_PLACES * last_place * ages) * late_speeds

    settles = np.resize([name in step.linear.model.outputs for name in model.outputs], len(start))
    moves = changes > _UNDERFLOW * float(np.finfo(np.float32).tiny)
    return np.where(settles & moves, of_change + of_terms + of_level + of_timing, UNCHECKED)


def _rounded_terms(model: Model, step: Step, changes: Array, levels: Array) -> Array:
    """In last places: what each value loses because the terms of its equation are rounded."""
    outputs = len(model.outputs)
    input_levels = np.maximum(np.abs(step.inputs), np.abs(step.start_inputs))
    sizes = dict(zip(model.inputs, input_levels, strict=True))
    sizes |= dict(zip(model.outputs, levels[:outputs], strict=True))
    places = [term_sizes(model, step.linear, sizes)]
    if outputs > 1:
        output_changes = dict(zip(model.outputs, changes[:outputs], strict=True))
        places[0] += _INHERITED_PLACES * term_sizes(model, step.linear, output_changes)
    if len(levels) > outputs:
        stds = dict(zip(model.outputs, np.sqrt(levels[outputs:]), strict=True))
        places.append(_VARIANCE_PLACES * np.square(term_sizes(model, step.linear, stds)))
    return np.concatenate(places)


def _board_samples(program: Scheduled) -> int:
    functions = sum(isinstance(node, Apply) for node in program.step.nodes)
    # Moving a value along its line costs about a quarter of an operation, and the call costs a few.
    moves = min(sum(program.lengths.values()), 4 * len(program.step.nodes)) // 4 + 3
    return _BOARD_OPERATIONS // (program.step.operations + _FUNCTION_OPERATIONS * functions + moves)


@lru_cache(maxsize=2)
def _episode(origin: Origin, centres: object, with_variances: bool, most: int, offset: float) -> Held | None:
    """Both types share it. `centres` is part of the key, since models that differ in it compare equal."""
    model = origin.model
    has_feedback = any(model._lags[name] for name in model.outputs)
    # With fewer samples, a change would not have passed through the longest lag.
    can_afford = most >= STRETCHES * (model.max_lag + 1)
    operating = operating_point(model) if has_feedback and can_afford else None
    if operating is None:
        return None
    for step in islice(steps(model, operating, offset), _MOST_TRIES):
        samples = STRETCHES * min(math.ceil(step.settling / STRETCHES), most // STRETCHES)
        is_at_rest = not (step.start_inputs.any() or step.start_outputs.any())
        given = 0 if is_at_rest else model.max_lag
        # A step that upsets the plant mostly shows that in its first samples.
        first = min(samples, _NUDGED_SAMPLES)
        nudged = replay(origin, _signals(model, step, given, first, _NUDGE), given, with_variances)
        if not _fits_float32(nudged):
            continue
        results = replay(origin, _signals(model, step, given, samples, 0.0), given, with_variances)
        held = Held(step, given, results)
        if _fits_float32(results) and _is_insensitive(model, held, nudged):
            return held
    return None


def _signals(model: Model, step: Step, given: int, samples: int, nudge: float) -> Array:
    """The rows of the episode, with the step larger by the share `nudge`."""
    end_outputs = np.array([step.end[name] for name in model.outputs])
    outputs = step.start_outputs + nudge * (step.start_outputs - end_outputs)
    inputs = step.inputs + nudge * (step.inputs - step.start_inputs)
    rows = np.array([[*step.start_inputs, *outputs], [*inputs, *outputs]])
    return np.repeat(rows, [given, samples], axis=0)


def _fits_float32(results: Array) -> bool:
    """With room to spare for the products that the values are made of."""
    return bool((np.abs(results) < math.sqrt(np.finfo(np.float32).max)).all())


def _is_insensitive(model: Model, held: Held, nudged: Array) -> bool:
    allowed = tolerances(model, held, FLOAT32).min(axis=0)
    moved = np.abs(nudged - held.results[: len(nudged)]).max(axis=0)
    is_checked = allowed != UNCHECKED
    return bool(is_checked.any() and (moved <= allowed / 10)[is_checked].all())
