"""A trial on the user's data."""

from __future__ import annotations

import math

import numpy as np

from ..._backends.selftest.operating import operating_point, values_at
from ..._conditioning.region import Region
from ..._plant.linear import linearise
from ..._plant.ranges import can_start_at_rest, stated_centre
from ..._runtime.arrays import Array
from .build import Build
from .runs import Finding, Signals
from .trial import SETTLING_TIMES, Trial, all_settle, centred_model, longest_run, point_of, start_row, warm_up


def recorded_trial(build: Build, region: Region, u: Array, y0: Array | None) -> Trial:
    """The inputs `u`, started from the outputs `y0`, and repeated if they end before the plant settles.

    Without `y0`, a plant starts at its operating point if it has an offset or its ranges rule out rest.
    """
    model = centred_model(region)
    findings = []
    has_offset = any(name in region.offsets for name in model.outputs)
    if y0 is None and (has_offset or not can_start_at_rest(model)) and 0 < model.max_lag < len(u):
        # The way up from rest would count as the output's range, if it did not diverge.
        start = values_at(region.point, model.outputs)
        y0 = np.tile(start, (model.max_lag, 1))
        findings.append(start_row(model, start))

    measured = np.zeros((len(u), len(model.outputs)))
    if y0 is not None:
        measured[: len(y0)] = y0
    signals = Signals(np.hstack([u, measured]), given=0 if y0 is None else len(y0))
    findings.insert(0, Finding("input", f"{signals.samples:,} samples{warm_up(signals)}"))

    run = build.run(signals)
    middle = stated_centre(model)
    if run.finite:
        middle = point_of(model, u.mean(axis=0), np.median(run.values[: run.finite], axis=0))
    linear = linearise(model, middle)
    operating = operating_point(model)
    settles = all_settle(model, operating)
    # The middle of a run may be a point that it only passes through, as between two wells.
    if operating and settles and not linear.is_stable:
        linear = operating.linear
    trial = Trial(signals, linear, settles, findings)
    return trial if run.diverges else _long_enough(build, trial)


def _long_enough(build: Build, trial: Trial) -> Trial:
    """With the inputs repeated until the slowest pole has shown, unless the plant does not withstand that."""
    signals = trial.signals
    if not math.isfinite(trial.settling):
        return trial
    samples = int(min(SETTLING_TIMES * trial.settling, longest_run(build.job)))
    if samples <= signals.samples:
        return trial
    repeated = np.arange(signals.given + samples) % len(signals.rows)
    longer = Signals(signals.rows[repeated], signals.given)
    if build.run(longer).diverges:
        return trial
    row = Finding("then", f"the same inputs again, to {samples:,} samples, so that the slowest pole shows")
    return trial._replace(signals=longer, findings=[*trial.findings, row])
