"""What the reference implementation gives on the chosen episodes, as C literals."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._base import limits
from ..._base.errors import NarmaxError
from ..._base.progress import progress
from ..._model.bounds import signal_bounds
from ..._plant.point import Point, rest
from ..._plant.ranges import is_within, likely_point
from ..._program.numbers import Real
from ..._reference.filter import ReferenceFilter
from ..._reference.predictor import ReferencePredictor
from ..._reference.simulator import Reference
from ..job import PREDICTOR, SIMULATOR, Job
from . import held
from .choice import choose
from .operating import operating_point, values_at, with_centres_of
from .schedule import Array, Episode, Schedule, filter_schedules, schedules, signals

# The episodes in which a simulator that filters is updated.
_FILTER = "filter"
# An Arduino Uno keeps constants in its 2 kB of RAM.
_MOST_EPISODES = {SIMULATOR: 4, PREDICTOR: 2}
_MOST_EPISODES_WITH_FILTER = {SIMULATOR: 2, _FILTER: 3, PREDICTOR: 2}
Pair = tuple[str, str]


class Case(NamedTuple):
    """One episode, as literals."""

    seed: int
    widening: str
    varied: bool
    ranges: list[Pair]
    rows: list[list[Pair]]  # for each checked sample: each output and variance, with its tolerance


class HeldCase(NamedTuple):
    """The held episode, as literals."""

    given: int  # how many samples of `start` are observed
    start: list[str]  # the inputs, and then the outputs
    inputs: list[str]
    stretch: int  # the samples between two checks
    settling: int  # the samples that the plant takes to settle
    share: float  # of an output's change, by which it may be off
    variance_share: float
    rows: list[list[Pair]]  # for each check: each output and variance, with its tolerance
    checks_all: bool


class Vectors(NamedTuple):
    """What the self-test holds for one program."""

    schedule: Schedule
    cases: list[Case]
    held: HeldCase | None


def vectors(job: Job) -> dict[str, Vectors]:
    """For each program of the job, and for a filter's updates."""
    return {role: _vectors(job, role) for role in (*job.programs, *[_FILTER] * job.origin.filters)}


def _vectors(job: Job, role: str) -> Vectors:
    model, real, program = job.model, job.real, job.programs.get(role, job.simulator)
    predicts = role == PREDICTOR
    depth = 0 if predicts else job.origin.depth
    most = (_MOST_EPISODES_WITH_FILTER if job.origin.filters else _MOST_EPISODES)[role]
    if (model.max_lag + 10) * sum(program.lengths.values()) > limits.SELFTEST_WORK:
        raise NarmaxError(
            "a self-test would take the reference implementation too long: the largest lag times the "
            f"values in the state is over the limit of {limits.SELFTEST_WORK:,}",
            "the gaussian method's state grows with the square of the output lag; the others' does not",
        )
    point = _offset_point(job)
    # The predictor holds past signals as they are, whatever the form of the simulator.
    origin = replace(job.origin, conditioning=None) if predicts else job.origin
    tried = schedules(origin, program, depth, has_offset=_has_offset(job, point))
    if role == _FILTER:
        tried = filter_schedules(origin, program)
    with progress("test vectors", None, "samples") as report:
        reference = partial(_expected, job, role, report)
        choice = choose(model, program, tried, point, real, most, reference)
    chosen = zip(choice.episodes, choice.expected, choice.tolerances, strict=True)
    cases = [_case(real, episode, expected, tolerances) for episode, expected, tolerances in chosen]
    # The others feed measurements back, so they have no gain of their own to settle at.
    return Vectors(choice.schedule, cases, _held_case(job) if role == SIMULATOR else None)


def _offset_point(job: Job) -> Point | None:
    """The operating point of a model that has ranges, or is written about one, or whose program is."""
    model = with_centres_of(job.simulator, job.model)
    if not model._centres and not signal_bounds(model):
        return None
    with np.errstate(all="ignore"):
        operating = operating_point(model)
    point = operating.point if operating else likely_point(model)
    names = (*model.inputs, *model.outputs)
    values = values_at(point, names)
    if not np.isfinite(values).all():
        return None
    return dict(zip(names, values.tolist(), strict=True))


