"""The cheapest form of a model whose rounding error is small enough."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from .._base.log import stage
from .._program.numbers import FLOAT32, Real
from .._program.program import Scheduled
from .._program.simulation import Freedom
from .estimate import HORIZON, output_error, stalling_error, variance_error
from .forms import Form, forms
from .operating_point import MARGINAL
from .region import Region
from .trial import Error, Trial

# What the manual promises. Past either, the user is warned.
LIMIT = Error(output=1e-4, std=2e-3)
# The estimate adds up every rounding at its worst, and is at least about this many times the true error.
_PESSIMISM = 4


class Candidate(NamedTuple):
    """A program, with the form that it has, or None for the model as it is written."""

    program: Scheduled
    form: Form | None
    error: Error
    trial: Trial | None  # None if the estimate alone showed that it serves


class Choice(NamedTuple):
    """The program to use, and that of the model as it is written."""

    chosen: Candidate
    plain: Candidate


def choose(
    plain: Scheduled, build: Callable[[Form], Scheduled | None], region: Region, real: Real, freedom: Freedom
) -> Choice:
    """`build` gives the program for a form, unless that would be too large."""
    aim = _aim(real)
    estimate = estimated(region, real, freedom, plain.gives_variance)
    if _times(estimate, aim) <= 1:
        untried = Candidate(plain, None, estimate, None)
        return Choice(untried, untried)

    def tried(program: Scheduled, form: Form | None) -> Candidate:
        name = "; ".join(form.description) if form else "as written"
        with stage(f"try in {real.dtype}, {name}") as outcome:
            trial = Trial(program, region, real)
            error = _foreseen(trial.rounding(aim.output), trial, form, region, real, estimate)
            outcome.operations = program.step.operations
            outcome.remark = f"error {error.output:.1e}" + (
                f", of the std {error.std:.1e}" if error.std else ""
            )
        return Candidate(program, form, error, trial)

    def better(best: Candidate, form: Form) -> Candidate:
        """A form is worth its cost only if it halves the error."""
        program = build(form) if form.realisation else None
        other = tried(program, form) if program else best
        return other if _times(other.error, aim) < _times(best.error, aim) / 2 else best

    as_written = best = tried(plain, None)
    # A model that is nearly good enough as it is keeps its code.
    if _times(best.error, aim) <= 2.5:
        return Choice(best, as_written)
    last_with_sums = None
    for form in forms(region.model, real, region, freedom):
        best = better(best, form)
        if _times(best.error, aim) <= 1:
            return Choice(best, as_written)
        if form.orders and (last_with_sums is None or best.form is form):
            last_with_sums = form
    if last_with_sums and not last_with_sums.compensated:
        best = better(best, last_with_sums.with_compensation())
    return Choice(best, as_written)


def is_clearly_fine(region: Region, real: Real, freedom: Freedom, with_variance: bool) -> bool:
    """Whether the model serves as it is written, by the estimate alone."""
    return _times(estimated(region, real, freedom, with_variance), _aim(real)) <= 1


def estimated(region: Region, real: Real, freedom: Freedom, with_variance: bool) -> Error:
    """A bound on the error of the model as it is written."""
    output = output_error(region, has_feedback=freedom >= Freedom.OUTPUTS)
    variance = variance_error(region) if with_variance else 0.0
    return Error(real.unit * output, real.unit * variance / 2)


def _aim(real: Real) -> Error:
    return Error(LIMIT.output / 10, LIMIT.std / 10) if real == FLOAT32 else Error(1e-10, 1e-10)


def _times(error: Error, aim: Error) -> float:
    return max(error.output / aim.output, error.std / aim.std)


def _foreseen(
    measured: Error, trial: Trial, form: Form | None, region: Region, real: Real, estimate: Error
) -> Error:
    """The error to expect in a long run, which the trial may have been too short to show."""
    if region.linear.radius > MARGINAL:
        return measured
    # An increment below half of a sum's last place is lost, and so the sum stops short of its goal.
    is_compensated = form is not None and form.compensated
    error = measured if is_compensated else measured.worst(Error(real.unit * stalling_error(region)))
    memory = min(region.linear.memory, HORIZON)
    if trial.hold >= memory:
        return error
    bound = Error(*(value / _PESSIMISM for value in estimate))
    if form is None:
        return error.worst(bound)
    grown = (
        min(value * memory / max(trial.hold, 1), most) for value, most in zip(measured, bound, strict=True)
    )
    return error.worst(Error(*grown))
