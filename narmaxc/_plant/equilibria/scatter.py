"""The roots of coupled equations: Newton's method from many starts at once, in floating point."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ..._model.bounds import Bounds
from ..._model.polynomial import Polynomial
from ..frequencies import Array
from .values import values_and_sizes

# The starts, times the terms, times the unknowns.
_WORK = 200_000
_STARTS = (4, 600)
_ITERATIONS = 50
_SHARES = np.array([1.0, 0.5, 0.1, 0.01, 1e-4])
_DIFFERENCE = 1e-7
# A residual is zero at the first share of its terms. The last iteration settles for the second.
_ZERO, _SMALL = 1e-14, 1e-9
# Roots that agree to this share are one.
_SAME = 1e-6


def scattered_roots(
    equations: Sequence[Polynomial], centre: Mapping[str, float], bounds: Mapping[str, Bounds]
) -> list[dict[str, float]]:
    """Rough values of the unknowns that `centre` names, with the nearest to it first."""
    names, middle = list(centre), np.array(list(centre.values()))

    def residuals(x: Array) -> Array:
        """The values and the sizes, each with the equations on its last axis."""
        signals = dict(zip(names, np.moveaxis(x, -1, 0), strict=True))
        return np.stack([values_and_sizes(equation, signals) for equation in equations], axis=-1)

    size = sum(len(equation.terms) for equation in equations) * len(names)
    x = _starts(middle, [bounds.get(name) for name in names], int(np.clip(_WORK // size, *_STARTS)))
    roots = []
    for tolerance in [_ZERO] * _ITERATIONS + [_SMALL]:
        f, sizes = residuals(x)
        is_root = (np.abs(f) <= tolerance * sizes).all(axis=1) & np.isfinite(f).all(axis=1)
        roots += list(x[is_root])
        nudges = _DIFFERENCE * (np.abs(x) + _DIFFERENCE)
        nudged = residuals(x[:, None, :] + nudges[:, :, None] * np.eye(len(names)))[0]
        jacobians = np.swapaxes((nudged - f[:, None, :]) / nudges[:, :, None], 1, 2)
        scales = np.abs(jacobians).max(axis=2) + np.finfo(float).tiny
        goes_on = ~is_root & np.isfinite(jacobians).all(axis=(1, 2))
        if not goes_on.any():
            break
        x, f, jacobians, scales = x[goes_on], f[goes_on], jacobians[goes_on], scales[goes_on]
        steps = -(np.linalg.pinv(jacobians / scales[:, :, None]) @ (f / scales)[:, :, None])[:, :, 0]
        trials = x[:, None, :] + _SHARES[:, None] * steps[:, None, :]
        # Relative to its own size, an unknown would never arrive at zero.
        trials[np.abs(trials) < _SAME * np.abs(x[:, None, :])] = 0.0
        errors = np.nan_to_num(np.abs(residuals(trials)[0] / scales[:, None, :]).sum(axis=2), nan=np.inf)
        x = trials[np.arange(len(x)), errors.argmin(axis=1)]

    distinct: list[Array] = []
    for root in sorted(roots, key=lambda root: np.abs(root - middle).sum()):
        if not distinct or not np.isclose(distinct, root, _SAME, _SMALL * np.abs(root).max()).all(1).any():
            distinct.append(root)
    return [dict(zip(names, root.tolist(), strict=True)) for root in distinct]


def _starts(centre: Array, bounds: Sequence[Bounds | None], count: int) -> Array:
    """The centre, and points at every scale about it. Half of them keep to the ranges."""
    random = np.random.default_rng(0)
    scales = 10 ** np.clip(random.normal(0.3, 1.3, (count, 1)), -4, 6)
    starts: Array = centre + scales * random.normal(size=(count, len(centre)))
    for column, each in enumerate(bounds):
        if each:
            starts[1::2, column] = each.middle + each.half_width * random.uniform(-1, 1, count // 2)
    starts[0] = centre
    return starts
