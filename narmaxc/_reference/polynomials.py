"""Polynomials in random variables with float coefficients, and their expectations."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from math import factorial, sqrt

import numpy as np
from numpy.polynomial import hermite_e

Variable = tuple[str, int]  # a signal and its sample
Monomial = frozenset[tuple[Variable, int]]
Poly = dict[Monomial, float]
ONE: Monomial = frozenset()


def constant(value: float) -> Poly:
    return {ONE: float(value)}


def variable(name: Variable) -> Poly:
    return {frozenset([(name, 1)]): 1.0}


def total(parts: Iterable[Poly]) -> Poly:
    result: Poly = defaultdict(float)
    for part in parts:
        for monomial, coefficient in part.items():
            result[monomial] += coefficient
    return result


def product(*factors: Poly) -> Poly:
    result = factors[0]
    for factor in factors[1:]:
        result = total({_times(m, n): a * b for n, b in factor.items()} for m, a in result.items())
    return result


def _times(left: Monomial, right: Monomial) -> Monomial:
    return (
        frozenset((Counter(dict(left)) + Counter(dict(right))).items()) if left and right else left or right
    )


def substitute(poly: Poly, name: Variable, power_of: Callable[[int], Poly]) -> Poly:
    """Put power_of(n) in the place of name^n."""
    parts = []
    for monomial, coefficient in poly.items():
        power = dict(monomial).get(name, 0)
        rest = {monomial - {(name, power)}: coefficient}
        parts.append(product(rest, power_of(power)) if power else rest)
    return total(parts)


def normal_moment(factors: tuple[Variable, ...], covariance: Callable[[Variable, Variable], float]) -> float:
    """Isserlis' theorem: the sum, over all ways to pair the factors, of the pairs' covariances."""
    known: dict[tuple[Variable, ...], float] = {(): 1.0}

    def moment(of: tuple[Variable, ...]) -> float:
        if of not in known:
            pairs = (covariance(of[0], of[i]) * moment(of[1:i] + of[i + 1 :]) for i in range(1, len(of)))
            known[of] = sum(pairs)
        return known[of]

    return 0.0 if len(factors) % 2 else moment(tuple(sorted(factors)))


def normal_stand_in(moments: list[float], mean: float, power: int) -> list[float]:
    """Coefficients in a normal w of a polynomial that has the mean and covariances of e^power.

    `moments` are those of (e - mean), to order 2*power, and w has its variance. Each orthonormal
    polynomial of e becomes the orthonormal Hermite polynomial of the same order.
    """
    if moments[2] <= 0:
        return [mean**power]
    std = sqrt(moments[2])
    orders = np.arange(power + 1)
    gram = np.array(moments)[orders[:, None] + orders] / std ** (orders[:, None] + orders)
    wanted = np.polynomial.polynomial.polypow([mean, std], power)
    basis: list[np.ndarray] = []
    for vector in np.eye(power + 1):
        vector = vector - sum((q * (q @ gram @ vector) for q in basis), np.zeros(power + 1))
        if vector @ gram @ vector < 1e-9:
            break  # e takes only this many values
        basis.append(vector / sqrt(vector @ gram @ vector))
    weights = [wanted @ gram @ q / sqrt(factorial(order)) for order, q in enumerate(basis)]
    return [float(c) / std**order for order, c in enumerate(hermite_e.herme2poly(weights))]
