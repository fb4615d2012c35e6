"""What the reference implementation gives on the chosen episodes, as C literals."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._base import limits
from ..._base.errors import NarmaxError
from ..._base.progress import progress
from ..._program.numbers import Real
from ..._reference.predictor import ReferencePredictor
from ..._reference.simulator import Reference
from ..job import PREDICTOR, Job
from .choice import choose
from .schedule import Array, Episode, Schedule, signals

# An Arduino Uno keeps constants in its 2 kB of RAM.
_MOST_EPISODES, _MOST_PREDICTOR_EPISODES = 4, 2
Pair = tuple[str, str]


class Case(NamedTuple):
    """One episode, as literals."""

    seed: int
    widening: str
    varied: bool
    ranges: list[Pair]
    rows: list[list[Pair]]  # for each checked sample: each output and variance, with its tolerance


class Vectors(NamedTuple):
    """What the self-test holds for one program."""

    schedule: Schedule
    cases: list[Case]


def vectors(job: Job, role: str) -> Vectors:
    """For the job's simulator or its predictor."""
    model, real, program, predicts = job.model, job.real, job.programs[role], role == PREDICTOR
    depth, most = (0, _MOST_PREDICTOR_EPISODES) if predicts else (job.origin.depth, _MOST_EPISODES)
    if (model.max_lag + 10) * sum(program.lengths.values()) > limits.SELFTEST_WORK:
        raise NarmaxError(
            "a self-test would take the reference implementation too long: the largest lag times the "
            f"values in the state is over the limit of {limits.SELFTEST_WORK:,}",
            "the gaussian method's state grows with the square of the output lag; the others' does not",
        )
    with progress("test vectors", None, "samples") as report:
        reference = partial(_expected, job, predicts, report)
        choice = choose(model, program, depth, real, most, reference)
    cases = [
        Case(
            episode.seed,
            real.literal(episode.widening),
            episode.varied,
            [(real.literal(low), real.literal(step)) for low, step in episode.ranges],
            [[_pair(real, *pair) for pair in row] for row in np.dstack([expected, allowed]).tolist()],
        )
        for episode, expected, allowed in zip(
            choice.episodes, choice.expected, choice.tolerances, strict=True
        )
    ]
    return Vectors(choice.schedule, cases)


def _expected(
    job: Job, predicts: bool, report: Callable[[int], object], schedule: Schedule, episode: Episode
) -> Array:
    origin, model = job.origin, job.model
    params, inputs = episode.parameters(model), len(model.inputs)
    machine = (
        ReferencePredictor(model, params)
        if predicts
        else Reference(model, origin.method, origin.depth, params)
    )
    results = {}
    for k, row in enumerate(signals(episode, schedule).tolist()):
        if k == schedule.widened_at and isinstance(machine, Reference):
            machine.widen(episode.widening)
        if schedule.given[k]:
            machine.observe(row[:inputs], row[inputs:])
        elif isinstance(machine, ReferencePredictor):
            with np.errstate(all="ignore"):
                results[k] = machine.step(row[:inputs], row[inputs:])
        else:
            results[k] = machine.step(row[:inputs])
            results[k] += machine.variance() if job.simulator.gives_variance else []
        report(1)
    return np.array([results[k] for k in schedule.checked])


def _pair(real: Real, value: float, tolerance: float) -> Pair:
    # Digits below the tolerance would only differ from one machine to the next.
    value = float(f"{value:.13e}") if abs(value) > float(np.finfo(real.dtype).tiny) else 0.0
    return real.literal(value), real.literal(float(f"{1.05 * tolerance:.1e}"))
