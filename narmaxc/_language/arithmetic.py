"""Exact arithmetic on what a user wrote, held within the limits."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from .._base import limits
from .._base.errors import NarmaxError
from .._model import functions
from .._model.polynomial import Call, Polynomial

_TOO_MANY_DIGITS = "this number is too large, too small or has too many digits"
_SLICE = 64


def number(text: str) -> Polynomial:
    """The exact value of a number's token."""
    digits, _, exponent = text.lower().partition("e")
    # The text is measured first, since Fraction would compute any power of ten that it is given.
    is_exponent_long = len(exponent.lstrip("+-0")) > 3 or len(exponent) > 8
    if len(digits) > limits.NUMBER_BITS // 2 or is_exponent_long:
        raise NarmaxError(_TOO_MANY_DIGITS)
    value = Fraction(int(text)) if text.isdigit() else Fraction(text)
    return Polynomial.constant(_checked(value))


def whole_number(polynomial: Polynomial, what: str, hint: str = "") -> int:
    """The integer that `polynomial` is. `what` names it in a refusal."""
    value = polynomial.value
    if any(polynomial.signals()):
        raise NarmaxError(f"{what} cannot depend on a signal", hint)
    if value is None:
        raise NarmaxError(
            f"{what} cannot depend on a parameter", "leave out the word param to make it a constant"
        )
    if value.denominator != 1:
        raise NarmaxError(f"{what} must be a whole number", hint)
    return value.numerator


def check_range(polynomial: Polynomial) -> None:
    """Refuse coefficients that float64 cannot hold."""
    for monomial, coefficient in polynomial.terms.items():
        if not 0 < abs(functions.as_float(coefficient)) < math.inf:
            raise NarmaxError("a number here lies outside the range of float64", "rescale the signals")
        for atom, _ in monomial:
            if isinstance(atom, Call):
                for argument in atom.arguments:
                    check_range(argument)


class _Extent(NamedTuple):
    """How deep the functions in a call are nested, and how many terms all their arguments have."""

    depth: int
    size: int


