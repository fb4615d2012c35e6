"""How Monte Carlo sees that a function left its domain: the step also gives that function's argument."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from enum import IntEnum

from .._model.functions import RECIPROCAL
from .._program.lines import REUSED
from .._program.nodes import Apply, Past
from .._program.program import STEP, Port, Scheduled


class Watch(IntEnum):
    """What a watched value is. The kernel counts the runs that were lost to each kind."""

    LOG = 1
    SQRT = 2
    DIVISOR = 3
    REMEMBERED = 4  # a function of the inputs that an earlier sample computed


_BY_FUNCTION = {"log": Watch.LOG, "sqrt": Watch.SQRT, RECIPROCAL: Watch.DIVISOR}
_IN_WORDS = {
    Watch.LOG: "log of a number that is not positive",
    Watch.SQRT: "sqrt of a negative number",
    Watch.DIVISOR: "division by zero",
    Watch.REMEMBERED: "a function of the input with no value",
}


def watching(program: Scheduled) -> tuple[Scheduled, list[Watch]]:
    """The program with the values to watch as further results of its step, and the kind of each."""
    entry, step = program.entries[STEP], program.step
    watched = [
        (node.operands[0], _BY_FUNCTION[node.function])
        for node in step.nodes
        if isinstance(node, Apply) and node.function in _BY_FUNCTION
    ]
    if not watched or entry.result is None:
        return program, []
    for index, node in enumerate(step.nodes):
        if isinstance(node, Past) and node.line.kind == REUSED:
            watched.append((index, Watch.REMEMBERED))

    block = replace(step, results=(*step.results, *(index for index, _ in watched)))
    names = (f"watched{number}" for number in range(len(watched)))
    result = Port(entry.result.name, (*entry.result.signals, *names))
    entries = {**program.entries, STEP: replace(entry, block=block, result=result)}
    return replace(program, entries=entries), [kind for _, kind in watched]


def in_words(kinds: Iterable[Watch]) -> str:
    """What went wrong, as in "sqrt of a negative number"."""
    return ", or ".join(_IN_WORDS[kind] for kind in kinds)
