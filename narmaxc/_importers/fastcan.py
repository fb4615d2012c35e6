"""A fitted fastcan NARX estimator as a Model."""

from __future__ import annotations

from collections import Counter
from typing import Any

from numpy.typing import ArrayLike

from .._base.errors import NarmaxError
from .._data.names import listed
from .._model.model import Model
from .._model.polynomial import Signal
from .estimators import can_name_inputs, check_library, coefficient_texts, with_noise
from .terms import ImportedTerms, Term, numbered

NUMBERING = "fastcan counts from 0: its X[k,0] is x1[k] here."


def from_fastcan(
    estimator: object,
    *,
    sigma: ArrayLike | None = None,
    X: ArrayLike | None = None,
    y: ArrayLike | None = None,
) -> Model:
    """Import a fitted `fastcan.narx.NARX`. The outputs are named y, or y1, y2, ...

    The inputs are named x1, x2, ..., or after the columns of the DataFrame that was fitted.
    fastcan does not keep the noise level. Give its standard deviation as `sigma` (one, or one an output), or
    data `X` and `y` to estimate it from the one-step residuals. With neither, the model has no noise.
    """
    check_library(estimator, "fastcan")
    fitted: Any = estimator
    kind = type(fitted).__name__
    if not hasattr(fitted, "delay_ids"):
        raise NarmaxError(f"fastcan's {kind} is not a dynamic model", "pass a fitted fastcan.narx.NARX")
    if not hasattr(fitted, "coef_"):
        raise NarmaxError(
            f"this {kind} has not been fitted", "call its fit first; make_narx only picks the terms"
        )
    labels = list(getattr(fitted, "feature_names_in_", ()))
    causes = "check that this is the data it was fitted to"
    return with_noise(_read(fitted, labels), sigma, _in_order(X, labels), y, int(fitted.max_delay_), causes)


def _read(estimator: Any, labels: list[str]) -> ImportedTerms:
    outputs = numbered("y", estimator.n_outputs_)
    noises = numbered("e", estimator.n_outputs_)
    notes = []
    if can_name_inputs(labels, (*outputs, *noises)):
        inputs = tuple(labels)
    else:
        inputs = tuple(f"x{index + 1}" for index in range(estimator.n_features_in_))
        if inputs:
            notes.append(f"The inputs are the columns {', '.join(labels)}." if labels else NUMBERING)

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
    return ImportedTerms("fastcan's NARX", inputs, outputs, noises, tuple(terms), tuple(notes))


def _in_order(X: Any, labels: list[str]) -> object:
    """A DataFrame's columns in the order in which they were fitted."""
    if not labels or not hasattr(X, "columns"):
        return X
    if missing := [label for label in labels if label not in X.columns]:
        raise NarmaxError(
            f"X has no column named {listed(missing)}", f"the estimator was fitted to {listed(labels)}"
        )
    return X[labels]
