"""The int32 C against the float64 run: whether it saturates, and whether it is good enough."""

from __future__ import annotations

import numpy as np

from ..._program.integer.formats import Formats
from ..._program.simulation import Simulation
from ..._quantising.choice import LIMIT
from ..._runtime.arrays import Array
from ..._runtime.engines import advance
from ..._runtime.integer.engine import IntegerEngine, Response
from .build import Build
from .drift import Drift, distances, drifts
from .runs import Failure, Finding, Run, Runs, Signals
from .verdict import NOTABLE, diverging, drift_row, first_tie, limit_row

_VERDICT = "int32 is good enough"
_NARROW = "narrow the ranges to what the plant does, or use floating point"


def judged_int32(
    double: Build, integer: Build, signals: Signals, runs: Runs, max_drift: float | None
) -> list[Finding]:
    """The rows about int32: its flag, its errors, the verdict, and whether it meets `max_drift`."""
    formats, wide, outputs = integer.job.simulator.formats, runs.wide, integer.job.model.outputs
    assert formats
    run, trouble = _run(integer, signals)
    findings = [Finding("saturation", trouble or "none")]
    if wide.diverges:
        return [*findings, diverging(_VERDICT, max_drift)]

    units = [formats.signals[name].unit for name in outputs]
    units += [formats.variances[name].unit ** 0.5 for name in formats.variances]
    measured = [
        drift._replace(last_places=unit)
        for drift, unit in zip(drifts(outputs, wide, run, "float64"), units, strict=True)
    ]
    findings += [drift_row(drift, signals.given, "int32") for drift in measured]
    if trouble:
        failure = Failure("int32 leaves its ranges, so it does not meet --max-drift", trouble)
        return [*findings, Finding(_VERDICT, "no: see the saturation", failure if max_drift else None)]

    spreads = wide.values.std(axis=0)
    misses = [drift for drift, spread in zip(measured, spreads, strict=True) if _misses(drift, spread)]
    too_large = [drift for drift in measured if drift.exceeds(max_drift)]
    cure = _cure(double, formats, signals, runs, run, too_large + misses)
    if misses:
        verdict = f"no: {misses[0].name} has an RMS error of more than {_promise(misses[0])}; {cure}"
    elif not wide.variations[: len(outputs)].any():
        verdict = "unknown: no output varies on this input; give a DATA file that moves one"
    else:
        verdict = f"yes: on this input the RMS error is within {_promise(measured[0])}"
    findings.append(Finding(_VERDICT, verdict))
    if max_drift is not None:
        findings.append(limit_row("int32", max_drift, too_large, True, cure))
    return findings


def _run(integer: Build, signals: Signals) -> tuple[Run, str]:
    """With what made it differ from the model's, if anything did."""
    job, given = integer.job, signals.given
    engine = IntegerEngine(Simulation(job.origin, job.simulator), in_c=True).responding(Response.KEEP)
    run = engine.start(list(job.model.params.values()))
    u, measured = map(np.ascontiguousarray, np.hsplit(signals.rows, [len(job.model.inputs)]))
    y, variance = np.zeros_like(measured), np.zeros_like(measured) if job.simulator.gives_variance else None
    advance(run, engine.cost, u, measured[:given], given, y, variance)
    values = y if variance is None else np.hstack([y, variance])
    return Run(values[given:], y.shape[1]), run.trouble


def _misses(drift: Drift, spread: float) -> bool:
    allowed = LIMIT.std * drift.variation if drift.is_std else LIMIT.output * spread
    return drift.rms > allowed + drift.last_places


def _promise(drift: Drift) -> str:
    if drift.is_std:
        return f"{LIMIT.std:.1%} of its size"
    return f"{LIMIT.output:g} of the standard deviation, plus a unit in the last place"


def _cure(double: Build, formats: Formats, signals: Signals, runs: Runs, run: Run, bad: list[Drift]) -> str:
    if not bad:
        return ""
    if tie := first_tie(double, signals, runs.wide, bad):
        return tie
    if runs.amplified_at is not None:
        return "the model amplifies any rounding on this input, so floating point only follows it for longer"
    model = double.job.model
    units: Array = np.array([formats.signals[name].unit for name in (*model.inputs, *model.outputs)])
    on_rounded_data = double.run(signals._replace(rows=np.rint(signals.rows / units) * units))
    if distances(run, on_rounded_data).max() < NOTABLE * distances(run, runs.wide).max():
        start = "start from rest or from a steady state, or " * bool(signals.given)
        return f"most of that comes from rounding the data to integers; {start}{_NARROW}"
    return _NARROW
