"""An equation's terms as filters: each family is one source, at several lags."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._model.polynomial import Monomial, Parameter, Polynomial, Signal
from .algebra import Taps, cancel, delayed, in_differences, signals_of, size, split, term
from .draft import Draft

# Differences of a higher order than this lose more than they gain.
LONGEST = 12
# A pole counts as slow if 1 - 1/pole is smaller than this.
_SLOW = 0.5


class Family(NamedTuple):
    """The sum of taps[j] times `source`, delayed by j more samples. Parameters are at their defaults."""

    source: Monomial
    taps: Taps
    parameters: frozenset[str]

    @property
    def cancels(self) -> bool:
        """Whether it has a zero near 1, so that its sum is far smaller than its terms."""
        return max(self.taps) <= LONGEST and cancel(self.taps.values())


def families(draft: Draft, equation: Polynomial) -> dict[Monomial, Family]:
    """The families by their source at lag 0. Each starts at its newest term."""
    taps: dict[Monomial, Taps] = defaultdict(lambda: defaultdict(Fraction))
    parameters: dict[Monomial, set[str]] = defaultdict(set)
    for monomial, coefficient in equation.terms.items():
        fixed, varying = split(monomial)
        value = draft.at_rest(term(fixed, coefficient)) if fixed else coefficient
        if varying and value is not None:
            lag = min(found.lag for found in signals_of(varying))
            source = delayed(varying, -lag)
            taps[source][lag] += value
            parameters[source].update(parameters_in(fixed))
    found = {}
    for source, by_lag in taps.items():
        first = min(by_lag)
        relative = {lag - first: value for lag, value in by_lag.items()}
        found[source] = Family(delayed(source, first), relative, frozenset(parameters[source]))
    return found


def feedback(draft: Draft, state: str) -> Family:
    """The linear terms in a state's own recent past, from lag 1, less the small ones at its end."""
    own = families(draft, draft.equations[state]).get(((Signal(state, 0), 1),))
    if own is None:
        return Family(((Signal(state, 1), 1),), {}, frozenset())
    (first,) = signals_of(own.source)
    taps = {lag + first.lag - 1: value for lag, value in own.taps.items() if lag + first.lag <= LONGEST}
    leak = size(1 - sum(own.taps.values(), Fraction(0)))
    while len(taps) > 1 and size(taps[max(taps)]) < min(4 * float(leak), 0.01):
        del taps[max(taps)]
    return Family(((Signal(state, 1), 1),), taps, own.parameters)


def slow_poles(own: Family) -> int:
    """How many poles of a state's own feedback lie near 1."""
    characteristic = {0: Fraction(1)} | {lag + 1: -value for lag, value in own.taps.items()}
    coefficients = [float(value) for value in in_differences(characteristic)]
    with np.errstate(all="ignore"):
        try:
            return int(np.sum(np.abs(np.roots(coefficients[::-1])) < _SLOW))
        except np.linalg.LinAlgError:  # a coefficient overflows
            return 0


def parameters_in(monomial: Monomial) -> set[str]:
    """The parameters that a monomial holds, inside functions too."""
    names = set()
    for atom, _ in monomial:
        if isinstance(atom, Parameter):
            names.add(atom.name)
        elif not isinstance(atom, Signal):
            names.update(*(parameters_in(inner) for argument in atom.arguments for inner in argument.terms))
    return names
