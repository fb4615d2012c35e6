"""The equations that a measurement can solve for this sample's noise."""

from __future__ import annotations

from .chains import MANY, Degrees, Shapes
from .model import Model
from .polynomial import Atom, Call, Signal


def linear_in_noise(model: Model) -> dict[str, set[str]]:
    """The outputs whose flattened equation is of first degree at most in this sample's noises, with those.

    An output that has this sample's noise only through its links comes after the others.
    """
    chains, present = model._chains, {Signal(noise, 0) for noise in model.noises}

    def weigh(atom: Atom) -> Degrees:
        is_noisy = not present.isdisjoint(chains.signals_behind(atom))
        return (is_noisy * (MANY if isinstance(atom, Call) else 1),)

    shapes = Shapes(chains, 1, weigh).of_output
    return {
        output: {noise.name for noise in present & chains.reads[output]}
        for output in sorted(model.outputs, key=lambda y: present.isdisjoint(chains.equations[y].signals()))
        if (MANY,) not in shapes[output]
    }
