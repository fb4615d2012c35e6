"""Values whose code is put off until their use is known, so that they round only once."""

from __future__ import annotations

import math
from typing import NamedTuple

from .sums import Weighted
from .values import Value


class PendingSum(NamedTuple):
    """A number, a value, or a sum whose terms will all be scaled to the binary point of the whole."""

    terms: tuple[Weighted, ...] = ()
    constant: float = 0.0

    @staticmethod
    def of(value: Value) -> PendingSum:
        return PendingSum((Weighted(1.0, value),))

    def plus(self, other: PendingSum) -> PendingSum:
        return PendingSum(self.terms + other.terms, self.constant + other.constant)

    def times(self, factor: float) -> PendingSum:
        return PendingSum(tuple(Weighted(factor * w, x) for w, x in self.terms), factor * self.constant)

    def takes(self, factor: float) -> bool:
        """Whether a factor can go into the terms with no further product, and with no loss to an offset."""
        return math.frexp(abs(factor))[0] == 0.5 or len(self.terms) + bool(self.constant) <= 1


class PendingQuotient(NamedTuple):
    """A reciprocal can be too large for any binary point, where its product with what follows is not."""

    above: PendingSum
    below: Value
    is_hazard: bool
    # What min and max have limited it to.
    low: float = -math.inf
    high: float = math.inf

    @property
    def is_limited(self) -> bool:
        return self.low > -math.inf or self.high < math.inf
