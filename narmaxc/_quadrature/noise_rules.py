"""Rules for noises that are not normal.

Gauss's rule for a whole distribution with long tails puts few nodes where the mass is. So the distribution is
cut into cells, and each cell gets its own short Gauss rule. Together they have its first moments exactly.
"""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from .._model.distributions import Distribution
from .rules import HIGHEST_DEGREE, Array, Rule, standardised

# The points of the fine grid that stands for a density.
_POINTS = 40_000
_NEGLIGIBLE = 1e-30


def has_rule(noise: Distribution) -> bool:
    """Moments(...) does not say where its mass is, and nodes are placed by the standard deviation."""
    return noise.family != "Moments" and not (noise.family == "StudentT" and noise.shape[0] <= 2)


def noise_rule(noise: Distribution, count: int) -> Rule:
    """About `count` nodes."""
    return _rule(noise.family, tuple(map(float, noise.shape)), count)


@cache
def _rule(family: str, shape: tuple[float, ...], count: int) -> Rule:
    is_discrete = family in ("Bernoulli", "Poisson")
    values, masses = _discrete(family, *shape) if is_discrete else _continuous(family, shape)
    kept = masses > (1e-15 if is_discrete else _NEGLIGIBLE) * masses.sum()
    values, masses = values[kept], masses[kept]
    # n nodes in a cell match its moments up to order 2n - 1, which StudentT may not have.
    degree = 1 if family == "StudentT" else HIGHEST_DEGREE
    if len(values) <= count:
        return standardised(values, masses, degree, is_discrete)
    # The cells hold equal shares of the density's root. An even number has an edge at a centre of symmetry.
    cells = 1 if count <= degree + 1 else 2 * math.ceil(count / (degree + 1) / 2)
    roots = np.sqrt(masses * np.abs(np.gradient(values)))
    cell_of = ((np.cumsum(roots) - roots / 2) / roots.sum() * cells).astype(int)
    parts = [_gauss(values[cell_of == i], masses[cell_of == i], degree + 1) for i in np.unique(cell_of)]
    nodes, weights = map(np.concatenate, zip(*parts, strict=True))
    return standardised(nodes, weights, degree, is_discrete)


def _discrete(family: str, parameter: float) -> tuple[Array, Array]:
    """The values and their probabilities, up to a factor."""
    if family == "Bernoulli":
        return np.array([0.0, 1.0]), np.array([1 - parameter, parameter])
    reach = 10 * math.sqrt(parameter) + 20
    values = np.unique(np.round(np.linspace(max(parameter - reach, 0), parameter + reach, _POINTS)))
    logs = values * math.log(parameter) - np.array([math.lgamma(value + 1) for value in values])
    return values, np.exp(logs - logs.max()) * np.gradient(values)


def _continuous(family: str, shape: tuple[float, ...]) -> tuple[Array, Array]:
    """A fine grid and its masses, up to a factor. Its steps grow exponentially, to reach the far tails."""
    steps = (np.arange(_POINTS) + 0.5) / _POINTS * 2 - 1
    steps *= 20 if family == "StudentT" else 10
    line = np.sinh(steps)
    with np.errstate(all="ignore"):
        if family == "Laplace":
            values, logs = line, -np.abs(line)
        elif family == "StudentT":
            values, logs = line, -(shape[0] + 1) / 2 * np.log1p(line**2 / shape[0])
        elif family in ("Exponential", "Gamma"):
            # The density of the logarithm has no pole at 0.
            order = shape[0] if shape else 1.0
            logarithm = math.log(order) + line / math.sqrt(max(order, 1))
            values, logs = np.exp(logarithm), order * logarithm - np.exp(logarithm)
        else:
            # Nor has that of the log-odds. A uniform variable is Beta(1, 1).
            a, b = shape or (1.0, 1.0)
            odds = math.log(a / b) + line / math.sqrt(max(min(a, b), 1))
            values = 1 / (1 + np.exp(-odds))
            logs = -a * np.logaddexp(0, -odds) - b * np.logaddexp(0, odds)
        return values, np.exp(logs - logs.max()) * np.cosh(steps)


def _gauss(values: Array, masses: Array, count: int) -> tuple[Array, Array]:
    """Gauss's rule for these masses: the eigenvalues of the value, in a basis of orthonormal polynomials."""
    if len(values) <= count:
        return values, masses
    total = masses.sum()
    centre = masses @ values / total
    powers = np.vander(values - centre, count, increasing=True)
    basis, _ = np.linalg.qr(np.sqrt(masses / total)[:, None] * powers)
    nodes, vectors = np.linalg.eigh(basis.T @ ((values - centre)[:, None] * basis))
    return centre + nodes, total * vectors[0] ** 2
