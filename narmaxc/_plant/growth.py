"""How fast a loop grows or decays, where it has too many poles to find them."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from .._model.functions import as_float
from .system import Matrix, Taps, orders

Array = NDArray[np.float64]

# The most poles that may be counted, and the most values of A that may be spent on its determinant.
_MOST_POLES, _MOST_VALUES = 130_000, 2**21
# A rate is sought between these sizes. A smaller one counts as zero.
_LEAST_RATE, _MOST_RATE = 1e-10, 710.0
_HALVINGS = 11
# A run has this many samples, and lags up to the second number.
_SAMPLES, _LONGEST_LAG = 3000, 200


def estimated_rate(block: Matrix, share: float) -> float:
    """The logarithm of the largest pole's magnitude, in about `share` of the time allowed for a model.

    A loop whose gain at some frequency is within about 0.5% of 1 may come out on the wrong side of zero.
    """
    longest = max(orders(block).values())
    allowed = max(round(share * _MOST_POLES / len(block)), _LONGEST_LAG)
    shorter = _squeezed(block, longest, allowed)
    degree = sum(orders(shorter).values())
    points = 1 << degree.bit_length()
    if len(block) == 1 or len(block) ** 2 * points <= share * _MOST_VALUES:
        rate = _rate_by_counting(_determinant(shorter, points)[: degree + 1], share)
    else:
        allowed = _LONGEST_LAG
        samples = max(round(share * _SAMPLES), 4 * _LONGEST_LAG)
        rate = _rate_by_running(_squeezed(block, longest, allowed), samples)
    # A decay is slower by as much as the true lags are longer.
    return rate * min(1.0, allowed / longest) if rate < 0 else rate


def _squeezed(block: Matrix, longest: int, allowed: int) -> Matrix:
    """The block with its long lags moved closer, to end at `allowed`. The short ones stay as they are."""
    if longest <= allowed:
        return block
    kept = _LONGEST_LAG // 4
    result: dict[str, dict[str, Taps]] = {row: {} for row in block}
    for row, columns in block.items():
        for column, taps in columns.items():
            moved = result[row][column] = {}
            for lag, tap in taps.items():
                new_lag = min(lag, kept + (lag - kept) * (allowed - kept) // (longest - kept))
                moved[new_lag] = moved.get(new_lag, 0) + tap
    return result


def _determinant(block: Matrix, points: int) -> Array:
    """The coefficient of each lag in det A(q). `points` must be above its degree."""
    index = {name: position for position, name in enumerate(block)}
    dense = np.zeros((len(block), len(block), points))
    for row, columns in block.items():
        for column, taps in columns.items():
            dense[index[row], index[column], list(taps)] = [as_float(tap) for tap in taps.values()]
    if len(block) == 1:
        return dense.ravel()
    coefficients = np.fft.irfft(np.linalg.det(np.fft.rfft(dense).transpose(2, 0, 1)), points)
    # At a long lag, a rounding error would pass for a ring of slow poles.
    coefficients[np.abs(coefficients) < 1e-14 * np.abs(coefficients).max()] = 0
    return coefficients


def _rate_by_counting(coefficients: Array, share: float) -> float:
    """Bisect for the smallest circle that has no pole outside it."""
    if not np.isfinite(coefficients).all():
        return math.inf
    points = 1 << max(4 * len(coefficients), round(2**14 * share)).bit_length()
    lags = np.flatnonzero(coefficients)
    signs, logarithms = np.sign(coefficients[lags]), np.log(np.abs(coefficients[lags]))

    def has_pole_outside(rate: float) -> bool:
        """The argument principle: the polynomial in 1/z winds about zero once for each such pole."""
        exponents = logarithms - rate * lags
        on_circle = np.zeros(points)
        on_circle[lags] = signs * np.exp(exponents - exponents.max(initial=0.0))
        values = np.fft.rfft(on_circle)
        half_turns = np.angle(values[1:] * values[:-1].conj()).sum() / math.pi
        return bool(abs(half_turns) > 0.5)

    grows = has_pole_outside(_LEAST_RATE)
    if not grows and has_pole_outside(-_LEAST_RATE):
        return 0.0
    sign = 1 if grows else -1
    small, large = _LEAST_RATE, _MOST_RATE
    for _ in range(_HALVINGS):
        middle = math.sqrt(small * large)
        if has_pole_outside(sign * middle) == grows:
            small = middle
        else:
            large = middle
    return sign * math.sqrt(small * large)


def _rate_by_running(block: Matrix, samples: int) -> float:
    """Run the loop from an irregular start, and measure its growth over the second half."""
    index = {name: position for position, name in enumerate(block)}
    terms = [
        (index[row], index[column], lag, -as_float(tap))
        for row, columns in block.items()
        for column, taps in columns.items()
        for lag, tap in taps.items()
        if lag
    ]
    rows, columns, lags, slopes = (np.array(values) for values in zip(*terms, strict=True))

    # The links of a sample are solved for: they are the terms of A at lag 0.
    at_once = [[as_float(block[row].get(column, {}).get(0, 0)) for column in block] for row in block]
    has_links = np.count_nonzero(at_once) > len(block)
    through_links = np.linalg.inv(at_once) if has_links else None

    # Row 0 of `past` holds the newest outputs.
    past = np.cos(np.arange(lags.max() * len(block)) ** 2.0).reshape(-1, len(block))
    places = (lags - 1) * len(block) + columns
    growths = np.zeros(samples)
    for k in range(samples):
        newest = np.bincount(rows, slopes * past.take(places), len(block))
        past[1:] = past[:-1]
        past[0] = newest if through_links is None else through_links @ newest
        size = float(np.linalg.norm(past))
        if not 0 < size < math.inf:
            return -math.inf if size == 0 else math.inf
        past /= size
        growths[k] = math.log(size)

    # A window that fades in and out averages away the beating of the poles.
    measured = growths[samples // 2 :]
    return float(np.average(measured, weights=np.hanning(len(measured))))
