"""What a fit has to say of itself. Each note is a clause, which may serve as a warning too."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from itertools import compress

import numpy as np

from .._data.names import listed
from .marquardt import Stop
from .objective import Objective
from .probe import STRETCH
from .result import Errors
from .session import Session
from .uncertainty import Uncertainty

_LARGER = f"with an input {STRETCH - 1:.0%} larger"
# With this share of the measurements missing, a coefficient of lagged noise is some 5% too small.
_MANY_MISSING = 0.02
# In standard deviations of an output: an RMS error that its mean clearly beats, and a start far from rest.
_WORSE_THAN_MEAN, _FAR_FROM_REST = 1.1, 5


def summary(errors: Errors) -> str:
    """A sentence for the fitted file."""
    parts = [
        ", ".join(f"{value:.3g}" + f" for {name}" * (len(found) > 1) for name, value in found.items())
        + f" on the {rows} rows"
        for rows, found in (("fitted", errors.fitted), ("held-out", errors.held_out))
        if found
    ]
    if not all(map(math.isfinite, (*errors.fitted.values(), *errors.held_out.values()))):
        return "It does not stay finite on the data."
    return f"RMS error {', and '.join(parts)}."


def sentence(clause: str) -> str:
    """With a capital and a full stop."""
    return f"{clause[0].upper()}{clause[1:]}."


def failure_of(session: Session) -> str:
    """How the model that is kept diverges, or nothing if it does not."""
    squares, segment = session.kept.squares, session.search.longest_segment
    run = "prediction" if session.objective.predicts else "free run"
    if session.stop is Stop.DIVERGES or not np.isfinite(squares.fitted).all():
        steps = "single steps" if segment == 1 else f"segments of {segment or 0:,} samples"
        done = f"is fitted only to {steps}" if segment else "could not be fitted"
        return f"the {run} still diverges on the fitted rows: the model {done}; try other values or terms"
    if not np.isfinite(squares.held_out).all():
        return f"the {run} diverges on the held-out rows, at every iterate"
    return ""


def grave_notes(session: Session) -> Iterator[str]:
    """What makes the result unfit for use as it is."""
    if session.stop is Stop.INTERRUPTED:
        is_unset = session.objective.model.noises and session.band is None
        unset = ", and its noise level has not been set" if is_unset else ""
        yield f"the fit was interrupted: this is the best model so far{unset}"
    if failure := failure_of(session):
        yield failure


def on_the_search(session: Session) -> Iterator[str]:
    """Where it did not simply descend to the iterate that is kept."""
    search = session.search
    if search.longest_segment and session.stop is not Stop.DIVERGES:
        yield "the start ran far from the measurements, so short segments were fitted first"
    is_start = np.array_equal(session.kept.values, search.start.values)
    if is_start and session.steps and math.isfinite(session.kept.score):
        yield "no iterate did better than the start on the held-out rows, so its values are kept"
    objective = session.objective
    if objective.predicts and objective.model._noise_lag and objective.records.missing > _MANY_MISSING:
        yield "no residual is known in a gap, so with this many the terms of lagged noise come out too small"
    if names := _far_from_rest(objective):
        yield (
            f"the warm-up is shorter than the lags of {listed(names)}, so the run starts from zeros, far "
            "from the measurements; that distorts the fit, so lengthen the warm-up"
        )
    if names := _worse_than_mean(session):
        yield f"the mean of the measurements fits {listed(names)} better than this model does"
    elif not session.survives and math.isfinite(session.kept.score):
        yield f"{_LARGER} the model escapes, so keep to the range of this data"
    elif session.kept.step < search.best.step and session.kept.score > search.best.score:
        yield f"an iterate with a smaller error was passed over: it escapes {_LARGER}"


def _far_from_rest(objective: Objective) -> list[str]:
    """The outputs of which a run reads zeros from before its first row, though they start far from 0."""
    model, runs, far = objective.model, objective.records.runs, _FAR_FROM_REST * objective.records.scales
    return [
        name
        for column, name in enumerate(model.outputs)
        if any(len(run.start) < model._lags[name] and abs(run.y[0, column]) > far[column] for run in runs)
    ]


def _worse_than_mean(session: Session) -> list[str]:
    records, squares = session.objective.records, session.kept.squares.fitted
    is_worse = squares > records.fitted_count * (_WORSE_THAN_MEAN * records.scales) ** 2
    return list(compress(session.objective.model.outputs, is_worse & np.isfinite(squares)))


def on_the_unknowns(session: Session, judged: Uncertainty, names: list[str]) -> Iterator[str]:
    """Which standard errors are missing, or in doubt."""

    def named(positions: list[int]) -> str:
        return listed([names[each] for each in positions])

    if judged.on_bounds:
        yield f"on a bound, and so with no standard error: {named(judged.on_bounds)}"
    if judged.held:
        yield f"set from the size of the errors, and so with no standard error: {named(judged.held)}"
    if judged.without_effect:
        yield f"not fixed by the data, as a small change has no effect: {named(judged.without_effect)}"
    for group in judged.confounded:
        others = " from the start of an unmeasured output" if len(group) == 1 else " apart"
        yield f"the data cannot tell {named(group)}{others}"
    kept, closest = session.kept, session.search.closest
    is_apart = np.abs(closest.values - kept.values)[: len(names)] > 2 * judged.stderr
    if kept.step < closest.step and session.objective.records.holds_out and is_apart.any():
        yield (
            "the iterate that is kept is over two standard errors from the closest fit, in "
            f"{listed(list(compress(names, is_apart)))}; if the model's terms are right, a holdout of 0 "
            "is likely to give truer values"
        )
    if judged.is_too_short:
        yield "the residuals are too few or too correlated, so the standard errors may be too small"


def on_the_band(session: Session, coverage: Mapping[str, float], judged: Uncertainty | None) -> Iterator[str]:
    """Nothing, if it is honest."""
    objective, band = session.objective, session.band
    if not objective.model.noises:
        yield "the model has no noise, so it cannot give a band"
    elif band is None:
        left = ", so the noise is left as it was" if objective.held == objective.model.params else ""
        yield f"the band cannot be made honest{left}: {session.band_obstacle}"
    elif not band.is_honest:
        held = listed([f"{100 * share:.3g}% of {name}" for name, share in coverage.items()])
        reason = session.band_obstacle or "no level of these noises matches the errors"
        yield f"the 95% band cannot be made honest, and holds {held}: {reason}"
    elif judged and judged.is_too_short:
        yield "the data holds few independent errors, so on other data the band may well be too narrow"
