"""The state of a run, in a form that does not depend on the engine."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._backends.layout import Layout
from .._program.lines import Line
from .arrays import Array


class State(NamedTuple):
    """Each line has its newest value first. `number` is the NumPy type that the run computes in."""

    number: Any
    parameters: Sequence[float]
    lines: Mapping[Line, Sequence[float]]
    age: int


def state_in_c(layout: Layout, values: Array, counters: Array) -> State:
    """From the members of the C struct: the parameters, the arrays and the ring, then the head and age."""
    start = len(layout.parameters)
    lines = {}
    for member in layout.arrays:
        lines[member.line] = values[start : start + member.length].tolist()
        start += member.length
    ring = np.roll(values[start:], -int(counters[0])) if layout.rings else values[:0]
    for member in layout.rings:
        lines[member.line] = ring[member.start :][: member.length].tolist()
    age = int(counters[-1]) if layout.program.settled_age else 0
    return State(values.dtype.type, values[: len(layout.parameters)].tolist(), lines, age)


def restore_in_c(layout: Layout, state: State, values: Array, counters: Array) -> None:
    """The reverse of `state_in_c`, but for the parameters. The ring's head goes to 0."""
    members = (*layout.arrays, *layout.rings)
    with np.errstate(over="ignore"):
        values[len(layout.parameters) :] = [value for member in members for value in state.lines[member.line]]
    counters[:] = 0
    if layout.program.settled_age:
        counters[-1] = state.age


def restore_in_python(layout: Layout, state: State, machine: Any) -> None:
    """The reverse of `state_in_python`, but for the parameters."""
    for line, member in layout.members.items():
        getattr(machine, f"_{member.name}").extend(state.lines[line])
    machine._age = state.age


def state_in_python(layout: Layout, machine: Any) -> State:
    """From an instance of the class that the python target writes."""
    lines = {line: list(getattr(machine, f"_{member.name}")) for line, member in layout.members.items()}
    return State(np.float64, list(machine.params.values()), lines, getattr(machine, "_age", 0))