class Arithmetic:
    """The operations of one model's text, which share one budget."""

    def __init__(self) -> None:
        self._budget = limits.EXPANSION
        self._calls: dict[Call, _Extent] = {}

    def add(self, parts: list[Polynomial]) -> Polynomial:
        if len(parts) == 1:
            return parts[0]
        self._spend(sum(self._weight(part) - 1 for part in parts if part.terms) // 4)
        # A long sum of unlike fractions must be stopped before it grows out of hand, so the limits are
        # checked for each slice of the parts. The total is costly to check, and is checked about 8 times.
        total = Polynomial()
        step = max(_SLICE, len(parts) // 8)
        for start in range(0, len(parts), step):
            group = parts[start : start + step]
            subtotals = [self._sum(group[i : i + _SLICE]) for i in range(0, len(group), _SLICE)]
            total = self._sum([total, *subtotals])
        return total

    def negate(self, polynomial: Polynomial) -> Polynomial:
        self._spend(self._weight(polynomial) // 4)
        return -polynomial

    def multiply(self, left: Polynomial, right: Polynomial) -> Polynomial:
        self._spend(max(self._weight(left) * self._weight(right), 1))
        return self._within_limits(left * right)

    def divide(self, left: Polynomial, right: Polynomial) -> Polynomial:
        return self.multiply(left, self.call(functions.RECIPROCAL, [right]))

    def power(self, base: Polynomial, exponent: Polynomial) -> Polynomial:
        power, value = exponent.value, base.value
        if any(exponent.signals()):
            raise NarmaxError("an exponent must be a number or a parameter", "write exp(b*log(a)) for a^b")
        if power is not None and value is not None:
            return self.use(Polynomial.constant(_constant_power(value, power)))
        if power is not None and abs(power) == Fraction(1, 2):
            # sqrt is faster than pow, and exactly rounded.
            root = self.call("sqrt", [base])
            return root if power > 0 else self.divide(Polynomial.constant(1), root)
        if power is None or power.denominator != 1:
            return self.call(functions.POWER, [base, exponent])
        if abs(power) > limits.DEGREE:
            raise NarmaxError(f"this exponent is above the limit, {limits.DEGREE}")
        result = Polynomial.constant(1)
        if len(base.terms) == 1 and self._weight(base) == 1:
            result = self.use(self._within_limits(base ** abs(power.numerator)))
        else:
            for _ in range(abs(power.numerator)):
                result = self.multiply(result, base)
        return self.divide(Polynomial.constant(1), result) if power < 0 else result

    def call(self, name: str, arguments: list[Polynomial]) -> Polynomial:
        # Named constants can nest calls to any depth and size in few characters, so both are counted.
        inner = [self._calls[atom] for argument in arguments for atom in _calls_in(argument)]
        depth = 1 + max((extent.depth for extent in inner), default=0)
        size = sum(len(argument.terms) for argument in arguments) + sum(extent.size for extent in inner)
        if depth > limits.NESTING:
            raise NarmaxError(f"functions are nested more than {limits.NESTING} deep")
        self._spend(size + 1)
        for argument in arguments:
            if argument.value is not None and name != functions.RECIPROCAL:
                check_range(argument)
        self._calls[Call(name, tuple(arguments))] = _Extent(depth, size)
        return functions.call(name, *arguments)

    def use(self, polynomial: Polynomial) -> Polynomial:
        """Count one more copy of an expression that is much longer than its text."""
        self._spend(self._weight(polynomial) - 1)
        return polynomial

    def _weight(self, polynomial: Polynomial) -> int:
        """The number of terms, with long coefficients, products and arguments counting for several."""
        weight = 0
        for monomial, coefficient in polynomial.terms.items():
            weight += 1 + _bits(coefficient) // 512 + len(monomial) // 8
            for atom, _ in monomial:
                if isinstance(atom, Call):
                    weight += self._calls[atom].size - 1
        return weight

    def _sum(self, parts: list[Polynomial]) -> Polynomial:
        return self._within_limits(Polynomial.sum(parts))

    def _spend(self, products: int) -> None:
        self._budget -= max(products, 0)
        if self._budget < 0:
            raise NarmaxError(
                f"multiplying this out takes more than the limit of {limits.EXPANSION:,} products",
                "lower the power, or shorten the sums that are multiplied",
            )

    @staticmethod
    def _within_limits(polynomial: Polynomial) -> Polynomial:
        if len(polynomial.terms) > limits.TERMS:
            raise NarmaxError(f"this has more terms than the limit, {limits.TERMS:,}")
        for monomial, coefficient in polynomial.terms.items():
            _checked(coefficient)
            if sum(power for _, power in monomial) > limits.DEGREE:
                raise NarmaxError(f"a term's degree is above the limit, {limits.DEGREE}")
        return polynomial


def _calls_in(polynomial: Polynomial) -> Iterable[Call]:
    return (atom for monomial in polynomial.terms for atom, _ in monomial if isinstance(atom, Call))


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _checked(value: Fraction) -> Fraction:
    if _bits(value) > limits.NUMBER_BITS:
        raise NarmaxError(_TOO_MANY_DIGITS)
    return value


def _constant_power(base: Fraction, power: Fraction) -> Fraction:
    if base == 0 and power < 0:
        raise NarmaxError("division by zero")
    if power.denominator == 1:
        if abs(power) * (_bits(base) - 1) > limits.NUMBER_BITS:
            raise NarmaxError(_TOO_MANY_DIGITS)
        return _checked(base**power.numerator)
    if base < 0:
        raise NarmaxError("a fractional power of a negative number is not real")
    try:
        result = float(base) ** float(power)
    except (OverflowError, ZeroDivisionError) as error:
        raise NarmaxError(_TOO_MANY_DIGITS) from error
    if base and not result:
        raise NarmaxError(_TOO_MANY_DIGITS)
    return Fraction(str(result))
