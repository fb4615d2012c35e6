"""What a chain of links would flatten to, found without flattening it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from itertools import product

from .._base import limits
from .._base.errors import NarmaxError
from .links import in_order, links_of
from .polynomial import Atom, Call, Monomial, Polynomial, Signal, signals_in

# A term's degree in each of some kinds of factor. MANY stands for that or more.
Degrees = tuple[int, ...]
MANY = 2


class Chains:
    """Some equations, seen through their links."""

    def __init__(self, equations: Mapping[str, Polynomial]) -> None:
        self.equations = equations
        self.links = links_of(equations)
        # The outputs that another uses at lag 0.
        self.linked = frozenset(name for names in self.links.values() for name in names)
        self.order = in_order(equations) if self.linked else list(equations)

    def is_link(self, atom: Atom) -> bool:
        return isinstance(atom, Signal) and not atom.lag and atom.name in self.linked

    def needed_by(self, output: str, is_done: Callable[[str], bool]) -> Iterator[str]:
        """The links behind an output, each after its own. The caller does each before it takes the next.

        A chain may be longer than Python's stack is deep.
        """
        stack = [(output, iter(self.links[output]))]
        while stack:
            name, links = stack[-1]
            if link := next((link for link in links if not is_done(link)), None):
                stack.append((link, iter(self.links[link])))
            else:
                stack.pop()
                if stack:
                    yield name

    @cached_property
    def ranks(self) -> dict[str, int]:
        """For each output, the length of the longest chain behind it."""
        ranks: dict[str, int] = {}
        for name in self.order:
            ranks[name] = max((ranks[link] + 1 for link in self.links[name]), default=0)
        return ranks

    @cached_property
    def reads(self) -> dict[str, frozenset[Signal]]:
        """For each output, the signals of its flattened equation."""
        reads: dict[str, frozenset[Signal]] = {}
        for name in self.order:
            own = frozenset(signal for signal in self.equations[name].signals() if not self.is_link(signal))
            reads[name] = own.union(*(reads[link] for link in self.links[name]))
        return reads

    def signals_behind(self, atom: Atom) -> Iterator[Signal]:
        """The signals in an atom, once it is flattened."""
        for signal in signals_in(atom):
            yield from self.reads[signal.name] if self.is_link(signal) else (signal,)


class Shapes:
    """The degrees that flattened terms have, unless they cancel. `weigh` gives those of an atom."""

    def __init__(self, chains: Chains, kinds: int, weigh: Callable[[Atom], Degrees]) -> None:
        self._chains, self._none, self._weigh = chains, (0,) * kinds, weigh
        self.of_output: dict[str, set[Degrees]] = {}
        for name in chains.order:
            self.of_output[name] = set().union(*map(self.of_term, chains.equations[name].terms))

    @property
    def of_all(self) -> set[Degrees]:
        return set().union(*self.of_output.values())

    def of_term(self, monomial: Monomial) -> set[Degrees]:
        shapes = {self._none}
        for atom, power in monomial:
            own = self.of_output[atom.name] if self._chains.is_link(atom) else {self._weigh(atom)}
            if own == {self._none}:
                continue
            for _ in range(min(power, MANY * len(self._none))):
                shapes = {_together(*pair) for pair in product(shapes, own)}
        return shapes


def _together(left: Degrees, right: Degrees) -> Degrees:
    return tuple(min(a + b, MANY) for a, b in zip(left, right, strict=True))


class Opening:
    """Replaces links by their equations, until `choose` picks none in any term."""

    def __init__(
        self,
        chains: Chains,
        choose: Callable[[Monomial], Collection[Atom]],
        most_products: int = limits.EXPANSION,
    ) -> None:
        self._equations, self._choose = chains.equations, choose
        self._products, self._most_products = 0, most_products

    def of(self, polynomial: Polynomial) -> Polynomial:
        """Inside functions too."""
        return Polynomial.sum(self._inside_calls(*term) for term in self.of_terms(polynomial).terms.items())

    def of_terms(self, polynomial: Polynomial) -> Polynomial:
        """Outside functions only."""
        while any(map(self._choose, polynomial.terms)):
            polynomial = Polynomial.sum(self._term(*term) for term in polynomial.terms.items())
        return polynomial

    def _term(self, monomial: Monomial, coefficient: Fraction) -> Polynomial:
        chosen = self._choose(monomial)
        term = Polynomial([(tuple(factor for factor in monomial if factor[0] not in chosen), coefficient)])
        for atom, power in monomial:
            for _ in range(power if atom in chosen else 0):
                self._products += len(term.terms) * len(self._equations[atom.name].terms)
                if self._products > self._most_products or power > limits.DEGREE:
                    raise NarmaxError(
                        f"writing out {atom.name}[k] takes too high a power, or too many products"
                    )
                term *= self._equations[atom.name]
        return term

    def _inside_calls(self, monomial: Monomial, coefficient: Fraction) -> Polynomial:
        term = Polynomial([(tuple(f for f in monomial if not isinstance(f[0], Call)), coefficient)])
        for atom, power in monomial:
            if isinstance(atom, Call):
                term *= Polynomial.of(Call(atom.name, tuple(map(self.of, atom.arguments)))) ** power
        return term
