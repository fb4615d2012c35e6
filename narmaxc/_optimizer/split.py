"""One entry point as two, for a caller who wants the result before it has all the arguments."""

from __future__ import annotations

from dataclasses import replace

from .._program.check import compiler_pass
from .._program.nodes import Stage
from .._program.program import MEASURED, STEP, UPDATE, Entry, Kind, Scheduled

PREDICT = "predict"


@compiler_pass(takes=(Stage.SCHEDULED,), gives=Stage.SCHEDULED)
def split_at_measurement(program: Scheduled) -> Scheduled:
    """A step that takes a measurement becomes `predict`, before the measurement, and `update`, after it.

    It is split after optimising, so that both halves read the lines in which the step reuses values.
    """
    step = program.entries[STEP]
    before = tuple(port for port in step.arguments if port.name != MEASURED)
    results, pushes = step.block.only(step.block.results, {}), step.block.only([], step.block.pushes)
    entries = {name: entry for name, entry in program.entries.items() if name != STEP}
    entries[PREDICT] = Entry(
        "The expected output of the coming sample.", Kind.PREVIEWS, before, step.result, results
    )
    entries[UPDATE] = Entry(
        "Take the sample's measurement, and move on to the next.", Kind.ADVANCES, step.arguments, None, pushes
    )
    return replace(program, entries=entries)
