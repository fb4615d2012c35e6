"""From a finished session to its result."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from copy import copy
from itertools import compress, repeat
from typing import NamedTuple

import numpy as np

from .._base.errors import NarmaxError
from .._language.tuning.opened import Opened, opened
from .._model.model import Model, value_at
from .._program.simulation import Origin
from .._runtime.arrays import Array, natural
from .notes import grave_notes, on_the_band, on_the_search, on_the_unknowns, sentence, summary
from .objective import Objective, Squares
from .picture import FitPicture
from .result import Errors, Fit, FittedStart, Level
from .session import Session
from .spreads import spread_parameters
from .uncertainty import Uncertainty


class Conclusion(NamedTuple):
    """`origin` is None for a fit by prediction error, and `judged` where no standard errors were found."""

    session: Session
    unknowns: Opened
    origin: Origin | None
    judged: Uncertainty | None
    is_final: bool

    def result(self) -> Fit:
        """It takes two runs through the data, and no search."""
        session, unknowns, origin, judged, is_final = self
        objective, kept, start = session.objective, session.kept, session.search.start
        names, records, params = list(unknowns.free), objective.records, objective.params(kept.values)
        after = errors_of(objective, kept.squares)
        grave, coverage = list(grave_notes(session)), _coverage(session)
        says_of_band = is_final and (not grave or session.band is not None)
        band = list(on_the_band(session, coverage, judged)) if says_of_band else []
        doubts = on_the_unknowns(session, judged, names) if judged else ()
        notes = (*grave, *on_the_search(session), *doubts, *band)
        remark = [summary(after), *map(sentence, (*grave, *band))]
        method, depth = (origin.method, origin.depth) if origin else (None, None)
        groups = [*judged.confounded, *([each] for each in judged.without_effect)] if judged else []
        is_bound = (kept.values <= objective.low) | (kept.values >= objective.high)
        is_bound[session.set_by_level] = False
        model = unknowns.fitted(params, remark, method, _depth_to_state(origin))
        return Fit(
            model=model,
            params=dict(zip(names, kept.values.tolist(), strict=False)) | _spreads_in(model, unknowns),
            stderr=dict(zip(names, judged.stderr.tolist() if judged else repeat(math.nan), strict=False)),
            initial=dict(zip(names, start.values.tolist(), strict=False)),
            error="simulation" if origin else "prediction",
            method=method,
            depth=depth,
            experiments=len(records.runs),
            fitted_rows=sum(_measured_rows(run.y[run.fitted]) for run in records.runs),
            held_out_rows=sum(_measured_rows(run.y[run.held_out]) for run in records.runs),
            before=errors_of(objective, start.squares),
            after=after,
            stopped=session.stop.value,
            iterations=session.steps,
            kept_iteration=kept.step,
            on_bounds=tuple(compress(names, is_bound)),
            confounded=tuple(tuple(names[each] for each in group) for group in groups),
            noise=_levels(objective.model, params),
            coverage=coverage,
            y0=[natural(objective.start_of(run, kept.values)) for run in records.runs],
            notes=tuple(map(sentence, notes)),
            _label=origin.label if origin else "",
            _spreads=tuple(names[each] for each in session.set_by_level),
            _starts=tuple(
                FittedStart(each.experiment, objective.model.outputs[each.column], each.row, value)
                for each, value in zip(records.starts, kept.values[len(names) :].tolist(), strict=True)
            ),
            _picture=_picture(session, model) if is_final else FitPicture(model),
        )


def errors_of(objective: Objective, squares: Squares) -> Errors:
    """The RMS errors that the sums of squares stand for."""
    counts = objective.records.fitted_count, objective.records.held_out_count
    return Errors(*(_by_output(objective, np.sqrt(s / n), n) for s, n in zip(squares, counts, strict=True)))


def _spreads_in(fitted: Model, unknowns: Opened) -> dict[str, float]:
    """A noise's new level is written into the free parameter that scales it, if it has one."""
    names, parameters = list(unknowns.free), list(unknowns.free.values())
    spreads = [names[each] for each in spread_parameters(unknowns.model, parameters, unknowns.levels)]
    if not spreads:
        return {}
    again = opened(fitted, spreads)
    return {name: again.model.params[parameter] for name, parameter in again.free.items()}


def _depth_to_state(origin: Origin | None) -> int | None:
    """The 0 of a linear model would go on to bind it, once a nonlinear term had been added."""
    if origin is None or not origin.has_depth or (origin.exact and not origin.depth):
        return None
    return origin.depth


def _picture(session: Session, model: Model) -> FitPicture:
    picture, objective, as_it_was = FitPicture(model), session.objective, copy(session.objective)
    as_it_was.held = objective.model.params
    for run in objective.records.runs:
        before = as_it_was.outputs(run, session.search.start.values)
        picture.add(run, before, objective.outputs(run, session.kept.values))
    return picture


def _measured_rows(rows: Array) -> int:
    return int((~np.isnan(rows)).any(axis=1).sum())


def _coverage(session: Session) -> dict[str, float]:
    objective, band = session.objective, session.band
    return {} if band is None else _by_output(objective, band.coverage, objective.records.fitted_count)


def _levels(model: Model, params: Mapping[str, float]) -> dict[str, Level]:
    levels = {}
    for name, noise in model._noises:
        with suppress(NarmaxError):  # it has no variance
            variances = (value_at(noise.central_moment(2), each) for each in (model.params, params))
            levels[name] = Level(*(math.sqrt(max(each, 0)) for each in variances))
    return levels


def _by_output(objective: Objective, values: Array, counts: Array) -> dict[str, float]:
    rows = zip(objective.model.outputs, values.tolist(), counts, strict=True)
    return {name: value for name, value, count in rows if count}
