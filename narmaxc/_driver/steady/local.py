"""How the noise-free model responds to small changes about a point."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ..._model.model import Model
from ..._model.polynomial import signals_in
from ..._model.printing import atom_text
from ..._plant.frequencies import Array, Complex
from ..._plant.kinks import kinks
from ..._plant.linear import Linearisation, linearise
from ..._plant.point import Point
from ..._plant.state_space import StateSpace

STABLE, MARGINAL, UNSTABLE, UNKNOWN = "stable", "marginal", "unstable", "unknown"


def stability_of(rate: float) -> str:
    """From the logarithm of the largest pole's magnitude."""
    return STABLE if rate < 0 else MARGINAL if rate == 0 else UNSTABLE if rate < math.inf else UNKNOWN


class Local:
    """Each part is worked out when it is asked for."""

    def __init__(self, model: Model, point: Point) -> None:
        self._model = model
        self._linear = linearise(model, point)
        self._kinks = list(kinks(model, point))
        self.space = StateSpace(self._linear)

    @cached_property
    def stability(self) -> str:
        """It is unknown if a loop passes through a kink, or through a term with no derivative."""
        doubtful = dict.fromkeys(self._linear.undefined)
        doubtful |= {(output, signal): None for output, call in self._kinks for signal in signals_in(call)}
        linear = (
            Linearisation(self._model, {**self._linear.slopes, **doubtful}) if self._kinks else self._linear
        )
        return stability_of(linear.rate)

    @cached_property
    def without_derivative(self) -> str:
        """A sentence if a slope by an input or an output is not finite."""
        for output, signal in sorted(self._linear.undefined):
            if signal.name not in self._model.noises:
                return f"the equation of {output} has no derivative by {atom_text(signal)} here"
        return ""

    @cached_property
    def notes(self) -> list[str]:
        """What limits the meaning of the slopes."""
        if self.without_derivative:
            return [self.without_derivative]
        return [
            f"{atom_text(call):.120}, in the equation of {output}, has a kink or a jump here, "
            "so the slopes hold on one side at most"
            for output, call in self._kinks
        ]

    @cached_property
    def poles(self) -> Complex | None:
        """One for each state, largest first. None if there is no derivative, or if a loop is too long."""
        poles, size = self._linear.poles, self.space.size
        if poles is None or self.without_derivative:
            return None
        # The two counts differ only in poles at 0.
        return np.pad(poles, (0, size))[:size]

    @cached_property
    def gain(self) -> Array | None:
        """A row for each output and a column for each input. None if there is no derivative."""
        return None if self.without_derivative else self._linear.steady_gain
