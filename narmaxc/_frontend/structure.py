"""What can be read off a model's terms: which outputs are random, and which results are exact."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from .._base.errors import NarmaxError
from .._domains.hazards import Hazard, hazards_of
from .._model.chains import MANY, Chains, Degrees, Shapes
from .._model.functions import as_float
from .._model.model import Model
from .._model.polynomial import Atom, Call, Monomial, Signal, signals_in
from .._model.realisation import Realisation


class Structure:
    """A model's equations by name, and the facts about them that the methods ask for."""

    def __init__(
        self, model: Model, realisation: Realisation | None = None, linked: Structure | None = None
    ) -> None:
        self.model = model
        # Where a method has written links out: the model that still has them, which a given sample follows.
        self.linked = linked or self
        self.stated = dict(model._equations)
        self.is_realised = realisation is not None
        # What programs are derived from. The facts below are those of the stated equations.
        self.realisation = realisation or Realisation(self.stated)
        self.equations = self.realisation.equations
        # A realisation has links of its own. They count only if they can stand for the model's.
        self.has_links = bool(model._chains.linked)
        self.chains = Chains(self.equations) if realisation else model._chains
        # A link is an output too, so computing it whole, and once, costs nothing.
        self.kept_whole = self.realisation.kept_whole | model._chains.linked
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

    def is_multiplied_link(self, atom: Atom, within: Monomial) -> bool:
        """Whether an atom is a link that a term multiplies by itself, or by anything else that is random."""
        if not self.has_links or not self.chains.is_link(atom) or not self.is_random(atom.name):
            return False
        return self.random_degree(within) > 1

    def random_degree(self, monomial: Monomial) -> int:
        """How many factors of a term, as it is written, hold a random signal."""
        return sum(p for atom, p in monomial if any(self.is_random(s.name) for s in signals_in(atom)))

    @cached_property
    def multiplied_links(self) -> frozenset[str]:
        """The links for which that is so in some term."""
        terms = (monomial for equation in self.equations.values() for monomial in equation.terms)
        return frozenset(a.name for term in terms for a, _ in term if self.is_multiplied_link(a, term))

    @cached_property
    def mean_is_exact(self) -> bool:
        """Whether every term is free of random outputs, or of first degree in them and free of noise."""
        return not self.has_random_function and all(
            outputs + lagged + fresh == 1 for outputs, lagged, fresh in self._random_shapes if outputs
        )

    @cached_property
    def variance_is_exact(self) -> bool:
        """Whether the model is linear in its random outputs and lagged noises."""
        return self.mean_is_exact and all(
            lagged + fresh == 1 for _, lagged, fresh in self._random_shapes if lagged
        )

    @cached_property
    def noise_averages_to_zero(self) -> bool:
        """Whether each term with noise has a factor of mean zero. A product of noisy links may have none."""
        chains = self.model._chains
        for factors in self._random_factors():
            if sum(power for _, power in factors) > 1 and any(chains.is_link(link) for link, _ in factors):
                return False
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
        chains = self.model._chains

        def weigh(atom: Atom) -> Degrees:
            has_output = any(signal.name in self.stated for signal in chains.signals_behind(atom))
            return (has_output * (MANY if isinstance(atom, Call) else 1),)

        return self.output_lag if (MANY,) in Shapes(chains, 1, weigh).of_all else 0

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

    @cached_property
    def _random_shapes(self) -> set[Degrees]:
        """The flattened terms' degrees in random past outputs, in lagged noise, and in fresh noise."""

        def weigh(atom: Atom) -> Degrees:
            if not isinstance(atom, Signal) or not self.is_random(atom.name):
                return 0, 0, 0
            if atom.name in self.stated:
                return 1, 0, 0
            return (0, 1, 0) if atom.lag else (0, 0, 1)

        return Shapes(self.model._chains, 3, weigh).of_all

    def _monomials(self) -> Iterator[Monomial]:
        return (monomial for equation in self.stated.values() for monomial in equation.terms)

    def _random_factors(self) -> Iterator[list[tuple[Signal, int]]]:
        for monomial in self._monomials():
            yield [(a, power) for a, power in monomial if isinstance(a, Signal) and self.is_random(a.name)]
