"""Finding a table's column of coefficients by trying each one on measurements."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from ..._base.errors import DivergenceError, NarmaxWarning
from ..._model.functions import FUNCTIONS
from ..._model.polynomial import Signal
from ..residuals import one_step
from ..terms import ImportedTerms, Term
from .regressors import Factors, argument_of, signals_in

Array = NDArray[np.float64]
# Enough rows to tell any two columns apart.
_ROWS = 10_000
# Twice the log of the likelihood ratio by which the best column must beat the next.
_EVIDENCE = 30


def fitting_readings(readings: Sequence[ImportedTerms], u: Array, y: Array) -> list[int]:
    """The indices of the readings that explain the data, and that it cannot tell apart.

    The readings differ only in their coefficients. Being the best of them is not enough, since all may be
    statistics: a reading must come close to a least-squares fit of the same terms.
    """
    predictions = [_prediction(reading, u, y) for reading in readings]
    finite = {index: each for index, each in enumerate(predictions) if each is not None}
    # `one_step` gives NaN wherever a term would reach a missing value, or into another experiment.
    is_known = np.isfinite([y, *finite.values()]).all(axis=(0, 2))
    rows = np.flatnonzero(is_known)
    rows = rows[:: 1 + len(rows) // _ROWS]
    signals = dict(zip(readings[0].inputs + readings[0].outputs, [*u.T, *y.T], strict=True))
    scores = {}
    with np.errstate(all="ignore"):
        for index, prediction in finite.items():
            errors = np.mean((y[rows] - prediction[rows]) ** 2, axis=0)
            pairs = zip(readings[index].outputs, errors, strict=True)
            if all(error <= _allowed(readings[index], output, signals, rows) for output, error in pairs):
                scores[index] = len(rows) * float(np.log(errors + np.finfo(float).tiny).sum())
    return [index for index, score in scores.items() if score < min(scores.values()) + _EVIDENCE]


def _prediction(reading: ImportedTerms, u: Array, y: Array) -> Array | None:
    try:
        with warnings.catch_warnings():
            # What is wrong with a model made of ERR values is of no interest.
            warnings.simplefilter("ignore", NarmaxWarning)
            return one_step(reading, u, y)
    except DivergenceError:
        return None


def _allowed(reading: ImportedTerms, output: str, signals: dict[str, Array], rows: NDArray[np.intp]) -> float:
    """The largest mean square of residuals that the true coefficients of one output would leave."""
    measured = signals[output][rows]
    terms = [term for term in reading.terms if term.output == output]
    # Lagged noise is not measured. Leaving it out makes the least-squares fit a little worse, never better.
    terms = [term for term in terms if all(name in signals for name, _ in signals_in(_factors(term)))]
    regressors = np.ones((len(rows), len(terms)))
    for column, term in enumerate(terms):
        regressors[:, column] = _values(_factors(term), signals, rows)
    sizes = np.sqrt(np.mean(regressors**2, axis=0))
    if len(rows) < 2 * len(terms) + 3 or not np.isfinite([*sizes, measured.var()]).all():
        return -math.inf
    regressors /= np.where(sizes > 0, sizes, 1)
    fitted = regressors @ np.linalg.lstsq(regressors, measured, rcond=None)[0] if terms else 0
    least = float(np.mean((measured - fitted) ** 2))
    # The printed coefficients come from other data perhaps, and are rounded.
    explained = max(float(measured.var()) - least, 0)
    mismatch = min(3 * least, 0.1 * explained) + 4 * (len(terms) + 2) * least / len(rows)
    rounding = sum(_half_unit(term.coefficient) * size for term, size in zip(terms, sizes, strict=True))
    return float(least + mismatch + min(rounding**2, 0.01 * explained) + 1e-20 * np.mean(measured**2))


def _factors(term: Term) -> Factors:
    factors: Factors = dict(term.calls)
    factors.update(term.powers.items())
    return factors


def _values(factors: Factors, signals: dict[str, Array], rows: NDArray[np.intp]) -> Array:
    values = np.ones(len(rows))
    for factor, power in factors.items():
        if isinstance(factor, Signal):
            values *= signals[factor.name][rows - factor.lag] ** power
        else:
            scale, inside = argument_of(factor)
            function = FUNCTIONS[factor.name].numpy(np)
            values *= function(float(scale) * _values(inside, signals, rows)) ** power
    return values


def _half_unit(number: str) -> float:
    """Half a unit in the number's last decimal place. A whole number is taken as exact."""
    exponent = int(Decimal(number).as_tuple().exponent)
    return 0.5 * 10.0**exponent if exponent < 0 else 0.0
