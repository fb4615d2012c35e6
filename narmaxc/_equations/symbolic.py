"""Polynomials as SymPy expressions."""

from __future__ import annotations

from typing import Any

import sympy

from .._model.functions import FUNCTIONS
from .._model.polynomial import Atom, Parameter, Polynomial, Signal


class Symbolic:
    """Converts the equations of one sheet, and builds each atom once."""

    def __init__(self, time: str) -> None:
        self._time = sympy.Symbol(time)
        self._atoms: dict[Atom, Any] = {}

    def equation(self, left: Atom, right: Polynomial) -> Any:
        return sympy.Eq(self._atom(left), self._polynomial(right), evaluate=False)

    def _polynomial(self, polynomial: Polynomial) -> Any:
        terms = []
        for monomial, coefficient in polynomial.terms.items():
            factors = [self._atom(atom) ** power for atom, power in monomial]
            terms.append(sympy.Mul(sympy.Rational(coefficient.numerator, coefficient.denominator), *factors))
        return sympy.Add(*terms)

    def _atom(self, atom: Atom) -> Any:
        if atom not in self._atoms:
            self._atoms[atom] = self._new_atom(atom)
        return self._atoms[atom]

    def _new_atom(self, atom: Atom) -> Any:
        if isinstance(atom, Signal):
            return sympy.IndexedBase(sympy.Symbol(atom.name))[self._time - atom.lag]
        if isinstance(atom, Parameter):
            return sympy.Symbol(atom.name)
        arguments = [self._polynomial(argument) for argument in atom.arguments]
        if atom.name in FUNCTIONS:
            return FUNCTIONS[atom.name].sympy(sympy, *arguments)
        return sympy.Function(atom.name)(*arguments)  # an orthogonal polynomial
