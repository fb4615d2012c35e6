"""The signals that `verify` runs, and what is known of the plant on them."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

from ..._backends.job import Job
from ..._backends.selftest.operating import Operating
from ..._conditioning.region import Region
from ..._model.model import Model
from ..._plant.linear import Linearisation
from ..._plant.point import Point
from ..._runtime.arrays import Array
from .runs import Finding, Signals

# Rounding can stall the very end of a step response, which comes well after one settling time.
SETTLING_TIMES = 3
# One run has no more samples than this, no more operations, and no more values in its arrays.
_MOST_SAMPLES, _MOST_OPERATIONS, _MOST_VALUES = 2_000_000, 400_000_000, 8_000_000
_MOST_LISTED = 4


class Trial(NamedTuple):
    """Signals to run, with the rows of the report that describe them."""

    signals: Signals
    linear: Linearisation  # where the plant is slowest, of the points that were looked at
    settles: bool  # whether it has a stable steady state at all
    findings: list[Finding]
    hold: int | None = None  # the samples of a held step, if the input is made up

    @property
    def settling(self) -> float:
        """About how many samples the plant takes to forget its start."""
        return self.linear.settling if self.settles else math.inf


def longest_run(job: Job) -> int:
    """How many samples the C can be run for in about a second, and in modest memory."""
    model = job.model
    by_time = _MOST_OPERATIONS // (job.simulator.step.operations + 1)
    by_memory = _MOST_VALUES // (len(model.inputs) + 3 * len(model.outputs))
    return min(_MOST_SAMPLES, by_time, by_memory)


def centred_model(region: Region) -> Model:
    """The model, as if its text showed the offsets that `compile` finds."""
    centres = dict(region.written) | region.offsets
    return replace(region.model, _centres=tuple(centres.items()))


def all_settle(model: Model, operating: Operating | None) -> bool:
    """Whether every output has a stable steady state."""
    return operating is not None and operating.linear.model.outputs == model.outputs


def point_of(model: Model, inputs: Array, outputs: Array) -> Point:
    """Either array may have more values than the model has signals. Those are left out."""
    named = [*zip(model.inputs, inputs, strict=False), *zip(model.outputs, outputs, strict=False)]
    return model.params | {name: float(value) for name, value in named}


def warm_up(signals: Signals) -> str:
    """The end of the row that describes the input."""
    return f", after {signals.given:,} of warm-up" if signals.given else ""


def start_row(model: Model, outputs: Array) -> Finding:
    """The row that tells which outputs were observed first."""
    values = [f"{name} = {value:g}" for name, value in zip(model.outputs, outputs, strict=True)]
    return Finding("start", a_few(values))


def a_few(texts: list[str]) -> str:
    """A list that is short enough for a row."""
    if len(texts) > _MOST_LISTED:
        texts = [*texts[: _MOST_LISTED - 1], "..."]
    return ", ".join(texts)
