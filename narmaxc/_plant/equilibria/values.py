"""A static equation at many points at once, in floating point."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..._model.polynomial import Polynomial
from ..frequencies import Array
from ..unmeasured.numbers import value_of


def values_and_sizes(equation: Polynomial, signals: Mapping[str, Array]) -> tuple[Array, Array]:
    """Its values, and the sums of the magnitudes of its terms."""
    total = size = np.zeros_like(next(iter(signals.values())))
    for term in equation.terms.items():
        value = value_of(Polynomial([term]), lambda atom: signals[atom.name])
        total, size = total + value, size + np.abs(value)
    return total, size
