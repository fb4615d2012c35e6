"""The poles of each feedback loop, as eigenvalues."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .growth import estimated_rate
from .shift import shifted
from .system import Matrix, loops, orders

Complex = NDArray[np.complex128]

# Eigenvalues cost the cube of the state's size. All loops together get the cost of one of this size.
_MOST_STATE = 300
# Rounding cannot tell a pole this near to the unit circle from one on it.
_ON_THE_CIRCLE = 1e-12


class Loop(NamedTuple):
    """Outputs that all feed each other."""

    outputs: tuple[str, ...]
    poles: Complex | None  # None if there are too many
    rate: float  # the logarithm of the largest pole's magnitude: the growth in one sample


def analyse_loops(a: Matrix) -> list[Loop]:
    """Each loop of A with its poles, in the order of `system.loops`."""
    blocks = loops(a)
    sizes = [sum(orders(block).values()) for block in blocks]
    too_large = _too_large(sizes)
    found = []
    for index, block in enumerate(blocks):
        if index in too_large:
            poles, rate = None, estimated_rate(block, 1 / len(too_large))
        else:
            poles = _poles(block)
            rate = math.inf if poles is None else float(np.log(np.abs(poles).max(initial=0.0)))
        found.append(Loop(tuple(block), poles, 0.0 if abs(rate) < _ON_THE_CIRCLE else rate))
    return found


def _too_large(sizes: list[int]) -> set[int]:
    """The positions of the loops that are left when the smallest have used up the work allowed."""
    work, left = 0, set()
    for index in sorted(range(len(sizes)), key=sizes.__getitem__):
        work += sizes[index] ** 3
        if work > _MOST_STATE**3:
            left.add(index)
    return left


def _poles(block: Matrix) -> Complex | None:
    """The block's poles, or None if they overflow.

    Rounded coefficients scatter a cluster of poles near 1 or -1. So the poles near each of these are
    found again, from polynomials that were written about that point before they were rounded.
    """
    poles = _poles_about(block, 0)
    if poles is None or not len(poles):
        return poles
    # Farther out, the shifted polynomial is the worse one: its terms grow as (1 + distance)^order.
    reach = min(0.5, 4 / max(orders(block).values()))
    for centre in (1, -1):
        distances = np.abs(poles - centre)
        if distances.min() < reach and (again := _poles_about(block, centre)) is not None:
            near = again[np.abs(again - centre) < reach]
            far = poles[np.argsort(distances, kind="stable")[len(near) :]]
            poles = np.concatenate([near, far])
    return poles


def _poles_about(block: Matrix, centre: int) -> Complex | None:
    """The eigenvalues of the block's companion matrix in w = z - centre, moved back to z.

    Column j of A, times z^order[j], is a polynomial in w. The state is x_j, w x_j, ... below that order.
    """
    order = orders(block)
    index = {name: position for position, name in enumerate(block)}
    start, size = {}, 0
    for name in block:
        start[name] = size
        size += order[name]

    leading, lower = np.zeros((len(block), len(block))), np.zeros((len(block), size))
    for row, columns in block.items():
        for column, taps in columns.items():
            in_z = [taps.get(lag, Fraction(0)) for lag in range(order[column], -1, -1)]
            *others, highest = shifted(in_z, centre)
            leading[index[row], index[column]] = highest
            lower[index[row], start[column] : start[column] + order[column]] = others

    companion = np.eye(size, k=1)
    try:
        highest_powers = -np.linalg.solve(leading, lower)
        for name in block:
            if order[name]:
                companion[start[name] + order[name] - 1] = highest_powers[index[name]]
        poles: Complex = np.linalg.eigvals(companion).astype(np.complex128) + centre
    except np.linalg.LinAlgError:
        return None
    return poles if np.isfinite(poles).all() else None
