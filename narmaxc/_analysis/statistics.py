"""Statistics of a signal's samples."""

from __future__ import annotations

import math

import numpy as np

from .._runtime.arrays import Array

BAND = 1.959964  # standard deviations that hold 95% of a normal variable
_LAGS = 20


def rms(values: Array) -> Array:
    """Over the first axis."""
    with np.errstate(over="ignore"):
        return np.asarray(np.sqrt(np.mean(np.square(values), axis=0)))


def autocorrelation(x: Array) -> Array:
    """At lags from 1: an even number of them, and at most a quarter of the samples."""
    x = x - x.mean()
    lags = range(1, min(_LAGS, len(x) // 8 * 2) + 1)
    return np.array([x[lag:] @ x[:-lag] / (x @ x) for lag in lags])


def whiteness(x: Array) -> float:
    """The p-value of the Ljung-Box test."""
    r, n = autocorrelation(x), len(x)
    half = float(n * (n + 2) * np.sum(r**2 / (n - 1 - np.arange(len(r))))) / 2
    # The tail of chi-squared with an even number of degrees of freedom is a finite sum.
    return (
        math.exp(-half) * sum(half**i / math.factorial(i) for i in range(len(r) // 2)) if len(r) else math.nan
    )
