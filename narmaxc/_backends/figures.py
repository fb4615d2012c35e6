"""The figures in a description: what each entry point costs, and the rounding error to expect."""

from __future__ import annotations

import math
import textwrap

from .._base.text import sentence
from .._program.block import Block
from .._program.cost import calls_text
from .._program.nodes import Machine
from .._program.program import STEP, Scheduled
from .._program.simulation import Rounding

_INDENT = " " * 9


def cost_lines(simulator: Scheduled, predictor: Scheduled | None) -> list[str]:
    """The step in full, then its start-up at its worst, then the other entry points."""
    step, each = simulator.entries[STEP], "a step" if simulator.filters else "a sample"
    lines = [f"Cost:    {step.block.operations:,} additions, subtractions and multiplications {each}"]
    if calls := calls_text(step.block):
        lines += paragraph(f"and {calls}")
    if step.start:
        age, blocks = simulator.settled_age, [block for _, block in step.start]
        when = "the first step" if age == 1 else f"each of the first {age:,} steps"
        lines += paragraph(f"{when} after init or observe: at most {_cost(*blocks)}")
    others = {name: entry for name, entry in simulator.entries.items() if name != STEP}
    if predictor:
        others |= {f"the predictor's {name}": entry for name, entry in predictor.entries.items()}
    for name, entry in others.items():
        lines += paragraph(f"{name}: {_cost(*entry.blocks)}")
    return lines


def rounding_lines(rounding: Rounding | None) -> list[str]:
    """The figure, where it comes from, and what it does not cover."""
    if rounding is None:
        return []
    text = "Expect"
    if not rounding.is_stable:
        text = "The plant is not stable at its operating point, so errors can grow for ever. At first, expect"
    text += f" rounding to {_effect(rounding)}. That is from "
    text += "a trial run" if rounding.was_tried else "an estimate"
    text += " of step near the operating point"
    text += ", with any input that has no range taken to be about 0" * rounding.is_guess
    text += ". It is not a proven bound: narmaxc verify measures the error."
    warnings = [line for warning in rounding.warnings for line in paragraph(sentence(f"warning: {warning}"))]
    return [*paragraph(text, "Error:"), *warnings]


def _effect(rounding: Rounding) -> str:
    if not math.isfinite(rounding.output + rounding.std):
        return "make the error grow without limit"
    share = f"about {rounding.output:.0e} of its range, plus " if rounding.output > 0 else "about "
    std = f", and a standard deviation by about {rounding.std:.0e} of its size" if rounding.std > 0 else ""
    return f"move an output by up to {share}a unit in its last place{std}"


def _cost(*blocks: Block[Machine]) -> str:
    operations, calls = max(block.operations for block in blocks), calls_text(*blocks)
    return f"{operations:,} operation{'s' * (operations != 1)}{', and ' * bool(calls)}{calls}"


def paragraph(text: str, label: str = "") -> list[str]:
    """The lines of a description for one text."""
    return textwrap.wrap(
        text, 105, initial_indent=f"{label:9}", subsequent_indent=_INDENT, break_on_hyphens=False
    )
