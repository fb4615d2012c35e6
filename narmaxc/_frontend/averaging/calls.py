"""Functions with random arguments. Each stands in polynomials as a variable of its own."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from ..._domains.hazards import Hazard
from ..._program.graph import ONE, Graph, Term
from ..._quadrature.arguments import Site
from ..algebra import FUNCTION, Monomial, Random, Variable

# A polynomial in a frame's axes and in functions, in a form that can be a key.
Integrand = tuple[tuple[Monomial, Term], ...]


class RandomCall(NamedTuple):
    """The arguments are polynomials in deviations from a mean, and in other such calls."""

    site: Site
    arguments: tuple[Random, ...]

    @property
    def function(self) -> str:
        return self.site.call.name


class Calls:
    """The random calls of one block."""

    def __init__(self) -> None:
        self._variables: dict[Site, Variable] = {}
        self._calls: list[RandomCall] = []
        self.hazards: dict[Site, Hazard | None] = {}

    def add(self, site: Site, arguments: Iterable[Random], hazard: Hazard | None) -> Random:
        """The polynomial that is this call."""
        if site not in self._variables:
            call = RandomCall(site, tuple(arguments))
            self._variables[site] = Variable(FUNCTION, len(self._calls), site.call.name)
            self._calls.append(call)
            self.hazards[site] = hazard
        return {((self._variables[site], 1),): ONE}

    def at(self, site: Site) -> RandomCall:
        return self[self._variables[site]]

    def __getitem__(self, variable: Variable) -> RandomCall:
        return self._calls[variable.lag]


def apart(monomial: Monomial) -> tuple[Monomial, Monomial]:
    """The factors that are not functions, and those that are."""
    count = sum(variable.kind != FUNCTION for variable, _ in monomial)
    return monomial[:count], monomial[count:]


def decimal(graph: Graph, number: float) -> Term:
    """A node or a weight. `derive` shows fractions, which should not have the 50 digits of a float's."""
    return graph.constant(Fraction(f"{number:.15g}"))
