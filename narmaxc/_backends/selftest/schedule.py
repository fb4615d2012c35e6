"""The samples of an episode, and the signals that fill them.

The C draws the signals itself, from the same generator, so that only results take up memory on a board.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._model.bounds import bounds_of
from ..._model.model import Model
from ..._model.realisation import is_hidden
from ..._program.lines import COVARIANCE, DIAGONAL, Line
from ..._program.nodes import Machine
from ..._program.program import MEAN, STEP, UPDATE, VARIANCE, Entry, Scheduled
from ..._program.simulation import Origin

Array = NDArray[Any]

# Of a long stretch, this many samples are checked at each end.
EDGE = 5
MULTIPLIER, INCREMENT, SHIFT = 1_664_525, 1_013_904_223, 22
DRAWS = 2 ** (32 - SHIFT)
# A varied parameter is this share of its default, or this number if the default is zero.
VARIATION = 0.5
# Operations in one stretch, past which the reference would keep the user waiting.
_MOST_WORK = 50_000
# The smallest coefficients of a chain of running sums show only after about this many samples.
_SLOW_STRETCH = 100


class Gaps(NamedTuple):
    """A filter's measurements have these values added in turn, so that some are skipped."""

    values: tuple[float, ...]
    stride: int  # how much further along each output is than the one before


_MIXED_GAPS = Gaps((0.0, math.nan, 0.0, 0.0, math.nan, math.inf, math.nan), stride=2)


class Stretch(NamedTuple):
    """Samples that are computed or given. Before a widened one, the outputs' covariances are scaled up.

    A fitted model's noise is often so small that the terms in its square would hide below rounding.
    """

    samples: int
    given: bool = False
    widened: bool = False
    updated: bool = False  # whether a filter takes a measurement after each step


class Schedule:
    """Stretches in a row, and for each of their samples what happens at it.

    If any stretch is updated, only such stretches are checked.
    """

    def __init__(self, *stretches: Stretch, gaps: Gaps = _MIXED_GAPS) -> None:
        self.gaps = gaps
        self.stretches = [stretch for stretch in stretches if stretch.samples]
        self.given: list[bool] = []  # for each sample
        self.updated: dict[int, int] = {}  # for each such sample, its place in its stretch
        self.checked: list[int] = []
        self.widened_at: int | None = None
        filters = any(stretch.updated for stretch in self.stretches)
        for samples, given, widened, updated in self.stretches:
            start = len(self.given)
            self.given += [given] * samples
            if updated:
                self.updated |= {start + k: k for k in range(samples)}
            if not given and updated == filters:
                self.checked += [start + k for k in range(samples) if k < EDGE or k >= samples - EDGE]
            if widened:
                self.widened_at = start
        self.length = len(self.given)

    def calls(self, program: Scheduled, sample: int) -> list[Entry[Machine]]:
        """The entry points that a sample calls, in their order."""
        entries = program.entries
        if self.given[sample] or not program.filters:
            return [entry for entry in entries.values() if entry.restarts == self.given[sample]]
        names = (STEP, UPDATE, MEAN, VARIANCE) if sample in self.updated else (STEP, VARIANCE)
        return [entries[name] for name in names]


def is_widened(line: Line, program: Scheduled) -> bool:
    """Whether a line holds a covariance of two outputs, or of hidden signals that stand for outputs.

    A filter's covariance is scaled as a whole, through its factor D.
    """
    if program.filters:
        return line.kind == DIAGONAL
    pair = (line.signal, line.other)
    return line.kind == COVARIANCE and all(name in program.outputs or is_hidden(name) for name in pair)


class Range(NamedTuple):
    """A signal is low + step * n, for a pseudo-random n below DRAWS."""

    low: float
    step: float


class Episode(NamedTuple):
    """What fills a schedule: the signals' seed and ranges, and the parameters."""

    seed: int
    ranges: tuple[Range, ...]  # of each input, then of each output
    varied: bool  # whether the parameters leave their defaults
    widening: float
    covers_ranges: bool = False  # whether some inputs have a range, and each covers all of its own

    def parameters(self, model: Model) -> dict[str, float]:
        """The value of each parameter."""
        return _varied(model) | bounded_variations(model) if self.varied else model.params


def _varied(model: Model) -> dict[str, float]:
    # A default of zero would hide the terms that it multiplies.
    return {name: VARIATION * value or VARIATION for name, value in model.params.items()}


def bounded_variations(model: Model) -> dict[str, float]:
    """For each parameter that the usual variation would take out of its range: a value inside."""
    defaults, usual = model.params, _varied(model)
    return {
        name: defaults[name] / 2 + bounds.farther_end(defaults[name]) / 2
        for name, bounds in bounds_of(model, defaults).items()
        if not bounds.holds(usual[name])
    }


