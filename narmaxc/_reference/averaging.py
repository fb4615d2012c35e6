"""The paper's procedure: substitute the newest outputs, average their noise, and repeat."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Collection
from decimal import Decimal
from typing import Protocol

from .arithmetic import ONE, ZERO
from .polynomials import Monomial, Poly, Value, Variable, add_to, as_poly, powers, product


class Laws(Protocol):
    """How the variables are distributed."""

    def equation(self, output: str, t: int) -> Value:
        """An output at sample t, in older variables and that sample's noises."""

    def noise_moment(self, monomial: Monomial) -> Decimal:
        """The mean of a product of noises."""

    def tail_moment(self, monomial: Monomial) -> Decimal:
        """The mean of a product of variables from before the first replaced sample."""


class Averager:
    """Takes means, with the outputs of `samples` replaced by their equations."""

    def __init__(self, laws: Laws, samples: range, noises: Collection[str]) -> None:
        self._laws, self._samples, self._noises = laws, samples, noises
        self._powers: dict[Variable, list[Poly]] = {}
        self._given_the_past: dict[Monomial, Poly] = {}

    def mean(self, value: Value) -> Decimal:
        """The mean over all noise, and over the tail."""
        if isinstance(value, Decimal):
            return value
        for t in reversed(self._samples):
            value = self._average_sample(value, t)
        total = ZERO
        for monomial, coefficient in value.items():
            total += coefficient * self._laws.tail_moment(monomial) if monomial else coefficient
        return total

    def _average_sample(self, poly: Poly, t: int) -> Poly:
        """The mean given everything before sample t, of a polynomial that holds nothing after it."""
        result: Poly = {}
        for monomial, coefficient in poly.items():
            split = bisect_left(monomial, (t, ""))
            older, newest = monomial[:split], monomial[split:]
            if newest:
                add_to(result, self._average_newest(newest, t), coefficient, older)
            else:
                result[monomial] = result.get(monomial, ZERO) + coefficient
        return result

    def _average_newest(self, monomial: Monomial, t: int) -> Poly:
        """The same for a product of outputs and noises that are all of sample t."""
        if monomial not in self._given_the_past:
            noises = tuple(factor for factor in monomial if factor[1] in self._noises)
            if noises == monomial:
                average = as_poly(self._laws.noise_moment(noises))
            else:
                replaced: Poly = {noises: ONE}
                for factor, power in powers(monomial):
                    if factor not in noises:
                        replaced = product(replaced, self._equation_power(factor, power))
                average = self._average_sample(replaced, t)
            self._given_the_past[monomial] = average
        return self._given_the_past[monomial]

    def _equation_power(self, output: Variable, power: int) -> Poly:
        t, name = output
        known = self._powers.setdefault(output, [as_poly(self._laws.equation(name, t))])
        while len(known) < power:
            known.append(product(known[-1], known[0]))
        return known[power - 1]
