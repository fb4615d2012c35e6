"""Statistics of a signal's samples. The classes take them a piece at a time, and skip those that are NaN."""

from __future__ import annotations

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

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


class Moments:
    """The mean, spread and kurtosis of one signal. Each is NaN while there is no sample."""

    def __init__(self) -> None:
        self.count = 0
        # The sums are of the powers 1 to 4 of (x - centre) / unit. So a large offset costs no digits, and
        # no power overflows.
        self._centre, self._unit = math.nan, 0.0
        self._sums = np.zeros(4)

    def add(self, values: Array) -> None:
        values = values[~np.isnan(values)]
        if not len(values):
            return
        if not self.count:
            self._centre = _middle(values)
        self.count += len(values)
        with np.errstate(all="ignore"):
            deviations = values - self._centre
            unit = max(self._unit, float(np.abs(deviations).max()))
            if unit:
                x = deviations / unit
                squares = x * x
                self._sums *= (self._unit / unit) ** np.arange(1, 5)
                self._sums += [x.sum(), squares.sum(), (squares * x).sum(), (squares * squares).sum()]
        self._unit = unit

    @property
    def mean(self) -> float:
        return self._centre + self._unit * self._means[0]

    @property
    def std(self) -> float:
        return self._unit * math.sqrt(self._variance)

    @property
    def rms(self) -> float:
        return math.inf if math.isinf(self._unit) else math.hypot(self.mean, self.std)

    @property
    def kurtosis(self) -> float:
        first, second, third, fourth = self._means
        central = fourth - 4 * first * third + 6 * first**2 * second - 3 * first**4
        return central / self._variance**2 if self._variance else math.nan

    @property
    def _means(self) -> list[float]:
        return [float(total) / self.count if self.count else math.nan for total in self._sums]

    @property
    def _variance(self) -> float:
        first, second, *_ = self._means
        return max(second - first**2, 0.0)


class Autocorrelation:
    """Of one signal, from the pairs of samples that are both known and lie in one experiment."""

    def __init__(self) -> None:
        self._centre: float | None = None
        self._before = np.empty(0)
        # For each lag from 0: the pairs, the sum of their products, and the sum of their members.
        self._pairs, self._products, self._members = np.zeros((3, _LAGS + 1))

    def add(self, values: Array, starts_experiment: bool) -> None:
        before = np.full(_LAGS, np.nan) if starts_experiment else self._before
        series = np.concatenate([before, values])
        self._before = series[-_LAGS:].copy()
        is_known = ~np.isnan(series)
        if not is_known[_LAGS:].any():
            return
        if self._centre is None:
            self._centre = _middle(series[is_known])

        def at_each_lag(earlier: Array, later: Array) -> Array:
            # np.correlate would wake the threads of BLAS, which then spin.
            windows = sliding_window_view(earlier, len(values))[::-1]
            return np.asarray(np.einsum("ij,j", windows, later[_LAGS:]))

        with np.errstate(all="ignore"):
            x, known = np.where(is_known, series - self._centre, 0.0), is_known.astype(float)
            self._pairs += at_each_lag(known, known)
            self._products += at_each_lag(x, x)
            self._members += at_each_lag(x, known) + at_each_lag(known, x)

    @property
    def samples(self) -> int:
        return int(self._pairs[0])

    def by_lag(self) -> Array:
        """At lags from 1: an even number of them, and at most a quarter of the samples."""
        with np.errstate(all="ignore"):
            mean = self._members[0] / (2 * self._pairs[0])
            covariances = self._products - mean * self._members + mean**2 * self._pairs
            return np.asarray(covariances[1 : 1 + min(_LAGS, self.samples // 8 * 2)] / covariances[0])

    def whiteness(self) -> float:
        """The p-value of the Ljung-Box test."""
        correlations, n = self.by_lag(), self.samples
        pairs = self._pairs[1 : 1 + len(correlations)]
        terms = correlations[pairs > 0] ** 2 / pairs[pairs > 0]
        # The tail of chi-squared with an even number of degrees of freedom is a finite sum.
        half_freedom = len(terms) // 2
        if not half_freedom:
            return math.nan
        half = n * (n + 2) * float(terms[: 2 * half_freedom].sum()) / 2
        return math.exp(-half) * sum(half**i / math.factorial(i) for i in range(half_freedom))


def _middle(values: Array) -> float:
    """One of the values, which no outlier takes far from the others."""
    return float(np.partition(values, len(values) // 2)[len(values) // 2])
