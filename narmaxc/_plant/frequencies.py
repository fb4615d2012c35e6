"""The frequencies at which gains are sought, and the values there of polynomials in the delay."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from .shift import shifted
from .system import Taps

Array = NDArray[np.float64]
Complex = NDArray[np.complex128]

# Numbers of equal steps around the circle. They are prime, so that a long lag meets them in every phase.
_DIVISIONS = (7, 31, 127, 251, 1021, 4093, 16381)
# This many lags of a polynomial, from its first, are rewritten where they cancel.
_SHORT = 32


class Grid:
    """About `most` angles from 0 to pi: equal steps, and a logarithmic scale about each sharp resonance.

    A resonance is its angle and its half-width. The sharpest are served first.
    """

    def __init__(self, resonances: Sequence[tuple[float, float]], longest_lag: int, most: int) -> None:
        affordable = [count for count in _DIVISIONS if count <= max(most, _DIVISIONS[0])]
        wanted = max(251, 16 * longest_lag)
        self._divisions = next((count for count in affordable if count >= wanted), affordable[-1])
        step = 2 * math.pi / self._divisions
        equal_steps = step * np.arange(self._divisions // 2 + 1)

        room = min(max(most - len(equal_steps), 4), 3000)
        ratio = math.sqrt(2) if room > 500 else 2.5
        extra = [math.pi]
        for angle, width in sorted(set(resonances), key=lambda resonance: resonance[::-1]):
            if width > 4 * step or len(extra) > room:
                break
            extra.append(angle)
            offset = width / 4
            while offset < 4 * step:
                extra += [near for near in (angle - offset, angle + offset) if 0 < near < math.pi]
                offset *= ratio
        self._extra = np.array(extra)
        self.angles: Array = np.concatenate([equal_steps, self._extra])

    def weights(self) -> Array:
        """The trapezoid rule's weight for each angle, for a mean over all frequencies."""
        order = np.argsort(self.angles, kind="stable")
        ascending = self.angles[order]
        edges = np.concatenate([[0.0], (ascending[1:] + ascending[:-1]) / 2, [math.pi]])
        weights = np.empty(len(order))
        weights[order] = np.diff(edges) / math.pi
        return weights

    def values(self, polynomials: Sequence[Taps], damping: float) -> Complex:
        """Each polynomial at q = exp(-damping - i angle): a row an angle, and a column a polynomial."""
        values = self._plain_values(polynomials, damping)
        for column, taps in enumerate(polynomials):
            if len(taps) > 1:
                self._mend_cancellation(values[:, column], taps, damping)
        return values

    def _plain_values(self, polynomials: Sequence[Taps], damping: float) -> Complex:
        lags = np.array(sorted({lag for taps in polynomials for lag in taps}))
        row_of = {lag: row for row, lag in enumerate(lags.tolist())}
        coefficients = np.zeros((len(lags), len(polynomials)))
        for column, taps in enumerate(polynomials):
            for lag, tap in taps.items():
                coefficients[row_of[lag], column] = float(tap)
        coefficients *= np.exp(-damping * lags)[:, None]

        # At equal steps, lags that differ by the number of steps have the same phase.
        folded = np.zeros((self._divisions, len(polynomials)))
        np.add.at(folded, lags % self._divisions, coefficients)
        at_equal_steps = np.fft.rfft(folded, axis=0)
        at_extra = np.exp(-1j * np.outer(self._extra, lags)) @ coefficients
        return np.concatenate([at_equal_steps, at_extra])

    def _mend_cancellation(self, values: Complex, taps: Taps, damping: float) -> None:
        """Where the first taps cancel at q = 1 or q = -1, evaluate them about that point instead."""
        first = min(taps)
        short = {lag - first: float(tap) for lag, tap in taps.items() if lag - first <= _SHORT}
        size = sum(map(abs, short.values()))
        for centre in (1, -1):
            if abs(sum(tap * centre**lag for lag, tap in short.items())) > 1e-6 * size:
                continue
            exponents = -damping - 1j * self.angles
            distances = np.exp(exponents) - centre
            near = np.abs(distances) < 0.25
            in_q = [taps.get(first + lag, Fraction(0)) for lag in range(max(short) + 1)]
            mended = np.polyval(shifted(in_q, centre)[::-1], distances[near])
            values[near] = mended * np.exp(first * exponents[near])
            if long := {lag: tap for lag, tap in taps.items() if lag - first > _SHORT}:
                values[near] += self._plain_values([long], damping)[near, 0]
