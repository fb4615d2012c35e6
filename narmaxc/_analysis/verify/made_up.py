"""A trial without data: fast changes and held steps about the plant's operating point."""

from __future__ import annotations

import math
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..._backends.selftest.candidates import candidates
from ..._backends.selftest.operating import Operating, operating_point, values_at
from ..._backends.selftest.schedule import DRAWS
from ..._base.errors import NarmaxError
from ..._conditioning.region import Region
from ..._model.bounds import bounds_of, signal_bounds
from ..._model.model import Model
from ..._plant.exact import SampleEvaluator
from ..._plant.linear import Linearisation, linearise
from ..._plant.ranges import likely_point
from ..._runtime.arrays import Array
from ..ranges import in_float32, leaves_ranges
from .build import Build
from .runs import Finding, Run, Signals
from .trial import (
    SETTLING_TIMES,
    Trial,
    a_few,
    all_settle,
    centred_model,
    longest_run,
    point_of,
    start_row,
    warm_up,
)

# The levels of the held steps, as shares of an input's size. Each input takes them in another order.
_LEVELS = (1.0, -1.0, 0.375)
# The samples of one step: at least, and for a plant that never settles.
_SHORTEST_HOLD, _ENDLESS_HOLD = 50, 5_000
# Each size that is tried is half of the one before, and later a sixteenth.
_SCALES = [2.0**-power for power in (*range(12), *range(12, 41, 4))]
_OTHER_RANGES = 40
# A function may have no value at the very end of a range, so nearly all of it is tried before half.
_NEARLY_ALL = [63 / 64, 3 / 4]
_MOST_OF_RANGE = 0.9


class _Setting(NamedTuple):
    """Where a made-up input lies."""

    centres: Array  # of the inputs
    sizes: Array  # how far each input goes to either side
    start: Array | None  # the outputs that are observed first, or None to start at rest


class _Merit(IntEnum):
    """What is wrong with a setting, the worst first."""

    UNDEFINED = 0  # a function of the model has no value there
    DIVERGES = 1
    STILL = 2  # no output moves
    CHAOTIC = 3
    OUTSIDE = 4  # an output leaves its range


def made_up_trial(build: Build, region: Region, fast: int) -> Trial:
    """`fast` random samples, held steps and more random samples, as large as the model withstands."""
    model = centred_model(region)
    _check_ranges(model)
    operating = operating_point(model)
    settles = all_settle(model, operating)
    if operating is None:
        hold = _hold(build, math.inf)
    else:
        hold = _hold(build, operating.linear.settling, at_least=0 if settles else _ENDLESS_HOLD)
    setting = _largest_withstood(build, model, operating, fast, hold)
    signals = _signals(model, setting, fast, hold)

    linear = linearise(model, operating.point if operating else likely_point(model))
    if settles:
        linear = _slowest(linear, signals, build.run(signals), fast, hold)
        longer_hold = _hold(build, linear.settling)
        longer = _signals(model, setting, fast, longer_hold)
        if not build.run(longer).diverges:
            signals, hold = longer, longer_hold
    return Trial(signals, linear, settles, _described(model, setting, signals, fast, hold), hold)


def _check_ranges(model: Model) -> None:
    for name, bounds in signal_bounds(model).items():
        if abs(bounds.middle) > float(np.finfo(np.float32).max):
            raise NarmaxError(
                f"verify makes up its signals in float32, which cannot hold the range of {name}",
                "give it a DATA file, or state the model in larger units",
            )


def _slowest(at_start: Linearisation, signals: Signals, run: Run, fast: int, hold: int) -> Linearisation:
    """A nonlinear plant may be slower at the end of a step than where it started."""
    model, stable = at_start.model, [at_start]
    for number in range(1, len(_LEVELS) + 1):
        end = fast + hold * number - 1
        if end < run.finite:
            point = point_of(model, signals.rows[signals.given + end], run.values[end])
            linear = linearise(model, point)
            if linear.is_stable:
                stable.append(linear)
    return max(stable, key=lambda linear: linear.settling)


