"""A linearisation as x[k+1] = A x[k] + B u[k] and y[k] = C x[k] + D u[k], formed exactly and then rounded.

The state is a chain of values for each equation, or one for each signal, whichever needs fewer. A plain
chain is a delay line, whose rounded coefficients would move a cluster of slow poles. So for each pole near
1, a link of the chain is a sum or a difference in place of a delay, and likewise for a pole near -1.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import accumulate

import numpy as np

from .._model.functions import as_float
from .frequencies import Array
from .linear import Linearisation
from .poles import analyse_loops
from .shift import in_basis
from .system import Taps

# A linear combination of the states, by their numbers, and of the inputs, which are numbered after them.
Form = dict[int, Fraction]

# A pole counts as near 1 or -1 within this distance.
_NEAR = 0.25
# Taps cancel if their sum is below this share of their size.
_CANCELS = Fraction(1, 10**6)


class StateSpace:
    """Its `size` is known before any matrix is made."""

    def __init__(self, linear: Linearisation) -> None:
        self._model = model = linear.model
        self._taps: dict[str, dict[str, Taps]] = {output: {} for output in model._chains.order}
        by_equation = dict.fromkeys(model.outputs, 0)
        by_signal = dict.fromkeys((*model.outputs, *model.inputs), 0)
        for (output, (name, lag)), slope in linear.slopes.items():
            if name in by_signal:
                self._taps[output].setdefault(name, {})[lag] = slope
                by_equation[output] = max(by_equation[output], lag)
                by_signal[name] = max(by_signal[name], lag)
        self._is_by_equation = sum(by_equation.values()) <= sum(by_signal.values())
        self._lengths = by_equation if self._is_by_equation else by_signal
        *firsts, self.size = accumulate(self._lengths.values(), initial=0)
        self._first = dict(zip(self._lengths, firsts, strict=True))

    def matrices(self) -> tuple[Array, Array, Array, Array]:
        """A, B, C and D."""
        size, inputs = self.size, self._model.inputs
        signals: dict[str, Form] = {name: {size + place: Fraction(1)} for place, name in enumerate(inputs)}
        following = self._by_equation(signals) if self._is_by_equation else self._by_signal(signals)
        forms = [*following, *(signals[name] for name in self._model.outputs)]
        whole = np.zeros((len(forms), size + len(inputs)))
        for row, form in zip(whole, forms, strict=True):
            row[list(form)] = [as_float(value) for value in form.values()]
        upper, lower = whole[:size], whole[size:]
        return upper[:, :size].copy(), upper[:, size:].copy(), lower[:, :size].copy(), lower[:, size:].copy()

    def _by_equation(self, signals: dict[str, Form]) -> list[Form]:
        """The observer form: y = x_0 + its terms at lag 0, and (z - node) x_i = x_(i+1) + signals."""
        for output, row in self._taps.items():
            past = {self._first[output]: Fraction(1)} if self._lengths[output] else {}
            signals[output] = _sum([(1, past), *((row[x][0], signals[x]) for x in row if 0 in row[x])])
        following = []
        for output, length in self._lengths.items():
            nodes, first = self._nodes_of_equation(output), self._first[output]
            shares = {}
            for name, taps in {output: {}, **self._taps[output]}.items():
                taps = {**taps, 0: Fraction(-1)} if name == output else taps
                shares[name] = in_basis([taps.get(lag, Fraction(0)) for lag in range(length, -1, -1)], nodes)
            for state, level in enumerate(reversed(range(length)), first):
                chain = {state: Fraction(nodes[level]), **({state + 1: Fraction(1)} if level else {})}
                following.append(_sum([(1, chain), *((shares[x][level], signals[x]) for x in shares)]))
        return following

    def _by_signal(self, signals: dict[str, Form]) -> list[Form]:
        """x_0 is a signal at lag 1, and x_(i+1) = (q - node) x_i."""
        nodes = {name: self._nodes(name, length) for name, length in self._lengths.items()}
        for output, row in self._taps.items():
            parts = [(taps[0], signals[name]) for name, taps in row.items() if 0 in taps]
            for name, taps in row.items():
                lagged = [taps.get(lag, Fraction(0)) for lag in range(1, max(taps) + 1)]
                parts.append((Fraction(1), dict(enumerate(in_basis(lagged, nodes[name]), self._first[name]))))
            signals[output] = _sum(parts)
        following: list[Form] = []
        for name in filter(self._lengths.get, self._lengths):
            following.append(signals[name])
            for state, node in enumerate(nodes[name][:-1], self._first[name]):
                following.append(_sum([(1, {state: Fraction(1)}), (-node, following[-1])]))
        return following

    def _nodes(self, name: str, length: int) -> list[int]:
        """1 or -1 for each pole near it that an output's own feedback has, and then zeros."""
        own = {lag: -tap for lag, tap in self._taps.get(name, {}).get(name, {}).items()}
        nodes = []
        if length > 1 and own:
            with np.errstate(all="ignore"):
                poles = analyse_loops({name: {name: {0: Fraction(1), **own}}})[0].poles
            # A long lag puts poles all around the circle, and sums would only hurt.
            reach = min(_NEAR, 2 / max(own))
            if poles is not None:
                nodes = [node for node in (1, -1) for pole in poles if abs(pole - node) < reach]
        return nodes + [0] * (length - len(nodes))

    def _nodes_of_equation(self, output: str) -> list[int]:
        """The lags beyond the output's own stay plain delays, unless their taps cancel."""
        length, row = self._lengths[output], self._taps[output]
        order = max(row.get(output, [0]))
        if any(_cancel(taps) for taps in row.values() if max(taps) > order):
            return self._nodes(output, length)
        return [0] * (length - order) + self._nodes(output, order)


def _cancel(taps: Taps) -> bool:
    total = sum(taps.values(), Fraction(0))
    return 0 < abs(total) < _CANCELS * sum(abs(tap) for tap in taps.values())


def _sum(parts: Iterable[tuple[Fraction | int, Mapping[int, Fraction]]]) -> Form:
    total: defaultdict[int, Fraction] = defaultdict(Fraction)
    for factor, form in parts:
        for column, value in form.items() if factor else ():
            total[column] += factor * value
    return {column: value for column, value in total.items() if value}
