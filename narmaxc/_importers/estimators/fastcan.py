"""A fitted fastcan NARX estimator as a Model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from ..._base.errors import NarmaxError
from ..._model.model import Model
from ..._model.polynomial import Signal
from ..terms import ImportedTerms, Term, numbered
from .fits import Arguments, Fit, check_library, coefficient_texts, model_of
from .scalers import unwrapped

NUMBERING = "fastcan counts from 0: its X[k,0] is x1[k] here."


def from_fastcan(
    estimator: object,
    *,
    sigma: ArrayLike | None = None,
    X: Any = None,
    y: Any = None,
    session_sizes: Sequence[int] | None = None,
    inputs: str | Sequence[str] | None = None,
    outputs: str | Sequence[str] | None = None,
    x_scaler: object = None,
    y_scaler: object = None,
) -> Model:
    """Import a fitted `fastcan.narx.NARX`.

    fastcan does not keep the noise level, so give either `sigma`, or `X` and `y`. With neither, the model has
    no noise.

    Args:
        estimator: The fitted estimator, or a scikit-learn pipeline or search around it.
        sigma: The standard deviation of the noise: one number, or one for each output.
        X: Measured inputs, or a list of experiments. With `y`, their one-step residuals give the noise level.
        y: The outputs that were measured with `X`.
        session_sizes: The lengths of several experiments that follow each other in one `X` and `y`.
        inputs: The inputs' names. The default is x1, x2, ..., or the columns of the DataFrame that was
            fitted.
        outputs: The outputs' names. The default is y, or y1, y2, ...
        x_scaler: The affine scaler of scikit-learn that you applied to the inputs by hand, if any.
        y_scaler: The same for the outputs.

    Returns:
        The model. Behind scalers it is in the original units, as `sigma`, `X` and `y` must be.

    Raises:
        NarmaxError: The estimator has not been fitted, or is of a kind that cannot be imported.
    """
    wrapped = unwrapped(estimator, x_scaler, y_scaler)
    fitted = wrapped.estimator
    check_library(fitted, "fastcan")
    kind = type(fitted).__name__
    if not hasattr(fitted, "delay_ids"):
        raise NarmaxError(f"fastcan's {kind} is not a dynamic model", "pass a fitted fastcan.narx.NARX")
    if not hasattr(fitted, "coef_"):
        raise NarmaxError(
            f"this {kind} has not been fitted", "call its fit first; make_narx only picks the terms"
        )
    labels = list(getattr(fitted, "feature_names_in_", ()))
    fit = Fit(_read(fitted), int(fitted.max_delay_), labels, NUMBERING)
    return model_of(fit, wrapped, Arguments(sigma, X, y, session_sizes, inputs, outputs))


def _read(estimator: Any) -> ImportedTerms:
    outputs = numbered("y", estimator.n_outputs_)
    noises = numbered("e", estimator.n_outputs_)
    inputs = tuple(f"x{index + 1}" for index in range(estimator.n_features_in_))
    intercepts = zip(outputs, coefficient_texts(estimator.intercept_), strict=True)
    terms = [Term(output, value, {}) for output, value in intercepts if float(value)]
    names = inputs + outputs
    for coefficient, output, features, delays in zip(
        coefficient_texts(estimator.coef_),
        estimator.output_ids_.tolist(),
        estimator.feat_ids_.tolist(),
        estimator.delay_ids_.tolist(),
        strict=True,
    ):
        powers: Counter[Signal] = Counter()
        for feature, delay in zip(features, delays, strict=True):
            # A term of less than the full degree is padded with -1.
            if feature >= 0:
                powers[Signal(names[feature], delay)] += 1
        terms.append(Term(outputs[output], coefficient, powers))
    return ImportedTerms("fastcan's NARX", inputs, outputs, noises, tuple(terms))
