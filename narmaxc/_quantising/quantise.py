"""The pass itself: a scheduled program to a quantised one."""

from __future__ import annotations

from dataclasses import replace

from .._program.block import Block
from .._program.check import compiler_pass
from .._program.nodes import Machine, Stage
from .._program.program import Entry, Kind, Scheduled
from .edges import Edges
from .lowering import Care, Lowering
from .state_ranges import StateRanges
from .values import Builder
from .watching import Watch


def lowering_of(
    program: Scheduled,
    entry: Entry[Machine],
    block: Block[Machine],
    state: StateRanges,
    watch: Watch,
    care: Care,
) -> tuple[Edges, Lowering]:
    """One block's integer code, with the range and the rounding error of each of its values."""
    edges = Edges(program, entry, block, state, Builder(care.rounds, flags=entry.writes))
    return edges, Lowering(block, edges, watch, care, entry.kind is Kind.ADVANCES and block is entry.block)


@compiler_pass(takes=(Stage.SCHEDULED,), gives=Stage.QUANTISED)
def quantise(program: Scheduled, state: StateRanges, watch: Watch, care: Care) -> Scheduled:
    """It has the same entry points. The sample that runs for ever may keep remainders, in new lines."""
    lowered = {
        id(block): lowering_of(program, entry, block, state, watch, care)
        for entry in program.entries.values()
        for block in entry.blocks
    }
    remainders = {
        each.line: each.held for _, lowering in lowered.values() for each in lowering.remainders.values()
    }

    def quantised(block: Block[Machine]) -> Block[Machine]:
        edges, lowering = lowered[id(block)]
        builder = edges.builder
        of_results = zip(block.results, edges.of_results, strict=True)
        results = [edges.result(lowering.value(index), held).node for index, held in of_results]
        pushes = {
            line: builder.limited(lowering.value(i), *edges.target(line)).node
            for line, i in block.pushes.items()
        }
        if block.pushes:
            pushes |= dict.fromkeys(remainders, builder.integer(0).node)
            pushes |= {each.line: each.pushed.node for each in lowering.remainders.values()}
        return Block.of(Stage.QUANTISED, builder.nodes, results, pushes)

    formats = replace(state.formats, lines={**state.formats.lines, **remainders})
    at_rest = {line: formats.lines[line].integer(program.at_rest.get(line, 0.0)) for line in program.lines}
    return replace(
        program.mapped(quantised),
        lines=(*program.lines, *remainders),
        parameters={name: formats.signals[name].integer(value) for name, value in program.parameters.items()},
        at_rest={line: value for line, value in at_rest.items() if value},
        formats=formats,
    ).pruned()
