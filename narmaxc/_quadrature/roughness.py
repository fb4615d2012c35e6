"""How hard a function is to average: whether it jumps, has a kink, or bends sharply within its noise."""

from __future__ import annotations

import math
from collections import defaultdict
from enum import IntEnum
from functools import lru_cache

from .._model.functions import AT_LEAST, EQUAL, GREATER, POWER, RECIPROCAL, as_float
from .._model.model import Model
from .._model.polynomial import Atom, Polynomial
from .._plant.linear import linearise
from .._plant.point import rest
from .._plant.spread import deviations
from .arguments import Arguments, Site


class Roughness(IntEnum):
    """Each needs more nodes than the one before."""

    SMOOTH = 0
    SHARP = 1
    JUMPS = 2


# These are straight between the places where they switch.
PIECEWISE_LINEAR = {
    **dict.fromkeys(("abs", "min", "max"), Roughness.SHARP),
    **dict.fromkeys(("sign", GREATER, AT_LEAST, EQUAL), Roughness.JUMPS),
}
# These bend sharply only near an argument of 0, and so have no scale of their own.
_SINGULAR = (RECIPROCAL, POWER, "log", "sqrt")
# These bend over about twice the range that tanh does.
_GENTLE = ("sin", "cos", "exp", "sinh", "cosh", "sigmoid")
# Up to this standard deviation of its argument, seven Gauss-Hermite nodes give the mean of tanh to 1e-4.
_SMOOTH_UP_TO = 0.6


class Judge:
    """It judges by the parameters' defaults, and by the plant's slopes at rest. In doubt, it says SHARP."""

    def __init__(self, model: Model, arguments: Arguments) -> None:
        self._model, self._arguments = model, arguments
        self._spreads: dict[Site, float] = {}

    def roughness(self, site: Site) -> Roughness:
        name = site.call.name
        if name in PIECEWISE_LINEAR or name == "floor":
            return PIECEWISE_LINEAR.get(name, Roughness.JUMPS)
        scale = 2 if name in _GENTLE else 1
        return Roughness.SMOOTH if self._spread(site) <= scale * _SMOOTH_UP_TO else Roughness.SHARP

    def _spread(self, site: Site) -> float:
        """Roughly, the standard deviation of the arguments."""
        if site not in self._spreads:
            is_singular = site.call.name in _SINGULAR
            self._spreads[site] = sum(self._spread_of(each, is_singular) for each in self._arguments.of(site))
        return self._spreads[site]

    def _spread_of(self, argument: Polynomial, is_singular: bool) -> float:
        by_degree: dict[int, float] = defaultdict(float)
        for monomial, coefficient in argument.terms.items():
            degree = self._arguments.degree(monomial)
            sizes = [self._size(atom, degree) for atom, power in monomial for _ in range(power)]
            by_degree[degree] += abs(as_float(coefficient)) * math.prod(sizes)
        known = by_degree.pop(0, 0.0)
        # In a higher power, the spread grows with the signals' means, which may be anything.
        if max(by_degree, default=0) > (2 if is_singular else 1):
            return math.inf
        # 1/(c + x^2) has a peak that is sqrt(c) wide. 1/(c + x) is smooth wherever it has a mean at all.
        return math.sqrt(by_degree[2] / (min(known, 1.0) or 1.0)) if is_singular else by_degree[1]

    def _size(self, atom: Atom, degree: int) -> float:
        """Of a factor in a term of that degree."""
        arguments = self._arguments
        if atom in arguments.sites:
            return self._spread(arguments.sites[atom])
        if atom not in arguments.sources:
            return arguments.fixed_sizes.get(atom, math.inf if degree else 1.0)
        return _deviations_at_rest(self._model)[atom.name]


@lru_cache(maxsize=8)
def _deviations_at_rest(model: Model) -> dict[str, float]:
    # A noise that only multiplies other signals has no effect at rest, which says nothing of its size.
    found = deviations(model, linearise(model, rest(model)))
    return {name: each if each > 0 or name in model.noises else math.inf for name, each in found.items()}
