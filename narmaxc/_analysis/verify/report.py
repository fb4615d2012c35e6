"""The steps of `verify`, each of which gives rows of the report."""

from __future__ import annotations

import warnings

import numpy as np

from ..._backends.selftest.replay import affordable_samples
from ..._base.errors import NarmaxWarning, warn
from ..._conditioning.region import region_of
from ..._driver.writing import Request
from ..._model.model import Model
from ..._program.numbers import INT32, RangeError
from ..._runtime.arrays import Array
from .agreement import agreement
from .build import Build
from .integers import judged_int32
from .made_up import made_up_trial
from .measurements import with_measurements
from .recorded import recorded_trial
from .runs import Finding, Runs
from .trial import Trial
from .verdict import judged, unusable
from .without_data import DataNeed, data_need

# So many samples begin a made-up input, and the reference checks no fewer unless it is told to.
_FIRST_SAMPLES = 200
# It checks so many more of a plant that never settles.
_ENDLESS_SAMPLES = 2_000


def verify(
    model: Model,
    request: Request,
    u: Array | None,
    y0: Array | None,
    samples: int | None = None,
    max_drift: float | None = None,
) -> list[Finding]:
    """The rows of the report. Without `u`, an input is made up.

    The reference checks the first `samples`: by default, as many as the plant takes to settle.
    """
    double, single = _builds(model, request)
    findings = [Finding("method", double.job.origin.summary), double.selftest()]
    if isinstance(single, RangeError):
        findings.append(Finding("float32", f"not usable: {single.message}"))
        return findings + _compared(double, None, u, y0, samples, max_drift)
    findings.append(single.selftest())
    return findings + _compared(double, single, u, y0, samples, max_drift)


def _builds(model: Model, request: Request) -> tuple[Build, Build | RangeError]:
    """In float64, and in int32 if that is asked for, or in float32 or else why not.

    A warning that both give is passed on once.
    """
    narrow = INT32.dtype if request.dtype == INT32.dtype else "float32"
    request = request._replace(selftest=True)
    single: Build | RangeError
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", NarmaxWarning)
        double = Build(model, request._replace(dtype="float64"))
        try:
            single = Build(model, request._replace(dtype=narrow))
        except RangeError as error:
            single = error
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        warn(message)
    return double, single


@np.errstate(all="ignore")
def _compared(
    double: Build,
    single: Build | None,
    u: Array | None,
    y0: Array | None,
    samples: int | None,
    max_drift: float | None,
) -> list[Finding]:
    """The rows about a long run of both types, and for a filter about one with updates."""
    region = region_of(double.job.model, double.request.survey)
    if u is None:
        trial = made_up_trial(double, region, samples or _FIRST_SAMPLES)
    else:
        trial = recorded_trial(double, region, u, y0)
    findings = _tried(double, single, trial, samples, max_drift)
    if double.job.origin.filters:
        filtering = _tried(double, single, with_measurements(double, trial), samples, max_drift)
        findings += [found._replace(subject=f"filtering, {found.subject}") for found in filtering]
    return findings


def _tried(
    double: Build, single: Build | None, trial: Trial, samples: int | None, max_drift: float | None
) -> list[Finding]:
    """The rows about one trial."""
    integer = single if single and single.job.real == INT32 else None
    runs = _runs(double, None if integer else single, trial)

    findings = list(trial.findings)
    need = DataNeed()
    if not runs.wide.diverges and not trial.signals.updates:
        findings += _shortfall(trial)
        if double.request.survey is not None and not integer:
            builds = [double] if single is None else [single, double]
            need = data_need(builds, trial.signals, runs.wide, max_drift)
    findings.append(agreement(double.job, trial, runs, samples or _reference_samples(double, trial)))
    findings += need.findings
    if integer:
        return findings + judged_int32(double, integer, trial.signals, runs, max_drift)
    if single is None:
        return findings + unusable("is not usable", max_drift)
    return findings + judged(double, single, trial.signals, runs, need, max_drift)


def _runs(double: Build, single: Build | None, trial: Trial) -> Runs:
    wide = double.run(trial.signals)
    narrow = single.run(trial.signals) if single else None
    nudged = double.run(trial.signals.nudged(wide))
    partings = [wide.parts_from(nudged)]
    # A plant that is chaotic by itself may have no signal to nudge. The rounding of float32 does that.
    integrates = trial.linear.radius == 1
    if narrow is not None and not trial.settles and not integrates:
        partings.append(wide.parts_from(narrow))
    amplified_at = min((sample for sample in partings if sample is not None), default=None)
    return Runs(wide, narrow, amplified_at)


def _reference_samples(double: Build, trial: Trial) -> int:
    """The first samples and one settling time, as far as the reference can afford that."""
    affordable = affordable_samples(double.job.origin, double.job.simulator)
    wanted = _FIRST_SAMPLES + (trial.settling if trial.settles else _ENDLESS_SAMPLES)
    return max(int(min(wanted, affordable)), _FIRST_SAMPLES)


def _shortfall(trial: Trial) -> list[Finding]:
    """A row if the run ends before the plant has forgotten its start."""
    consequence = "so a longer run may drift more"
    if not trial.settles:
        return [Finding("memory", f"longer than the run: no stable steady state was found, {consequence}")]
    if (trial.hold or trial.signals.samples) < trial.settling:
        what = "a held step" if trial.hold else "the run"
        settling = f"the plant takes about {trial.settling:,.0f} samples to settle"
        return [Finding("memory", f"longer than {what}: {settling}, {consequence}")]
    return []
