"""The few episodes that stay finite and between them show the most coefficients."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ..._model.model import Model
from ..._plant.point import Point
from ..._program.numbers import RangeError, Real
from ..._program.program import Scheduled
from .candidates import candidates
from .schedule import Array, Episode, Schedule, signals
from .shaken import is_clear_of_jumps
from .tape import Tape

# The share of a value that one rounding may change. For float64, that leaves room for the
# constants, which are themselves derived in float64.
_UNIT = {"float32": 2.0**-24, "float64": 2.0**-48}
# The bound on rounding is of first order, so it is doubled, and must be a small share of the signal.
_MARGIN, _LOOSEST_ROUNDINGS = 2.0, 2.0**13
# A coefficient is shown well enough once a change of this many roundings in it fails the test.
_SHOWN_ROUNDINGS = 2.0**12
_MOST_PRODUCTS, _FEWEST_CANDIDATES, _MOST_CANDIDATES = 10**8, 12, 400
_MOST_TRIES = 50
# Where an update takes a std to 0, so many roundings of it may be left. No slope of the variance shows that.
_LEFT_OF_A_STD = 256
# A closed form and the reference cut a normal's tails in different ways. A clip that is far into saturation
# has a variance that comes from there alone, and is below this share of the others.
_FAR_TAIL = 1e-25
# No episode is added to show a coefficient by only so many more bits.
_NEGLIGIBLE_BITS = 2


class Choice(NamedTuple):
    """The episodes of a self-test, and what each must give."""

    schedule: Schedule
    episodes: list[Episode]
    # For each episode: a row of outputs and variances for each checked sample.
    expected: list[Array]
    tolerances: list[Array]


def choose(
    model: Model,
    program: Scheduled,
    schedules: Iterable[Schedule],
    point: Point | None,
    real: Real,
    most: int,
    reference: Callable[[Schedule, Episode], Array],
) -> Choice:
    """At most `most` episodes on the first schedule that has any.

    `point` is where the plant runs, if that is not about zero. `reference` gives the expected values.
    """
    for schedule in schedules:
        episodes = candidates(model, _affordable(program, schedule), point)
        with np.errstate(all="ignore"):
            tolerances, shown, usable = _measure(model, program, schedule, episodes, real)
        expected = cache(partial(reference, schedule))
        # The reference also evaluates terms that average to zero, and those can leave a function's domain.
        for _ in range(_MOST_TRIES):
            if not usable.any():
                break
            chosen = _cover(shown, usable, np.array([each.covers_ranges for each in episodes]), most)
            for index in chosen:
                usable[index] = np.abs(expected(episodes[index])).max() <= np.finfo(real.dtype).max
            if usable[chosen].all():
                checks = len(schedule.checked)
                return Choice(
                    schedule,
                    [episodes[index] for index in chosen],
                    [expected(episodes[index]) for index in chosen],
                    [tolerances[:, index].reshape(checks, -1) for index in chosen],
                )
    raise RangeError(
        f"the self-test found no input on which this model stays finite and accurate in {real.dtype}",
        "check the model's functions and scales with narmaxc simulate, or leave out --selftest",
    )


def _affordable(program: Scheduled, schedule: Schedule) -> int:
    """How many candidates to try. Each costs a product for every node run and every value checked."""
    entries = program.entries.values()
    called = [entry for sample in range(schedule.length) for entry in schedule.calls(program, sample)]
    nodes = sum(len(entry.block.nodes) for entry in called)
    checks = len(schedule.checked) * sum(len(entry.block.results) for entry in entries)
    return min(max(_MOST_PRODUCTS // (nodes * checks), _FEWEST_CANDIDATES), _MOST_CANDIDATES)


def _measure(
    model: Model, program: Scheduled, schedule: Schedule, episodes: list[Episode], real: Real
) -> tuple[Array, Array, Array]:
    """The tolerances, how well each coefficient shows, and whether to use it: a column for each episode."""
    rows = np.stack([signals(episode, schedule, len(model.outputs)) for episode in episodes], axis=2)
    parameters = np.array([list(episode.parameters(model).values()) for episode in episodes]).T
    widenings = np.array([episode.widening for episode in episodes])
    arrays = (rows, parameters, widenings)
    unit = _UNIT[real.dtype]
    tape = Tape(program, schedule, *arrays)
    rounding, effects = tape.derivatives(unit, float(np.finfo(real.dtype).tiny))
    by_sample = (len(schedule.checked), -1, len(episodes))
    values = tape.checked.reshape(by_sample)
    if schedule.updated:
        variances = slice(-len(program.outputs), None)
        left = np.square(_LEFT_OF_A_STD * unit) * values[:, variances].max(axis=0)
        rounding.reshape(by_sample)[:, variances] += left
    tolerances = _MARGIN * rounding

    # A run in the real type shows an overflow, and a sign() that rounding flips.
    rounded = Tape(program, schedule, *(array.astype(real.dtype) for array in arrays)).checked
    usable = (np.abs(rounded - tape.checked) <= rounding).all(axis=0)
    usable &= is_clear_of_jumps(program, schedule, arrays, tape, unit, rounding)
    if program.gives_variance and "erf" in program.step.functions:
        every = tape.variances()
        usable &= ~((every > 0) & (every < _FAR_TAIL * every.max(axis=0))).any(axis=0)
    tight = len(program.outputs) * (2 if schedule.updated else 1)  # a filter's innovations and means
    usable &= _is_telling(values, tolerances.reshape(by_sample), tight, real)

    # How many tolerances each coefficient is worth at best, in bits, up to what is enough.
    worth = np.array([(np.abs(effect) / tolerances).max(axis=0) for effect in effects])
    worth = np.nan_to_num(worth.reshape(-1, len(episodes)))
    enough = 1 / (_SHOWN_ROUNDINGS * unit)
    shown = np.log2(np.clip(worth, 1, enough))
    return tolerances, shown, usable


def _is_telling(values: Array, tolerances: Array, tight: int, real: Real) -> Array:
    """For each episode, whether its first `tight` tolerances are tight, and its values far from overflow.

    The arrays are indexed by sample, value and episode.
    """
    limits = np.finfo(real.dtype)
    levels = np.abs(values).max(axis=0)
    loosest = _LOOSEST_ROUNDINGS * _UNIT["float32"] * levels + np.sqrt(limits.tiny)
    is_tight = (tolerances <= loosest)[:, :tight].all(axis=(0, 1))
    has_headroom = (levels < np.sqrt(limits.max) ** 1.5).all(axis=0)
    tolerances_fit = (tolerances < limits.max).all(axis=(0, 1))
    is_telling: Array = is_tight & has_headroom & tolerances_fit
    return is_telling


def _cover(shown: Array, usable: Array, preferred: Array, most: int) -> list[int]:
    """Greedily, each time the episode that adds the most. The square favours the least shown coefficients.

    The first is one of those `preferred`, if any can be used.
    """
    best = shown[:, usable].max(axis=1, keepdims=True)
    lacking = np.square(best - shown)  # for each coefficient and episode
    still_lacking = np.full((len(shown), 1), np.inf)
    chosen: list[int] = []
    while len(chosen) < most:
        # Rounded, so that the plainest of episodes that are as good wins, on any machine.
        costs = np.minimum(still_lacking, lacking).sum(axis=0).round()
        allowed = usable & preferred if not chosen and (usable & preferred).any() else usable
        cheapest = int(np.where(allowed, costs, np.inf).argmin())
        chosen.append(cheapest)
        still_lacking = np.minimum(still_lacking, lacking[:, [cheapest]])
        if still_lacking.max(initial=0) <= _NEGLIGIBLE_BITS**2:
            break
    return chosen
