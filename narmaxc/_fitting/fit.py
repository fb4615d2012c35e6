"""`fit`: a model's parameters from measurements."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from functools import lru_cache
from typing import Any

import numpy as np

from .._analysis.measurements import measurements
from .._base.errors import NarmaxError, check_choice, warn
from .._base.interrupts import Guard, guarded
from .._base.toolchain import find_compiler, way_out
from .._data.pieces import Piece
from .._driver import predictors, programs
from .._frontend.methods import DEFAULT_METHOD, METHODS
from .._language.tuning.opened import Opened, opened
from .._model.model import Model, check_model
from .._plant.unmeasured.first_rows import unmeasured_in
from .._program.program import Scheduled
from .._program.simulation import Origin
from .conclusion import Conclusion
from .marquardt import Stop
from .notes import failure_of
from .objective import Objective
from .records import Records
from .refusals import check_enough, check_first_step, check_holdout
from .result import Fit
from .session import Session
from .status import showing_steps
from .uncertainty import Uncertainty, uncertainty

ERRORS = ("simulation", "prediction")
_NO_WAY_OUT = "a fit needs one for its derivatives"


def fit(
    model: Model,
    u: Any,
    y: Any,
    error: str = "simulation",
    method: str | None = None,
    depth: int | None = None,
    free: Any = None,
    holdout: float = 0.25,
    warmup: int | None = None,
    *,
    max_ops: int | None = None,
    session_sizes: Any = None,
) -> Fit:
    """Fit a model's numbers to measurements.

    Ctrl-C ends the search, and gives the best model so far.

    Args:
        model: The model. The search starts from its numbers.
        u: The measured inputs, as for `validate`.
        y: The measured outputs, as for `validate`.
        error: "simulation" fits the free run, and "prediction" the one-step prediction.
        method: The method of the free run, as for `compile`.
        depth: As for `compile`.
        free: The names of the parameters, constants and terms to fit. The default is the model's parameters,
            or every coefficient if it has none.
        holdout: The share at the end of each experiment that is not fitted, from 0 to 0.9. It decides which
            iteration is kept.
        warmup: As for `validate`.
        max_ops: Raises the limit on the operations that deriving the simulator may take.
        session_sizes: The lengths of several experiments that follow each other in one `u` and `y`.

    Returns:
        The fitted `model`, and how far it can be trusted. It prints as a report. If the search failed,
        `stopped` says so.

    Raises:
        NarmaxError: The data does not match the model's signals or is too short, or `free` holds an unknown
            name.
    """
    data = measurements(check_model(model), u, y, session_sizes, needs_outputs=True)
    return fit_pieces(model, data.experiments, error, method, depth, free, holdout, warmup, max_ops)


def fit_pieces(
    model: Model,
    experiments: Sequence[Piece],
    error: str = "simulation",
    method: str | None = None,
    depth: int | None = None,
    free: object = None,
    holdout: float = 0.25,
    warmup: int | None = None,
    max_ops: int | None = None,
    is_final: bool = True,
    *,
    guard: Guard | None = None,
) -> Fit:
    """`fit` for whole experiments. Unless it `is_final`, it leaves the noise, and gives no standard errors.

    A caller's own `guard` goes on holding Ctrl-C back after the fit has returned.
    """
    predicts = check_choice("error", error, ERRORS) == "prediction"
    if predicts and (method not in (None, DEFAULT_METHOD) or depth is not None):
        raise NarmaxError("a fit by prediction error has no method or depth", "leave them out")
    share, unknowns = check_holdout(holdout), _opened(model, free)
    records = Records(unknowns.model, experiments, share, warmup)
    check_enough(records, len(unknowns.free))
    with way_out(_NO_WAY_OUT):
        find_compiler()
    for doubt in records.doubts:
        warn(doubt)
    origin: Origin | None = None
    if predicts:
        program = _predictor(unknowns.model, experiments)
    else:
        if method is None and depth is None and (earlier := model._fitted_for) and earlier.method in METHODS:
            method, depth = earlier
        simulation = programs.simulation_to_fit(unknowns.model, method, depth, max_ops)
        origin, program = simulation.origin, simulation.program
    objective = Objective(unknowns.model, program, list(unknowns.free.values()), records)
    with np.errstate(all="ignore"), nullcontext(guard) if guard else guarded() as own_guard:
        session, judged = _searched(objective, unknowns.levels, is_final, own_guard)
        if session.stop is Stop.DIVERGES and not session.steps:
            check_first_step(model, records.runs)
        conclusion = Conclusion(session, unknowns, origin, judged, is_final)
        result = conclusion.result()
        if own_guard.was_pressed and session.stop is not Stop.INTERRUPTED:
            session.stop = Stop.INTERRUPTED
            result = conclusion.result()
        elif is_final and (failure := failure_of(session)) and session.stop is not Stop.INTERRUPTED:
            warn(failure)
        return result


def _opened(model: Model, free: object) -> Opened:
    """One model is often fitted to many records in turn. Models that are equal may be written differently."""
    if free is not None:
        return opened(model, free)
    return _all_opened(model, (model.name, model._text, model._centres, model._fitted_for))


@lru_cache(maxsize=1)
def _all_opened(model: Model, writing: object) -> Opened:
    return opened(model)


def _searched(
    objective: Objective, levels: Mapping[str, str], is_final: bool, guard: Guard
) -> tuple[Session, Uncertainty | None]:
    """The work that can take long, and that Ctrl-C ends."""
    judged = None
    with showing_steps(objective) as report:
        session = Session(objective, levels, report)
        with guard.stoppable():
            if not guard.was_pressed:  # as it may have been while the terms were chosen
                session.run(sets_noise=is_final)
            if is_final and session.stop is not Stop.INTERRUPTED and not failure_of(session):
                judged = uncertainty(objective, session.kept.values, session.set_by_level)
    if guard.was_pressed:
        session.stop = Stop.INTERRUPTED
        if session.kept is session.search.start:  # it may have been stopped while it chose
            (session.kept, session.survives), session.steps = session.search.chosen(), session.search.steps
    return session, judged


def _predictor(model: Model, experiments: Sequence[Piece]) -> Scheduled:
    unmeasured = set.intersection(*(set(unmeasured_in(model, piece.measured)) for piece in experiments))
    predictors.warn_of_hidden_noises(model, sorted(unmeasured))
    return predictors.predictor(model, bridges=True, unmeasured=sorted(unmeasured))
