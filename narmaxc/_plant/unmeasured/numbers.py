"""Equations in float64, for one sample or for many at once, with their derivatives."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..._model.functions import FUNCTIONS, as_float
from ..._model.jumps import Switch, switch_of
from ..._model.polynomial import Atom, Call, Parameter, Polynomial, Signal

# The value of a signal or a parameter: a number of NumPy's, or an array.
Lookup = Callable[[Signal | Parameter], Any]


def value_of(polynomial: Polynomial, lookup: Lookup) -> Any:
    """The polynomial's value."""
    total: Any = np.float64(0)
    for monomial, coefficient in polynomial.terms.items():
        total = total + as_float(coefficient) * math.prod(_atom(a, lookup) ** power for a, power in monomial)
    return total


def slopes_of(polynomial: Polynomial, lookup: Lookup) -> dict[Signal, Any]:
    """The derivative by each signal."""
    slopes: dict[Signal, Any] = {}
    for monomial, coefficient in polynomial.terms.items():
        values = [_atom(atom, lookup) for atom, _ in monomial]
        factors = [value**power for value, (_, power) in zip(values, monomial, strict=True)]
        for place, (atom, power) in enumerate(monomial):
            others = math.prod(factors[:place] + factors[place + 1 :])
            outer = as_float(coefficient) * others * power * values[place] ** (power - 1)
            for signal, inner in _slopes_of_atom(atom, values[place], lookup):
                slopes[signal] = slopes.get(signal, 0.0) + outer * inner
    return slopes


def _slopes_of_atom(atom: Atom, value: Any, lookup: Lookup) -> list[tuple[Signal, Any]]:
    if not isinstance(atom, Call):
        return [(atom, 1.0)] if isinstance(atom, Signal) else []
    outer = FUNCTIONS[atom.name].slopes(_function, value, *(value_of(a, lookup) for a in atom.arguments))
    return [
        (signal, slope * inner)
        for slope, argument in zip(outer, atom.arguments, strict=True)
        for signal, inner in slopes_of(argument, lookup).items()
    ]


def _atom(atom: Atom, lookup: Lookup) -> Any:
    if not isinstance(atom, Call):
        return lookup(atom)
    if switch := switch_of(atom):
        variable = math.prod(_atom(factor, lookup) ** power for factor, power in switch.variable)
        return np.vectorize(partial(_switched, switch), [float])(variable)[()]
    return _function(atom.name, *(value_of(argument, lookup) for argument in atom.arguments))


def _function(name: str, *arguments: Any) -> Any:
    return FUNCTIONS[name].numpy(np)(*arguments)


def _switched(switch: Switch, variable: float) -> float:
    """As in the generated code, a jump lies at the float nearest to the number in the model."""
    scaled = as_float(switch.slope) * variable + as_float(switch.offset)
    if not math.isfinite(scaled):
        return math.nan
    nearest = round(scaled) if switch.function == "floor" else 0
    beyond = (variable - as_float((nearest - switch.offset) / switch.slope)) * (1 if switch.slope > 0 else -1)
    if switch.function == "floor":
        return float(nearest - int(beyond < 0))
    return float(_function(switch.function, *[beyond, 0.0][: len(FUNCTIONS[switch.function].arguments)]))
