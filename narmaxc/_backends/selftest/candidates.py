"""The short episodes that a self-test is chosen from: signals of many sizes, about zero and about a point."""

from __future__ import annotations

import math
from itertools import product

from ..._model.model import Model
from ..._plant.point import Point
from .schedule import DRAWS, Episode, Range, pseudo_random

# A signal is low + step * n, for n from 0 to 1023. With these lows, in steps, it is about zero, positive,
# negative, or far from zero; and with a power of two for the step, it is exact in float32.
_LOWS = (-511.5, 64.0, -1087.0, 4096.0)
# The powers of two that give the signals' sizes in the first episodes.
_LEVELS = (0, -3, -6, 3, -10, 7, -15, 12, -22, 20)
_NEVER_WIDENED = 8
# float32 holds every whole number of steps up to twice this.
_EXACT_STEPS = 2**23


class _Dice:
    """Choices that are the same on every machine."""

    def __init__(self) -> None:
        self._numbers = pseudo_random(1)

    def seed(self) -> int:
        return next(self._numbers)

    def pick(self, choices: range) -> int:
        # The generator's low bits repeat soon.
        return choices[(next(self._numbers) >> 16) % len(choices)]


def candidates(model: Model, count: int, point: Point | None = None) -> list[Episode]:
    """Episodes to choose from, the plainest first. If there is a `point`, three in four lie about it."""
    dice = _Dice()
    signals = (*model.inputs, *model.outputs)
    settings = [[(level, low)] * len(signals) for level, low in product(_LEVELS, _LOWS[:2])]
    while len(settings) < count:
        settings.append(_random_setting(model, dice))

    episodes = []
    for number, setting in enumerate(settings[:count]):
        seed = dice.seed()
        centres = [point[name] if point and number % 4 != 3 else 0.0 for name in signals]
        ranges = tuple(
            _range(level, low, centre) for (level, low), centre in zip(setting, centres, strict=True)
        )
        is_varied = bool(model.params) and number % 3 == 2
        widening = 1.0 if number < _NEVER_WIDENED else 4.0 ** dice.pick(range(13))
        episodes.append(Episode(seed, ranges, is_varied, widening))
    return episodes


def _random_setting(model: Model, dice: _Dice) -> list[tuple[int, float]]:
    """For each input and output: the power of two that gives its size, and its low in steps."""
    input_level = dice.pick(range(-10, 11))
    output_level = dice.pick(range(-10, 14))
    spread = dice.pick(range(0, 9, 4))
    levels = [input_level] * len(model.inputs) + [output_level] * len(model.outputs)
    levels = [level + dice.pick(range(-spread, spread + 1)) for level in levels]
    # The first two lows come up twice as often as the others.
    lows = [_LOWS[dice.pick(range(6)) % len(_LOWS)] for _ in levels]
    return list(zip(levels, lows, strict=True))


def _range(level: int, low: float, centre: float) -> Range:
    """Signals of the size 2^level that start `low` steps from `centre`, which float32 must hold."""
    step = 2.0**level / (DRAWS // 2)
    if not centre:
        return Range(low * step, step)
    steps_to_low = math.floor(centre / step + low)
    if abs(steps_to_low) > _EXACT_STEPS:  # such small steps would be lost in rounding
        return Range(centre, 0.0)
    return Range(steps_to_low * step, step)
