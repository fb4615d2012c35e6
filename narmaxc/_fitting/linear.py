"""The residuals as a linear function of a step in the unknowns, in memory that does not grow with the rows.

With J for the derivatives and r for the residuals, a step needs only J'J and J'r. But J'J squares the
condition of J, which slow poles and large offsets make 1e8 or more. So each few rows of J are first turned
into a basis in which the last J had orthonormal columns, and the sums are taken there.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._runtime.arrays import Array

# A basis stretches no direction by more than this, so that it stays far from singular itself.
_MOST_STRETCH = 1e7
# Up to this condition, J'J keeps three digits as it is, which is enough for a step or a standard error.
_HARMLESS = 2e6
# Below this share of the largest, an eigenvalue of a sum of squares is rounding.
_ROUNDING = 1e-15
# OpenBLAS does up to this many multiplications in one thread.
_ONE_THREAD, _THINNEST_SLAB = 200_000, 64


class Basis(NamedTuple):
    """For the parameters, which come first among the unknowns. The others keep their own."""

    vectors: Array
    inverse: Array
    is_plain: bool = False

    @staticmethod
    def plain(parameters: int) -> Basis:
        return Basis(np.eye(parameters), np.eye(parameters), is_plain=True)


class Sums:
    """J'J and J'r in a basis."""

    def __init__(self, unknowns: int, basis: Basis) -> None:
        self.squares, self.gradient, self.basis = np.zeros((unknowns, unknowns)), np.zeros(unknowns), basis

    def add(self, derivatives: Array, residuals: Array, weight: float, starts: range) -> None:
        """Some rows of one output. Their columns are the parameters, and then these starting values."""
        count = len(self.basis.vectors)
        turned = (
            derivatives[:, :count] if self.basis.is_plain else derivatives[:, :count] @ self.basis.vectors
        )
        self.squares[:count, :count] += weight**2 * _squares_of(turned)
        self.gradient[:count] += weight**2 * (residuals @ turned)
        if starts:
            own = slice(count + starts.start, count + starts.stop)
            columns = derivatives[:, count : count + len(starts)]
            across = weight**2 * (columns.T @ turned)
            self.squares[own, :count] += across
            self.squares[:count, own] += across.T
            self.squares[own, own] += weight**2 * (columns.T @ columns)
            self.gradient[own] += weight**2 * (residuals @ columns)

    @property
    def is_finite(self) -> bool:
        return bool(np.isfinite(self.squares).all() and np.isfinite(self.gradient).all())


def _squares_of(table: Array) -> Array:
    """table' table. A narrow one goes in slabs, or BLAS would wake threads that cost more than they gain."""
    slab = _ONE_THREAD // max(table.shape[1], 1) ** 2
    if slab < _THINNEST_SLAB or len(table) <= slab:
        return np.asarray(table.T @ table)
    slabs, rest = np.split(table, [len(table) // slab * slab])
    slabs = slabs.reshape(-1, slab, table.shape[1])
    return np.asarray((slabs.swapaxes(1, 2) @ slabs).sum(axis=0) + rest.T @ rest)


class Linear:
    """A step d leaves the squared error lower by |target|^2 - |target - root @ (scales * d)|^2.

    `scales` holds the lengths of J's columns, so those of `root` have length 1, or 0.
    """

    def __init__(self, sums: Sums) -> None:
        sizes = np.sqrt(np.diag(sums.squares))
        is_idle = sizes == 0
        sizes[is_idle] = 1
        values, vectors = np.linalg.eigh(sums.squares / np.outer(sizes, sizes))
        is_seen = values > _ROUNDING * len(values) * values[-1]
        lengths, vectors = np.sqrt(values[is_seen]), vectors[:, is_seen]
        root = lengths[:, None] * vectors.T * sizes
        root[:, is_idle] = 0  # their rounding would be scaled up to an effect
        count = self._parameters = len(sums.basis.inverse)
        root[:, :count] = root[:, :count] @ sums.basis.inverse
        self.target: Array = (sums.gradient / sizes) @ vectors / lengths
        norms = np.linalg.norm(root, axis=0)
        self.has_effect = norms > 0
        self.scales: Array = np.where(self.has_effect, norms, 1.0)
        self.root: Array = root / self.scales
        self._decomposed: dict[bytes, tuple[Array, Array, Array]] = {}

    def decomposed(self, is_kept: Array) -> tuple[Array, Array, Array]:
        """The singular value decomposition of some columns of `root`."""
        if (key := is_kept.tobytes()) not in self._decomposed:
            self._decomposed[key] = np.linalg.svd(self.root[:, is_kept], full_matrices=False)
        return self._decomposed[key]

    @cached_property
    def basis(self) -> Basis:
        """The one for the next sums. An unknown with no effect is kept apart, so that it stays exactly so."""
        count = self._parameters
        plain, has_effect = Basis.plain(count), self.has_effect[:count]
        if not has_effect.any():
            return plain
        _, found, turn = np.linalg.svd(self.root[:, :count][:, has_effect])
        lengths = np.maximum(np.pad(found, (0, len(turn) - len(found))), found[0] / _MOST_STRETCH)
        if lengths[0] < _HARMLESS * lengths[-1]:
            return plain
        scales, among = self.scales[:count][has_effect], np.ix_(has_effect, has_effect)
        plain.vectors[among] = turn.T / lengths / scales[:, None]
        plain.inverse[among] = lengths[:, None] * turn * scales
        return plain._replace(is_plain=False)
