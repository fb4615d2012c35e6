"""A pass for ranges that do not hold the state at rest: a sample that comes too early sets the flag."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from .._program.block import Block
from .._program.check import compiler_pass
from .._program.integer.formats import Format
from .._program.lines import AWAITED, Line
from .._program.nodes import Machine, Past, Stage
from .._program.program import Scheduled
from .values import Builder

_LINE = Line(AWAITED, "")


@compiler_pass(takes=(Stage.QUANTISED,), gives=Stage.QUANTISED)
def with_warm_up(program: Scheduled, samples: int) -> Scheduled:
    """A new line counts down the given samples that replace the state. Any other sample needs it at 0."""
    formats, held = program.formats, Format(0, 0, samples)
    assert formats
    if formats.holds_rest or not samples:
        return program

    def counting(block: Block[Machine], is_given: bool) -> Block[Machine]:
        builder = Builder(rounds=False, flags=not is_given)
        for node in block.nodes:
            builder.intern(node)
        left = builder.stored(Past(_LINE, 1), held)
        if is_given:
            left = builder.limited(builder.added(left, builder.integer(1), -1), held, flags=False)
        else:
            left = builder.limited(left, Format(0, 0, 0))
        return Block.of(Stage.QUANTISED, builder.nodes, block.results, {**block.pushes, _LINE: left.node})

    entries = {
        name: entry.mapped(partial(counting, is_given=entry.restarts)) if entry.moves_on else entry
        for name, entry in program.entries.items()
    }
    return replace(
        program,
        entries=entries,
        lines=(*program.lines, _LINE),
        at_rest={**program.at_rest, _LINE: samples},
        formats=replace(formats, lines={**formats.lines, _LINE: held}),
    )
