"""Whether float32 is good enough, why not, and whether it meets --max-drift."""

from __future__ import annotations

import numpy as np

from ..._backends.selftest.held import SHARE_OF_CHANGE
from .build import Build
from .drift import LAST_PLACES, Drift, distances, drifts
from .runs import Failure, Finding, Run, Runs, Signals
from .ties import tie_at
from .without_data import DataNeed

# Rounding the data is named as a cause once it alone gives this share of the drift.
NOTABLE = 0.25
_VERDICT = "float32 is good enough"
_USE_FLOAT64 = "use --dtype float64"
_INPUTS, _GIVEN = "the inputs", "the given outputs"
_CURES = {
    _INPUTS: f"write the model in the inputs' deviations from their usual level, or {_USE_FLOAT64}",
    _GIVEN: f"start from rest or from a steady state, or {_USE_FLOAT64}",
}
_WRONG_GAIN = "does not settle where the model does"


def unusable(reason: str, max_drift: float | None) -> list[Finding]:
    """The verdict on a float32 that cannot be built, or does not stay finite."""
    failure = Failure(f"float32 {reason}, so it does not meet --max-drift", _USE_FLOAT64)
    return [Finding(_VERDICT, f"no: {_USE_FLOAT64}", None if max_drift is None else failure)]


def judged(
    double: Build, single: Build, signals: Signals, runs: Runs, need: DataNeed, max_drift: float | None
) -> list[Finding]:
    """The rows about float32: its drifts, the verdict, and whether it meets `max_drift`."""
    wide, narrow = runs.wide, runs.narrow
    assert narrow is not None
    findings = []
    overflows = narrow.finite < wide.finite
    if overflows:
        sample = signals.given + narrow.finite
        findings.append(Finding("float32", f"stops being finite at sample {sample:,}, before float64"))
    if wide.diverges:
        return [*findings, diverging(_VERDICT, max_drift)]
    if overflows:
        return findings + unusable("stops being finite", max_drift)

    measured = drifts(double.job.model.outputs, wide, narrow, "float32")
    findings += [drift_row(drift, signals.given, "float32") for drift in measured]
    too_large = [drift for drift in measured if drift.exceeds(max_drift)]
    not_good = [drift for drift in measured if not drift.is_good]
    cure = _USE_FLOAT64
    if tie := first_tie(double, signals, wide, too_large + not_good):
        findings.append(Finding("at a jump", tie))
        cure = (
            "a value that is within rounding of a jump can fall on either side, in float64 too but less often"
        )
    elif runs.amplified_at is not None:
        cure = "the model amplifies any rounding on this input, so float64 only follows it for longer"
    elif too_large or not_good:
        worst = (too_large + not_good)[0]
        column = [drift.name for drift in measured].index(worst.name)
        causes, cure = _data_rounding(double, signals, runs, worst, column)
        findings += causes

    if not_good:
        first = not_good[0]
        verdict = f"no: {first.name} is off by more than {first.good_share:.2%} of its range; {cure}"
    elif not single.has_right_gain:
        verdict = f"no: it {_WRONG_GAIN}, though this input does not show that; {_USE_FLOAT64}"
    else:
        verdict = _approval(measured, need)
    findings.append(Finding(_VERDICT, verdict))
    if max_drift is not None:
        findings.append(limit_row("float32", max_drift, too_large, single.has_right_gain, cure))
    return findings


def first_tie(double: Build, signals: Signals, wide: Run, bad: list[Drift]) -> str:
    """The row's text, if the first of these drifts arises all at once where a function jumps."""
    if not bad:
        return ""
    errors = bad[0].errors
    sample = int(np.argmax(errors >= min(bad[0].good_error, bad[0].largest)))
    if sample and errors[:sample].max() > NOTABLE * errors[sample]:
        return ""
    tie = tie_at(double.job, signals, wide, sample, "float32")
    return tie and f"at sample {signals.given + sample:,}, rounding decides {tie}"


def diverging(subject: str, max_drift: float | None) -> Finding:
    """The range of a run that diverges says nothing, and so no drift is given."""
    hint = "give a DATA file on which the model stays bounded, with outputs to start from"
    failure = Failure("the run diverges, so --max-drift cannot be checked", hint)
    text = f"unknown: the run diverges in float64 too; {hint}"
    return Finding(subject, text, None if max_drift is None else failure)


def drift_row(drift: Drift, given: int, dtype: str) -> Finding:
    """The RMS error and the largest."""
    text = f"RMS {drift.rms:.2g}, at most {drift.largest:.2g}"
    if drift.largest and drift.variation:
        text += f" ({drift.described(drift.largest)}, at sample {given + drift.errors.argmax():,})"
    return Finding(f"{dtype} drift of {drift.name}", text)


def _data_rounding(
    double: Build, signals: Signals, runs: Runs, worst: Drift, column: int
) -> tuple[list[Finding], str]:
    """What rounding the data alone does to the float64 run, if that is notable; and the cure."""
    assert runs.narrow is not None
    inputs = len(double.job.model.inputs)

    def distance(run: Run, rounded_columns: slice) -> float:
        on_rounded_data = double.run(signals.rounded(rounded_columns))
        return float(distances(run, on_rounded_data)[:, column].max())

    effects = {_INPUTS: distance(runs.wide, slice(inputs)), _GIVEN: distance(runs.wide, slice(inputs, None))}
    notable = {cause: effect for cause, effect in effects.items() if effect >= NOTABLE * worst.largest}
    if not notable:
        return [], _USE_FLOAT64
    findings = [
        Finding(f"from rounding {cause}", f"{worst.described(effect)} of {worst.name}, even in float64 code")
        for cause, effect in notable.items()
    ]
    own = distance(runs.narrow, slice(None))
    findings.append(Finding("from the float32 code", f"{worst.described(own)} of {worst.name}"))
    if own > worst.good_error:
        return findings, _USE_FLOAT64
    cause = max(notable, key=notable.__getitem__)
    return findings, f"the code is accurate, but float32 cannot hold {cause}; {_CURES[cause]}"


def _approval(measured: list[Drift], need: DataNeed) -> str:
    """The verdict when every drift is good enough."""
    outputs = [drift for drift in measured if not drift.is_std]
    if not any(drift.variation for drift in outputs):
        return "unknown: no output varies on this input; give a DATA file that moves one"
    text = "yes, but only if you compile with --data" if "float32" in need.dtypes else "yes"
    text += f": on this input it is within {outputs[0].good_share:.2%} of the range"
    if measured[-1].is_std:
        text += f", and {measured[-1].good_share:.1%} for a standard deviation"
    if any(drift.largest > drift.good_share * drift.variation for drift in measured):
        text += f", plus {LAST_PLACES} units in the last place"
    return text


def limit_row(
    dtype: str, max_drift: float, too_large: list[Drift], has_right_gain: bool, cure: str
) -> Finding:
    """Whether a type meets --max-drift."""
    subject = f"limit of {max_drift:g}"
    if too_large:
        excess = too_large[0].summary
    elif not has_right_gain and max_drift <= SHARE_OF_CHANGE["float32"]:
        excess = f"the code {_WRONG_GAIN}"
    else:
        return Finding(subject, "met")
    failure = Failure(f"{dtype} does not meet --max-drift {max_drift:g}: {excess}", cure)
    return Finding(subject, f"EXCEEDED: {excess}", failure)
