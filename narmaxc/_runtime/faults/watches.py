"""How Monte Carlo sees that a term left its domain: the step also gives that term's argument."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from enum import IntEnum
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._domains.fault import Fault
from ..._domains.hazards import Edge, Hazard
from ..._model.functions import evaluate
from ..._model.model import Model
from ..._model.polynomial import Call, Parameter, Signal, signals_in
from ..._program.lines import REUSED
from ..._program.nodes import Apply, Past
from ..._program.program import STEP, Port, Scheduled
from ..arrays import Array

# What the kernel records of each watched value: the runs that were lost to it, the first sample at which
# one was, the value there, and the first sample at which it had been on both sides of a pole.
LOST, SAMPLE, VALUE, CROSSED = range(4)
NO_RECORD = 0.0, np.inf, 0.0, np.inf  # as a record is before any run
_DISCRETE = ("Bernoulli", "Poisson")


class Check(IntEnum):
    """When a watched value is the cause of a lost run."""

    NOT_POSITIVE = 1
    NEGATIVE = 2
    ZERO = 3
    NOT_FINITE = 4  # for a function of the inputs that an earlier sample computed
    NEVER = 5


_CHECKS = {
    Edge.NOT_POSITIVE: Check.NOT_POSITIVE,
    Edge.NEGATIVE: Check.NEGATIVE,
    Edge.ZERO: Check.ZERO,
    Edge.POLE: Check.NEVER,
}


class Watch(NamedTuple):
    """One further result of the step."""

    check: Check
    hazard: Hazard | None = None
    # Whether a continuous noise moves it, so that to be on both sides of a pole leaves no mean.
    may_cross: bool = False


class Crossing(NamedTuple):
    """A denominator that had taken both signs by a sample, or an angle that had passed a pole."""

    sample: int
    hazard: Hazard

    def __str__(self) -> str:
        what = "passes a pole" if self.hazard.edge is Edge.POLE else "changes sign"
        return f"{self.hazard.subject} {what} between samples or runs, first at sample {self.sample}"


def watching(
    model: Model, program: Scheduled, sources: Mapping[str, frozenset[str]]
) -> tuple[Scheduled, tuple[Watch, ...]]:
    """The program with the watched values as further results. `sources` has each signal's noises."""
    continuous = {name for name, noise in model._noises if noise.family not in _DISCRETE}
    entry, step = program.entries[STEP], program.step
    watched: dict[tuple[int, Watch], None] = {}
    for node in step.nodes:
        if isinstance(node, Apply) and (hazard := node.note.hazard):
            is_moved = any(continuous & sources.get(s.name, frozenset()) for s in signals_in(hazard.call))
            may_cross = is_moved and hazard.edge in (Edge.ZERO, Edge.POLE) and not hazard.is_bounded
            watched[node.operands[node.watched], Watch(_CHECKS[hazard.edge], hazard, may_cross)] = None
    if not watched or entry.result is None:
        return program, ()
    for index, node in enumerate(step.nodes):
        if isinstance(node, Past) and node.line.kind == REUSED:
            watched[index, Watch(Check.NOT_FINITE)] = None

    block = replace(step, results=(*step.results, *(index for index, _ in watched)))
    names = (f"watched{number}" for number in range(len(watched)))
    result = Port(entry.result.name, (*entry.result.signals, *names))
    entries = {**program.entries, STEP: replace(entry, block=block, result=result)}
    return replace(program, entries=entries), tuple(watch for _, watch in watched)


def merged_records(first: Array, second: Array) -> Array:
    """Those of two sets of runs together."""
    if not len(first):
        return first
    records = np.where((second[:, SAMPLE] < first[:, SAMPLE])[:, np.newaxis], second, first)
    records[:, LOST] = first[:, LOST] + second[:, LOST]
    records[:, CROSSED] = np.minimum(first[:, CROSSED], second[:, CROSSED])
    return records


def crossings(watches: Sequence[Watch], records: Array) -> list[Crossing]:
    """The earliest first."""
    found = [
        Crossing(int(record[CROSSED]), watch.hazard)
        for watch, record in zip(watches, records, strict=True)
        if watch.hazard and np.isfinite(record[CROSSED])
    ]
    return sorted(found, key=lambda crossing: crossing.sample)


def faults(
    watches: Sequence[Watch], records: Array, of_inputs: Callable[[int], Iterator[Fault]]
) -> list[Fault]:
    """The first of each term. `of_inputs` gives those that the inputs alone cause at a sample."""
    found: list[Fault] = []
    for watch, record in zip(watches, records, strict=True):
        if record[LOST]:
            sample = int(record[SAMPLE])
            found += (
                [Fault(watch.hazard, sample, float(record[VALUE]))] if watch.hazard else of_inputs(sample)
            )
    return first_of_each(found)


def first_of_each(found: Sequence[Fault]) -> list[Fault]:
    """For each term its earliest fault, in the order of their samples."""
    earliest: dict[Hazard, Fault] = {}
    for fault in sorted(found, key=lambda fault: fault.sample):
        earliest.setdefault(fault.hazard, fault)
    return list(earliest.values())


def input_faults(
    model: Model, hazards: Mapping[Call, Hazard], u: Array, params: Array, sample: int
) -> Iterator[Fault]:
    """Those that the inputs and parameters alone cause at a sample."""
    value_of = partial(_value, model, u, dict(zip(model.params, params.tolist(), strict=True)), sample)
    for call, hazard in hazards.items():
        value = evaluate(call.arguments[0], value_of)
        is_negative = value < 0 and hazard.edge in (Edge.NEGATIVE, Edge.NOT_POSITIVE)
        if is_negative or (value == 0 and hazard.edge in (Edge.ZERO, Edge.NOT_POSITIVE)):
            yield Fault(hazard, sample, value)


def _value(
    model: Model, u: Array, params: Mapping[str, float], sample: int, atom: Signal | Parameter
) -> float:
    if isinstance(atom, Parameter):
        return params[atom.name]
    if atom.name not in model.inputs:
        return np.nan
    return float(u[sample - atom.lag, model.inputs.index(atom.name)]) if atom.lag <= sample else 0.0
