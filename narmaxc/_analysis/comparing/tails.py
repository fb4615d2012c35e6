"""Which moments an output lacks because a noise lacks them, read off the model's terms.

A StudentT noise has moments below its degrees of freedom only. If an output grows as the d-th power of a
single draw of it, the output has moments below 1/d of that order. So one huge draw is followed through the
equations, keeping of each value only the power that it grows with.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from ..._model.functions import FUNCTIONS, RECIPROCAL
from ..._model.model import Model
from ..._model.polynomial import Atom, Call, Polynomial, Signal, signals_in

# The draw is followed through at most this many terms in all.
_MOST_TERMS = 200_000


class Tail(NamedTuple):
    """The heaviest tail that a noise gives an output."""

    output: str
    noise: str
    freedom: float  # the noise's degrees of freedom
    power: float  # of one draw, in the output

    @property
    def order(self) -> float:
        """The output has no moment of this order."""
        return self.freedom / self.power


class _Growth(NamedTuple):
    """The power of the draw with which a value can grow upwards, and downwards."""

    up: float
    down: float


_BOUNDED = _Growth(0.0, 0.0)


def heaviest_tail(model: Model, samples: int, is_silent: Callable[[str], bool]) -> Tail | None:
    """The tail of least order within a run of `samples`. `is_silent` says if a name is always zero."""
    tails = []
    for noise, law in model._noises:
        if law.family == "StudentT" and not is_silent(noise):
            freedom = float(law.shape[0])
            powers = _powers(model, noise, freedom, samples, is_silent)
            tails += [Tail(output, noise, freedom, power) for output, power in powers.items() if power > 0]
    return min(tails, key=lambda tail: tail.order, default=None)


def _powers(
    model: Model, noise: str, freedom: float, samples: int, is_silent: Callable[[str], bool]
) -> dict[str, float]:
    """For each output, the highest power of a draw at sample 0. It stops once there is no mean."""
    reached = {noise, *model.outputs}
    chains = model._chains
    equations = {name: _reached_terms(chains.equations[name], reached, is_silent) for name in chains.order}
    size = sum(len(equation.terms) for equation in equations.values())
    history = {(noise, 0): _Growth(1.0, 1.0)}
    highest = dict.fromkeys(model.outputs, 0.0)
    last_rise = 0
    for k in range(min(samples, _MOST_TERMS // (size + 1) + 1)):

        def of_signal(signal: Signal, now: int = k) -> _Growth:
            return history.get((signal.name, now - signal.lag), _BOUNDED)

        for output, equation in equations.items():
            growth = history[output, k] = _of_polynomial(equation, of_signal)
            if max(growth) > highest[output]:
                highest[output], last_rise = max(growth), k
        has_gone_round = k > last_rise + 2 * (model.max_lag + 1) * len(equations)
        if has_gone_round or max(highest.values()) >= freedom:
            break
    return highest


def _reached_terms(equation: Polynomial, reached: set[str], is_silent: Callable[[str], bool]) -> Polynomial:
    """The terms that the draw can reach. Their other factors become a sign, or both signs."""
    terms: dict[tuple[tuple[Atom, int], ...], set[bool]] = {}
    for monomial, coefficient in equation.terms.items():
        if any(not isinstance(atom, Call) and is_silent(atom.name) for atom, _ in monomial):
            continue
        factors = tuple(f for f in monomial if any(signal.name in reached for signal in signals_in(f[0])))
        signs = {coefficient > 0} if factors == monomial else {True, False}
        terms.setdefault(factors, set()).update(signs)
    either_sign = (Signal("", 0), 1)
    return Polynomial(
        (factors if len(signs) == 1 else (*factors, either_sign), Fraction(1 if True in signs else -1))
        for factors, signs in terms.items()
        if factors
    )


def _of_polynomial(polynomial: Polynomial, of_signal: Callable[[Signal], _Growth]) -> _Growth:
    up = down = 0.0
    for monomial, coefficient in polynomial.terms.items():
        power, can_rise, can_fall = 0.0, coefficient > 0, coefficient < 0
        for atom, exponent in monomial:
            growth = _of_atom(atom, of_signal)
            power += exponent * (max(growth) or min(growth))
            keeps_sign = exponent % 2 == 0 or growth.up > 0 >= growth.down
            if not keeps_sign and growth.down > 0 >= growth.up:
                can_rise, can_fall = can_fall, can_rise
            elif not keeps_sign:
                can_rise = can_fall = True
        up = max(up, power) if can_rise else up
        down = max(down, power) if can_fall else down
    return _Growth(up, down)


def _of_atom(atom: Atom, of_signal: Callable[[Signal], _Growth]) -> _Growth:
    if isinstance(atom, Signal):
        return of_signal(atom)
    if not isinstance(atom, Call) or all(map(math.isfinite, FUNCTIONS[atom.name].bounds)):
        return _BOUNDED
    first, *others = (_of_polynomial(argument, of_signal) for argument in atom.arguments)
    if atom.name == "abs":
        return _Growth(max(first), 0.0)
    if atom.name == "sqrt":
        return _Growth(first.up / 2, 0.0)
    if atom.name == "exp":
        # A falling exponential beats any power that it multiplies.
        falls = -math.inf if first.down > 0 else 0.0
        return _Growth(math.inf, 0.0) if first.up > 0 else _Growth(falls, 0.0)
    if atom.name == "min":
        return _Growth(min(first.up, others[0].up), max(first.down, others[0].down))
    if atom.name == "max":
        return _Growth(max(first.up, others[0].up), min(first.down, others[0].down))
    if atom.name == RECIPROCAL:
        return _Growth(-max(first), -max(first))
    return _BOUNDED  # a logarithm grows more slowly than any power
