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
            following = [Fraction(0), *self.polynomials[n]]
            for j in range(max(n - 1, 0), n + 1):
                weight = self._inner([Fraction(0), *self.polynomials[n]], self.polynomials[j]) / self.norm(j)
                for i, coefficient in enumerate(self.polynomials[j]):
                    following[i] -= weight * coefficient
            self.polynomials.append(following)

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
        return [
            Fraction(1) if j == power else self._against_power(power, polynomial) / self.norm(j)
            for j, polynomial in enumerate(self.polynomials[: power + 1])
        ]

    def _against_power(self, power: int, polynomial: Coefficients) -> Fraction:
        return sum((c * self._moment(power + i) for i, c in enumerate(polynomial) if c), Fraction(0))

    def _inner(self, left: Coefficients, right: Coefficients) -> Fraction:
        return sum((c * self._against_power(i, right) for i, c in enumerate(left) if c), Fraction(0))


def expansion(noise: Distribution, basis: Basis, power: int) -> list[Polynomial]:
    """The weights of P_0(z), P_1(z), ... in e^power, where e = location + scale z."""
    weights = [Polynomial() for _ in basis.polynomials[: power + 1]]
    for i in range(power + 1):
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
            weight *= Fraction(sqrt(basis.norm(j) / (factorial(j) * variance**j)))
            for m in range(j % 2, j + 1, 2):
                # The coefficient of w^m in the monic Hermite polynomial of order j for Var(w) = variance.
                hermite = comb(j, m) * prod(range(1, j - m, 2)) * (-variance) ** ((j - m) // 2)
                coefficients[m] += outside * noise.scale_power(i - m) * (weight * hermite)
    return coefficients
