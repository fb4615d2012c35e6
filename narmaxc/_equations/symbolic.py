"""Polynomials as SymPy expressions."""

from __future__ import annotations

from functools import partial
from typing import Any

import sympy

from .._model.functions import RECIPROCAL
from .._model.polynomial import Atom, Parameter, Polynomial, Signal

_FUNCTIONS = {
    "sin": sympy.sin,
    "cos": sympy.cos,
    "tanh": sympy.tanh,
    "exp": sympy.exp,
    "log": sympy.log,
    "sqrt": sympy.sqrt,
    "abs": sympy.Abs,
    "sign": sympy.sign,
    # Evaluating these would try to order their arguments, which is slow and cannot succeed.
    "min": partial(sympy.Min, evaluate=False),
    "max": partial(sympy.Max, evaluate=False),
    RECIPROCAL: lambda x: 1 / x,
}


class Symbolic:
    def __init__(self, time: str) -> None:
        self._time = sympy.Symbol(time)
        self._atoms: dict[Atom, Any] = {}

    def equation(self, left: Atom, right: Polynomial) -> Any:
        return sympy.Eq(self._atom(left), self._polynomial(right), evaluate=False)

    def _polynomial(self, polynomial: Polynomial) -> Any:
        terms = (
            sympy.Mul(sympy.Rational(c.numerator, c.denominator), *(self._atom(a) ** p for a, p in monomial))
            for monomial, c in polynomial.terms.items()
        )
        return sympy.Add(*terms)

    def _atom(self, atom: Atom) -> Any:
        if atom not in self._atoms:
            if isinstance(atom, Signal):
                self._atoms[atom] = sympy.IndexedBase(sympy.Symbol(atom.name))[self._time - atom.lag]
            elif isinstance(atom, Parameter):
                self._atoms[atom] = sympy.Symbol(atom.name)
            else:
                function = _FUNCTIONS.get(atom.name) or sympy.Function(atom.name)
                self._atoms[atom] = function(*map(self._polynomial, atom.arguments))
        return self._atoms[atom]
