"""The cheapest integer code that is accurate enough, of those that the model's forms give."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from .._base import limits
from .._base.errors import NarmaxError, warn
from .._base.log import stage
from .._conditioning.forms import Form
from .._conditioning.trial import Error
from .._program.program import Scheduled
from .lowering import Care
from .quantise import quantise
from .state_ranges import StateRanges, state_ranges
from .trial import Trial
from .watching import Watch

# What the manual promises, and what is aimed at, since a user's signals are not the trial's.
LIMIT, _AIM = Error(output=1e-5, std=2e-3), Error(output=2e-6, std=4e-4)
# Code that is this many times the limit off is of no use.
_USELESS = 1000
# A form that makes the covariances cost this many times as much is taken only beyond this share of the limit.
_COSTLY, _NEAR_LIMIT = 1.5, 0.75
_PLAIN, _ROUNDED, _TIGHTENED = Care(), Care(rounds=True), Care(rounds=True, tightens=True)


class Candidate(NamedTuple):
    """A quantised program, and all that it was made from."""

    program: Scheduled
    error: Error
    form: Form | None
    unrounded: Scheduled
    state: StateRanges
    watch: Watch
    care: Care


def choose(
    plain: Scheduled,
    forms: Sequence[Form],
    build: Callable[[Form], Scheduled | None],
    trial: Trial,
    may_widen: bool = True,
) -> Candidate:
    """`build` gives the floating-point program of a form, unless that would be too large.

    With `may_widen`, the outputs' ranges may be widened to hold rest.
    """
    if (operations := max(block.operations for block in plain.blocks)) > limits.INTEGER_OPERATIONS:
        raise NarmaxError(
            f"int32 takes up to {limits.INTEGER_OPERATIONS:,} operations a sample; this has {operations:,}",
            "use a smaller depth, or float32",
        )

    @cache
    def built(index: int) -> Scheduled | None:
        return build(forms[index]) if forms[index].realisation else None

    def best_of(holds_rest: bool) -> Candidate | None:
        best = None
        for candidate in _candidates(plain, forms, built, trial, holds_rest):
            if best is None or _is_worth_its_cost(candidate, best):
                best = candidate
            if _times(best.error, _AIM) <= 1:
                break
        return best

    is_rest_inside = all(trial.ranges[name].holds(0.0) for name in (*plain.inputs, *plain.outputs))
    best = best_of(holds_rest=True) if is_rest_inside or (may_widen and trial.from_rest) else None
    if not is_rest_inside and (best is None or _times(best.error, LIMIT) > 0.5):
        narrow = best_of(holds_rest=False)
        if narrow and (best is None or _times(narrow.error, LIMIT) < _times(best.error, LIMIT) / 2):
            best = narrow
    return _judged(best, trial)


def _candidates(
    plain: Scheduled,
    forms: Sequence[Form],
    built: Callable[[int], Scheduled | None],
    trial: Trial,
    holds_rest: bool,
) -> Iterator[Candidate]:
    """The cheapest first. Saturating inner values comes last, as their ranges then rest on the trial."""
    records = [*trial.records, *([trial.from_rest] if holds_rest and trial.from_rest else [])]

    def attempt(
        program: Scheduled, form: Form | None, state: StateRanges, watch: Watch, care: Care
    ) -> Iterator[Candidate]:
        with stage(
            f"try in int32, {'; '.join(form.description) if form else 'as written'}, {care}"
        ) as outcome:
            try:
                quantised = quantise(program, state, watch, care)
            except OverflowError:  # the intervals have left float64
                return
            error = trial.error(quantised, _AIM.output)
            outcome.remark = f"error {error.output:.1e}, of the std {error.std:.1e}"
        yield Candidate(quantised, error, form, program, state, watch, care)

    prepared = []
    for index, form in enumerate((None, *forms), -1):
        if program := built(index) if form else plain:
            watch = Watch(program, records)
            prepared.append((program, form, state_ranges(program, trial, watch, holds_rest), watch))
            for care in (_ROUNDED,) if form and form.orders else (_PLAIN, _ROUNDED):
                yield from attempt(*prepared[-1], care)
    for each in prepared:
        yield from attempt(*each, _TIGHTENED)


def _is_worth_its_cost(candidate: Candidate, best: Candidate) -> bool:
    """More code must halve the error."""
    program = candidate.program
    is_costly = program.gives_variance and program.step.operations > _COSTLY * best.program.step.operations
    if is_costly and _times(best.error, LIMIT) <= _NEAR_LIMIT:
        return False
    return _times(candidate.error, _AIM) < _times(best.error, _AIM) / 2


def _judged(best: Candidate | None, trial: Trial) -> Candidate:
    cure = "narrow the ranges to what the plant does, use a smaller depth, or use floating point"
    if best is None or _times(best.error, LIMIT) > _USELESS:
        raise NarmaxError("int32 would lose nearly every digit of this model, within its ranges", cure)
    if not trial.records:
        warn("the outputs leave their ranges at once, whatever the input, so int32's accuracy is untried")
    elif best.error.output > LIMIT.output:
        warn(
            f"int32 is not enough for this model: expect an RMS error of about {best.error.output:.1g} "
            f"of the output's standard deviation, which is over the usual limit of {LIMIT.output:g}; {cure}"
        )
    elif best.error.std > LIMIT.std:
        warn(
            f"int32 is not enough for this model's band: expect it to be off by {best.error.std:.1g}; {cure}"
        )
    return best


def _times(error: Error, aim: Error) -> float:
    times = max(error.output / aim.output, error.std / aim.std)
    return times if times == times else math.inf
