"""Whether the code that `compile` writes without --data would do on that data too."""

from __future__ import annotations

import warnings
from typing import NamedTuple

from ..._base.errors import NarmaxWarning
from ..._program.numbers import RangeError
from .build import Build
from .drift import drifts
from .runs import Finding, Run, Signals


class DataNeed(NamedTuple):
    """The types that are good enough only if they are compiled with --data, and the rows that say so."""

    dtypes: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()


def data_need(builds: list[Build], signals: Signals, wide: Run, max_drift: float | None) -> DataNeed:
    """`builds` were made with the data, the narrowest type first, and `wide` is the float64 run."""
    dtypes, findings = [], []
    for build in builds:
        if _fault(build, signals, wide, max_drift):
            continue  # the data does not make this type good enough
        fault = _fault_without_data(build, signals, wide, max_drift)
        if fault is None:
            break  # a wider type has no more need of the data
        dtypes.append(build.dtype)
        findings.append(Finding(f"{build.dtype} without --data", f"{fault}: you must compile with --data"))
    return DataNeed(tuple(dtypes), tuple(findings))


def _fault_without_data(build: Build, signals: Signals, wide: Run, max_drift: float | None) -> str | None:
    request = build.request._replace(survey=None, selftest=False)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NarmaxWarning)  # they are about code that is not being verified
            other = Build(build.job.model, request)
    except RangeError as error:
        return error.message
    if other.code == build.code:
        return None
    return _fault(other, signals, wide, max_drift)


def _fault(build: Build, signals: Signals, wide: Run, max_drift: float | None) -> str | None:
    """Why a build is not good enough on these signals, if it is not."""
    for drift in drifts(build.job.model.outputs, wide, build.run(signals), build.dtype):
        if not drift.is_good or drift.exceeds(max_drift):
            return drift.summary
    return None
