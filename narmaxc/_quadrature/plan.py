"""The axes along which a product of functions is averaged, and the rule for each."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from .._model.polynomial import Polynomial, Signal
from .arguments import Site
from .directions import Direction, Span
from .rules import HIGHEST_DEGREE, Rule

# An axis is divided by its standard deviation. Its variance counts as at least this, which float32 holds,
LEAST_VARIANCE = Fraction(1, 10**36)
# and as at least this share of its terms' variances, below which it may be mere rounding.
LEAST_SHARE = Fraction(1, 10**10)


@dataclass(frozen=True)
class Axis:
    """A noise that is not normal, or a weighted sum of normal signals.

    Where the weights change at run time, `direction` is empty, and the axis is the part of first degree of
    an `argument`: a site, and the position among its arguments. `key` then tells such axes apart.
    """

    direction: Direction
    is_normal: bool = True
    key: Polynomial | None = None
    argument: tuple[Site, int] | None = field(default=None, compare=False)
    within: tuple[Direction, ...] = field(default=(), compare=False)  # what such an axis is a sum of


@dataclass(frozen=True)
class Plan:
    """Each axis is taken less what those before it explain, and scaled to variance 1.

    With no `rules`, the functions have a closed form. They are straight in pieces along one normal axis,
    or, if it `is_periodic`, sines and cosines of arguments that are straight along normal axes.
    """

    axes: tuple[Axis, ...]
    rules: tuple[Rule, ...]
    is_periodic: bool = False

    @property
    def is_closed(self) -> bool:
        return len(self.axes) > len(self.rules)

    @property
    def degree(self) -> int:
        """Up to this degree in the axes, the functions' covariances with everything else are kept."""
        return HIGHEST_DEGREE if len(self.axes) <= 2 else 2

    @property
    def is_continuous(self) -> bool:
        """Whether an argument takes every value between those at the nodes."""
        return not all(rule.is_discrete for rule in self.rules)

    def axes_for(self, axis: Axis) -> int | None:
        """How many of the first axes fix this one; None if all of them do not."""
        if not axis.direction:
            return self.axes.index(axis) + 1 if axis in self.axes else None
        return next((i + 1 for i, span in enumerate(self._spans) if span.holds(axis.direction)), None)

    @cached_property
    def _spans(self) -> list[Span]:
        return [Span(axis.direction for axis in self.axes[: i + 1]) for i in range(len(self.axes))]


def along(signal: Signal, is_normal: bool = True) -> Axis:
    """The axis that is one signal."""
    return Axis(((signal, Fraction(1)),), is_normal)
