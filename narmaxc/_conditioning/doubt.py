"""When the operating point that was assumed is probably not the real one.

A model that was multiplied out about u = 1500 is a perfectly good model about u = 0 too. Its only trace
is a large constant term, which an offset in the output alone leaves as well.
"""

from __future__ import annotations

from enum import Enum
from fractions import Fraction

from .._model.chains import Degrees, Shapes
from .._model.polynomial import Atom, Signal
from .._plant.exact import SampleEvaluator
from .._plant.point import rest
from .._plant.steady import steady_states
from .region import Region

# A constant term is large if inputs of this size cannot make up for it.
_FAR = 20.0
_ZERO = Fraction(0)


class Doubt(Enum):
    """What it costs if the inputs are not about zero after all."""

    NONE = 0
    SLIGHT = 1  # a few of the last places of the input
    GRAVE = 2  # any number of digits


def doubt_about(region: Region) -> Doubt:
    """How far float32 code can be trusted, if it was made for this region."""
    model = region.model
    if not region.is_guess or not _has_large_constant(region):
        return Doubt.NONE

    def weigh(atom: Atom) -> Degrees:
        is_signal = isinstance(atom, Signal)
        return is_signal, is_signal and atom.name in model.inputs, is_signal and atom.name in model.outputs

    products = [kinds for signals, *kinds in Shapes(model._chains, 3, weigh).of_all if signals > 1]
    if any(inputs for inputs, _ in products):
        return Doubt.GRAVE
    is_linear = not any(outputs for _, outputs in products)
    has_point = any(region.point[name] for name in model.outputs) or steady_states(model, region.point)
    return Doubt.SLIGHT if is_linear or has_point else Doubt.GRAVE


def _has_large_constant(region: Region) -> bool:
    """An input that has a range is known to be there, and so is part of the constant."""
    model = region.model
    known = {name: region.point[name] for name in model.inputs if name in region.bounds}
    near = {**rest(model), **known}
    at_rest = SampleEvaluator(model, near)
    far_out = SampleEvaluator(model, {**near, **{name: near[name] + _FAR for name in model.inputs}})
    for _, equation in model._equations:
        constant = abs(at_rest.value(equation) or _ZERO)
        reach = _ZERO
        for monomial, coefficient in equation.terms.items():
            before, after = (point.term(coefficient, monomial) or _ZERO for point in (at_rest, far_out))
            reach += abs(after - before)
        if 0 < reach < constant:
            return True
    return False