def schedules(origin: Origin, program: Scheduled, depth: int, has_offset: bool) -> Iterator[Schedule]:
    """First one that reaches every delay line; then shorter ones, for a model that cannot last so long.

    With `has_offset`, the plant runs far from rest.
    """
    model = origin.model
    affordable = _affordable(program, depth)
    enough = max(program.settled_age, model.max_lag) + depth + 2
    length = min(enough, affordable)
    slow_length = min(max(enough, _SLOW_STRETCH), affordable)
    is_slow = _has_sums(origin)
    observed = Stretch(max(model.max_lag, 1), given=True)

    while length:
        short = Stretch(length)
        widened = Stretch(min(depth + 2, length) if _can_widen(origin, program) else 0, widened=True)
        for long in [Stretch(slow_length), short] if is_slow else [short]:
            if has_offset:
                yield Schedule(short, observed, long, widened)
                # So far from its operating point, a plant may overflow in a few samples.
                yield Schedule(Stretch(1), observed, long, widened)
            else:
                yield Schedule(long, observed, short, widened)
            # At rest, a model with log(u[k-1]) is not finite.
            yield Schedule(observed, long, widened)
        yield Schedule(observed, short)
        length //= 2
        is_slow = False


def filter_schedules(origin: Origin, program: Scheduled) -> Iterator[Schedule]:
    """Samples that make all of the state uncertain, and then updates until each has left the state."""
    lag, affordable = origin.model.max_lag, _affordable(program, 0)
    observed = Stretch(max(lag, 1), given=True)
    coasting, updates = min(lag, affordable), max(min(lag + EDGE, affordable), 2 * EDGE)
    # Outputs that fix each other cannot be given unrelated measurements in one update.
    one_at_a_time = Gaps((0.0, *[math.nan] * (len(origin.model.outputs) - 1), math.inf), stride=1)
    while updates:
        updated = Stretch(updates, widened=_can_widen(origin, program), updated=True)
        for start, gaps in product([observed, Stretch(0)], [_MIXED_GAPS, one_at_a_time]):
            yield Schedule(start, Stretch(coasting), updated, gaps=gaps)
        coasting, updates = coasting // 2, updates // 2


def _affordable(program: Scheduled, depth: int) -> int:
    """The most samples in a stretch."""
    operations = sum(entry.block.operations for entry in program.entries.values() if not entry.restarts)
    return max(depth + 3, _MOST_WORK // (operations + 1))


def _has_sums(origin: Origin) -> bool:
    return origin.conditioning is not None and origin.conditioning.order > 0


def _can_widen(origin: Origin, program: Scheduled) -> bool:
    """Whether scaling the program's covariances is the same as scaling those of the reference's outputs.

    It is while each hidden signal is made of past outputs and inputs. A running sum may hold past noise too.
    """
    if program.filters:
        return any(is_widened(line, program) for line in program.lines)
    has_lagged_noise = any(origin.model._lags[name] for name in origin.model.noises)
    return program.gives_variance and not (_has_sums(origin) and has_lagged_noise)


def signals(episode: Episode, schedule: Schedule, outputs: int) -> Array:
    """A row for each sample: the inputs, and then the measured outputs."""
    lows, steps = np.array(episode.ranges).T
    numbers = _first_numbers(episode.seed, schedule.length * len(lows))
    draws = numbers.astype(np.int64).reshape(schedule.length, -1) >> SHIFT
    rows: Array = lows + steps * draws
    gaps, stride = schedule.gaps
    for sample, place in schedule.updated.items():
        rows[sample, -outputs:] += np.take(gaps, place + stride * np.arange(outputs), mode="wrap")
    return rows


def _first_numbers(seed: int, count: int) -> NDArray[np.uint32]:
    """Those of `pseudo_random`, all at once: x[n] = seed + (x[1] - seed)(1 + a + ... + a^(n-1)), mod 2^32."""
    powers = np.full(count, MULTIPLIER, np.uint32)
    powers[:1] = 1
    sums: NDArray[np.uint32] = powers.cumprod(dtype=np.uint32).cumsum(dtype=np.uint32)
    return np.asarray(sums * np.uint32((next(pseudo_random(seed)) - seed) % 2**32) + np.uint32(seed))


def pseudo_random(seed: int) -> Iterator[int]:
    """The numbers of the C's generator, each of 32 bits."""
    while True:
        seed = (seed * MULTIPLIER + INCREMENT) % 2**32
        yield seed
