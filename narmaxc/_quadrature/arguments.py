"""A function's arguments as polynomials in the signals that a method takes as random.

Outputs of the same sample, and those that the method replaces, stand for their equations. So a chain of
equations has the same arguments as the one equation that it flattens to.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator
from typing import NamedTuple

from .._base import limits
from .._base.errors import NarmaxError
from .._model.model import Model
from .._model.polynomial import Atom, Call, Monomial, Parameter, Polynomial, Signal, signals_in
from .._model.printing import atom_text

# A longer sum with nothing random in it is held as one value.
_MOST_KNOWN_TERMS = 50


class Site(NamedTuple):
    """A function of the model, in the equations of `shift` samples ago."""

    call: Call
    shift: int


class AveragingError(NarmaxError):
    """A method cannot average a function of random signals. Another method may."""


class Arguments:
    """Each atom of its polynomials is a Signal: a random one, a stand-in for a Site, or a known value.

    Outputs up to `reach` samples old are replaced. `is_source` says which other signals are random.
    """

    def __init__(self, model: Model, reach: int, is_source: Callable[[Signal], bool]) -> None:
        self._equations = dict(model._equations)
        self._chains, self._reach, self._is_source = model._chains, reach, is_source
        self._is_random: dict[tuple[Atom, int], bool] = {}
        self._expanded: dict[tuple[Atom, int], Polynomial] = {}
        self._arguments: dict[Site, tuple[Polynomial, ...]] = {}
        self._products = 0
        self.sources: set[Atom] = set()
        self.sites: dict[Atom, Site] = {}
        # What each stand-in is that depends on parameters alone.
        self.fixed: dict[Atom, Atom] = {}

    def is_random(self, atom: Atom, shift: int) -> bool:
        """Whether anything random reaches an atom of the equations of `shift` samples ago."""
        if (atom, shift) not in self._is_random:
            if isinstance(atom, Call):
                found = any(self.is_random(signal, shift) for signal in signals_in(atom))
            elif isinstance(atom, Parameter):
                found = False
            elif self._is_replaced(atom, shift):
                for link in self._links_behind(atom.name, atom.lag + shift, self._is_random):
                    self.is_random(link, atom.lag + shift)
                signals = self._equations[atom.name].signals()
                found = any(self.is_random(signal, atom.lag + shift) for signal in signals)
            else:
                found = self._is_source(Signal(atom.name, atom.lag + shift))
            self._is_random[atom, shift] = found
        return self._is_random[atom, shift]

    def of(self, site: Site) -> tuple[Polynomial, ...]:
        """The arguments, multiplied out."""
        if site not in self._arguments:
            self._arguments[site] = tuple(self._expand(each, site.shift) for each in site.call.arguments)
        return self._arguments[site]

    def all_sites(self) -> list[Site]:
        """Every random function in the equations of this sample and of those that are replaced."""
        equations = (self._equations[name] for name in self._chains.order)
        calls = dict.fromkeys(call for equation in equations for call in _calls_in(equation))
        sites = (Site(call, shift) for shift in reversed(range(self._reach + 1)) for call in calls)
        return [site for site in sites if self.is_random(*site)]

    def inner_sites(self, site: Site) -> list[Site]:
        """The random functions that stand directly in the arguments."""
        return list(dict.fromkeys(self.sites[atom] for atom in self._atoms(site) if atom in self.sites))

    def own_sources(self, site: Site) -> set[Signal]:
        """The random signals that stand directly in the arguments."""
        return {atom for atom in self._atoms(site) if atom in self.sources}

    def random_factors(self, monomial: Monomial) -> Monomial:
        return tuple(factor for factor in monomial if factor[0] in self.sources or factor[0] in self.sites)

    def degree(self, monomial: Monomial) -> int:
        """How many of its factors are random."""
        return sum(power for _, power in self.random_factors(monomial))

    def _atoms(self, site: Site) -> Iterator[Signal]:
        return (signal for argument in self.of(site) for signal in argument.signals())

    def _links_behind(self, output: str, shift: int, done: Container[tuple[Atom, int]]) -> Iterator[Signal]:
        """Taken in this order, a long chain needs no deep recursion."""
        names = self._chains.needed_by(output, lambda link: (Signal(link, 0), shift) in done)
        return (Signal(name, 0) for name in names)

    def _is_replaced(self, signal: Signal, shift: int) -> bool:
        return signal.name in self._equations and signal.lag + shift <= self._reach

    def _expand(self, polynomial: Polynomial, shift: int) -> Polynomial:
        parts = []
        for monomial, coefficient in polynomial.terms.items():
            part = Polynomial.constant(coefficient)
            for atom, power in monomial:
                if (atom, shift) not in self._expanded:
                    self._expanded[atom, shift] = self._atom(atom, shift)
                for _ in range(power):
                    part = self._product(part, self._expanded[atom, shift])
            parts.append(part)
        return Polynomial.sum(parts)

    def _product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        self._products += len(left.terms) * len(right.terms) - 1
        if self._products > limits.EXPANSION:
            raise AveragingError(
                f"multiplying out the functions' arguments takes more than {limits.EXPANSION:,} products",
                "use a smaller depth, or the method noise-free",
            )
        return left * right

    def _atom(self, atom: Atom, shift: int) -> Polynomial:
        if isinstance(atom, Signal):
            moved = Signal(atom.name, atom.lag + shift)
            if self._is_replaced(atom, shift):
                return self._output(moved, is_link=not atom.lag)
            if self._is_source(moved):
                self.sources.add(moved)
            return Polynomial.of(moved)
        stand_in = Signal(atom_text(atom), shift)
        if isinstance(atom, Call) and self.is_random(atom, shift):
            self.sites[stand_in] = Site(atom, shift)
        elif not any(signals_in(atom)):
            self.fixed[stand_in] = atom
        return Polynomial.of(stand_in)

    def _output(self, output: Signal, is_link: bool) -> Polynomial:
        """Its equation, in which the output's own name stands for the terms that are known."""
        if not is_link and not self.is_random(output, 0):
            return Polynomial.of(output)
        for link in self._links_behind(output.name, output.lag, self._expanded):
            self._expanded[link, output.lag] = self._atom(link, output.lag)
        whole = self._expand(self._equations[output.name], output.lag)
        random = Polynomial(term for term in whole.terms.items() if self.degree(term[0]))
        known_terms = len(whole.terms) - len(random.terms)
        if known_terms <= (_MOST_KNOWN_TERMS if is_link else 0):
            return whole
        return random + Polynomial.of(output)


def _calls_in(polynomial: Polynomial) -> Iterator[Call]:
    """Each comes after those inside it."""
    for atom in dict.fromkeys(atom for monomial in polynomial.terms for atom, _ in monomial):
        if isinstance(atom, Call):
            for argument in atom.arguments:
                yield from _calls_in(argument)
            yield atom
