"""The values and derivatives of polynomials at a point, in rational arithmetic.

The slopes of a slow plant cancel to 1e-14, so nothing is rounded but the value of a function.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

from .._base.errors import NarmaxError
from .._model import functions
from .._model.model import Model
from .._model.polynomial import Atom, Call, Polynomial, Signal
from .point import Point

# None stands for what has no finite value, such as log(0).
Exact = Fraction | None

_ZERO = Fraction(0)
# Powers inside nested functions would make ever longer fractions. Past this many bits, one is rounded.
_MOST_BITS = 4096


class Evaluator:
    """Evaluates polynomials with every lag of a signal at its value in `point`."""

    def __init__(self, model: Model, point: Point) -> None:
        self._values = {name: _exact(float(value)) for name, value in point.items()}
        self._powers: dict[tuple[Atom, int], Exact] = {}
        self._call_slopes: dict[Call, dict[Signal, Exact]] = {}
        for name, distribution in model._noises:
            if name not in point:
                try:
                    self._values[name] = self.value(distribution.moment(1))
                except NarmaxError:  # the noise has no mean
                    self._values[name] = _ZERO

    def move(self, name: str, value: float) -> None:
        """Give a signal another value, before any polynomial that holds it is evaluated."""
        self._values[name] = _exact(value)

    def value(self, polynomial: Polynomial) -> Exact:
        """The polynomial's value."""
        total: Exact = _ZERO
        for monomial, coefficient in polynomial.terms.items():
            total = _add(total, self.term(coefficient, monomial))
        return total

    def term(self, coefficient: Exact, factors: Iterable[tuple[Atom, int]]) -> Exact:
        """The coefficient times each atom to its power."""
        product = coefficient
        for factor in factors:
            if factor not in self._powers:
                self._powers[factor] = self._power(*factor)
            product = _multiply(product, self._powers[factor])
        return product

    def slopes(self, polynomial: Polynomial) -> dict[Signal, Exact]:
        """The derivative by each lagged signal, where it is not zero."""
        slopes: dict[Signal, Exact] = {}
        for monomial, coefficient in polynomial.terms.items():
            for position, (atom, power) in enumerate(monomial):
                others = [*monomial[:position], *monomial[position + 1 :]]
                by_atom = self.term(coefficient, others)
                if power > 1:
                    by_atom = self.term(_multiply(by_atom, Fraction(power)), [(atom, power - 1)])
                if isinstance(atom, Signal):
                    slopes[atom] = _add(slopes.get(atom, _ZERO), by_atom)
                elif isinstance(atom, Call):
                    for signal, inner in self._slopes_of_call(atom).items():
                        slopes[signal] = _add(slopes.get(signal, _ZERO), _multiply(by_atom, inner))
        return {signal: slope for signal, slope in slopes.items() if slope != 0}

    def _power(self, atom: Atom, power: int) -> Exact:
        if power > 1:
            base = self.term(Fraction(1), [(atom, 1)])
            return None if base is None else base**power
        if not isinstance(atom, Call):
            return self._values[atom.name]
        arguments = self._arguments(atom)
        return None if arguments is None else _shortened(_exact(functions.apply(atom.name, *arguments)))

    def _arguments(self, call: Call) -> list[Fraction] | None:
        values = [self.value(argument) for argument in call.arguments]
        finite = [value for value in values if value is not None]
        return finite if len(finite) == len(values) else None

    def _slopes_of_call(self, call: Call) -> dict[Signal, Exact]:
        """The chain rule. An argument that does not move adds nothing, as in sqrt(max(y, 0)) below 0."""
        if call not in self._call_slopes:
            arguments = self._arguments(call)
            slopes: dict[Signal, Exact] = {}
            for position, argument in enumerate(call.arguments):
                outer = None if arguments is None else _derivative(call.name, arguments, position)
                for signal, inner in self.slopes(argument).items():
                    slopes[signal] = _shortened(_add(slopes.get(signal, _ZERO), _multiply(outer, inner)))
            self._call_slopes[call] = {signal: slope for signal, slope in slopes.items() if slope != 0}
        return self._call_slopes[call]


class SampleEvaluator(Evaluator):
    """For a model's own equations. A link has the value of its equation, whatever the point says."""

    def __init__(self, model: Model, point: Point) -> None:
        super().__init__(model, point)
        chains = model._chains
        for name in chains.order:
            if name in chains.linked:
                self._powers[Signal(name, 0), 1] = _shortened(self.value(chains.equations[name]))


def _derivative(name: str, arguments: Sequence[Fraction], position: int) -> Exact:
    """A function's derivative by one argument."""
    value = functions.apply(name, *arguments)
    if _exact(value) is None:
        return None
    return _exact(functions.FUNCTIONS[name].slopes(functions.apply, value, *arguments)[position])


def _exact(number: float | Fraction) -> Exact:
    return None if isinstance(number, float) and not math.isfinite(number) else Fraction(number)


def _shortened(number: Exact) -> Exact:
    if number is None or max(number.numerator.bit_length(), number.denominator.bit_length()) <= _MOST_BITS:
        return number
    return _exact(functions.as_float(number))


def _add(left: Exact, right: Exact) -> Exact:
    if left is None or right is None:
        return None
    return left + right if left and right else left or right


def _multiply(left: Exact, right: Exact) -> Exact:
    if left is None or right is None:
        return None
    return left * right if left and right else _ZERO
