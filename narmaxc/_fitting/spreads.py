"""What the declarations of a model's noises leave for a fit to set."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

from .._data.names import listed
from .._model.model import Model, value_at
from .._model.polynomial import Call, Parameter, Polynomial


def spread_parameters(model: Model, free: Sequence[str], levelled: Collection[str]) -> list[int]:
    """The positions of the `free` parameters that do nothing but scale the noises that are `levelled`."""
    spreads: set[str] = set()
    others = {name for _, equation in model._equations for name in _parameters(equation)}
    for name, noise in model._noises:
        (spreads if name in levelled else others).update(_parameters(noise.scale))
        others.update(_parameters(noise.location))
    return [position for position, name in enumerate(free) if name in spreads - others]


def obstacle_to_levels(model: Model, levelled: Collection[str]) -> str:
    """Why the other noises keep their spreads, or nothing if there are none."""
    others = {name: noise for name, noise in model._noises if name not in levelled}
    if silent := [name for name, noise in others.items() if not value_at(noise.scale_power(2), model.params)]:
        return f"the spread of {listed(silent)} is declared as 0; give it any other value, and it will be set"
    return f"the distribution of {listed(list(others))} has no spread that can be set" if others else ""


def _parameters(polynomial: Polynomial) -> Iterator[str]:
    for atom in {atom for monomial in polynomial.terms for atom, _ in monomial}:
        if isinstance(atom, Parameter):
            yield atom.name
        elif isinstance(atom, Call):
            for argument in atom.arguments:
                yield from _parameters(argument)
