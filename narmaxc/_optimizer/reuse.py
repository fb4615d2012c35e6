"""What depends on inputs alone recurs a sample later with its lags shifted: keep it in a delay line."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from .._program.block import Block
from .._program.check import require_stage
from .._program.graph import NodeList
from .._program.lines import REUSED, Line
from .._program.nodes import Apply, Constant, Machine, Past, Stage, with_operands
from .._program.program import Entry, Scheduled
from .patterns import CALL_COST, Pattern, input_patterns

# A remembered value costs a word of state and a move, so small savings are left alone.
_LEAST_COST, _LEAST_SAVING, _LEAST_SHARE = 2, 3, 0.05
_WORDS_AN_OPERATION = 8
# Thousands of lines would bloat the state and stall the C compiler, so only the costliest values are kept.
_MOST_LINES = 128


class Reuse(NamedTuple):
    """A step that reads new lines, and a block that fills those lines from the inputs themselves."""

    step: Block[Machine]
    filler: Block[Machine] | None
    at_rest: dict[Line, float]


def reuse_inputs(step: Block[Machine], inputs: Sequence[str]) -> Reuse:
    """The step with what recurs read from lines, if that saves enough."""
    require_stage(step, (Stage.SCHEDULED,), "reuse_inputs")
    patterns = input_patterns(step, inputs)
    least_cost = _LEAST_COST
    nodes, lines = _replaced(step, patterns, least_cost)
    while len(lines) > _MOST_LINES:
        least_cost *= 4
        nodes, lines = _replaced(step, patterns, least_cost)
    if not lines:
        return Reuse(step, None, {})
    pushes = {line: source for source, line in lines.items()}
    shorter = Block.of(Stage.SCHEDULED, nodes, step.results, {**step.pushes, **pushes})
    saving = _cost(step) - _cost(shorter)
    if saving < max(_LEAST_SAVING, _LEAST_SHARE * _cost(step)):
        return Reuse(step, None, {})
    at_rest = {line: patterns[source].at_rest for source, line in lines.items() if patterns[source].at_rest}
    return Reuse(shorter, step.only([], pushes), at_rest)


def _replaced(
    step: Block[Machine], patterns: dict[int, Pattern], least_cost: int
) -> tuple[list[Machine], dict[int, Line]]:
    """The nodes with each later use of a pattern read from a line, and the line for each first use."""
    first_uses: dict[int, tuple[int, int]] = {}  # by shape: the least shift, and the node that has it
    for index, pattern in patterns.items():
        if pattern.shift is not None and pattern.cost >= least_cost and math.isfinite(pattern.at_rest):
            use = pattern.shift, index
            first_uses[pattern.shape] = min(first_uses.get(pattern.shape, use), use)
    nodes = list(step.nodes)
    lines: dict[int, Line] = {}
    needed = set(step.roots)
    # From the roots down, so that the largest part that recurs is taken whole.
    for index in reversed(range(len(nodes))):
        if index not in needed:
            continue
        found = patterns.get(index)
        if found and found.shift is not None and found.shape in first_uses:
            first_shift, source = first_uses[found.shape]
            lag = found.shift - first_shift
            if 0 < lag <= _WORDS_AN_OPERATION * found.cost:
                line = lines.setdefault(source, Line(REUSED, "", len(lines)))
                nodes[index] = Past(line, lag)
        needed.update(nodes[index].operands)
    return nodes, lines


def with_reuse(program: Scheduled, reuse: Reuse) -> Scheduled:
    """`program` has the step of `reuse`. Its other blocks must fill the new lines too."""
    if (filler := reuse.filler) is None:
        return program
    program = replace(program, lines=(*program.lines, *filler.pushes))
    zero = len(filler.nodes)
    nodes_with_zero: list[Machine] = [*filler.nodes, Constant(0.0)]

    def is_read(line: Line, age: int) -> bool:
        """Only the step reads the lines, so what would drop out of them before then is not computed."""
        return program.lengths[line] > program.settled_age - age

    def filling(block: Block[Machine], age_after: int) -> Block[Machine]:
        if block is reuse.step:
            return block
        pushes = {line: node if is_read(line, age_after) else zero for line, node in filler.pushes.items()}
        return _merged(block, Block.of(Stage.SCHEDULED, nodes_with_zero, [], pushes))

    def filled(entry: Entry[Machine]) -> Entry[Machine]:
        if not entry.moves_on:
            return entry
        start = tuple((limit, filling(block, limit)) for limit, block in entry.start)
        age_after = 0 if entry.restarts else program.settled_age
        return replace(entry, start=start, block=filling(entry.block, age_after))

    entries = {name: filled(entry) for name, entry in program.entries.items()}
    at_rest = {line: value for line, value in reuse.at_rest.items() if is_read(line, 0)}
    return replace(program, entries=entries, at_rest={**program.at_rest, **at_rest}).pruned()


def _cost(block: Block[Machine]) -> int:
    calls = sum(isinstance(node, Apply) for node in block.nodes)
    return block.operations + CALL_COST * calls


def _merged(block: Block[Machine], extra: Block[Machine]) -> Block[Machine]:
    """`block` with the pushes of `extra` too."""
    shared: NodeList[Machine] = NodeList()

    def copied(source: Block[Machine]) -> list[int]:
        new: list[int] = []
        for node in source.nodes:
            operands = tuple(new[operand] for operand in node.operands)
            new.append(shared.intern(with_operands(node, operands)))
        return new

    own, added = copied(block), copied(extra)
    results = [own[index] for index in block.results]
    pushes = {line: own[index] for line, index in block.pushes.items()}
    pushes |= {line: added[index] for line, index in extra.pushes.items()}
    return Block.of(Stage.SCHEDULED, shared.nodes, results, pushes)
