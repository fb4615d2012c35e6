"""The input that `compare` makes up when it is given none."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._conditioning.region import Region
from ..._model.bounds import Bounds
from ..._model.model import Model
from ..._plant.ranges import can_start_at_rest
from ..._runtime.arrays import check_size
from ..._runtime.sampler import GROUP, EscapeError, Experiment
from ..monte_carlo import MANY_ESCAPE, experiment
from ..ranges import leaves_ranges
from .memory import operating_points, settling
from .trial import (
    FEWEST_RUNS,
    PATIENCE_NANOSECONDS,
    Stretch,
    Trial,
    affordable_samples,
    least_samples,
    memory_in_words,
)

_USUAL_SAMPLES, _SAMPLES_IF_UNSETTLED = 200, 1000
# The bias builds up over one settling time, which must not be most of the run.
_SETTLING_TIMES = 3
_LEVELS = (1.0, 0.3, 0.1, 0.03, 0.01, 0.003, 0.001)
_MOST_DECADES = 12
_PROBING_RUNS = 1024


class _Input(NamedTuple):
    """The model with white noise of some level, and the share of its runs that are lost.

    The level is a standard deviation, or for an input that has a range, the share of it that is covered.
    """

    setup: Experiment
    level: float
    lost: float
    is_too_large: bool  # whether the mean leaves an output's range

    @property
    def is_withstood(self) -> bool:
        return self.lost <= MANY_ESCAPE


class _Source(NamedTuple):
    """It makes white noise about zero, or about the operating point."""

    region: Region
    y0: object
    params: object
    seed: int
    is_centred: bool

    @property
    def levels(self) -> list[float]:
        """The highest first. They go lower for a wide range, which the model may be far from withstanding."""
        widest = max((part.half_width for part in self._parts(1.0).values()), default=1.0)
        decades = min(math.ceil(math.log10(max(widest, 1.0))), _MOST_DECADES)
        return [*_LEVELS, *(_LEVELS[-1] / 10**decade for decade in range(1, decades + 1))]

    def highest_withstood(self, samples: int, levels: Sequence[float]) -> _Input:
        """The first of the levels that the model withstands, or else simply the first.

        A lower one that keeps the outputs within their ranges is better.
        """
        tried = []
        for level in levels if self.region.model.inputs else levels[:1]:
            setup = self._experiment(samples, level)
            tried.append(_Input(setup, level, *_probed(self.region.model, setup, self.seed)))
            if tried[-1].is_withstood and not tried[-1].is_too_large:
                return tried[-1]
        return next((made for made in tried if made.is_withstood), tried[0])

    def described(self, made: _Input) -> str:
        model, samples = self.region.model, len(made.setup.u)
        start = ""
        if self.is_centred and self.y0 is None and len(made.setup.y0):
            start = f", starting at {self._listed(model.outputs)}"
        if not model.inputs:
            return f"{samples:,} samples with no input{start}"
        return (
            f"{samples:,} samples of {self._noises(made.level)}, "
            f"seed {self.seed}{start} (the bias depends on the input, so give your own if you have one)"
        )

    def _noises(self, level: float) -> str:
        kinds, parts = [], self._parts(level)
        if parts:
            listed = ", ".join(f"{name} from {low:.7g} to {high:.7g}" for name, (low, high) in parts.items())
            cut = "" if level == 1 else f" ({100 * level:g}% of the range, since runs are lost beyond that)"
            kinds.append(f"white uniform noise, {listed}{cut}")
        if others := [name for name in self.region.model.inputs if name not in parts]:
            is_offset = self.is_centred and self.region.centres_of(others).any()
            mean = f"about {self._listed(others)}" if is_offset or parts else "mean 0"
            kinds.append(f"white normal noise, {mean}, standard deviation {level:g}")
        return ", and ".join(kinds)

    def _parts(self, level: float) -> dict[str, Bounds]:
        """For each input that has a range, the part of it that is covered."""
        region = self.region
        ranged = [name for name in region.model.inputs if name in region.bounds]
        return {name: region.bounds[name].shrunk(level, region.point[name]) for name in ranged}

    def _experiment(self, samples: int, level: float) -> Experiment:
        model, y0 = self.region.model, self.y0
        check_size((samples, len(model.inputs) + 1))
        random = np.random.default_rng(self.seed)
        u = self._centres() + level * random.standard_normal((samples, len(model.inputs)))
        for name, part in self._parts(level).items():
            drawn = part.middle + part.half_width * random.uniform(-1, 1, samples)
            u[:, model.inputs.index(name)] = np.clip(drawn, *part)
        if self.is_centred and y0 is None:
            y0 = np.tile(self.region.centres_of(model.outputs), (min(model.max_lag, samples // 2), 1))
        return experiment(model, u, y0, self.params)

    def _centres(self) -> np.ndarray:
        inputs = self.region.model.inputs
        return self.region.centres_of(inputs) if self.is_centred else np.zeros(len(inputs))

    def _listed(self, names: Sequence[str]) -> str:
        return ", ".join(f"{name} = {self.region.point[name]:.6g}" for name in names)


def made_up_trial(region: Region, samples: int | None, y0: object, params: object, seed: int) -> Trial:
    """White noise at the highest level that the model withstands, by default long enough for its memory.

    The runs start from rest, unless the model is written about an operating point or cannot start there,
    or its ranges put it elsewhere.
    """
    model = region.model
    is_written_about_a_point = any(name in region.written or name in model.inputs for name in region.offsets)
    is_elsewhere = bool(region.bounds) and region.centres_of((*model.inputs, *model.outputs)).any()
    is_centred = is_written_about_a_point or is_elsewhere or not can_start_at_rest(model)
    source = _Source(region, y0, params, seed, bool(is_centred))
    count = samples or least_samples(model.max_lag, _USUAL_SAMPLES)
    made = source.highest_withstood(count, source.levels)
    if made.lost == 1 and region.offsets and not source.is_centred:
        source = source._replace(is_centred=True)
        made = source.highest_withstood(count, source.levels)

    setup = made.setup
    memory = settling(model, operating_points(model, setup.u, setup.y0, setup.params.tolist()))
    shortfall = ""
    if samples is None:
        made, shortfall = _lengthened(source, made, memory)
    stretch = Stretch(made.setup, len(made.setup.y0))
    return Trial((stretch,), source.described(made), memory, shortfall)


def _lengthened(source: _Source, short: _Input, memory: float) -> tuple[_Input, str]:
    """An input that is as long as the plant's memory needs; and if it cannot be, why that matters."""
    wanted = int(_SETTLING_TIMES * memory) if math.isfinite(memory) else _SAMPLES_IF_UNSETTLED
    count = min(wanted + len(short.setup.y0), affordable_samples(short.setup, FEWEST_RUNS))
    made = short
    if short.is_withstood and count > len(short.setup.u):
        # Long runs take long to probe, so only the next few levels are tried.
        levels = [level for level in source.levels if level <= short.level][:3]
        made = source.highest_withstood(count, levels)
        if not made.is_withstood:
            return short, f"many runs escape within {count:,} samples; give data like that in service"
    if len(made.setup.u) < memory:
        return made, f"{memory_in_words(memory)}; give data or --samples as long as a run in service"
    return made, ""


def _probed(model: Model, setup: Experiment, seed: int) -> tuple[float, bool]:
    """The share of some runs that are lost, and whether the mean of the others leaves an output's range."""
    affordable = int(PATIENCE_NANOSECONDS / 20 / setup.cost)
    runs = max(GROUP, min(_PROBING_RUNS, affordable // GROUP * GROUP))
    try:
        result = setup.run(runs, seed, 1)
    except EscapeError:
        return 1.0, False
    return result.escaped / runs, leaves_ranges(model, result.mean)
