"""Which of the user's samples `compare` runs: all of them, or stretches that stand for the rest."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..._base.errors import DivergenceError
from ..._driver.loading import sampler
from ..._model.model import Model
from ..._runtime.arrays import Array
from ..._runtime.sampler import Experiment
from ..starts import filled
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


def given_trial(model: Model, wholes: list[Stretch], free_run: Callable[[Experiment], Array | None]) -> Trial:
    """The trial on a user's experiments. `free_run` gives the noise-free outputs, unless that takes long."""
    setups = [whole.setup for whole in wholes]
    samples, longest = sum(len(setup.u) for setup in setups), max(len(setup.u) for setup in setups)
    outputs, shortfall = _likely_outputs(wholes, free_run)
    u, typical = np.concatenate([setup.u for setup in setups]), np.concatenate(outputs or [setups[0].y0])
    memory = settling(model, operating_points(model, u, typical, setups[0].params.tolist()))
    given = f"{samples:,} given samples" + (f" of {len(wholes):,} experiments" if len(wholes) > 1 else "")
    missing = sum(_gaps(whole.measured) for whole in wholes if whole.measured is not None)

    layout = _layout(model, setups, memory)
    if layout is None:
        return Trial(tuple(wholes), f"all {given}" if model.inputs else given, memory, "", longest, missing)

    # Each block as its experiment and its first row there, and as its first row in all the data.
    blocks = [
        (number, row) for number, own in enumerate(setups) for row in range(0, len(own.u), layout.block)
    ]
    offsets = [0, *accumulate(len(setup.u) for setup in setups)]
    starts = np.array([offsets[number] + row for number, row in blocks])
    signals = np.hstack([u, typical]) if outputs else u
    stretches = []
    for chosen, weight in sorted(_representatives(signals, starts, layout.stretches).items()):
        number, row = blocks[chosen]
        stretch = _cut(model, wholes[number], outputs[number] if outputs else None, row, layout)
        stretches.append(stretch._replace(weight=weight))
    used = sum(len(stretch.setup.u) for stretch in stretches)
    description = (
        f"{used:,} of the {given}, in {len(stretches)} stretches that cover their range, "
        f"each with {layout.lead:,} to settle before {layout.block:,} are scored"
    )
    # A variance builds up twice as fast as a step response does, and the bias follows it.
    if layout.lead < memory / 2:
        shortfall = shortfall or f"{memory_in_words(memory)}; a shorter file would be run in one piece"
    return Trial(tuple(stretches), description, memory, shortfall, longest, missing)


def _gaps(measured: Array) -> int:
    """How many measurements are missing. An output that is unmeasured has none to miss."""
    is_missing = np.isnan(measured)
    return int(is_missing[:, ~is_missing.all(axis=0)].sum() if not is_missing.all() else is_missing.size)


def _likely_outputs(
    wholes: list[Stretch], free_run: Callable[[Experiment], Array | None]
) -> tuple[list[Array], str]:
    """For each experiment its noise-free outputs, or else its measured ones; and why, if a run diverged.

    The list is empty if an experiment has neither.
    """
    outputs, shortfall = [], ""
    for number, whole in enumerate(wholes, 1):
        own = None
        try:
            own = free_run(whole.setup)
        except DivergenceError as error:
            where = f"experiment {number:,}" if len(wholes) > 1 else "the data"
            what = f"the noise-free run stops being finite at sample {error.index:,}"
            if error._names_term:
                what = f"in the noise-free run {error.message}"
            shortfall = shortfall or f"{what} of {where}"
        if own is None and (whole.measured is None or np.isnan(whole.measured).all(axis=0).any()):
            return [], shortfall
        outputs.append(filled(np.asarray(whole.measured)) if own is None else own)
    return outputs, shortfall


def _cut(model: Model, whole: Stretch, outputs: Array | None, scored_from: int, layout: _Layout) -> Stretch:
    """A block of an experiment, with as much of its lead as that experiment has."""
    first = max(scored_from - layout.lead, 0)
    rows = slice(first, scored_from + layout.block)
    start = whole.setup.y0 if first == 0 or outputs is None else outputs[first : first + model.max_lag]
    setup = sampler(model).experiment(whole.setup.u[rows], start, whole.setup.params.tolist())
    measured = None if whole.measured is None else whole.measured[rows]
    return Stretch(setup, max(scored_from - first, len(start)), measured=measured)


def _layout(model: Model, setups: list[Experiment], memory: float) -> _Layout | None:
    """How to cut the data, or None if it is better run whole."""
    samples, longest = sum(len(setup.u) for setup in setups), max(setups, key=lambda setup: len(setup.u))
    roomy, most = (affordable_samples(longest, runs) for runs in (_WANTED_RUNS, FEWEST_RUNS))
    given = max(model.max_lag, *(len(setup.y0) for setup in setups))
    shortest = least_samples(given, _ALWAYS_WHOLE)
    if samples <= max(roomy, shortest):
        return None
    if math.isfinite(memory):
        lead = int(memory) + given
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
    lead = int(min(memory + given, length))
    layout = _Layout(max(2, min(4, most // (2 * length))), 2 * length - lead, lead)
    return layout if layout.samples < samples else None


def _representatives(signals: Array, starts: Array, count: int) -> dict[int, float]:
    """The numbers of the blocks to run, and for each how many it stands for. They begin at `starts`.

    The first block is always run. Each further one is that which is least like any chosen so far, so rare
    extremes are found. Every other block is then counted with the chosen one that it is most like.
    """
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
    for _ in range(min(count, len(starts)) - 1):
        chosen = int(distances.argmax())
        to_chosen = np.linalg.norm(features - features[chosen], axis=1)
        nearest[to_chosen < distances] = chosen
        distances = np.minimum(distances, to_chosen)
    covered: Counter[int] = Counter()
    for chosen, length in zip(nearest.tolist(), lengths.tolist(), strict=True):
        covered[chosen] += length
    return {chosen: rows / int(lengths[chosen]) for chosen, rows in covered.items()}
