"""The float64 C against the reference implementation."""

from __future__ import annotations

import numpy as np

from ..._backends.job import Job
from ..._backends.selftest.held import SHARE_OF_CHANGE, VARIANCE_FACTOR
from ..._backends.selftest.operating import term_sizes
from ..._backends.selftest.replay import replay
from ..._runtime.arrays import Array
from .build import MISMATCH
from .runs import Finding, Run, Runs
from .ties import tie_at
from .trial import Trial

_SUBJECT = "float64 against the reference"
# The share of its variation by which a value may always be off.
_TOLERANCE = 1e-9
_LAST_PLACES = 16 * float(np.finfo(float).eps)
# An output that hardly varies may still gather its last places this many times.
_MOST_GATHERED = 128
# The drift of float64 is 2^-29 of that of float32, give or take luck.
_SHARE_OF_DRIFT = 1e-5


def agreement(job: Job, trial: Trial, runs: Runs, samples: int) -> Finding:
    """How the first `samples` of the float64 run compare with the reference."""
    given, outputs = trial.signals.given, len(job.model.outputs)
    rows = trial.signals.rows[: given + samples]
    variances = job.simulator.gives_variance
    reference = Run(replay(job.origin, rows, given, variances, trial.signals.updates), outputs)
    count, note = reference.finite, ""
    if count < len(reference.values):
        note = f"; the model stops being finite at sample {given + count:,}"
    if not count:
        return Finding(_SUBJECT, f"nothing to compare{note}", MISMATCH)

    expected, found = reference.values[:count], runs.wide.values[:count]
    variations = _variations(expected, runs.wide)
    last_places = _last_places(job, trial, expected)
    errors = np.abs(found - expected)
    rounding = _accumulated_rounding(trial, runs, last_places, variations)
    wrong = np.argwhere(~(errors <= _TOLERANCE * variations + last_places + rounding))
    if len(wrong):
        count, column = wrong[0]
        note = "; after those, the model has amplified rounding too much to compare"
        if tie := tie_at(job, trial.signals, runs.wide, count, "float64"):
            note = f"; at sample {given + count:,}, rounding decides {tie}"
            if not count:
                return Finding(_SUBJECT, f"nothing to compare{note}")
        elif not count or runs.amplified_at is None or count < runs.amplified_at:
            name = job.model.outputs[column % outputs]
            name = name if column < outputs else f"var({name})"
            values = f"{float(found[count, column])!r}, not {float(expected[count, column])!r}"
            return Finding(_SUBJECT, f"MISMATCH at sample {given + count:,}: {name} is {values}", MISMATCH)

    # A value that does not vary is measured against what its last places allow.
    varies = variations > _MOST_GATHERED * last_places
    shares = errors / np.where(varies, variations, last_places / _TOLERANCE)
    return Finding(_SUBJECT, f"within {shares[:count].max():.1e} of the range on {count:,} samples{note}")


def _variations(expected: Array, wide: Run) -> Array:
    """For each sample and column: the range of the whole run, or the size so far if that has no bound."""
    if not wide.diverges:
        return np.broadcast_to(wide.variations, expected.shape)
    sizes: Array = np.maximum.accumulate(np.abs(expected))
    return sizes


def _last_places(job: Job, trial: Trial, expected: Array) -> Array:
    """For each sample and column: what is lost in rounding the value, and the terms that it is made of."""
    model, outputs = job.model, len(job.model.outputs)
    levels = np.maximum.accumulate(np.abs(expected))
    usual = np.median(levels, axis=0)
    input_levels = np.abs(trial.signals.rows[:, : len(model.inputs)]).max(axis=0)
    sizes = dict(zip((*model.inputs, *model.outputs), (*input_levels, *usual[:outputs]), strict=True))
    terms = [term_sizes(model, trial.linear, sizes)]
    if job.simulator.gives_variance:
        stds = dict(zip(model.outputs, np.sqrt(usual[outputs:]), strict=True))
        terms.append(np.square(term_sizes(model, trial.linear, stds)))
    lost: Array = _LAST_PLACES * (levels + np.concatenate(terms)) + np.finfo(float).tiny
    return lost


def _accumulated_rounding(trial: Trial, runs: Runs, last_places: Array, variations: Array) -> Array:
    """What a slow plant may gather of float64's rounding. It is never more than the self-test allows."""
    count, outputs = len(last_places), runs.wide.outputs
    gains = np.nan_to_num(trial.linear.peak_gain, nan=np.inf)
    gathered = np.empty_like(last_places)
    gathered[:, :outputs] = last_places[:, :outputs] @ gains.T
    if last_places.shape[1] > outputs:
        gathered[:, outputs:] = last_places[:, outputs:] @ np.square(gains).T
    if runs.narrow is not None:
        drift = np.abs(runs.narrow.values[:count] - runs.wide.values[:count])
        drift = np.nan_to_num(np.maximum.accumulate(drift), nan=np.inf)
        gathered = np.fmax(gathered, _SHARE_OF_DRIFT * drift)
    most = SHARE_OF_CHANGE["float64"] * variations
    most[:, outputs:] *= VARIANCE_FACTOR
    allowed: Array = np.fmin(gathered, most + _MOST_GATHERED * last_places)
    return allowed
