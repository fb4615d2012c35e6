"""What can be read off a model's terms: which outputs are random, and which results are exact."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from .._base.errors import NarmaxError
from .._domains.hazards import Hazard, hazards_of
from .._model.functions import as_float
from .._model.model import Model
from .._model.polynomial import Call, Monomial, Signal, signals_in
from .._model.realisation import Realisation


class Structure:
    """A model's equations by name, and the facts about them that the methods ask for."""

    def __init__(self, model: Model, realisation: Realisation | None = None) -> None:
        self.model = model
        self.stated = dict(model._equations)
        self.is_realised = realisation is not None
        # What programs are derived from. The facts below are those of the stated equations.
        self.realisation = realisation or Realisation(self.stated)
        self.equations = self.realisation.equations
        self.noises = dict(model._noises)
        self.input_index = {name: index for index, name in enumerate(model.inputs)}
        self.parameter_index = {name: index for index, name in enumerate(model.params)}
        self.noise_lag, self.output_lag = model._noise_lag, model._output_lag

    def with_inputs(self, names: Sequence[str]) -> Structure:
        """The same, with further inputs that no equation reads."""
        model = replace(self.model, inputs=(*self.model.inputs, *names))
        return Structure(model, self.realisation if self.is_realised else None)

    @cached_property
    def hazards(self) -> dict[Call, Hazard]:
        """The stated calls that can leave their domain."""
        return hazards_of(self.model)

    @cached_property
    def sources(self) -> dict[str, frozenset[str]]:
        """The noises that each output and noise depends on."""
        readers: dict[str, set[str]] = {}
        for output, equation in self.equations.items():
            for signal in equation.signals():
                readers.setdefault(signal.name, set()).add(output)
        found: dict[str, set[str]] = {name: set() for name in (*self.equations, *self.noises)}
        for noise in self.noises:
            pending = [noise]
            while pending:
                name = pending.pop()
                if noise not in found[name]:
                    found[name].add(noise)
                    pending += readers.get(name, ())
        return {name: frozenset(noises) for name, noises in found.items()}

    def is_random(self, name: str) -> bool:
        return bool(self.sources.get(name))

    @cached_property
    def mean_is_exact(self) -> bool:
        """Whether every term is free of random outputs, or of first degree in them and free of noise."""
        return not self.has_random_function and all(
            sum(power for _, power in factors) == 1
            for factors in self._random_factors()
            if any(signal.name in self.equations for signal, _ in factors)
        )

    @cached_property
    def variance_is_exact(self) -> bool:
        """Whether the model is linear in its random outputs and lagged noises."""
        return self.mean_is_exact and all(
            sum(power for _, power in factors) == 1
            for factors in self._random_factors()
            if any(signal.lag for signal, _ in factors)
        )

    @cached_property
    def noise_averages_to_zero(self) -> bool:
        """Whether each term with noise has a factor of mean zero."""
        try:
            return all(
                any(not self.noises[signal.name].moment(power).terms for signal, power in noisy)
                for factors in self._random_factors()
                if (noisy := [factor for factor in factors if factor[0].name in self.noises])
            )
        except NarmaxError:
            return False

    @cached_property
    def has_random_function(self) -> bool:
        """Whether a noise or a random output stands inside a function."""
        calls = (atom for monomial in self._monomials() for atom, _ in monomial if isinstance(atom, Call))
        return any(self.is_random(signal.name) for call in calls for signal in signals_in(call))

    @cached_property
    def escape_lag(self) -> int:
        """The largest output lag if a term is nonlinear in the outputs, so that runs can escape; else 0."""
        for monomial in self._monomials():
            degree = sum(
                power * (2 if isinstance(atom, Call) else 1)
                for atom, power in monomial
                if any(signal.name in self.equations for signal in signals_in(atom))
            )
            if degree > 1:
                return self.output_lag
        return 0

    @cached_property
    def numbers(self) -> frozenset[float]:
        """The magnitude of every coefficient, inside functions and distributions too."""
        pending = [
            *self.equations.values(),
            *self.realisation.given.values(),
            *(a for noise in self.noises.values() for _, a in noise.arguments),
        ]
        found: set[float] = set()
        while pending:
            for monomial, coefficient in pending.pop().terms.items():
                found.add(abs(as_float(coefficient)))
                pending += [a for atom, _ in monomial if isinstance(atom, Call) for a in atom.arguments]
        return frozenset(found)

    def _monomials(self) -> Iterator[Monomial]:
        return (monomial for equation in self.stated.values() for monomial in equation.terms)

    def _random_factors(self) -> Iterator[list[tuple[Signal, int]]]:
        for monomial in self._monomials():
            yield [(a, power) for a, power in monomial if isinstance(a, Signal) and self.is_random(a.name)]
