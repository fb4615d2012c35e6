"""The gain for a constant input: B(q)/A(q) as the delay q comes to 1."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Context, Decimal, localcontext

import numpy as np

from .._base.elimination import Elimination
from .frequencies import Array
from .system import Matrix, Taps

_DIGITS = Context(prec=200, traps=[])
# q is 1 less each of these. What grows from the first to the second is infinite, and what shrinks is zero.
_CLOSE = (Decimal("1e-40"), Decimal("1e-42"))
# The same for a pole that is 1 but for rounding.
_ROUGH = (Decimal("1e-10"), Decimal("1e-12"))
_CLEARLY = 10


def steady_gain(a: Matrix, b: Matrix, inputs: Sequence[str], may_integrate: bool) -> Array:
    """For A(q) y = B(q) u, with a row for each y. Through an integrator it is infinite, with its sign."""
    far, near = (_response(a, b, inputs, distance) for distance in _CLOSE)
    gain = np.where(_CLEARLY * np.abs(near) < np.abs(far), 0.0, near)
    if may_integrate:
        far, near = (_response(a, b, inputs, distance) for distance in _ROUGH)
    return np.where(np.abs(near) / _CLEARLY > np.abs(far), np.copysign(np.inf, near), gain + 0.0)


def _response(a: Matrix, b: Matrix, inputs: Sequence[str], distance: Decimal) -> Array:
    def value(taps: Taps) -> Decimal:
        terms = (tap.numerator * (1 - distance) ** lag / tap.denominator for lag, tap in taps.items())
        return sum(terms, Decimal(0))

    column_of = {name: column for column, name in enumerate(a)}
    with localcontext(_DIGITS):
        rows = [{column_of[name]: value(taps) for name, taps in row.items()} for row in a.values()]
        factors = Elimination(rows, Decimal("1e-180"))
        columns = [factors.solve([value(b[row].get(name, {})) for row in a]) for name in inputs]
    return np.array(columns, float).reshape(len(inputs), len(a)).T
