"""An expression as its author arranged it: sums of terms, and terms of factors."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from ..._model.polynomial import Polynomial, Signal
from ..source import NAME, Token


class Operand(NamedTuple):
    """A number, a name, a signal, a bracket or a call."""

    value: Polynomial
    function: str  # nothing unless it is a call
    sums: tuple[Sum, ...]  # what a bracket holds, the arguments of a call, or the terms of a sum sign
    end: int


class Factor(NamedTuple):
    """An operand with its signs and its power. The positions index the tokens of its term."""

    start: int
    body: int  # where the signs end
    end: int
    value: Polynomial
    operand: Operand
    power: Polynomial
    divides: bool
    names: tuple[str, ...]  # the constants and parameters in it
    has_signal: bool

    @property
    def exponent(self) -> Fraction | None:
        """The power of the operand in the term, unless that depends on a parameter."""
        power = self.power.value
        return -power if power is not None and self.divides else power


class Term(NamedTuple):
    """A product, from the sign that joins it to the term before."""

    tokens: list[Token]
    factors: tuple[Factor, ...]
    value: Polynomial
    is_first: bool = False

    @property
    def varying(self) -> list[Factor]:
        """The factors that hold a signal."""
        return [factor for factor in self.factors if factor.has_signal]

    @property
    def numbers(self) -> tuple[Factor, ...]:
        """The factors that are written in digits alone."""
        return tuple(
            factor
            for factor in self.factors
            if not factor.has_signal and all(t.kind != NAME for t in self.tokens[factor.body : factor.end])
        )

    @property
    def lone_signal(self) -> Signal | None:
        """The signal, if the term is a mere multiple of one."""
        varying = self.varying
        if len(varying) != 1 or varying[0].exponent != 1:
            return None
        value = varying[0].operand.value
        signal = next(value.signals(), None)
        return signal if signal and value == Polynomial.of(signal) else None


class Sum(NamedTuple):
    """Terms that are added. A comparison shows none."""

    terms: tuple[Term, ...]
    value: Polynomial
