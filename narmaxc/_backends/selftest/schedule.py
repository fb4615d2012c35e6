"""The samples of an episode, and the signals that fill them.

The C draws the signals itself, from the same generator, so that only results take up memory on a board.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._model.model import Model
from ..._program.lines import COVARIANCE, Line
from ..._program.program import Scheduled

Array = NDArray[Any]

# Of a long stretch, this many samples are checked at each end.
EDGE = 5
MULTIPLIER, INCREMENT, SHIFT = 1_664_525, 1_013_904_223, 22
# A varied parameter is this share of its default, or this number if the default is zero.
VARIATION = 0.5
# Operations in one stretch, past which the reference would keep the user waiting.
_MOST_WORK = 50_000
# A signal is low + step * n, for n from 0 to 1023. With these lows, in steps, it is about zero, positive,
# negative, or near an operating point; and with a power of two for the step, it is exact in float32.
_LOWS = (-511.5, 64.0, -1087.0, 4096.0)
_NEVER_WIDENED = 8
_LEVELS = (0, -3, -6, 3, -10, 7, -15, 12, -22, 20)


class Stretch(NamedTuple):
    """Samples that are computed or given. Before a widened one, the outputs' covariances are scaled up.

    A fitted model's noise is often so small that the terms in its square would hide below rounding.
    """

    samples: int
    given: bool = False
    widened: bool = False


class Schedule:
    """Stretches in a row, and for each of their samples what happens at it."""

    def __init__(self, *stretches: Stretch) -> None:
        self.stretches = [stretch for stretch in stretches if stretch.samples]
        self.given: list[bool] = []  # for each sample
        self.checked: list[int] = []
        self.widened_at = -1
        for samples, given, widened in self.stretches:
            start = len(self.given)
            self.given += [given] * samples
            if not given:
                self.checked += [start + k for k in range(samples) if k < EDGE or k >= samples - EDGE]
            if widened:
                self.widened_at = start
        self.length = len(self.given)


def is_widened(line: Line, program: Scheduled) -> bool:
    """Whether a line holds a covariance of two outputs."""
    return line.kind == COVARIANCE and line.signal in program.outputs and line.other in program.outputs


class Episode(NamedTuple):
    """What fills a schedule: the signals' seed and ranges, and the parameters."""

    seed: int
    ranges: tuple[tuple[float, float], ...]  # the low and the step of each input, then of each output
    varied: bool  # whether the parameters leave their defaults
    widening: float

    def parameters(self, model: Model) -> dict[str, float]:
        if not self.varied:
            return model.params
        # A default of zero would hide the terms that it multiplies.
        return {name: VARIATION * value or VARIATION for name, value in model.params.items()}


def schedules(model: Model, program: Scheduled, depth: int) -> Iterator[Schedule]:
    """First one that reaches every delay line; then shorter ones, for a model that cannot last so long."""
    operations = sum(entry.block.operations for entry in program.entries.values() if not entry.restarts)
    affordable = max(depth + 3, _MOST_WORK // (operations + 1))
    length = min(max(program.settled_age, model.max_lag) + depth + 2, affordable)
    while length:
        observed = [Stretch(max(model.max_lag, 1), given=True), Stretch(length)]
        widened = Stretch(min(depth + 2, length) if program.gives_variance else 0, widened=True)
        yield Schedule(Stretch(length), *observed, widened)
        # At rest, a model with log(u[k-1]) is not finite.
        yield Schedule(*observed, widened)
        yield Schedule(*observed)
        length //= 2


def candidates(model: Model, count: int) -> list[Episode]:
    """Episodes to choose from, the plainest first."""
    inputs, outputs = len(model.inputs), len(model.outputs)
    numbers = _generator(1)

    def pick(choices: range) -> int:
        return choices[(next(numbers) >> 16) % len(choices)]

    # For each episode and signal: the power of two that gives its size, and its low in steps.
    settings = [[(level, low)] * (inputs + outputs) for level, low in product(_LEVELS, _LOWS[:2])]
    while len(settings) < count:
        of_u, of_y, spread = pick(range(-10, 11)), pick(range(-10, 14)), pick(range(0, 9, 4))
        levels = [level + pick(range(-spread, spread + 1)) for level in [of_u] * inputs + [of_y] * outputs]
        settings.append([(level, _LOWS[pick(range(6)) % len(_LOWS)]) for level in levels])
    episodes = []
    for number, setting in enumerate(settings[:count]):
        seed = next(numbers)
        steps = [(2.0 ** (level - 9), low) for level, low in setting]
        ranges = tuple((low * step, step) for step, low in steps)
        is_varied = bool(model.params) and number % 3 == 2
        widening = 1.0 if number < _NEVER_WIDENED else 4.0 ** pick(range(13))
        episodes.append(Episode(seed, ranges, is_varied, widening))
    return episodes


def signals(episode: Episode, schedule: Schedule) -> Array:
    """A row for each sample: the inputs, and then the measured outputs."""
    lows, steps = np.array(episode.ranges).T
    draws = np.fromiter(islice(_generator(episode.seed), schedule.length * len(lows)), np.int64)
    rows: Array = lows + steps * (draws.reshape(schedule.length, -1) >> SHIFT)
    return rows


def _generator(seed: int) -> Iterator[int]:
    while True:
        seed = (seed * MULTIPLIER + INCREMENT) % 2**32
        yield seed
