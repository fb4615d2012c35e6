"""Moments of normal variables, and the polynomial in one that stands in for another noise's power."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from math import comb, factorial

from .arithmetic import ONE, ZERO
from .polynomials import Monomial, Variable

# Each pair is in order, and one that is missing has no covariance.
Covariance = dict[tuple[Variable, Variable], Decimal]
# A polynomial in one variable, from the constant up.
Series = list[Decimal]

# A squared norm this small is what rounding leaves of zero.
_NEGLIGIBLE = Decimal("1e-40")


class NormalMoments:
    """The moments of jointly normal variables of mean zero."""

    def __init__(self, covariance: Callable[[Variable, Variable], Decimal]) -> None:
        self._covariance = covariance
        self._known: dict[Monomial, Decimal] = {(): ONE}

    def of(self, monomial: Monomial) -> Decimal:
        """Isserlis' theorem: the sum, over all ways to pair the factors, of the pairs' covariances."""
        if len(monomial) % 2:
            return ZERO
        if len(monomial) == 2 and monomial not in self._known:
            self._known[monomial] = self._covariance(*monomial)
        if monomial not in self._known:
            first, others = monomial[0], monomial[1:]
            total = ZERO
            for position, partner in enumerate(others):
                unpaired = others[:position] + others[position + 1 :]
                total += self.of((first, partner)) * self.of(unpaired)
            self._known[monomial] = total
        return self._known[monomial]


def normal_stand_in(moments: list[Decimal], mean: Decimal, power: int) -> Series:
    """Coefficients in a normal w of a polynomial that has the mean and covariances of e^power.

    `moments` are those of (e - mean), to order 2*power, and w has its variance. Each orthonormal
    polynomial of e becomes the orthonormal Hermite polynomial of the same order.
    """
    if not moments[2] > 0:
        return [mean**power]
    # Everything is a polynomial in z = (e - mean) / std.
    std = moments[2].sqrt()
    z_moments = [moment / std**order for order, moment in enumerate(moments)]
    wanted = [comb(power, n) * std**n * (mean ** (power - n) if n < power else ONE) for n in range(power + 1)]

    basis = _orthonormal_polynomials(z_moments, power)
    in_z = [ZERO] * len(basis)
    for order, polynomial in enumerate(basis):
        weight = _expected_product(wanted, polynomial, z_moments) / Decimal(factorial(order)).sqrt()
        for n, coefficient in _hermite(order).items():
            in_z[n] += weight * coefficient
    return [coefficient / std**n for n, coefficient in enumerate(in_z)]


def _orthonormal_polynomials(moments: list[Decimal], degree: int) -> list[Series]:
    """Gram-Schmidt on 1, z, z^2, ... It ends early for a variable that takes only so many values."""
    basis: list[Series] = []
    for order in range(degree + 1):
        polynomial = [ONE if n == order else ZERO for n in range(degree + 1)]
        for earlier in basis:
            overlap = _expected_product(polynomial, earlier, moments)
            polynomial = [own - overlap * other for own, other in zip(polynomial, earlier, strict=True)]
        squared_norm = _expected_product(polynomial, polynomial, moments)
        if squared_norm < _NEGLIGIBLE:
            break
        norm = squared_norm.sqrt()
        basis.append([coefficient / norm for coefficient in polynomial])
    return basis


def _expected_product(left: Series, right: Series, moments: list[Decimal]) -> Decimal:
    return sum((a * b * moments[i + j] for i, a in enumerate(left) for j, b in enumerate(right)), ZERO)


def _hermite(order: int) -> dict[int, int]:
    """The coefficient of each power in the probabilists' Hermite polynomial."""
    coefficients = {}
    for pairs in range(order // 2 + 1):
        power = order - 2 * pairs
        ways = factorial(order) // (factorial(pairs) * factorial(power) * 2**pairs)
        coefficients[power] = (-1) ** pairs * ways
    return coefficients
