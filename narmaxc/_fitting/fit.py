"""`fit`: a model's parameters from measurements."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from .._analysis.measurements import measurements
from .._base.errors import NarmaxError, check_choice, warn
from .._base.progress import progress
from .._data.pieces import Piece
from .._driver import programs
from .._language.tuning.opened import opened
from .._model.model import Model, check_model
from .._plant.unmeasured.first_rows import unmeasured_in
from .._program.program import Scheduled
from .._program.simulation import Origin
from .conclusion import conclude
from .objective import Objective
from .records import Records
from .result import Fit
from .session import Session

ERRORS = ("simulation", "prediction")
_MOST_HELD_OUT = 0.9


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
    """Fit the free run of `method` to the measurements, or with `error="prediction"` the one-step prediction.

    `free` names what is fitted: by default the model's parameters, or every coefficient if it has none. The
    last share `holdout` of each experiment is not fitted, and decides which iterate is kept. `u`, `y`, `warmup`
    and `session_sizes` are as for `validate`. Ctrl-C ends the search, and gives the best model so far.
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
) -> Fit:
    """`fit` for whole experiments. Unless it `is_final`, it leaves the noise, and gives no standard errors."""
    predicts = check_choice("error", error, ERRORS) == "prediction"
    if predicts and (method is not None or depth is not None):
        raise NarmaxError("a fit by prediction error has no method or depth", "leave them out")
    if (
        isinstance(holdout, bool)
        or not isinstance(holdout, Real)
        or not 0 <= float(holdout) <= _MOST_HELD_OUT
    ):
        raise NarmaxError(f"holdout must be a share from 0 to {_MOST_HELD_OUT}, not {holdout!r:.40}")
    unknowns = opened(model, free)
    records = Records(unknowns.model, experiments, float(holdout), warmup)
    for doubt in records.doubts:
        warn(doubt)
    origin: Origin | None = None
    if predicts:
        program = _predictor(unknowns.model, experiments)
    else:
        simulation = programs.simulation_to_fit(unknowns.model, method, depth, max_ops)
        origin, program = simulation.origin, simulation.program
    objective = Objective(unknowns.model, program, list(unknowns.free.values()), records)
    with np.errstate(all="ignore"), progress("fitting", None, "steps") as report:
        session = Session(objective, unknowns.levels, lambda best: report(1))
        session.run(sets_noise=is_final)
        return conclude(session, unknowns, origin, is_final)


def _predictor(model: Model, experiments: Sequence[Piece]) -> Scheduled:
    unmeasured = set.intersection(*(set(unmeasured_in(model, piece.measured)) for piece in experiments))
    return programs.predictor(model, bridges=True, unmeasured=sorted(unmeasured))
