"""Where the value of a comparison, of sign or of floor jumps."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator
from fractions import Fraction
from typing import NamedTuple

from .functions import FUNCTIONS
from .polynomial import Call, Monomial, Polynomial

# float32 holds every whole number up to this.
_WHOLE = 2**24


class Stairs(NamedTuple):
    """The value at which floor reaches n is (first + n*step)/divisor, in whole numbers."""

    first: int
    step: int
    divisor: int


class Switch(NamedTuple):
    """A call whose value is decided by slope*variable + offset, and so jumps at known numbers."""

    function: str
    variable: Monomial
    slope: Fraction
    offset: Fraction

    @property
    def threshold(self) -> Fraction:
        """The variable's value at the jump, which for floor is that between -1 and 0."""
        return -self.offset / self.slope

    @property
    def stairs(self) -> Stairs | None:
        """Those of a floor, unless they have too many digits to be computed exactly."""
        step = 1 / self.slope
        divisor = math.lcm(step.denominator, self.threshold.denominator)
        stairs = Stairs(int(self.threshold * divisor), int(step * divisor), divisor)
        return stairs if max(max(stairs), -min(stairs)) <= _WHOLE else None

    @property
    def is_binary(self) -> bool:
        """Whether plain floating point finds the jumps: it neither rounds them nor the scaled variable."""
        is_power_of_two = (self.slope.numerator * self.slope.denominator).bit_count() == 1
        threshold = self.threshold
        is_short = threshold.denominator.bit_count() == 1 and -_WHOLE <= threshold.numerator <= _WHOLE
        return is_power_of_two and is_short


def has_jump(function: str) -> bool:
    """Whether the least change in an argument can change the value by 1 or more."""
    return FUNCTIONS[function].past_jump is not None


def jumps_in(polynomial: Polynomial) -> Iterator[Call]:
    """Every call that jumps, inside other calls too."""
    for monomial in polynomial.terms:
        for atom, _ in monomial:
            if isinstance(atom, Call):
                if has_jump(atom.name):
                    yield atom
                for argument in atom.arguments:
                    yield from jumps_in(argument)


def deciding(call: Call) -> Polynomial:
    """The argument of a call that jumps, or the difference between the sides of a comparison."""
    return call.arguments[0] - Polynomial.sum(call.arguments[1:])


def switch_of(call: Call) -> Switch | None:
    """None unless the call jumps, and is decided by one term and a number."""
    if not has_jump(call.name):
        return None
    terms = dict(deciding(call).terms)
    offset = terms.pop((), Fraction(0))
    if len(terms) != 1:
        return None
    ((variable, slope),) = terms.items()
    return Switch(call.name, variable, slope, offset)


def is_exact_on_inputs(call: Call, inputs: Container[str]) -> bool:
    """Whether no rounding comes between the inputs and the jump, as in u > 0.1, floor(u/0.1) or u > v."""
    if switch := switch_of(call):
        terms = [Polynomial([(switch.variable, Fraction(1))])]
        if call.name == "floor" and switch.stairs is None:
            return False
    elif len(call.arguments) == 2:
        terms = list(call.arguments)
    else:
        return False
    return all(
        any(signal.name in inputs and term == Polynomial.of(signal) for signal in term.signals())
        for term in terms
    )
