"""Functions with random arguments, and the values of polynomials that hold them."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from ..._quadrature.arguments import Site
from ..arithmetic import ZERO
from ..functions import apply
from ..polynomials import Poly, Variable


class RandomCall(NamedTuple):
    """The arguments are polynomials in deviations from a mean, and in the variables of other such calls."""

    site: Site
    arguments: list[Poly]


class Point(dict[Variable, Decimal]):
    """The value of each variable at one node. That of a call is worked out when it is first read."""

    def __init__(self, values: Mapping[Variable, Decimal], calls: Mapping[Variable, RandomCall]) -> None:
        super().__init__(values)
        self._calls = calls

    def __missing__(self, variable: Variable) -> Decimal:
        site, arguments = self._calls[variable]
        values = [self.value_of(each) for each in arguments]
        if site.call.name == "1/":
            values = [apply("!=0", values)]
        value = self[variable] = apply(site.call.name, values)
        return value

    def value_of(self, poly: Poly) -> Decimal:
        total = ZERO
        for monomial, term in poly.items():
            for variable in monomial:
                term *= self[variable]
            total += term
        return total
