"""Nodes and weights that stand for a random variable of mean 0 and variance 1."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from math import sqrt

import numpy as np
from numpy.polynomial import hermite_e
from numpy.typing import NDArray

Array = NDArray[np.float64]

# Up to this many, Gauss-Hermite nodes are best. More of them would lie mostly in the far tails.
_MOST_GAUSSIAN = 9
# Even steps reach this many standard deviations, beyond which lies a probability of 1e-5.
# A step is then no round number, which could fall in with the steps of a floor.
_WIDTH = 4.4
# Orthogonal polynomials above this degree are never used.
HIGHEST_DEGREE = 3
# Those of a normal variable, with their coefficients from the constant up.
HERMITE: tuple[tuple[float, ...], ...] = (
    (1.0,),
    (0.0, 1.0),
    (-sqrt(1 / 2), 0.0, sqrt(1 / 2)),
    (0.0, -sqrt(3 / 2), 0.0, sqrt(1 / 6)),
)


@dataclass(frozen=True)
class Rule:
    """`basis[j]` has the coefficients, from the constant up, of the orthonormal polynomial of degree j."""

    nodes: tuple[float, ...]
    weights: tuple[float, ...]
    basis: tuple[tuple[float, ...], ...]
    is_discrete: bool = False  # whether the variable takes no value between the nodes

    @property
    def heaviest(self) -> float:
        """The node with the greatest weight."""
        return self.nodes[int(np.argmax(np.round(self.weights, 12)))]

    def basis_at(self, degree: int, node: float) -> float:
        return sum(coefficient * node**power for power, coefficient in enumerate(self.basis[degree]))


def standardised(nodes: Array, weights: Array, degree: int, is_discrete: bool = False) -> Rule:
    """The rule shifted and scaled to mean 0 and variance 1, with its basis up to `degree`."""
    weights = weights / weights.sum()
    nodes = nodes - weights @ nodes
    if len(nodes) > 1:
        nodes /= np.sqrt(weights @ nodes**2)
    # If V holds the powers of the nodes and sqrt(W) V = QR, the columns of 1/R are orthonormal polynomials.
    powers = np.vander(nodes, min(degree + 1, len(nodes)), increasing=True)
    triangle = np.linalg.qr(np.sqrt(weights)[:, None] * powers, mode="r")
    columns = np.linalg.inv(triangle * np.sign(np.diag(triangle))[:, None]).T
    basis = tuple(_tidy(column[: j + 1]) for j, column in enumerate(columns))
    return Rule(_tidy(nodes), tuple(weights.tolist()), basis, is_discrete)


@cache
def normal_rule(count: int) -> Rule:
    """A few Gauss-Hermite nodes, which suit a smooth function; or many even steps, which suit a kink."""
    if count <= _MOST_GAUSSIAN:
        nodes, weights = hermite_e.hermegauss(count)
    else:
        nodes = (np.arange(count) - (count - 1) / 2) * (2 * _WIDTH / (count - 1))
        weights = np.exp(-(nodes**2) / 2)
    return standardised(nodes, weights, HIGHEST_DEGREE)


def _tidy(numbers: Array) -> tuple[float, ...]:
    """What rounding left of zero is zero, so that a symmetric rule costs no operations for it."""
    return tuple(np.where(np.abs(numbers) < 1e-13, 0.0, numbers).tolist())
