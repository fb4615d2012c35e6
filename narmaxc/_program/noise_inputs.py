"""The noisy program, in the form that the kernels of a simulator take."""

from __future__ import annotations

from dataclasses import replace

from .block import Block
from .nodes import Argument, Machine
from .program import INPUTS, NOISES, STEP, Port, Scheduled


def with_noise_as_inputs(program: Scheduled) -> Scheduled:
    """Each noise becomes a further input, after the model's own. `observe` takes them too, and reads none."""
    inputs = (*program.inputs, *program.entries[STEP].argument(NOISES).signals)

    def moved(node: Machine) -> Machine:
        if isinstance(node, Argument) and node.port == NOISES:
            return Argument(INPUTS, len(program.inputs) + node.position)
        return node

    def rewritten(block: Block[Machine]) -> Block[Machine]:
        return replace(block, nodes=tuple(map(moved, block.nodes)))

    first = (Port(INPUTS, inputs),) if inputs else ()
    entries = {}
    for name, entry in program.entries.items():
        others = (port for port in entry.arguments if port.name not in (INPUTS, NOISES))
        entries[name] = replace(entry.mapped(rewritten), arguments=(*first, *others))
    return replace(program, inputs=inputs, entries=entries)