def _hold(build: Build, settling: float, at_least: int = 0) -> int:
    """The samples of each held step."""
    model = build.job.model
    if math.isfinite(settling):
        wanted = max(SETTLING_TIMES * settling, _SHORTEST_HOLD, at_least)
    else:
        wanted = max(SETTLING_TIMES * model.max_lag, _ENDLESS_HOLD)
    # A run is the held steps, and a random stretch as long as one of them.
    return int(min(wanted, longest_run(build.job) // (len(_LEVELS) + 1)))


def _largest_withstood(
    build: Build, model: Model, operating: Operating | None, fast: int, hold: int
) -> _Setting:
    """The first of the settings that serve best. Of those that diverge, the best lasts longest."""
    scores: list[tuple[tuple[_Merit, int], _Setting]] = []
    for setting in _settings(model, operating):
        signals = _signals(model, setting, fast, hold)
        run = build.run(signals)
        if not _has_values(model, setting):
            merit = _Merit.UNDEFINED
        elif run.diverges:
            merit = _Merit.DIVERGES
        elif not run.variations[: run.outputs].any():
            merit = _Merit.STILL
        elif operating is not None and not _is_calm(build, signals, run):
            merit = _Merit.CHAOTIC
        elif leaves_ranges(model, run.values):
            merit = _Merit.OUTSIDE
        else:
            return setting
        scores.append(((merit, min(run.finite, fast)), setting))
    _, best = max(scores, key=lambda scored: scored[0])
    return best


def _is_calm(build: Build, signals: Signals, run: Run) -> bool:
    """Whether the input is too small to drive the plant into chaos."""
    return run.parts_from(build.run(signals.nudged(run))) is None


def _has_values(model: Model, setting: _Setting) -> bool:
    """The reference also evaluates terms that average to zero, which the C leaves out."""
    outputs = np.zeros(len(model.outputs)) if setting.start is None else setting.start
    extremes = [setting.centres - setting.sizes, setting.centres + setting.sizes]
    if setting.start is None:
        extremes.append(np.zeros_like(setting.centres))
    evaluators = [SampleEvaluator(model, point_of(model, inputs, outputs)) for inputs in extremes]
    return all(each.value(equation) is not None for each in evaluators for _, equation in model._equations)


def _settings(model: Model, operating: Operating | None) -> Iterator[_Setting]:
    """Ever smaller inputs about the operating point, and then those that the self-test tries.

    An input that has a range starts with all of it.
    """
    point = operating.point if operating else likely_point(model)
    centres, outputs = values_at(point, model.inputs), values_at(point, model.outputs)
    sizes = np.maximum(np.abs(centres) / 8, 1.0)
    # An output that no input moves starts away from its steady state.
    undriven = [] if model.inputs else list(model.outputs)
    if operating and model.max_lag:
        undriven = operating.undriven_outputs()
    displacements = np.maximum(np.abs(outputs), 1.0) * np.isin(model.outputs, undriven)
    for name, bounds in bounds_of(model, undriven).items():
        room = bounds.farther_end(point[name]) - point[name]
        displacements[model.outputs.index(name)] = -room / 2
    ranged = bounds_of(model, model.inputs)
    for scale in sorted(_SCALES + _NEARLY_ALL, reverse=True) if ranged else _SCALES:
        middles, halves = centres.copy(), scale * sizes
        for name, bounds in ranged.items():
            part, column = bounds.shrunk(scale, point[name]), model.inputs.index(name)
            middles[column], halves[column] = part.middle, part.half_width
        start = outputs - scale * displacements
        is_at_rest = not start.any() and not centres.any()
        yield _Setting(middles, halves, None if is_at_rest else start)

    inputs = len(model.inputs)
    for is_observed in (False, True):
        for episode in candidates(model, _OTHER_RANGES):
            lows, steps = np.array(episode.ranges).T
            middles = lows + (DRAWS // 2) * steps
            halves = (DRAWS // 2 - 1) * steps
            yield _Setting(middles[:inputs], halves[:inputs], middles[inputs:] if is_observed else None)


def _signals(model: Model, setting: _Setting, fast: int, hold: int) -> Signals:
    """They are exact in float32, so all the drift is the code's own."""
    inputs = len(model.inputs)
    given = 0 if setting.start is None else model.max_lag
    random = np.random.default_rng(0)
    levels = np.array([np.roll(_LEVELS, -position) for position in range(inputs)])
    stretches = [
        np.zeros((given, inputs)),
        random.uniform(-1, 1, (fast, inputs)),
        np.repeat(levels.reshape(inputs, len(_LEVELS)).T, hold, axis=0),
        random.uniform(-1, 1, (hold, inputs)),
    ]
    u = setting.centres + setting.sizes * np.vstack(stretches)
    for name, bounds in bounds_of(model, model.inputs).items():
        column = u[:, model.inputs.index(name)]
        column[:] = np.clip(column, *in_float32(bounds))
    measured = np.zeros((len(u), len(model.outputs)))
    if setting.start is not None:
        measured[:given] = setting.start
    return Signals(np.hstack([u, measured]), given).rounded(slice(None))


def _described(model: Model, setting: _Setting, signals: Signals, fast: int, hold: int) -> list[Finding]:
    if model.inputs:
        lows, highs = setting.centres - setting.sizes, setting.centres + setting.sizes
        bounds = zip(model.inputs, lows, highs, strict=True)
        ranges = [f"{name} from {low:g} to {high:g}" for name, low, high in bounds]
        findings = [
            Finding("input", f"{fast:,} random samples{warm_up(signals)}"),
            Finding("then", f"{len(_LEVELS)} held steps of {hold:,} samples, and {hold:,} more random ones"),
            Finding("input range", a_few(ranges)),
            *_untried(model, setting),
        ]
    else:
        findings = [Finding("input", f"none, for {signals.samples:,} samples{warm_up(signals)}")]
    if setting.start is not None and signals.given:
        findings.append(start_row(model, setting.start))
    return findings


def _untried(model: Model, setting: _Setting) -> list[Finding]:
    """A row if the input leaves out much of a range, since the verdict then says nothing of that part."""
    sizes = dict(zip(model.inputs, setting.sizes, strict=True))
    narrowed = [
        name
        for name, bounds in bounds_of(model, model.inputs).items()
        if sizes[name] < _MOST_OF_RANGE * bounds.half_width
    ]
    reason = "there the model diverges, is chaotic or has no value"
    return [Finding("not tried", f"the rest of the range of {a_few(narrowed)}: {reason}")] if narrowed else []
