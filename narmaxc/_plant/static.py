"""The equations of a model whose signals are constant, so that all lags of a signal are one."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from functools import lru_cache

from .._model.model import Model
from .._model.polynomial import Atom, Call, Polynomial, Signal, signals_in
from .exact import Evaluator


class StaticModel:
    """y = f(y, u), with every signal at lag 0 and like terms gathered."""

    def __init__(self, model: Model) -> None:
        self._calls: dict[Call, Call] = {}
        equations = {output: self._without_lags(equation) for output, equation in model._equations}
        # f(y, u) - y, which is zero at a steady state.
        self.residuals = [f - Polynomial.of(Signal(output, 0)) for output, f in equations.items()]
        self.size = sum(len(residual.terms) for residual in self.residuals)
        # For each signal, the residuals that hold its square or a higher power.
        self.curved_in: dict[str, list[Polynomial]] = {}
        for residual in self.residuals:
            powers = (factor for monomial in residual.terms for factor in monomial)
            for name in {atom.name for atom, power in powers if power > 1 and isinstance(atom, Signal)}:
                self.curved_in.setdefault(name, []).append(residual)

    def _without_lags(self, polynomial: Polynomial) -> Polynomial:
        terms = []
        for monomial, coefficient in polynomial.terms.items():
            powers: Counter[Atom] = Counter()
            for atom, power in monomial:
                powers[self._atom_without_lags(atom)] += power
            terms.append((tuple(sorted(powers.items())), coefficient))
        return Polynomial(terms)

    def _atom_without_lags(self, atom: Atom) -> Atom:
        if not isinstance(atom, Call):
            return Signal(atom.name, 0) if isinstance(atom, Signal) else atom
        if atom not in self._calls:
            self._calls[atom] = Call(atom.name, tuple(map(self._without_lags, atom.arguments)))
        return self._calls[atom]


@lru_cache(maxsize=4)
def static_model(model: Model) -> StaticModel:
    """The model's static equations, which are kept for the next call."""
    return StaticModel(model)


def is_polynomial_in(polynomial: Polynomial, name: str) -> bool:
    """Whether the signal is inside no function."""
    return not any(_inside_function(atom, name) for monomial in polynomial.terms for atom, _ in monomial)


def coefficients_in(polynomial: Polynomial, name: str, evaluator: Evaluator) -> list[Fraction]:
    """A static polynomial's coefficients in one signal, from the constant to the last that is not zero.

    Terms that have the signal inside a function, or that have no value, are left out.
    """
    signal = Signal(name, 0)
    by_power: dict[int, Fraction] = {}
    for monomial, coefficient in polynomial.terms.items():
        others = {atom: power for atom, power in monomial if atom != signal}
        if any(_inside_function(atom, name) for atom in others):
            continue
        if value := evaluator.term(coefficient, others.items()):
            power = dict(monomial).get(signal, 0)
            by_power[power] = by_power.get(power, 0) + value
    degree = max((power for power, value in by_power.items() if value), default=-1)
    return [by_power.get(power, Fraction(0)) for power in range(degree + 1)]


def _inside_function(atom: Atom, name: str) -> bool:
    return isinstance(atom, Call) and any(signal.name == name for signal in signals_in(atom))
