"""The monic orthogonal polynomials of a noise: Hermite's for a normal one, and its own for any other."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from math import comb, factorial, prod, sqrt

from .._base.errors import NarmaxError
from .._model.distributions import Distribution
from .._model.polynomial import Polynomial

Coefficients = list[Fraction]  # of 1, z, z^2, ...


class Basis:
    """P_0 to P_degree in the standard variable z, from its moments up to order 2*degree - 1.

    A variable with n possible values has just n of them; P_n is then zero wherever z can be.
    """

    def __init__(self, moment: Callable[[int], Fraction], degree: int) -> None:
        self._moment = moment
        self.polynomials: list[Coefficients] = [[Fraction(1)]]
        while len(self.polynomials) <= degree:
            n = len(self.polynomials) - 1
            if self.norm(n) == 0:
                self.polynomials.pop()
                break
            self.polynomials.append(self._following(n))

    def norm(self, order: int) -> Fraction:
        """E[P_order^2]."""
        norm = self._against_power(order, self.polynomials[order])
        if norm < 0:
            raise NarmaxError(
                "no distribution has these moments", "check them, and give them all their digits"
            )
        return norm

    def expand(self, power: int) -> Coefficients:
        """The weights of P_0, P_1, ... in z^power."""
        weights = []
        for order, polynomial in enumerate(self.polynomials[: power + 1]):
            if order == power:
                weights.append(Fraction(1))  # because it is monic
            else:
                weights.append(self._against_power(power, polynomial) / self.norm(order))
        return weights

    def _following(self, n: int) -> Coefficients:
        """P_(n+1) is z P_n less its projections on P_(n-1) and P_n. Those on lower orders are zero."""
        times_z = [Fraction(0), *self.polynomials[n]]
        following = list(times_z)
        for order in range(max(n - 1, 0), n + 1):
            weight = self._inner(times_z, self.polynomials[order]) / self.norm(order)
            for i, coefficient in enumerate(self.polynomials[order]):
                following[i] -= weight * coefficient
        return following

    def _against_power(self, power: int, polynomial: Coefficients) -> Fraction:
        """E[z^power polynomial(z)]."""
        return sum((c * self._moment(power + i) for i, c in enumerate(polynomial) if c), Fraction(0))

    def _inner(self, left: Coefficients, right: Coefficients) -> Fraction:
        """E[left(z) right(z)]."""
        return sum((c * self._against_power(i, right) for i, c in enumerate(left) if c), Fraction(0))


def expansion(noise: Distribution, basis: Basis, power: int) -> list[Polynomial]:
    """The weights of P_0(z), P_1(z), ... in e^power, where e = location + scale z."""
    weights = [Polynomial() for _ in basis.polynomials[: power + 1]]
    for i in range(power + 1):
        # By the binomial theorem, this multiplies z^i.
        outside = noise.location ** (power - i) * noise.scale_power(i) * comb(power, i)
        for j, weight in enumerate(basis.expand(i)):
            weights[j] += outside * weight
    return weights


def normal_stand_in(noise: Distribution, power: int) -> list[Polynomial]:
    """The coefficients of a polynomial in a normal deviation that can stand in for e^power.

    Each orthogonal polynomial of the noise becomes the Hermite polynomial of the same order and norm.
    So the stand-ins have exactly the means and covariances of the powers of e, and, being functions
    of one jointly normal tail, they can never make its covariance indefinite.
    """
    basis = Basis(noise.standard_moment, power)
    variance = noise.standard_moment(2) - noise.standard_moment(1) ** 2
    coefficients = [Polynomial() for _ in range(power + 1)]
    for i in range(power + 1):
        outside = noise.location ** (power - i) * comb(power, i)
        for j, weight in enumerate(basis.expand(i)):
            hermite_norm = factorial(j) * variance**j
            weight *= Fraction(sqrt(basis.norm(j) / hermite_norm))
            # A Hermite polynomial has only even powers, or only odd ones.
            for m in range(j % 2, j + 1, 2):
                hermite = _hermite_coefficient(j, m, variance)
                coefficients[m] += outside * noise.scale_power(i - m) * (weight * hermite)
    return coefficients


def _hermite_coefficient(order: int, power: int, variance: Fraction) -> Fraction:
    """The coefficient of w^power in the monic Hermite polynomial of this order, for Var(w) = variance."""
    paired = order - power
    pairings = prod(range(1, paired, 2))
    return comb(order, power) * pairings * (-variance) ** (paired // 2)
