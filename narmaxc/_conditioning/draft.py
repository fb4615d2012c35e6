"""A realisation under construction."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

from .._model.functions import as_float
from .._model.model import Model
from .._model.polynomial import Call, Polynomial
from .._model.realisation import Carry, Realisation
from .._plant.exact import Evaluator
from .._program.numbers import Real
from .algebra import signal
from .centring import centred, deviation, stored_parameters, with_exact_coefficients


class Draft:
    """It starts as the model about its centres. `states` names the signal that holds each output's past."""

    def __init__(self, model: Model, real: Real, centres: Mapping[str, float], holds_outputs: bool) -> None:
        self.model, self.real = model, real
        self.equations: dict[str, Polynomial] = {}
        self.given: dict[str, Polynomial] = {}  # each uses only those before it
        self.kept_whole: set[str] = set()
        self.carries: dict[str, Carry] = {}
        self.states = {output: output for output in model.outputs}
        # The parameters for which the result is accurate near their defaults only.
        self.sensitive: set[str] = set()
        self._rest = {**dict.fromkeys((*model.inputs, *model.outputs, *model.noises), 0.0)}
        self._rest |= stored_parameters(model, real)
        self._stated_calls: dict[Call, Call] = {}
        held = [output for output in model.outputs if output in centres and holds_outputs]
        for output, equation in model._equations:
            self.equations[output] = centred(model, equation, centres, held, self._stated_calls)
            if output in centres:
                centre = Polynomial.constant(Fraction(centres[output]))
                state = self.states[output] = deviation(output)
                self.define(state, self.equations[output] - centre, signal(output) - centre)
                self.equations[output] = centre + signal(state)

    def define(self, name: str, equation: Polynomial, given: Polynomial) -> None:
        """Add a hidden signal, with its equation for a sample whose outputs are given."""
        self.equations[name] = equation
        self.given[name] = given
        self.kept_whole.add(name)

    def accumulate(self, total: str, increment: Polynomial, compensated: bool) -> None:
        """Set the equation total[k] = total[k-1] + increment.

        If it is `compensated`, what rounding drops from that sum is added to the next increment (Kahan).
        """
        step, carry = f"{total}.step", f"{total}.carry"
        if compensated:
            self.equations[carry] = self.given[carry] = Polynomial()
            self.carries[carry] = Carry(total, step)
            increment += signal(carry, 1)
        self.equations[step] = increment
        self.equations[total] = signal(total, 1) + signal(step)
        self.kept_whole |= {step, total}

    def at_rest(self, polynomial: Polynomial) -> Fraction | None:
        """The value while every signal of the model is zero, and each parameter has its default."""
        return Evaluator(self.model, self._rest).value(polynomial)

    def realisation(self) -> Realisation:
        """The finished equations."""
        for name, polynomial in self.given.items():
            self._rest[name] = as_float(self.at_rest(polynomial) or 0)
        at_rest = {name: self._rest[name] for name in self.given if self._rest[name]}
        equations = {
            name: with_exact_coefficients(self.model, equation, self.real)
            for name, equation in self.equations.items()
        }
        deviations = {output: state for output, state in self.states.items() if state != output}
        kept_whole = frozenset(self.kept_whole)
        return Realisation(
            equations, self.given, kept_whole, self.carries, at_rest, self._stated_calls, deviations
        )
