"""Samples to a Program: find the lines that they read, and have each sample fill them all."""

from __future__ import annotations

from collections.abc import Sequence

from .._base import limits
from .._base.errors import NarmaxError
from .._program.lines import COVARIANCE, GIVEN, INPUT, NOISE, OUTPUT, Line
from .._program.program import Block, Program
from .sample import Sample

_ORDER = (INPUT, OUTPUT, GIVEN, NOISE, COVARIANCE)


def assemble(
    step: Sample, observe: Sample, start: Sequence[tuple[int, Sample]] = (), variances: Sequence[Line] = ()
) -> Program:
    samples = [step, observe, *(sample for _, sample in start)]
    results = [[sample.graph.node(term) for term in sample.results()] for sample in samples]
    pushes: dict[Line, list[int]] = {}
    pending = list(variances)
    while True:
        for sample in samples:
            pending += sample.graph.lines_read
            sample.graph.lines_read.clear()
        if not pending:
            break
        line = pending.pop()
        if line not in pushes:
            step.graph.budget.spend(3 * len(samples))
            pushes[line] = [sample.graph.node(sample.push(line)) for sample in samples]
    lines = sorted(pushes, key=lambda line: (_ORDER.index(line.kind), line))
    blocks = [
        Block.of(sample.graph.nodes, results[i], {line: pushes[line][i] for line in lines})
        for i, sample in enumerate(samples)
    ]
    model = step.structure.model
    program = Program(
        inputs=model.inputs,
        outputs=model.outputs,
        parameters=model.params,
        start=tuple((limit, block) for (limit, _), block in zip(start, blocks[2:], strict=True)),
        step=blocks[0],
        observe=blocks[1],
        variances=tuple(variances),
        at_rest={},
        stated=step.structure.numbers,
    ).pruned()
    if sum(program.lengths.values()) > limits.STATE_VALUES:
        raise NarmaxError(
            f"the simulator would remember more than the limit of {limits.STATE_VALUES:,} values",
            "the gaussian method's state grows with the square of the output lag; the others' does not",
        )
    return program
