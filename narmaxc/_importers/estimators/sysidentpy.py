"""A fitted SysIdentPy estimator as a Model."""

from __future__ import annotations

import copy
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from ..._base.errors import NarmaxError, warn
from ..._data.experiments import stretches
from ..._model.model import Model
from ..._model.polynomial import Signal
from ..terms import ImportedTerms, Term
from .fit_data import labels_of
from .fits import Arguments, Fit, check_library, coefficient_texts, model_of
from .fourier import fourier_terms
from .scalers import unwrapped
from .units import Array

# A regressor's code is 1000 + lag for y, 2000 + lag for x1, and so on; 0 stands for no factor.
_SIGNAL_STEP = 1000


def from_sysidentpy(
    estimator: object,
    *,
    sigma: float | None = None,
    X: Any = None,
    y: Any = None,
    session_sizes: Sequence[int] | None = None,
    inputs: str | Sequence[str] | None = None,
    outputs: str | Sequence[str] | None = None,
    x_scaler: object = None,
    y_scaler: object = None,
) -> Model:
    """Import a model that SysIdentPy fitted with a polynomial or a Fourier basis.

    SysIdentPy does not keep the noise level, so give either `sigma`, or `X` and `y`. With neither, the model
    has no noise. The data also serves to check the model against the estimator.

    Args:
        estimator: The fitted estimator, or a scikit-learn pipeline or search around it.
        sigma: The standard deviation of the noise.
        X: Measured inputs, or a list of experiments. With `y`, their one-step residuals give the noise level.
        y: The outputs that were measured with `X`.
        session_sizes: The lengths of several experiments that follow each other in one `X` and `y`.
        inputs: The inputs' names. The default is x1, x2, ..., or the names of the columns of `X`.
        outputs: The output's name. The default is y.
        x_scaler: The affine scaler of scikit-learn that you applied to the inputs by hand, if any.
        y_scaler: The same for the outputs.

    Returns:
        The model. Behind scalers it is in the original units, as `sigma`, `X` and `y` must be.

    Raises:
        NarmaxError: The estimator has not been fitted, or is of a kind that cannot be imported.
    """
    wrapped = unwrapped(estimator, x_scaler, y_scaler)
    fitted = wrapped.estimator
    check_library(fitted, "sysidentpy")
    fit = Fit(_read(fitted), int(fitted.max_lag), labels_of(X), check=partial(_compare, fitted))
    if getattr(getattr(fitted, "estimator", None), "unbiased", False):
        causes = "SysIdentPy's unbiased=True can halve the constant term, so try a fit without it"
        fit = fit._replace(causes=causes)
    return model_of(fit, wrapped, Arguments(sigma, X, y, session_sizes, inputs, outputs))


def _read(estimator: Any) -> ImportedTerms:
    kind = type(estimator).__name__
    _check_basis(estimator, kind)
    codes = np.asarray(estimator.final_model, dtype=int)
    coefficients = coefficient_texts(estimator.theta)
    if len(codes) != len(coefficients):
        raise NarmaxError(
            f"this {kind} has {len(codes)} terms but {len(coefficients)} coefficients", "fit it again"
        )
    if estimator.max_lag >= _SIGNAL_STEP:
        message = (
            f"SysIdentPy's regressor codes cannot tell a lag of {_SIGNAL_STEP} or more from another signal"
        )
        raise NarmaxError(message, "fit with smaller lags, or write a model file")
    count = 0 if estimator.model_type == "NAR" else int(estimator.n_inputs)
    last_input_used = int(codes.max(initial=0)) // _SIGNAL_STEP - 1
    inputs = tuple(f"x{index + 1}" for index in range(max(count, last_input_used)))
    if _has_basis(estimator, "Fourier"):
        terms = fourier_terms(estimator, inputs, coefficients)
    else:
        terms = [
            Term("y", coefficient, Counter(_signal(code, inputs) for code in row if code))
            for row, coefficient in zip(codes.tolist(), coefficients, strict=True)
        ]
    note = f"To start as SysIdentPy's free run does, simulate with y0=y[:{estimator.max_lag}]."
    return ImportedTerms(f"SysIdentPy's {kind}", inputs, ("y",), ("e",), tuple(terms), (note,))


def _signal(code: int, inputs: tuple[str, ...]) -> Signal:
    number, lag = divmod(code, _SIGNAL_STEP)
    names = ("y", *inputs)
    return Signal(names[number - 1], lag)


def _has_basis(estimator: Any, name: str) -> bool:
    return any(ancestor.__name__ == name for ancestor in type(estimator.basis_function).__mro__)


def _check_basis(estimator: Any, kind: str) -> None:
    wraps_other_model = hasattr(estimator, "base_estimator") or hasattr(estimator, "net")
    if wraps_other_model or not hasattr(estimator, "basis_function"):
        raise NarmaxError(
            f"SysIdentPy's {kind} does not hold a polynomial's terms and coefficients",
            "fit one with a structure selector such as FROLS",
        )
    if not (_has_basis(estimator, "Polynomial") or _has_basis(estimator, "Fourier")):
        basis = type(estimator.basis_function)
        raise NarmaxError(
            f"the {basis.__name__} basis function cannot be imported: final_model does not describe it",
            "fit with basis_function=Polynomial(degree=...) or Fourier(...)",
        )
    if getattr(estimator, "final_model", None) is None or getattr(estimator, "theta", None) is None:
        raise NarmaxError(f"this {kind} has not been fitted", "call its fit first")


def _compare(estimator: Any, u: Array, y: Array, ours: Array) -> None:
    """Warn if the estimator's one-step prediction is not `ours`.

    The import reads the terms from `final_model`, as SysIdentPy's free run does. Its fit and its one-step
    prediction build the terms in another way, and can end up with different ones.
    """
    # SysIdentPy predicts one experiment at a time, with no value missing. The longest will do.
    longest = max(stretches(~np.isnan(ours[:, 0])), key=lambda rows: rows.stop - rows.start)
    rows = slice(max(longest.start - estimator.max_lag, 0), longest.stop)
    u, y, ours = u[rows], y[rows], ours[rows]
    try:
        # Predicting changes some of an estimator's attributes.
        with np.errstate(all="ignore"):
            theirs = copy.copy(estimator).predict(X=u if u.size else None, y=y, steps_ahead=1)
        difference = np.abs(np.reshape(theirs, ours.shape) - ours)
    except Exception as error:
        warn(f"SysIdentPy's own one-step prediction fails on this data, so it was not compared ({error})")
        return
    largest = float(np.max(difference, initial=0, where=~np.isnan(difference)))
    if largest > 1e-6 * np.nanmax(np.abs(ours)):
        warn(
            f"SysIdentPy's one-step prediction differs by up to {largest:.3g} from that of the terms it "
            "lists, so the estimator is inconsistent with itself and the imported model is probably wrong; "
            "with several inputs, list the lags of each, as in xlag=[[1, 2], [1, 2]], and fit again"
        )