def _has_offset(job: Job, point: Point | None) -> bool:
    """Whether the plant runs far from rest."""
    model = with_centres_of(job.simulator, job.model)
    return point is not None and (bool(model._centres) or not is_within(model, rest(model)))


def _case(real: Real, episode: Episode, expected: Array, tolerances: Array) -> Case:
    ranges = [(real.literal(low), real.literal(step)) for low, step in episode.ranges]
    rows = _rows(real, expected, tolerances)
    return Case(episode.seed, real.literal(episode.widening), episode.varied, ranges, rows)


def _held_case(job: Job) -> HeldCase | None:
    episode = held.held_episode(job.origin, job.simulator)
    if episode is None:
        return None
    real, step = job.real, episode.step
    tolerances = held.tolerances(job.model, episode, real)
    share = held.SHARE_OF_CHANGE[real.dtype]
    return HeldCase(
        given=episode.given,
        start=[_literal(real, value) for value in (*step.start_inputs, *step.start_outputs)],
        inputs=[_literal(real, value) for value in step.inputs],
        stretch=episode.stretch,
        settling=int(step.settling),
        share=share,
        variance_share=held.VARIANCE_FACTOR * share,
        rows=_rows(real, episode.expected, tolerances),
        checks_all=bool((tolerances != held.UNCHECKED).all()),
    )


def _expected(
    job: Job, role: str, report: Callable[[int], object], schedule: Schedule, episode: Episode
) -> Array:
    """The reference's values at the checked samples of a short episode, or NaN if it has none."""
    origin, model = job.origin, job.model
    params, inputs = episode.parameters(model), len(model.inputs)
    machine: Reference | ReferencePredictor
    if role == PREDICTOR:
        machine = ReferencePredictor(model, params)
    elif origin.filters:
        machine = ReferenceFilter(model, params, job.real.least_variance)
    else:
        machine = Reference(model, origin.method, origin.depth, params)
    results = {}
    for k, row in enumerate(signals(episode, schedule, len(model.outputs)).tolist()):
        if k == schedule.widened_at and isinstance(machine, Reference):
            machine.widen(episode.widening)
        if schedule.given[k]:
            machine.observe(row[:inputs], row[inputs:])
        elif isinstance(machine, ReferencePredictor):
            with np.errstate(all="ignore"):
                results[k] = machine.step(row[:inputs], row[inputs:])
        elif isinstance(machine, ReferenceFilter) and k in schedule.updated:
            machine.step(row[:inputs])
            # The C checks by itself that an infinite measurement has an infinite innovation.
            innovations = np.where(np.isinf(row[inputs:]), 0.0, machine.update(row[inputs:]))
            results[k] = [*innovations, *machine.mean(), *machine.variance()]
        else:
            results[k] = machine.step(row[:inputs])
            results[k] += machine.variance() if job.simulator.gives_variance else []
        report(1)
    expected = np.array([results[k] for k in schedule.checked])
    is_ambiguous = isinstance(machine, ReferenceFilter) and machine.was_overdetermined
    return np.full_like(expected, np.nan) if is_ambiguous else expected


def _rows(real: Real, expected: Array, tolerances: Array) -> list[list[Pair]]:
    rows = np.dstack([expected, tolerances]).tolist()
    return [[_pair(real, value, tolerance) for value, tolerance in row] for row in rows]


def _pair(real: Real, value: float, tolerance: float) -> Pair:
    if tolerance == held.UNCHECKED:
        return real.literal(0.0), real.literal(tolerance)
    # Digits far below the tolerance would only differ from one machine to the next.
    shortened = round(value, 2 - math.floor(math.log10(tolerance)))
    rounded_up = float(f"{1.06 * tolerance:.1e}")
    return _literal(real, shortened), real.literal(rounded_up)


def _literal(real: Real, value: float) -> str:
    underflows = abs(value) <= float(np.finfo(real.dtype).tiny)
    return real.literal(0.0 if underflows else value)
