"""The short episodes that a self-test is chosen from: signals of many sizes, about zero and about a point."""

from __future__ import annotations

import math
from itertools import product

from ..._model.bounds import Bounds, signal_bounds
from ..._model.model import Model
from ..._plant.point import Point
from ..._plant.ranges import stated_centre
from .schedule import DRAWS, Episode, Range, pseudo_random

# A signal is low + step * n, for n from 0 to 1023. With these lows, in steps, it is about zero, positive,
# negative, or far from zero; and with a power of two for the step, it is exact in float32.
_LOWS = (-511.5, 64.0, -1087.0, 4096.0)
# The powers of two that give the signals' sizes in the first episodes.
_LEVELS = (0, -3, -6, 3, -10, 7, -15, 12, -22, 20)
_NEVER_WIDENED = 8
# float32 holds every whole number of steps up to twice this.
_EXACT_STEPS = 2**23
# The bits of a float32, and those to which the ends of a part of a range are kept.
_FLOAT32_BITS, _WINDOW_BITS = 24, 18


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
    """Episodes to choose from, the plainest first. If there is a `point`, three in four lie about it.

    A signal that has a range covers all of it or a part, and never leaves it.
    """
    dice = _Dice()
    bounds, inner = signal_bounds(model), point or stated_centre(model)
    signals = (*model.inputs, *model.outputs)
    settings = [[(level, low)] * len(signals) for level, low in product(_LEVELS, _LOWS[:2])]
    while len(settings) < count:
        settings.append(_random_setting(model, dice))

    episodes = []
    for number, setting in enumerate(settings[:count]):
        seed = dice.seed()
        centres = [point[name] if point and number % 4 != 3 else 0.0 for name in signals]
        ranges, is_whole = [], []
        for name, (level, low), centre in zip(signals, setting, centres, strict=True):
            drawn = _range(level, low, centre)
            if name in bounds:
                # A range may be far wider than what the model withstands, so the usual sizes are tried too.
                if number % 2 == 0 or not _lies_within(drawn, bounds[name]):
                    drawn = _exact_range(_window(bounds[name], level, low, inner[name]))
                if name in model.inputs:
                    is_whole.append(drawn == _exact_range(bounds[name]))
            ranges.append(drawn)
        is_varied = bool(model.params) and number % 3 == 2
        widening = 1.0 if number < _NEVER_WIDENED else 4.0 ** dice.pick(range(13))
        episodes.append(Episode(seed, tuple(ranges), is_varied, widening, bool(is_whole) and all(is_whole)))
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


def _lies_within(drawn: Range, bounds: Bounds) -> bool:
    return bounds.holds(drawn.low) and bounds.holds(drawn.low + (DRAWS - 1) * drawn.step)


def _window(bounds: Bounds, level: int, low: float, centre: float) -> Bounds:
    """All of a range, or for a negative level the share 2^level of it.

    For the four lows, that part is about `centre`, above it, at the low end and at the high end.
    """
    if level >= 0:
        return bounds
    kind = _LOWS.index(low)
    part = bounds.shrunk(2.0**level, (centre, centre, bounds.low, bounds.high)[kind])
    return Bounds(centre, part.high) if kind == 1 else part


def _exact_range(window: Bounds) -> Range:
    """Signals that fill a window, and are whole numbers of a power of two that float32 can count."""
    _, size = math.frexp(max(map(abs, window)))
    _, width = math.frexp(window.half_width)
    unit = math.ldexp(
        1.0, max(size - _FLOAT32_BITS, width - _WINDOW_BITS if window.half_width else -1074, -1074)
    )
    first, last = math.ceil(window.low / unit), math.floor(window.high / unit)
    step = max(last - first, 0) // (DRAWS - 1)
    # What the steps leave over is shared between the two ends.
    low = (first + last - step * (DRAWS - 1)) // 2
    return Range(low * unit, step * unit)
