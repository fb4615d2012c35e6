"""What importing a fitted estimator takes, whichever library it is from."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.errors import NarmaxError, warn
from .._model.model import Model
from .residuals import ESTIMATED, NO_CORRECTION, check_sigma, noise_levels, one_step
from .terms import RESERVED, ImportedTerms, is_plain_name, to_model

Array = NDArray[np.float64]
_LIBRARIES = {"sysidentpy": "SysIdentPy", "fastcan": "fastcan"}


def check_library(estimator: object, library: str) -> None:
    """Refuse anything but an instance of one of the library's classes, without importing the library."""
    packages = {kind.__module__.partition(".")[0] for kind in type(estimator).__mro__}
    if library in packages:
        return
    hint = "pass the estimator itself, after calling its fit"
    if isinstance(estimator, str | os.PathLike):
        hint = (
            "a saved estimator is a pickle, which can run any code, so narmaxc does not open it; if you "
            "trust it, load it yourself (in SysIdentPy, with load_model) and pass the result"
        )
    elif other := packages & _LIBRARIES.keys():
        hint = f"use narmaxc.from_{other.pop()}"
    raise NarmaxError(
        f"expected a fitted {_LIBRARIES[library]} estimator, not {type(estimator).__name__}", hint
    )


def can_name_inputs(labels: Sequence[object], taken: Sequence[str]) -> bool:
    """Whether a DataFrame's column names are distinct plain words that the model has no other use for."""
    if not labels or not all(isinstance(label, str) and is_plain_name(label) for label in labels):
        return False
    distinct = set(labels)
    return len(distinct) == len(labels) and distinct.isdisjoint({*taken, *RESERVED})


def coefficient_texts(values: Any) -> list[str]:
    """Each coefficient with as many digits as give the same float back."""
    numbers = np.asarray(values, dtype=np.float64).reshape(-1)
    if not np.isfinite(numbers).all():
        raise NarmaxError(
            "the estimator has a coefficient that is not finite", "its fit failed; fit it again"
        )
    return [repr(number) for number in numbers.tolist()]


def with_noise(
    imported: ImportedTerms,
    sigma: object,
    X: object,
    y: object,
    warmup: int,
    causes: str,
    check: Callable[[Array, Array, Array], None] | None = None,
) -> Model:
    """The model with the noise that `sigma` or the data gives. `check` gets u, y and our prediction."""
    sigmas = None if sigma is None else check_sigma(sigma, imported)
    if X is None and y is None:
        if sigmas is None:
            warn(f"the model has no noise, {NO_CORRECTION}; pass sigma=, or X= and y= to estimate it")
        return to_model(imported, sigmas)
    if y is None or (X is None and imported.inputs):
        missing = "y" if y is None else "X"
        raise NarmaxError(f"estimating the noise needs both X and y; {missing} is missing")
    measured = _matrix(y, "y", len(imported.outputs))
    u = _matrix(X, "X", len(imported.inputs)) if imported.inputs else np.empty((len(measured), 0))
    if len(u) != len(measured):
        raise NarmaxError(f"X has {len(u):,} rows and y has {len(measured):,}", "each needs a row a sample")
    predicted = one_step(imported, u, measured, warmup)
    if check:
        check(u, measured, predicted)
    levels = noise_levels(imported, measured, predicted, causes)
    return to_model(imported, levels, ESTIMATED) if sigmas is None else to_model(imported, sigmas)


def _matrix(value: object, name: str, columns: int) -> Array:
    """The data with its columns by position, which is how the estimator took it."""
    try:
        given = np.asarray(value)
        if given.dtype.kind in "cmM":
            raise TypeError(f"it holds {given.dtype} values")
        matrix = given.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise NarmaxError(f"{name} must be an array of real numbers ({error})") from error
    if matrix.ndim == 1 and columns == 1:
        matrix = matrix[:, None]
    if matrix.ndim != 2 or matrix.shape[1] != columns:
        raise NarmaxError(
            f"{name} has the shape {matrix.shape}, but the estimator needs (samples, {columns})"
        )
    return matrix
