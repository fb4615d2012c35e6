"""The passes in order, and the choice between their variants."""

from __future__ import annotations

import math

from .._program.program import Block, Program
from .cse import eliminate
from .horner import Strategy, horner
from .latency import loop_latency
from .rescale import rescale
from .reuse import Reuse, reuse_inputs, with_reuse
from .schedule import schedule
from .search import search_order
from .tidy import tidy

# One operation on the feedback path costs a lone run about as much time as this many off it.
_LATENCY_WEIGHT = 2
# Past this many operations, trying several variants costs seconds and gains a few percent.
_SEVERAL_UP_TO = 3_000


def optimize(program: Program) -> Program:
    def finish(block: Block) -> Block:
        return schedule(eliminate(tidy(block, program.stated)))

    best = _quickest([reuse_inputs(finish(step), program.inputs) for step in _variants(program.step)])
    return with_reuse(program.mapped(lambda block: finish(horner(block, Strategy())), best.step), best)


def _quickest(candidates: list[Reuse]) -> Reuse:
    best, least = candidates[0], math.inf
    for candidate in sorted(candidates, key=lambda candidate: candidate.step.operations):
        if candidate.step.operations >= least:
            break
        cost = candidate.step.operations + _LATENCY_WEIGHT * loop_latency(candidate.step)
        if cost < least:
            best, least = candidate, cost
    return best


def _variants(step: Block) -> list[Block]:
    variants = [horner(step, Strategy())]
    if order := search_order(step):
        variants.append(horner(step, Strategy(order=order)))
    if step.operations <= _SEVERAL_UP_TO:
        variants += [horner(step, Strategy(newest_first=True, in_pairs=pairs)) for pairs in (False, True)]
        variants.append(step)
        variants += [rescale(variants[0]), rescale(step)]
    return [block for i, block in enumerate(variants) if block not in variants[:i]]
