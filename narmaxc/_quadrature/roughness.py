"""How hard a function is to average: whether it jumps, has a kink, or bends sharply within its noise."""

from __future__ import annotations

import math
from collections import defaultdict
from enum import IntEnum
from functools import cached_property

import numpy as np

from .._model.functions import AT_LEAST, EQUAL, GREATER, POWER, RECIPROCAL, as_float
from .._model.jumps import jumps_in
from .._model.model import Model, value_at
from .._model.polynomial import Atom, Polynomial
from .._plant.spread import noise_deviations
from .arguments import Arguments, Site
from .deviations import drifting_outputs, largest_deviations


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
PERIODIC = ("sin", "cos")
# These bend sharply only near an argument of 0, and so have no scale of their own.
_SINGULAR = (RECIPROCAL, POWER, "log", "sqrt")
# These have slopes without bound, so the spread of an argument says nothing of theirs.
_STEEP = (*_SINGULAR, "exp", "sinh", "cosh", "tan")
# These bend over about twice the range that tanh does.
_GENTLE = (*PERIODIC, "exp", "sinh", "cosh", "sigmoid")
# Up to this standard deviation of its argument, seven Gauss-Hermite nodes give the mean of tanh to 1e-4.
_SMOOTH_UP_TO = 0.6


class Judge:
    """It judges by the plant's slopes, at the parameters' `values` or defaults. In doubt, it says SHARP."""

    def __init__(self, model: Model, arguments: Arguments, values: tuple[float, ...] | None = None) -> None:
        self._model, self._arguments, self._is_retuned = model, arguments, values is not None
        self._params = dict(zip(model.params, values, strict=True)) if values else model.params
        self._spreads: dict[Site, float] = {}

    def roughness(self, site: Site) -> Roughness:
        name = site.call.name
        if name in PIECEWISE_LINEAR or name == "floor":
            return PIECEWISE_LINEAR.get(name, Roughness.JUMPS)
        return Roughness.SMOOTH if self.sharpness(site) <= 1 else Roughness.SHARP

    def sharpness(self, site: Site) -> float:
        """Of a function with no kink or jump. Up to 1, it is smooth within its noise."""
        spread = self._spread(site)
        if spread and site.call.name in PERIODIC and self._drifts(site):
            return math.inf
        return spread / (_SMOOTH_UP_TO * (2 if site.call.name in _GENTLE else 1))

    def _drifts(self, site: Site) -> bool:
        outputs = {source.name for source in self._arguments.own_sources(site)} - set(self._model.noises)
        return bool(outputs and outputs & drifting_outputs(self._model, tuple(self._params.values())))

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
        # In a higher power, the spread grows with the signals' means, which may be anything.
        if max(by_degree, default=0) > (2 if is_singular else 1):
            return math.inf
        if not is_singular:
            return by_degree[1]
        # 1/(c + x) is smooth wherever it has a mean at all. 1/(c + x^2) has a peak that is sqrt(c) wide.
        if not by_degree[2]:
            return 0.0
        least = min(abs(self._at_vertex(argument)), 1.0)
        return math.sqrt(by_degree[2] / least) if least else math.inf

    def _at_vertex(self, argument: Polynomial) -> float:
        """Its terms up to the second degree, where they have no slope: c, for c + (u - y - 3)^2."""
        fixed, terms = self._arguments.fixed, []
        for monomial, coefficient in argument.terms.items():
            factors = [atom for atom, power in monomial for _ in range(power)]
            number = as_float(coefficient) * math.prod(self._value(x) for x in factors if x in fixed)
            if len(signals := [x for x in factors if x not in fixed]) <= 2:
                terms.append((signals, number))
        # The quadratic form in (1, x, y, ...).
        place = {x: i for i, x in enumerate(dict.fromkeys(x for signals, _ in terms for x in signals), 1)}
        form = np.zeros((len(place) + 1,) * 2)
        for signals, number in terms:
            row, column = [*map(place.get, signals), 0, 0][:2]
            form[row, column] += number / 2
            form[column, row] += number / 2
        if not np.isfinite(form).all():
            return 0.0
        return float(form[0, 0] - form[0, 1:] @ np.linalg.pinv(form[1:, 1:]) @ form[0, 1:])

    def _value(self, fixed: Atom) -> float:
        value = value_at(Polynomial.of(self._arguments.fixed[fixed]), self._params)
        return value if math.isfinite(value) else 1.0

    def _size(self, atom: Atom, degree: int) -> float:
        """Of a factor in a term of that degree."""
        arguments = self._arguments
        if atom in arguments.sites:
            site = arguments.sites[atom]
            return math.inf if site.call.name in _STEEP else self._spread(site)
        if atom in arguments.fixed:
            return abs(self._value(atom))
        if atom not in arguments.sources:
            return math.inf if degree else 1.0
        if atom.name in self._model.noises:
            return self._noise_deviations[atom.name]
        if self._has_random_jump:
            return math.inf  # a jump spreads the outputs, and has no slope that shows it
        deviation = largest_deviations(self._model, tuple(self._params.values()))[atom.name]
        # That no slope shows the noise says nothing of its size, unless a parameter has turned it off.
        return deviation or (0.0 if self._is_retuned else math.inf)

    @cached_property
    def _noise_deviations(self) -> dict[str, float]:
        return noise_deviations(self._model, self._params)

    @cached_property
    def _has_random_jump(self) -> bool:
        jumps = (call for _, equation in self._model._equations for call in jumps_in(equation))
        return any(self._arguments.is_random(call, 0) for call in jumps)
