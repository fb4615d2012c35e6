"""From a finished session to its result."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from .._base.errors import warn
from .._data.names import listed
from .._language.tuning.opened import Opened
from .._program.simulation import Origin
from .._runtime.arrays import Array, natural
from .marquardt import Stop
from .objective import Objective, Squares
from .probe import STRETCH
from .result import Errors, Fit, Trace
from .session import Session
from .uncertainty import Uncertainty, uncertainty


def conclude(session: Session, unknowns: Opened, origin: Origin | None, is_final: bool) -> Fit:
    """`origin` is None for a fit by prediction error."""
    objective, kept, names = session.objective, session.kept, list(unknowns.free)
    records, start = objective.records, session.search.start
    judged = Uncertainty(np.full(len(names), math.nan), [], [], [], False)
    if is_final and np.isfinite(kept.squares.fitted).all():
        judged = uncertainty(objective, kept.values)
    after = _errors(objective, kept.squares)
    grave = list(_grave(session))
    band = list(_on_the_band(session)) if is_final and not grave else []
    for message in grave if is_final else []:
        warn(message)
    notes = [
        _sentence(each)
        for each in (*grave, *_on_the_search(session), *_on_the_unknowns(judged, names), *band)
    ]
    method, depth = (origin.method, origin.depth) if origin else (None, None)
    remark = [_summary(after), *map(_sentence, (*grave, *band))]
    coverage = (
        {} if session.band is None else _by_output(objective, session.band.coverage, records.fitted_count)
    )
    return Fit(
        model=unknowns.fitted(objective.params(kept.values), remark, method, depth),
        params=dict(zip(names, kept.values.tolist(), strict=False)),
        stderr=dict(zip(names, judged.stderr.tolist(), strict=True)),
        error="simulation" if origin else "prediction",
        method=method,
        depth=depth,
        before=_errors(objective, start.squares),
        after=after,
        stopped=session.stop.value,
        iterations=session.steps,
        on_bounds=tuple(names[each] for each in judged.on_bounds),
        confounded=tuple(
            tuple(names[each] for each in group)
            for group in (*judged.confounded, *([each] for each in judged.without_effect))
        ),
        coverage=coverage,
        y0=[natural(objective.start_of(run, kept.values)) for run in records.runs],
        notes=tuple(notes),
        _initial=dict(zip(names, start.values.tolist(), strict=False)),
        _kept=kept.step,
        _rows=(int(records.fitted_count.max()), int(records.held_out_count.max())),
        _traces=list(_traces(session)) if is_final else [],
    )


def _traces(session: Session) -> Iterator[Trace]:
    objective, held = session.objective, session.objective.held
    for run in objective.records.runs:
        objective.held = objective.model.params
        before = objective.outputs(run, session.search.start.values)
        objective.held = held
        yield Trace(run, before, objective.outputs(run, session.kept.values))


def _by_output(objective: Objective, values: Array, counts: Array) -> dict[str, float]:
    rows = zip(objective.model.outputs, values.tolist(), counts, strict=True)
    return {name: value for name, value, count in rows if count}


def _errors(objective: Objective, squares: Squares) -> Errors:
    counts = objective.records.fitted_count, objective.records.held_out_count
    return Errors(*(_by_output(objective, np.sqrt(s / n), n) for s, n in zip(squares, counts, strict=True)))


def _summary(errors: Errors) -> str:
    parts = [
        ", ".join(f"{value:.3g}" + f" for {name}" * (len(found) > 1) for name, value in found.items())
        + f" on the {rows} rows"
        for rows, found in (("fitted", errors.fitted), ("held-out", errors.held_out))
        if found
    ]
    return f"RMS error {', and '.join(parts)}."


def _sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."


def _grave(session: Session) -> Iterator[str]:
    """What makes the result unfit for use as it is."""
    squares, segment = session.kept.squares, session.search.longest_segment
    run = "prediction" if session.objective.predicts else "free run"
    if session.stop is Stop.INTERRUPTED:
        yield "the fit was interrupted: this is the best model so far, and its noise level has not been set"
    elif session.stop is Stop.DIVERGES or not np.isfinite(squares.fitted).all():
        done = f"is fitted to segments of {segment:,} samples" if segment else "could not be fitted"
        yield f"the {run} of the fitted rows still diverges: the model {done}; start from other values or terms"
    elif not np.isfinite(squares.held_out).all():
        yield f"the {run} diverges on the held-out rows, at every iterate"


def _on_the_search(session: Session) -> Iterator[str]:
    search = session.search
    if search.longest_segment and session.stop is not Stop.DIVERGES:
        yield "the start ran far from the measurements, so short segments were fitted first"
    if session.kept.values is search.start.values and session.steps and math.isfinite(session.kept.score):
        yield "no iterate did better than the start on the held-out rows, so its values are kept"
    if not session.survives and math.isfinite(session.kept.score):
        yield f"with an input {STRETCH - 1:.0%} larger the model escapes, so keep to the range of this data"
    elif session.kept.step < search.best.step and session.kept.score > search.best.score:
        yield f"an iterate with a smaller error was passed over: it escapes with an input {STRETCH - 1:.0%} larger"


def _on_the_unknowns(judged: Uncertainty, names: list[str]) -> Iterator[str]:
    def named(positions: list[int]) -> str:
        return listed([names[each] for each in positions])

    if judged.on_bounds:
        yield f"on a bound, and so with no standard error: {named(judged.on_bounds)}"
    if judged.without_effect:
        yield f"with no effect on this fit, and so left unchanged: {named(judged.without_effect)}"
    for group in judged.confounded:
        others = " from the start of an unmeasured output" if len(group) == 1 else " apart"
        yield f"the data cannot tell {named(group)}{others}"
    if judged.is_too_short:
        yield "the residuals stay correlated over much of the data, so the standard errors may be too small"


def _on_the_band(session: Session) -> Iterator[str]:
    objective, band = session.objective, session.band
    if not objective.model.noises:
        yield "the model has no noise, so it cannot give a band"
    elif band is None:
        yield f"the band cannot be made honest, so the noise is left as it was: {session.band_obstacle}"
    elif not band.is_honest:
        shares = _by_output(objective, band.coverage, objective.records.fitted_count)
        held = listed([f"{share:.0%} of {name}" for name, share in shares.items()])
        reason = session.band_obstacle or "no level of these noises matches the errors"
        yield f"the 95% band cannot be made honest, and holds {held}: {reason}"
