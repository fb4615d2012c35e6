"""The optimizer's passes in order, and the choice between their variants."""

from __future__ import annotations

import math

from .._program.block import Block
from .._program.check import compiler_pass
from .._program.latency import loop_latency
from .._program.nodes import Algebraic, Machine, Stage
from .._program.program import Derived, Scheduled
from .cse import eliminate
from .horner import Strategy, horner
from .quotients import quotients
from .rescale import rescale
from .reuse import Reuse, reuse_inputs, with_reuse
from .roots import roots
from .schedule import schedule
from .search import search_order
from .tidy import tidy

# One operation on the feedback path costs a lone run about as much time as this many off it.
_LATENCY_WEIGHT = 2
# Past this many operations, trying several variants costs seconds and gains a few percent.
_SEVERAL_UP_TO = 3_000


@compiler_pass(takes=(Stage.DERIVED,), gives=Stage.SCHEDULED)
def optimize(program: Derived, in_haste: bool = False) -> Scheduled:
    """The step gets the best of several forms, and every other block the plain Horner form.

    `in_haste` spares a large step the search over Horner orders, which takes seconds.
    """

    def scheduled(block: Block[Algebraic]) -> Block[Machine]:
        return schedule(quotients(eliminate(tidy(block, program.stated))))

    variants = _variants(roots(program.step), in_haste)
    candidates = [reuse_inputs(scheduled(variant), program.inputs) for variant in variants]
    best = _quickest(candidates)

    def optimized(block: Block[Algebraic]) -> Block[Machine]:
        return best.step if block is program.step else scheduled(horner(roots(block), Strategy()))

    return with_reuse(program.mapped(optimized), best)


def _quickest(candidates: list[Reuse]) -> Reuse:
    best, least = candidates[0], math.inf
    for candidate in sorted(candidates, key=lambda candidate: candidate.step.operations):
        if candidate.step.operations >= least:
            break
        cost = candidate.step.operations + _LATENCY_WEIGHT * loop_latency(candidate.step)
        if cost < least:
            best, least = candidate, cost
    return best


def _variants(step: Block[Algebraic], in_haste: bool) -> list[Block[Algebraic]]:
    """The forms worth trying, each once."""
    greedy = horner(step, Strategy())
    variants = [greedy]
    is_small = step.operations <= _SEVERAL_UP_TO
    if (is_small or not in_haste) and (order := search_order(step)):
        variants.append(horner(step, Strategy(order=order)))
    if is_small:
        variants += [
            horner(step, Strategy(newest_first=True)),
            horner(step, Strategy(newest_first=True, in_pairs=True)),
            step,
            rescale(greedy),
            rescale(step),
        ]
    return [block for i, block in enumerate(variants) if block not in variants[:i]]
