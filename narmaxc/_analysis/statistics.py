"""Statistics of a signal's samples."""

from __future__ import annotations

import math

import numpy as np

from .._runtime.arrays import Array

BAND = 1.959964  # standard deviations that hold 95% of a normal variable
_LAGS = 20


def rms(values: Array, weights: Array | None = None) -> Array:
    """The root mean square over the first axis. It neither overflows nor underflows before the values do."""
    largest = np.abs(values).max(axis=0, initial=0.0)
    unit = np.where(np.isfinite(largest) & (largest > 0), largest, 1.0)
    with np.errstate(over="ignore"):
        mean_square = np.average(np.square(values / unit), axis=0, weights=weights)
    return np.asarray(unit * np.sqrt(mean_square))


def pooled(by_output: Array) -> float:
    """One RMS value for all outputs."""
    return float(rms(by_output))


def autocorrelation(x: Array) -> Array:
    """At lags from 1: an even number of them, and at most a quarter of the samples."""
    x = x - x.mean()
    lags = range(1, min(_LAGS, len(x) // 8 * 2) + 1)
    return np.array([x[lag:] @ x[:-lag] / (x @ x) for lag in lags])


def whiteness(x: Array) -> float:
    """The p-value of the Ljung-Box test."""
    correlations, n = autocorrelation(x), len(x)
    if not len(correlations):
        return math.nan
    lags = np.arange(1, len(correlations) + 1)
    statistic = n * (n + 2) * float(np.sum(correlations**2 / (n - lags)))
    # The tail of chi-squared with an even number of degrees of freedom is a finite sum.
    half = statistic / 2
    return math.exp(-half) * sum(half**i / math.factorial(i) for i in range(len(lags) // 2))
