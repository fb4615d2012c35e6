"""What depends on inputs alone recurs a sample later with its lags shifted: keep it in a delay line."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from .._model.functions import apply
from .._program.graph import Graph, Node, Op
from .._program.lines import INPUT, REUSED, Line
from .._program.program import Block, Program

_CALL_COST = 10
# A remembered value costs a word of state and a move, so small savings are left alone.
_LEAST_COST, _LEAST_SAVING, _LEAST_SHARE = 2, 3, 0.05
_WORDS_AN_OPERATION = 8
# Thousands of lines would bloat the state and stall the C compiler, so only the costliest values are kept.
_MOST_LINES = 128
_OPERATORS: dict[Op, Callable[..., float]] = {
    Op.ADD: operator.add,
    Op.SUBTRACT: operator.sub,
    Op.MULTIPLY: operator.mul,
    Op.NEGATE: operator.neg,
}


class _Pattern(NamedTuple):
    """A node is the expression numbered `shape`, delayed by `shift` samples (None for a constant)."""

    shape: int
    shift: int | None
    cost: int
    at_rest: float


class Reuse(NamedTuple):
    """A step that reads new lines, and a block that fills those lines from the inputs themselves."""

    step: Block
    filler: Block | None
    at_rest: dict[Line, float]


def reuse_inputs(step: Block, inputs: Sequence[str]) -> Reuse:
    """`step` must be scheduled."""
    patterns = _patterns(step, inputs)
    least_cost = _LEAST_COST
    nodes, lines = _replaced(step, patterns, least_cost)
    while len(lines) > _MOST_LINES:
        least_cost *= 4
        nodes, lines = _replaced(step, patterns, least_cost)
    pushes = {line: source for source, line in lines.items()}
    shorter = Block.of(nodes, step.results, {**step.pushes, **pushes}) if lines else step
    if _cost(step) - _cost(shorter) < max(_LEAST_SAVING, _LEAST_SHARE * _cost(step)):
        return Reuse(step, None, {})
    at_rest = {line: patterns[source].at_rest for source, line in lines.items() if patterns[source].at_rest}
    return Reuse(shorter, Block.of(step.nodes, [], pushes), at_rest)


def _replaced(
    step: Block, patterns: dict[int, _Pattern], least_cost: int
) -> tuple[list[Node], dict[int, Line]]:
    """The nodes with each later use of a pattern read from a line, and the line for each first use."""
    first: dict[int, tuple[int, int]] = {}
    for index, pattern in patterns.items():
        if pattern.shift is not None and pattern.cost >= least_cost and math.isfinite(pattern.at_rest):
            use = pattern.shift, index
            first[pattern.shape] = min(first.get(pattern.shape, use), use)
    nodes = list(step.nodes)
    lines: dict[int, Line] = {}
    needed = set(step.roots)
    for index in reversed(range(len(nodes))):
        if index not in needed:
            continue
        found = patterns.get(index)
        if found and found.shift is not None and found.shape in first:
            shift, source = first[found.shape]
            if 0 < found.shift - shift <= _WORDS_AN_OPERATION * found.cost:
                line = lines.setdefault(source, Line(REUSED, "", len(lines)))
                nodes[index] = Node(Op.PAST, data=(line, found.shift - shift))
        needed.update(nodes[index].operands)
    return nodes, lines


def with_reuse(program: Program, reuse: Reuse) -> Program:
    """`program` has the step of `reuse`. Its other blocks must fill the new lines too."""
    if (filler := reuse.filler) is None:
        return program
    zero = len(filler.nodes)

    def filling(block: Block, age_after: int) -> Block:
        """Only the step reads the lines, so what would drop out of them before then is not computed."""
        wait = program.settled_age - age_after
        pushes = {
            line: node if program.lengths[line] > wait else zero for line, node in filler.pushes.items()
        }
        return _merged(block, Block.of([*filler.nodes, Node(Op.CONSTANT, data=0.0)], [], pushes))

    start = tuple((limit, filling(block, limit)) for limit, block in program.start)
    at_rest = {
        line: value for line, value in reuse.at_rest.items() if program.lengths[line] > program.settled_age
    }
    return replace(program, start=start, observe=filling(program.observe, 0), at_rest=at_rest).pruned()


def _cost(block: Block) -> int:
    return block.operations + _CALL_COST * sum(node.op is Op.CALL for node in block.nodes)


def _patterns(step: Block, inputs: Sequence[str]) -> dict[int, _Pattern]:
    """The step's nodes that hold only inputs and constants. Parameters may change, so they do not count."""
    shapes: dict[object, int] = {}
    found: dict[int, _Pattern] = {}
    for index, node in enumerate(step.nodes):
        key: object
        if node.op is Op.CONSTANT:
            key, shift, cost, at_rest = node, None, 0, node.data
        elif node.op is Op.INPUT:
            key, shift, cost, at_rest = inputs[node.data], 0, 0, 0.0
        elif node.op is Op.PAST and node.data[0].kind == INPUT:
            key, shift, cost, at_rest = node.data[0].signal, node.data[1], 0, 0.0
        elif node.operands and all(operand in found for operand in node.operands):
            parts = [found[operand] for operand in node.operands]
            shift = min((part.shift for part in parts if part.shift is not None), default=None)
            relative = [
                (part.shape, (part.shift or 0) - (shift or 0) if part.shift is not None else 0)
                for part in parts
            ]
            key = (
                node.op,
                node.data,
                tuple(sorted(relative) if node.op in (Op.ADD, Op.MULTIPLY) else relative),
            )
            cost = sum(part.cost for part in parts) + (_CALL_COST if node.op is Op.CALL else 1)
            values = [part.at_rest for part in parts]
            at_rest = float(apply(node.data, *values)) if node.op is Op.CALL else _OPERATORS[node.op](*values)
        else:
            continue
        found[index] = _Pattern(shapes.setdefault(key, len(shapes)), shift, min(cost, 1000), at_rest)
    return found


def _merged(block: Block, extra: Block) -> Block:
    graph = Graph()

    def copied(source: Block) -> list[int]:
        new: list[int] = []
        for node in source.nodes:
            new.append(graph.intern(node._replace(operands=tuple(new[operand] for operand in node.operands))))
        return new

    own, added = copied(block), copied(extra)
    pushes = {line: own[i] for line, i in block.pushes.items()} | {
        line: added[i] for line, i in extra.pushes.items()
    }
    return Block.of(graph.nodes, [own[result] for result in block.results], pushes)
