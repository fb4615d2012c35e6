"""What `identify` refuses, and the experiments that it can use."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..._base import limits
from ..._base.errors import NarmaxError, check_choice, check_count, warn
from ..._base.toolchain import find_compiler, way_out
from ..._data.names import listed, shown
from ..._data.pieces import Piece
from ..._frontend.methods import METHODS
from ..._model.model import Model
from ..records import Records
from ..refusals import check_holdout
from .choosing import fastcan
from .exploration import SPARE_TERMS, Settings
from .signals import from_measured

_FEWEST_ROWS = 10


def checked(
    blank: Model, lags: object, degree: object, terms: object, method: object, holdout: object
) -> Settings:
    """The arguments, if they and this machine allow a search. It needs no data, so it can come first."""
    settings = Settings(
        check_count("lags", lags, 1, limits.CHOSEN_LAG),
        check_count("degree", degree, 1, limits.CHOSEN_DEGREE),
        None if terms is None else check_count("terms", terms, 1),
        None if method is None else check_choice("method", method, METHODS),
        check_holdout(holdout),
    )
    if not settings.holdout and terms is None:
        raise NarmaxError(
            "with no rows held out, nothing can choose the number of terms", "give terms (--terms) as well"
        )
    _check_size(len(blank.inputs), len(blank.outputs), settings)
    fastcan()
    with way_out("identify needs one to try its models"):
        find_compiler()
    return settings


def _check_size(inputs: int, outputs: int, settings: Settings) -> None:
    lags, degree, terms = settings.lags, settings.degree, settings.terms
    each = math.comb(inputs * (lags + 1) + outputs * lags + degree, degree) - 1
    given = f"with lags up to {lags:,} and degree {degree}, these signals give"
    if outputs * each > limits.CANDIDATES:
        raise NarmaxError(
            f"{given} {outputs * each:,} candidate terms; the limit is {limits.CANDIDATES:,}",
            "lower the degree or the lags, or use fewer signals",
        )
    if terms is not None and terms > each:
        raise NarmaxError(f"terms is {terms:,}, but {given} only {each:,}", "raise the degree or the lags")
    if (held := outputs * ((terms or 0) + SPARE_TERMS + 1)) > limits.CHOSEN_TERMS:
        raise NarmaxError(
            f"the search would hold {held:,} terms at once; the limit is {limits.CHOSEN_TERMS:,}",
            "ask for fewer terms, or fewer outputs",
        )


def usable(blank: Model, experiments: Sequence[Piece], holdout: float) -> list[Piece]:
    """Those in which every output is measured before the held-out rows."""
    kept, lacking = [], {}
    for piece in experiments:
        is_absent = np.isnan(piece.measured[: len(piece.u) - int(holdout * len(piece.u))]).all(axis=0)
        if is_absent.any():
            lacking[str(piece.experiment + 1)] = shown(blank.outputs[int(is_absent.argmax())])
        else:
            kept.append(from_measured(piece))
    name = next(iter(lacking.values()), "")
    if not kept:
        raise NarmaxError(
            f"{name} has no measurement in the rows to fit", "identify needs every output measured"
        )
    if lacking:
        which = "experiments {} are" if len(lacking) > 1 else "experiment {} is"
        warn(f"{which.format(listed(list(lacking)))} left out: {name} has no measurement in the rows to fit")
    return kept


def check_rows(blank: Model, records: Records, settings: Settings) -> None:
    """Refuse too few measurements to choose anything by."""
    needed, fewest = max(_FEWEST_ROWS, 2 * (settings.terms or 0)), int(records.fitted_count.argmin())
    if (count := int(records.fitted_count[fewest])) < needed:
        raise NarmaxError(
            f"{shown(blank.outputs[fewest])} has {count:,} measurements to fit, after {settings.lags:,} "
            f"rows of warm-up and before the held-out ones, and needs {needed:,}",
            "give more data, or ask for shorter lags" + " or fewer terms" * (needed > _FEWEST_ROWS),
        )
    if settings.terms is None and not records.holds_out:
        raise NarmaxError("no measurement is held out to choose the number of terms", "raise the holdout")
