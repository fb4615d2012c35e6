"""`identify`: a model's terms and coefficients from measurements."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._analysis.measurements import measurements
from ..._base.errors import NarmaxError, warn
from ..._base.interrupts import Guard, guarded
from ..._base.progress import progress
from ..._base.version import __version__
from ..._data.names import listed
from ..._data.pieces import Piece
from ..._model.model import Model
from ..fit import fit_pieces
from ..records import Records
from ..result import Fit
from .chance import repeats
from .checks import check_rows, checked, usable
from .exploration import Settings, explore
from .naming import blank_model, names_in
from .signals import Signals, scaled
from .standings import Standings
from .text import model_of
from .trials import Trial

# An RMS error that is poor, in units of the output's spread.
_POOR = 0.7


def identify(
    u: Any,
    y: Any,
    lags: int = 5,
    degree: int = 3,
    terms: int | None = None,
    *,
    method: str | None = None,
    holdout: float = 0.25,
    session_sizes: Any = None,
) -> Fit:
    """Make a model from measurements alone: choose the terms of a polynomial with fastcan, and `fit` it.

    Args:
        u: The measured inputs, as for `validate`, or None. The columns of a DataFrame or dict name the
            signals.
        y: The measured outputs, in the same form.
        lags: How many samples old a signal in a term may be.
        degree: The most factors in a term. 1 gives a linear model.
        terms: How many terms each output gets, besides its constant. The default is as many as do best in a
            free run on the held-out rows.
        method: The method to fit for, as for `compile`.
        holdout: The share at the end of each experiment that is not fitted, from 0 to 0.9. It decides between
            models, so 0 needs `terms`.
        session_sizes: The lengths of several experiments that follow each other in one `u` and `y`.

    Returns:
        The same result as `fit`, with the models that were tried as `sizes`.

    Raises:
        NarmaxError: fastcan is not installed, the data is too short, or there are too many candidate terms.
    """
    blank = blank_model(names_in(u, "u"), names_in(y, "y"))
    settings = checked(blank, lags, degree, terms, method, holdout)
    data = measurements(blank, u if blank.inputs else None, y, session_sizes, needs_outputs=True)
    with guarded() as guard:
        return identify_pieces(blank, data.experiments, settings, guard)


def identify_pieces(blank: Model, experiments: Sequence[Piece], settings: Settings, guard: Guard) -> Fit:
    """`identify` for whole experiments. `blank` has the signals' names."""
    experiments = usable(blank, experiments, settings.holdout)
    standings = Standings(blank, settings.terms)
    with np.errstate(all="ignore"):
        records = Records(blank, experiments, settings.holdout, settings.lags)
        check_rows(blank, records, settings)
        views = scaled(records, (*blank.inputs, *blank.outputs), settings.holdout, settings.degree)
        _search(views, settings, standings, guard)
        trial, result = _final_fit(blank, experiments, settings, standings, guard)
        notes = (*_notes(blank, trial, settings), *result.notes)
        return replace(result, sizes=standings.sizes(trial), notes=notes)


def _search(views: list[Signals], settings: Settings, standings: Standings, guard: Guard) -> None:
    with progress("choosing terms", None, "models", status=standings.status) as report, guard.stoppable():

        def keep(trial: Trial) -> None:
            standings.trials.append(trial)
            report(1)

        explore(views, settings, keep)
    if not standings.trials:
        raise KeyboardInterrupt


def _final_fit(
    blank: Model, experiments: Sequence[Piece], settings: Settings, standings: Standings, guard: Guard
) -> tuple[Trial, Fit]:
    """The trials ran on part of the rows, and with no correction for the noise, so a finalist may fail."""
    *others, last = standings.finalists()
    for trial in (*others, last):
        error = "prediction" if trial.pool.predicts and settings.method is None else "simulation"
        model = model_of(trial, blank, _comment(trial, settings, guard.was_pressed))
        with warnings.catch_warnings(record=True) as doubts:
            warnings.simplefilter("always")
            try:
                result = fit_pieces(
                    model, experiments, error, settings.method, holdout=settings.holdout, guard=guard
                )
            except NarmaxError as obstacle:
                if trial is last:
                    raise
                failure = f"cannot be fitted: {obstacle.message}"
            else:
                if trial is last or not result._diverges:
                    break
                failure = "diverges when it is fitted to all rows"
        warn(f"a model of a lower degree is taken, since the best one of degree {trial.degree} {failure}")
    for doubt in doubts:
        warnings.warn(doubt.message, stacklevel=4)
    return trial, result


def _comment(trial: Trial, settings: Settings, was_stopped: bool) -> str:
    run = "one-step prediction" if trial.pool.predicts else "free run"
    number = f"The {run} on the last {settings.holdout:.0%} of the rows chose their number."
    return (
        f"Identified by narmaxc {__version__}, which chose the terms with fastcan from those of lags up to "
        f"{settings.lags} and degree up to {settings.degree}. "
        + (number if settings.terms is None else "Their number was given.")
        + " The search was interrupted." * was_stopped
    )


def _notes(blank: Model, trial: Trial, settings: Settings) -> Iterator[str]:
    names, levels = (*blank.inputs, *blank.outputs), trial.pool.signals.levels
    used = {column for equation in trial.equations for product in equation for column, _ in product}
    if still := [name for name, count in zip(names, levels, strict=True) if count == 1]:
        yield f"Constant in the fitted rows, and so in no term: {listed(still)}."
    if unused := [
        name for column, name in enumerate(blank.inputs) if column not in used and name not in still
    ]:
        yield f"Of no help to the model, and so in no term: {listed(unused)}."
    if trial.survives and not trial.is_sturdy:
        yield "The model escaped with some of the other inputs that were tried, so validate it on more data."
    if repeats(trial.pool.records):
        yield "The held-out rows repeat the input of fitted ones, so validate the model with another input."
    if trial.pool.predicts:
        yield "No input moves to drive a free run, so the terms were chosen by the one-step prediction."
    if settings.terms is not None and min(trial.sizes) < settings.terms:
        yield f"No model of {settings.terms:,} terms for each output was found, so this is the nearest."
    if not trial.pool.predicts and np.max(trial.errors) > _POOR:
        yield "The model explains little of the data. If the plant has a delay, try longer lags."
