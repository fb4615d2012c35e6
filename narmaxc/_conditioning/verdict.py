"""What the user must be told about the program that was chosen."""

from __future__ import annotations

import math
from collections.abc import Iterator
from decimal import Decimal

from .._base.errors import warn
from .._program.numbers import FLOAT32, Real
from .._program.program import Scheduled
from .._program.simulation import Rounding
from .choice import LIMIT, Candidate
from .doubt import Doubt, doubt_about
from .estimate import float64_coefficient_error, parameter_error
from .region import Region
from .resolution import too_coarse
from .trial import Error, Trial
from .underflow import underflowing, without_underflow

# Leaving out a constant may change the result by this share, which is far below the type's own rounding.
_UNSEEN = 1e-9
# It must do so too for inputs this many times the expected size, or the user is told.
_LARGER = (1e3, 1e6)


def rounding_of(chosen: Candidate, region: Region, real: Real) -> Rounding:
    """What to expect of the program, with the warnings that the user must get."""
    output, std = _expected(chosen, region, real)
    warnings = tuple(shortcomings(chosen, region, real))
    return Rounding(output, std, chosen.trial is not None, region.linear.is_stable, region.is_guess, warnings)


def shortcomings(chosen: Candidate, region: Region, real: Real) -> Iterator[str]:
    """Each warning says what error to expect, and the cure."""
    if real == FLOAT32 and doubt_about(region) is Doubt.GRAVE:
        yield (
            "this model has a large constant term, as if it was multiplied out about an operating point; "
            "unless its inputs stay near 0, float32 may lose every digit: "
            "show the point with --data (data=), or give each input a range, as in u in [990, 1010]"
        )
    if real == FLOAT32 and chosen.program.filters and (coarse := too_coarse(chosen.program, region, real)):
        yield (
            f"float32 rounds a measurement of {', '.join(coarse)} by more than this model's noise explains, "
            "so the filter would see faults, and forecast from rounding errors; give the model its sensor's "
            "noise, as in y[k] = x[k] + v[k], or use float64"
        )
    if chosen.trial is None:
        return
    error = _expected(chosen, region, real)
    is_too_large = error.output > LIMIT.output or error.std > LIMIT.std
    becomes_unstable = _becomes_unstable(chosen, region, real)
    if is_too_large or becomes_unstable:
        effect = "rounding makes this stable plant unstable" if becomes_unstable else _expect(error)
        yield f"{real.dtype} is not enough for this model: {effect}; {_cure(real, region)}"
    if not region.model.params:
        return
    typed = [Decimal(value.numerator) / value.denominator for _, value in region.model._parameters]
    if any(Decimal(real.stored(float(value))) != value for value in typed if real.fits(float(value))):
        harm = chosen.trial.effect_of(typed, LIMIT.output)
        if harm.output > LIMIT.output or harm.std > LIMIT.std:
            yield (
                f"rounding the run-time parameters to {real.dtype} is harmful by itself: {_expect(harm)}; "
                "make those in the feedback constants, which are transformed before they are rounded"
            )
    sensitive = chosen.form.sensitive if chosen.form and real == FLOAT32 and not is_too_large else []
    if sensitive and real.unit * parameter_error(region, sensitive) > LIMIT.output:
        names = ", ".join(sensitive)
        yield (
            f"in {real.dtype} this model is accurate only near the defaults of {names}, whose terms cancel; "
            "to change them at run time, use float64"
        )


def flushed(program: Scheduled, region: Region, real: Real) -> Scheduled:
    """Without the constants that underflow, if they cannot be seen. Otherwise printing refuses them."""
    constants = underflowing(program, real)
    if not constants:
        return program
    shorter = without_underflow(program, real)
    if max(Trial(program, region, real).distance_of(shorter, _UNSEEN)) > _UNSEEN:
        return program
    for size in _LARGER:
        if max(Trial(program, region, real, [size]).distance_of(shorter, _UNSEEN)) > _UNSEEN:
            largest = size * max((region.spans[name] for name in program.inputs), default=1.0)
            warn(
                f"the constant {max(constants, key=abs):.3g} is too small for {real.dtype} and is left out, "
                f"which shows for inputs as large as {largest:.1g}; if yours can be, use float64"
            )
            break
    return shorter


def _expected(chosen: Candidate, region: Region, real: Real) -> Error:
    if chosen.trial and real != FLOAT32 and region.linear.is_stable and _has_own_poles(chosen):
        # A program's constants are float64 already, so no trial shows what that has cost.
        return chosen.error.worst(Error(float64_coefficient_error(region)))
    return chosen.error


def _becomes_unstable(chosen: Candidate, region: Region, real: Real) -> bool:
    if not region.linear.is_stable:
        return False
    if math.isinf(chosen.error.output):
        return True
    return _has_own_poles(chosen) and not region.linear.rounded(real.dtype).is_stable


def _has_own_poles(chosen: Candidate) -> bool:
    """Whether the feedback has the model's own coefficients, and not those of differences."""
    return chosen.form is None or not chosen.form.orders


def _expect(error: Error) -> str:
    if math.isinf(error.output):
        return "expect the output to grow without bound"
    parts = []
    if error.output > LIMIT.output:
        parts.append(f"{error.output:.1g} of the output's range")
    if error.std > LIMIT.std:
        parts.append(f"{error.std:.1g} of the standard deviation")
    return f"expect errors of about {' and '.join(parts)}"


def _cure(real: Real, region: Region) -> str:
    cures = ["use float64" if real == FLOAT32 else "write it as a chain of outputs, each of a low order"]
    if region.is_guess:
        cures.append("if it runs about an operating point, show that with --data (data=) or with ranges")
    return ", or ".join(cures)
