"""Which of the user's samples `compare` runs: all of them, or stretches that stand for the rest."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._base.errors import DivergenceError
from ..._driver.loading import sampler
from ..._model.model import Model
from ..._runtime.arrays import Array
from ..._runtime.sampler import Experiment
from .memory import operating_points, settling
from .trial import FEWEST_RUNS, Stretch, Trial, affordable_samples, least_samples, memory_in_words

# With this many runs, the sampling error is below half of the default tolerance for any noise.
_WANTED_RUNS = 50_000
_ALWAYS_WHOLE = 1000
_FEWEST_STRETCHES, _MOST_STRETCHES = 8, 24
_SHORTEST_BLOCK = 50


class _Layout(NamedTuple):
    """The data falls into blocks. A stretch is one block, and a lead before it."""

    stretches: int
    block: int
    lead: int

    @property
    def samples(self) -> int:
        return self.stretches * (self.block + self.lead)


def given_trial(
    model: Model, whole: Experiment, measured: Array | None, free_run: Callable[[Experiment], Array | None]
) -> Trial:
    """The trial on a user's data. `free_run` gives the noise-free outputs, unless that takes too long."""
    samples = len(whole.u)
    outputs, shortfall = None, ""
    try:
        outputs = free_run(whole)
    except DivergenceError as error:
        shortfall = f"the noise-free run stops being finite at sample {error.index:,} of the data"
    if outputs is None:
        outputs = measured
    typical = whole.y0 if outputs is None else outputs
    memory = settling(model, operating_points(model, whole.u, typical, whole.params.tolist()))

    layout = _layout(model, whole, memory)
    if layout is None:
        description = f"{'all ' if model.inputs else ''}{samples:,} given samples"
        return Trial((Stretch(whole, len(whole.y0), 1.0, measured),), description, memory)

    signals = whole.u if outputs is None else np.hstack([whole.u, outputs])
    stretches = []
    for number, weight in sorted(_representatives(signals, layout).items()):
        scored_from = number * layout.block
        first = max(scored_from - layout.lead, 0)
        rows = slice(first, scored_from + layout.block)
        start = whole.y0 if first == 0 or outputs is None else outputs[first : first + model.max_lag]
        setup = sampler(model).experiment(whole.u[rows], start, whole.params.tolist())
        lead = max(scored_from - first, len(start))
        stretches.append(Stretch(setup, lead, weight, None if measured is None else measured[rows]))
    used = sum(len(stretch.setup.u) for stretch in stretches)
    description = (
        f"{used:,} of the {samples:,} given samples, in {len(stretches)} stretches that cover their range, "
        f"each with {layout.lead:,} to settle before {layout.block:,} are scored"
    )
    # A variance builds up twice as fast as a step response does, and the bias follows it.
    if layout.lead < memory / 2:
        shortfall = shortfall or f"{memory_in_words(memory)}; a shorter file would be run in one piece"
    return Trial(tuple(stretches), description, memory, shortfall)


def _layout(model: Model, whole: Experiment, memory: float) -> _Layout | None:
    """How to cut the data, or None if it is better run whole."""
    samples = len(whole.u)
    roomy, most = (affordable_samples(whole, runs) for runs in (_WANTED_RUNS, FEWEST_RUNS))
    shortest = least_samples(max(model.max_lag, len(whole.y0)), _ALWAYS_WHOLE)
    if samples <= max(roomy, shortest):
        return None
    if math.isfinite(memory):
        lead = int(memory) + max(model.max_lag, len(whole.y0))
        block = max(lead, roomy // _MOST_STRETCHES - lead, _SHORTEST_BLOCK)
        count = min(max(roomy // (block + lead), _FEWEST_STRETCHES), _MOST_STRETCHES)
        layout = _Layout(count, block, lead)
        # Stretches are worth their error only if they save much.
        if 2 * layout.samples <= samples and layout.samples <= most:
            return layout
    if samples <= most:
        return None
    # Not even few runs can take it all, so the stretches are as long as the time allows.
    length = max(most // 4, shortest // 3) // 2
    lead = int(min(memory + max(model.max_lag, len(whole.y0)), length))
    layout = _Layout(max(2, min(4, most // (2 * length))), 2 * length - lead, lead)
    return layout if layout.samples < samples else None


def _representatives(signals: Array, layout: _Layout) -> dict[int, float]:
    """The numbers of the blocks to run, and for each how many blocks it stands for.

    The first block is always run. Each further one is that which is least like any chosen so far, so rare
    extremes are found. Every other block is then counted with the chosen one that it is most like.
    """
    starts = np.arange(0, len(signals), layout.block)
    lengths = np.diff(starts, append=len(signals))
    low, high = signals.min(axis=0), signals.max(axis=0)
    scaled = (signals - low) / np.where(high > low, high - low, 1.0)
    steps = np.abs(np.diff(scaled, axis=0, prepend=scaled[:1]))
    features = np.hstack(
        [
            np.minimum.reduceat(scaled, starts),
            np.maximum.reduceat(scaled, starts),
            np.add.reduceat(scaled, starts) / lengths[:, None],
            np.add.reduceat(steps, starts) / lengths[:, None],
            # Of blocks that are otherwise alike, those far apart in time are taken.
            1e-6 * starts[:, None] / len(signals),
        ]
    )
    # The first block holds the start, in which the bias builds up, so it stands for no other.
    distances = np.full(len(starts), np.inf)
    distances[0] = 0
    nearest = np.zeros(len(starts), int)
    for _ in range(min(layout.stretches, len(starts)) - 1):
        chosen = int(distances.argmax())
        to_chosen = np.linalg.norm(features - features[chosen], axis=1)
        nearest[to_chosen < distances] = chosen
        distances = np.minimum(distances, to_chosen)
    covered: Counter[int] = Counter()
    for chosen, length in zip(nearest.tolist(), lengths.tolist(), strict=True):
        covered[chosen] += length
    return {chosen: count / int(lengths[chosen]) for chosen, count in covered.items()}
