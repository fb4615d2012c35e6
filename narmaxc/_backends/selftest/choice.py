"""The few episodes that stay finite and between them show the most coefficients."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ..._model.model import Model, value_at
from ..._program.numbers import RangeError, Real
from ..._program.program import Scheduled
from .schedule import Array, Episode, Schedule, candidates, schedules, signals
from .tape import Tape

# The share of a value that one rounding may change. For float64, that leaves room for the
# reference's own rounding, which sums the expanded polynomial.
_UNIT = {"float32": 2.0**-24, "float64": 2.0**-42}
# The bound on rounding is of first order, so it is doubled, and must be a small share of the signal.
_MARGIN, _LOOSEST_ROUNDINGS = 2.0, 2.0**13
# A coefficient is shown well enough once a change of this many roundings in it fails the test.
_SHOWN_ROUNDINGS = 2.0**12
_MOST_PRODUCTS, _FEWEST_CANDIDATES, _MOST_CANDIDATES = 10**8, 12, 400
_MOST_TRIES = 50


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
    depth: int,
    real: Real,
    most: int,
    reference: Callable[[Schedule, Episode], Array],
) -> Choice:
    """At most `most` episodes on the first schedule that has any. `reference` gives their expected values."""
    for schedule in schedules(model, program, depth):
        episodes = candidates(model, _affordable(program, schedule))
        with np.errstate(all="ignore"):
            tolerances, shown, usable = _measure(model, program, schedule, episodes, real)
        expected = cache(partial(reference, schedule))
        # The reference also evaluates terms that average to zero, and those can leave a function's domain.
        for _ in range(_MOST_TRIES):
            if not usable.any():
                break
            chosen = _cover(shown, usable, most)
            usable[chosen] = [np.abs(expected(episodes[i])).max() <= np.finfo(real.dtype).max for i in chosen]
            if usable[chosen].all():
                return Choice(
                    schedule,
                    [episodes[i] for i in chosen],
                    [expected(episodes[i]) for i in chosen],
                    [tolerances[:, i].reshape(len(schedule.checked), -1) for i in chosen],
                )
    raise RangeError(
        f"the self-test found no input on which this model stays finite and accurate in {real.dtype}",
        "check the model's functions and scales with narmaxc simulate, or leave out --selftest",
    )


def _affordable(program: Scheduled, schedule: Schedule) -> int:
    """How many candidates to try. Each costs a product for every node run and every value checked."""
    entries = program.entries.values()
    nodes = sum(
        len(entry.block.nodes) for given in schedule.given for entry in entries if entry.restarts == given
    )
    checks = len(schedule.checked) * sum(len(entry.block.results) for entry in entries)
    return min(max(_MOST_PRODUCTS // (nodes * checks), _FEWEST_CANDIDATES), _MOST_CANDIDATES)


def _measure(
    model: Model, program: Scheduled, schedule: Schedule, episodes: list[Episode], real: Real
) -> tuple[Array, Array, Array]:
    """The tolerances, how well each coefficient shows, and whether to use it: a column for each episode."""
    rows = np.stack([signals(episode, schedule) for episode in episodes], axis=2)
    parameters = np.array([list(episode.parameters(model).values()) for episode in episodes]).T
    unit, limits = _UNIT[real.dtype], np.finfo(real.dtype)
    arrays = (rows, parameters, np.array([episode.widening for episode in episodes]))
    tape = Tape(program, schedule, *arrays)
    rounding, effects = tape.derivatives(
        unit, float(limits.tiny), _offsets(model) if program.gives_variance else {}
    )
    tolerances = _MARGIN * rounding

    # A run in the real type shows an overflow, and a sign() that rounding flips.
    rounded = Tape(program, schedule, *(array.astype(real.dtype) for array in arrays)).checked
    usable = (np.abs(rounded - tape.checked) <= rounding).all(axis=0)
    shape = (len(schedule.checked), -1, len(episodes))
    levels = np.abs(tape.checked).reshape(shape).max(axis=0)
    loosest = _LOOSEST_ROUNDINGS * _UNIT["float32"] * levels + np.sqrt(limits.tiny)
    is_output = slice(len(program.outputs))
    usable &= (tolerances.reshape(shape) <= loosest)[:, is_output].all(axis=(0, 1))
    usable &= (levels < np.sqrt(limits.max) ** 1.5).all(axis=0) & (tolerances < limits.max).all(axis=0)

    # How many tolerances each coefficient is worth at best, in bits, up to what is enough.
    worth = np.array([(np.abs(effect) / tolerances).max(axis=0) for effect in effects])
    worth = np.nan_to_num(worth.reshape(-1, len(episodes)))
    shown = np.log2(np.clip(worth, 1, 1 / (_SHOWN_ROUNDINGS * unit)))
    return tolerances, shown, usable


def _offsets(model: Model) -> dict[str, float]:
    means = sum(abs(value_at(noise.moment(1), model.params)) for _, noise in model._noises)
    return {name: means + abs(float(equation.terms.get((), 0))) for name, equation in model._equations}


def _cover(shown: Array, usable: Array, most: int) -> list[int]:
    """Greedily, each time the episode that adds the most. The square favours the least shown coefficients."""
    lacking = np.square(shown[:, usable].max(axis=1, keepdims=True) - shown)
    chosen: list[int] = []
    left = np.full((len(shown), 1), np.inf)
    while len(chosen) < most and (not chosen or left.max(initial=0) > 4):
        # Rounded, so that the plainest of episodes that are as good wins, on any machine.
        costs = np.where(usable, np.minimum(left, lacking).sum(axis=0).round(), np.inf)
        chosen.append(int(costs.argmin()))
        left = np.minimum(left, lacking[:, chosen[-1:]])
    return chosen
