"""The bias beside the model's own error on measurements, which may hide all that a correction gains."""

from __future__ import annotations

import math

import numpy as np

from ..compare_result import Candidate
from ..statistics import pooled
from .evidence import Evidence, Verdict, find

# A method that costs more than this many times another must show its gain on the measurements.
_MUCH_COSTLIER = 3


def own_error_in_words(evidence: Evidence) -> list[str]:
    """A sentence that sets the noise-free bias beside that error; or none, if there are no measurements."""
    plain = find(evidence.rows, ("noise-free", 0))
    if plain is None or not plain.rmse or plain._distances is None or plain._errors is None:
        return []
    distance = pooled(plain._distances[~np.isnan(plain._errors)])
    bias = f"{_three_digits(100 * distance / plain.rmse)}% of that"
    if plain.within_sampling_error:
        bias = "within the sampling error"
    error = f"The model's own error on the measurements is {plain.rmse:.3g} RMS"
    return [f"{error}, and the noise-free bias is {bias}."]


def cheaper_if_hidden(evidence: Evidence, usable: list[Candidate], verdict: Verdict) -> Verdict:
    """The same verdict, or the first of `usable` over which the chosen row gains nothing that can be seen."""
    if evidence.trial.shortfall or evidence.many_runs_are_lost:
        return verdict
    chosen = verdict.choice
    for row in usable:
        if row._cost < chosen._cost and _gain_is_hidden(evidence, row, chosen):
            times = _three_digits(chosen._cost / max(row._cost, 1))
            reason = (
                f"For {times} times the operations, {chosen._origin.label} takes that error from "
                f"{row.rmse:.6g} to {chosen.rmse:.6g}. Nobody could see that gain, so {row._origin.label} "
                "will do, unless many runs are averaged."
            )
            return Verdict(row, True, verdict.correction_matters, [*verdict.reasons, reason])
    return verdict


def _gain_is_hidden(evidence: Evidence, cheap: Candidate, costly: Candidate) -> bool:
    """It must be so in every output. One that is unmeasured has no error to hide a bias."""
    if cheap._errors is None or costly._errors is None or cheap._distances is None:
        return False
    truth, tolerance = evidence.truth, evidence.tolerance
    bias_at_most = cheap._distances + 2 * truth.error
    error = np.minimum(cheap._errors, costly._errors)
    is_hidden = bias_at_most <= tolerance * np.fmax(error, truth.noise)
    if costly._cost > _MUCH_COSTLIER * cheap._cost:
        # Errors that are unrelated add as squares, so a bias this large adds the tolerance to the RMSE.
        adds_little = bias_at_most <= math.sqrt(2 * tolerance) * error
        fits_as_well = cheap._errors <= (1 + tolerance) * costly._errors
        is_hidden |= adds_little & fits_as_well
    return bool(is_hidden.all())


def _three_digits(value: float) -> str:
    """With no exponent for a value in the thousands."""
    return f"{value:.3g}" if value < 100 else f"{value:,.0f}"
