"""What a Horner order costs, a variable at a time.

Taking some variables out of a polynomial leaves a bracket for each product of their powers:

    a*x + a*y + 2*b*x + 2*b*y = a*(x + y) + b*(2*x + 2*y)

Brackets that differ only by a factor are computed once. Which brackets there are depends on the set of
variables that are out, and not on their order. So a search meets the same sets again and again.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .horner import Monomial


class _Level(NamedTuple):
    """The brackets that one set of variables leaves. A set of terms is an integer, with a bit for each."""

    leaders: int  # the first term of every bracket
    computed: int  # the terms of one bracket of each kind
    kinds: int


class Brackets:
    """Those of one polynomial. Variables count from 0, and a set of them is an integer with a bit for each.

    Terms and brackets are compared by their hashes. A collision could only spoil an estimate.
    """

    def __init__(self, terms: list[Monomial], variables: Sequence[int]) -> None:
        # Sorted so, the terms of two brackets of one kind come in the same order.
        rows = sorted(([factors.count(v) for v in variables], float(c)) for c, factors in terms)
        powers = np.array([row for row, _ in rows], np.uint64).T
        draw = random.Random(0).getrandbits
        self._hashes = np.ascontiguousarray(powers * np.array([[draw(64)] for _ in variables], np.uint64))
        self._whole = self._hashes.sum(axis=0)
        self._coefficients = np.array([coefficient for _, coefficient in rows])
        self._holders = [_as_set(row > 0) for row in powers]
        self._levels: dict[int, _Level] = {}

    def cost(self, out: int, variable: int) -> int:
        """The additions and multiplications that take one more variable out, without the coefficients'."""
        level = self._level(out)
        inner = level.computed & self._level(out | 1 << variable).leaders
        return inner.bit_count() - level.kinds + (inner & self._holders[variable]).bit_count()

    def _level(self, out: int) -> _Level:
        if out not in self._levels:
            self._levels[out] = self._new_level(out)
        return self._levels[out]

    def _new_level(self, out: int) -> _Level:
        outside = self._hashes[[v for v in range(len(self._hashes)) if out >> v & 1]].sum(axis=0)
        _, leaders, bracket = np.unique(outside, return_index=True, return_inverse=True)
        with np.errstate(all="ignore"):
            relative = self._coefficients / self._coefficients[leaders][bracket]
        sums = np.zeros(len(leaders), np.uint64)
        np.add.at(sums, bracket, _mixed((self._whole - outside) ^ relative.view(np.uint64)))
        _, computed = np.unique(sums, return_index=True)
        is_leader, is_computed = np.zeros(len(outside), bool), np.zeros(len(leaders), bool)
        is_leader[leaders] = is_computed[computed] = True
        return _Level(_as_set(is_leader), _as_set(is_computed[bracket]), len(computed))


def _mixed(hashes: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Without this, a sum of hashes would not tell x*y + 1 from x + y."""
    hashes = (hashes ^ hashes >> np.uint64(31)) * np.uint64(0x9E3779B97F4A7C15)
    return hashes ^ hashes >> np.uint64(29)


def _as_set(flags: NDArray[np.bool_]) -> int:
    return int.from_bytes(np.packbits(flags).tobytes(), "big")
