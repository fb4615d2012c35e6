"""What a description says of int32's errors: the trial's figure, the proven bound, and the limit cycle."""

from __future__ import annotations

import math
from collections.abc import Sequence

from .._program.program import Scheduled
from .._program.simulation import ErrorBound, IntegerErrors, LimitCycle
from .figures import paragraph


def error_lines(errors: IntegerErrors | None, simulator: Scheduled) -> list[str]:
    """Nothing for floating point."""
    if errors is None:
        return []
    bound = _bound(errors.bound, simulator) if errors.bound else f"none, since {errors.why_no_bound}."
    return [
        *paragraph(_measured(errors.measured), "Error:"),
        *paragraph(bound, "Bound:"),
        *paragraph(_limit_cycle(errors.limit_cycle, simulator), "At rest:"),
    ]


def _measured(share: float | None) -> str:
    if share is None:
        return "untried, since the outputs left their ranges at once in every trial run."
    beyond = f"{_rounded_up(share):g} of an output's standard deviation, plus " if share else ""
    return f"in trial runs of step, the RMS error was at most {beyond}a unit in the last place."


def _bound(bound: ErrorBound, simulator: Scheduled) -> str:
    starts = " or ".join(["rest"] * bound.from_rest + ["given samples"] * bound.from_given)
    parameters = ", with the default parameters" * bound.at_defaults
    return (
        f"{_each(bound.errors, simulator)}. That is proven for the error of step against exact arithmetic, "
        f"on any inputs, in a run from {starts}{parameters}, for as long as `saturated` is 0."
    )


def _limit_cycle(cycle: LimitCycle | None, simulator: Scheduled) -> str:
    if cycle is None:
        return "no figure for a limit cycle, since the plant itself did not come to rest in a trial run."
    held = "with any constant input, " if simulator.inputs else ""
    if cycle.inputs:
        values = (
            f"{name} at {value:.6g}" for name, value in zip(simulator.inputs, cycle.inputs, strict=True)
        )
        held = f"with {' and '.join(values)}, "
    basis = "That is proven" if cycle.is_proven else "That is what a trial run showed"
    basis += " near the point of rest" * (cycle.is_proven and cycle.inputs is not None)
    basis += ", with the default parameters" * (cycle.at_defaults and bool(simulator.parameters))
    return f"{held}rounding may leave an offset or a limit cycle: {_each(cycle.errors, simulator)}. {basis}."


def _each(errors: Sequence[float], simulator: Scheduled) -> str:
    assert simulator.formats
    parts = []
    for name, error in zip(simulator.outputs, errors, strict=True):
        units = math.ceil(error / simulator.formats.signals[name].unit)
        parts.append(f"{name} within {_rounded_up(error):g} ({units:,} last place{'s' * (units != 1)})")
    return ", ".join(parts)


def _rounded_up(value: float) -> float:
    """To two digits."""
    step = 10.0 ** (math.floor(math.log10(value)) - 1) if value else 1.0
    return float(f"{math.ceil(value / step) * step:.2g}")
