"""The decimal arithmetic that the reference computes in."""

from __future__ import annotations

from contextlib import AbstractContextManager
from decimal import ROUND_HALF_EVEN, Context, Decimal, localcontext
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

ZERO, ONE, NAN = Decimal(0), Decimal(1), Decimal("NaN")

# The covariance of a slow sixth-order plant loses 30 digits. The largest exponent is that of float64,
# and nothing is trapped, so a run turns infinite or NaN about where it would in float64.
_CONTEXT = Context(prec=70, rounding=ROUND_HALF_EVEN, Emin=-400, Emax=308, clamp=0, traps=[])


def high_precision() -> AbstractContextManager[Context]:
    """Compute in the reference's arithmetic, in this thread and for one `with` block."""
    return localcontext(_CONTEXT)


def from_fraction(number: Fraction) -> Decimal:
    """Rounded to the current precision."""
    return Decimal(number.numerator) / number.denominator


def exactly(numbers: ArrayLike) -> list[Decimal]:
    """A float, or each float of an array, with all its digits."""
    return [Decimal.from_float(float(number)) for number in np.ravel(numbers)]
