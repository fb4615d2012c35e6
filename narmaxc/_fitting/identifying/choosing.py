"""Adding terms to an equation, with fastcan."""

from __future__ import annotations

from collections.abc import Sequence
from types import ModuleType

import numpy as np

from ..._base.extras import require
from ..._runtime.arrays import Array
from .regression import Regression
from .terms import Product

# The candidates' columns are made so many at a time, and fastcan gets the most promising of them.
_AT_ONCE, _SHORT_LIST = 300, 300
# A column is a sum of others if they leave less than this share of it.
_DEPENDENT = 1e-9


def fastcan() -> ModuleType:
    """The module, or an error that says how to install it."""
    return require("fastcan", "identify", "choosing a model's terms")


def added(
    regression: Regression, present: Sequence[Product], candidates: Sequence[Product], count: int
) -> list[Product]:
    """Up to `count` candidates that explain what the `present` terms leave. None is a sum of others."""
    known = regression.columns(present)
    if count < 1 or not np.isfinite(known).all():
        return []
    basis = np.linalg.qr(known)[0]
    left = regression.target - basis @ (regression.target @ basis)
    if np.linalg.norm(left) <= _DEPENDENT * np.linalg.norm(regression.target):
        return []
    products, columns = _short_list(regression, basis, left, [c for c in candidates if c not in present])
    order = _greedy_order(columns, left, min(count, len(products), len(left) - len(present) - 1))
    if not order:
        return []
    is_new = np.abs(np.diag(np.linalg.qr(columns[:, order], mode="r"))) > _DEPENDENT
    return [products[each] for each, new in zip(order, is_new, strict=True) if new]


def _short_list(
    regression: Regression, basis: Array, left: Array, candidates: Sequence[Product]
) -> tuple[list[Product], Array]:
    """With the part of each one's column that is new, as a share of the column."""
    products: list[Product] = []
    kept = np.empty((len(left), 0))
    for first in range(0, len(candidates), _AT_ONCE):
        products += candidates[first : first + _AT_ONCE]
        columns = regression.columns(candidates[first : first + _AT_ONCE])
        columns /= np.sqrt(np.einsum("ij,ij->j", columns, columns))
        columns -= basis @ (basis.T @ columns)
        kept = np.hstack([kept, columns])
        lengths = np.sqrt(np.einsum("ij,ij->j", kept, kept))
        usable = np.flatnonzero(lengths > _DEPENDENT)
        promise = np.abs(left @ kept)[usable] / lengths[usable]
        best = np.sort(usable[np.argsort(-promise, kind="stable")[:_SHORT_LIST]])
        products, kept = [products[each] for each in best], kept[:, best]
    return products, kept


def _greedy_order(columns: Array, target: Array, count: int) -> list[int]:
    while count > 0 and np.ptp(target):
        try:
            return list(fastcan().FastCan(count, verbose=0).fit(columns, target).indices_)
        except RuntimeError:  # fewer columns than that are independent
            count = 2 * count // 3
    return []
