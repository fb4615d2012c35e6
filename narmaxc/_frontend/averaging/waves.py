"""Integration in closed form of sines and cosines whose arguments are straight along normal axes z.

A product of those is a sum of waves, cos(k.z) and sin(k.z). For a polynomial P, the mean of P(z) exp(i k.z)
is exp(-k.k/2) times that of P(z + ik). No nodes can do that once the noise spans many periods.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import product
from operator import add
from typing import NamedTuple

from ..._model.functions import RECIPROCAL
from ..._program.graph import ONE, ZERO, Term, scaled
from ..._quadrature.planner import Planner
from ..algebra import Variable
from .calls import Calls, Integrand, apart, decimal
from .frame import Frame
from .integral import Degrees, Integral

_HALF = Fraction(1, 2)


class _Wave(NamedTuple):
    """Powers of the axes, times the cosine or the sine of `rates`.z."""

    powers: Degrees
    rates: tuple[Term, ...]
    is_sine: bool = False


# The amplitude of each wave.
_Spectrum = dict[_Wave, Term]


class Waves(Integral):
    """Its centre is the mean. A faint noise loses no digits in it, and a strong one does not overflow."""

    def __init__(self, frame: Frame, calls: Calls, planner: Planner) -> None:
        axes = len(frame.variables)
        super().__init__(frame, calls, planner, (0.0,) * axes)
        self._constant = _Wave((0,) * axes, (ZERO,) * axes)
        self._spectra: dict[Integrand, _Spectrum] = {}

    def coefficient(self, integrand: Integrand, degrees: Degrees) -> Term:
        graph = self.graph
        total = graph.add(
            graph.multiply(amplitude, self._mean(wave, degrees) if any(degrees) else self._offset(wave))
            for wave, amplitude in self._spectrum(integrand).items()
        )
        return graph.multiply(decimal(graph, math.prod(map(math.factorial, degrees)) ** -0.5), total)

    def product(self, first: Integrand, second: Integrand) -> Term:
        graph, flat = self.graph, self._constant.powers
        pairs = product(self._spectrum(first).items(), self._spectrum(second).items())
        covariances = [graph.multiply(a, b, self._covariance(*sorted((x, y)))) for (x, a), (y, b) in pairs]
        offsets = (self.frame.whole(self.coefficient(each, flat)) for each in (first, second))
        return graph.add([*covariances, graph.multiply(*offsets)])

    def _spectrum(self, integrand: Integrand) -> _Spectrum:
        """Without its constant, which drops out of every difference."""
        if integrand not in self._spectra:
            parts: list[tuple[_Wave, Term]] = []
            for monomial, coefficient in integrand:
                axes, calls = apart(monomial)
                powers = tuple(dict(axes).get(z, 0) for z in self.frame.variables)
                part = {self._constant._replace(powers=powers): coefficient}
                for call in (call for call, power in calls for _ in range(power)):
                    part = self._collected(
                        (wave, scaled(self.graph.multiply(a, b), share))
                        for (x, a), (y, b) in product(part.items(), self._of_call(call).items())
                        for wave, share in self._times(x, y)
                    )
                parts += part.items()
            self._spectra[integrand] = self._collected(each for each in parts if each[0] != self._constant)
        return self._spectra[integrand]

    def _of_call(self, call: Variable) -> _Spectrum:
        (argument,) = self.arguments(call)
        rates = tuple(argument.get(((z, 1),), ZERO) for z in self.frame.variables)
        sine, cosine = (self.graph.call(name, [argument.get((), ZERO)]) for name in ("sin", "cos"))
        even, odd = (sine, cosine) if self._calls[call].function == "sin" else (cosine, scaled(sine, -1))
        return {_Wave(self._constant.powers, rates): even, _Wave(self._constant.powers, rates, True): odd}

    def _collected(self, terms: Iterable[tuple[_Wave, Term]]) -> _Spectrum:
        amplitudes: dict[_Wave, list[Term]] = defaultdict(list)
        for wave, amplitude in terms:
            amplitudes[wave].append(amplitude)
        return {wave: total for wave, each in amplitudes.items() if (total := self.graph.add(each))[0]}

    def _times(self, left: _Wave, right: _Wave) -> Iterator[tuple[_Wave, Fraction]]:
        """The waves at the sum and the difference of the rates. The first rate of each has a plus sign."""
        powers, is_sine = tuple(map(add, left.powers, right.powers)), left.is_sine != right.is_sine
        for side in (1, -1):
            pairs = zip(left.rates, right.rates, strict=True)
            rates = [self.graph.add([a, scaled(b, side)]) for a, b in pairs]
            sign = next((1 if number > 0 else -1 for number, _ in rates if number), 0)
            share = _HALF * (sign if is_sine else 1)
            if right.is_sine:
                share *= -side if left.is_sine else side
            if share:
                yield _Wave(powers, tuple(scaled(rate, sign) for rate in rates), is_sine), share

    def _mean(self, wave: _Wave, degrees: Degrees | None = None) -> Term:
        """Of the wave, times the Hermite polynomials of these degrees whose leading coefficient is 1."""
        graph, terms = self.graph, []
        rates = list(map(self._whole, wave.rates))
        for choice in product(*map(_shifted_mean, wave.powers, degrees or self._constant.powers)):
            factors = [rate for rate, (power, _) in zip(rates, choice, strict=True) for _ in range(power)]
            # Each factor comes with an i. A cosine takes the real part, and a sine the imaginary.
            if len(factors) % 2 == wave.is_sine:
                number = (-1) ** (len(factors) // 2) * math.prod(count for _, count in choice)
                terms.append(scaled(graph.multiply(*factors), number))
        damping = graph.call("exp", [scaled(self._dot(wave, wave), -_HALF)])
        return graph.multiply(damping, graph.add(terms))

    def _offset(self, wave: _Wave) -> Term:
        """Its mean less its value at the centre. With t = tanh(x/2), exp(-x) - 1 = -2t/(1 + t)."""
        if wave.is_sine or any(wave.powers):
            return self._mean(wave)
        graph = self.graph
        t = graph.call("tanh", [scaled(self._dot(wave, wave), _HALF / 2)])
        return scaled(graph.multiply(t, graph.call(RECIPROCAL, [graph.add([ONE, t])])), -2)

    def _covariance(self, left: _Wave, right: _Wave) -> Term:
        """Of two plain waves it is a small difference of means, which tanh gives as a share of their sum."""
        graph = self.graph
        if any(left.powers) or any(right.powers):
            both = graph.add(scaled(self._mean(wave), share) for wave, share in self._times(left, right))
            return self._whole(graph.subtract(both, graph.multiply(self._mean(left), self._mean(right))))
        if left.is_sine != right.is_sine:
            return ZERO
        cosines = self._times(left._replace(is_sine=False), right._replace(is_sine=False))
        both = graph.add(scaled(self._mean(wave), share) for wave, share in cosines)
        overlap = self._dot(left, right)
        shares = [overlap] if left.is_sine else [overlap, scaled(overlap, _HALF)]
        return graph.multiply(self._whole(both), *(graph.call("tanh", [each]) for each in shares))

    def _dot(self, left: _Wave, right: _Wave) -> Term:
        pairs = zip(left.rates, right.rates, strict=True)
        return self.graph.add(self.graph.multiply(self._whole(a), self._whole(b)) for a, b in pairs)

    def _whole(self, term: Term) -> Term:
        """Its number stays outside, so that multiples share the rest."""
        return scaled(self.frame.whole((1, term[1])), term[0]) if term[0] else ZERO


def _shifted_mean(power: int, degree: int) -> list[tuple[int, int]]:
    """The mean of x^power He_degree(x) at x = z + t, as the powers of t with their coefficients."""
    # By He_(n+1) = x He_n - n He_(n-1), and since the mean of He_n(z + t) is t^n.
    series = {degree: 1}
    for _ in range(power):
        higher: dict[int, int] = defaultdict(int)
        for n, count in series.items():
            higher[n + 1] += count
            if n:
                higher[n - 1] += n * count
        series = higher
    return sorted(series.items())
