"""The terms of a SysIdentPy estimator with a Fourier basis.

Its `final_model` says nothing of them. `pivv` holds their places among the columns that the basis makes.
"""

from __future__ import annotations

import copy
import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from ..._base.errors import NarmaxError
from ..._model.functions import evaluate
from ..._model.polynomial import Call, Parameter, Polynomial, Signal
from ..terms import Term

_USE_POLYNOMIAL = "fit with basis_function=Polynomial(degree=...), or write its terms in a model file"
_CHECKED_SAMPLES = 8


def fourier_terms(estimator: Any, inputs: Sequence[str], coefficients: Sequence[str]) -> list[Term]:
    """The terms, after checking that they predict what the estimator does."""
    try:
        basis, products = estimator.basis_function, _products(estimator, inputs)
        places = np.ravel(estimator.pivv)[: len(coefficients)].tolist()
        terms = [_term(basis, products, *pair) for pair in zip(places, coefficients, strict=True)]
        agrees = _agrees(estimator, inputs, terms)
    except Exception as error:  # whatever another release of SysIdentPy raises
        raise NarmaxError(
            f"the terms of this Fourier model cannot be told ({error})", _USE_POLYNOMIAL
        ) from error
    if not agrees:
        message = "this Fourier model does not predict as the columns of SysIdentPy 0.9's Fourier basis would"
        raise NarmaxError(message, _USE_POLYNOMIAL)
    return terms


def _products(estimator: Any, inputs: Sequence[str]) -> list[tuple[Signal, ...]]:
    """What the basis takes cosines and sines of. Any degree above 1 stands for 2."""
    signals = [] if estimator.model_type == "NFIR" else _lagged("y", estimator.ylag)
    for position, name in enumerate(inputs):
        # With several inputs, a number is that lag alone.
        signals += _lagged(name, estimator.xlag if len(inputs) == 1 else np.ravel(estimator.xlag[position]))
    products: list[tuple[Signal, ...]] = [(signal,) for signal in signals]
    if estimator.basis_function.degree > 1:
        products += combinations_with_replacement(signals, 2)
    return products


def _lagged(name: str, lags: Any) -> list[Signal]:
    """A number stands for every lag up to it."""
    listed = np.ravel(lags).tolist() if np.ndim(lags) else range(1, lags + 1)
    return [Signal(name, int(lag)) for lag in listed]


def _term(basis: Any, products: list[tuple[Signal, ...]], place: int, coefficient: str) -> Term:
    """An ensemble starts with the products themselves. Then each has a cosine and a sine a harmonic."""
    if basis.ensemble:
        if place < len(products):
            return Term("y", coefficient, Counter(products[place]))
        place -= len(products)
    product, wave = divmod(place, 2 * basis.n)
    harmonic, is_sine = divmod(wave, 2)
    frequency = Fraction(repr(float(2 * math.pi * (harmonic + 1) / basis.p)))
    angle = math.prod(map(Polynomial.of, products[product]), start=Polynomial.constant(frequency))
    return Term("y", coefficient, {}, ((Call("sin" if is_sine else "cos", (angle,)), 1),))


def _agrees(estimator: Any, inputs: Sequence[str], terms: Sequence[Term]) -> bool:
    """On made-up data, so that a basis with its columns in another order is never misread."""
    names, first = ["y", *inputs], int(estimator.max_lag)
    data = np.random.default_rng(0).uniform(-1, 1, (first + _CHECKED_SAMPLES, len(names)))
    # Predicting changes some of an estimator's attributes.
    theirs = copy.copy(estimator).predict(X=data[:, 1:] if inputs else None, y=data[:, :1], steps_ahead=1)
    equation = Polynomial.sum(
        Polynomial([((*term.powers.items(), *term.calls), Fraction(term.coefficient))]) for term in terms
    )

    def ours(k: int) -> float:
        def value_of(signal: Signal | Parameter) -> float:
            assert isinstance(signal, Signal)
            return float(data[k - signal.lag, names.index(signal.name)])

        return evaluate(equation, value_of)

    tolerance = 1e-9 * sum(abs(float(term.coefficient)) for term in terms)
    return all(abs(np.ravel(theirs)[k] - ours(k)) <= tolerance for k in range(first, len(data)))
