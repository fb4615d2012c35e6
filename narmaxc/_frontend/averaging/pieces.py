"""Integration in closed form, along one normal axis z, of functions that are straight in pieces.

The places where a function switches are found at run time, and cut the axis into intervals. On each, the
integrand is a polynomial in z, whose integral against the normal density needs just erf and exp at the ends.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise, product, zip_longest

from ..._model.functions import EQUAL, GREATER, RECIPROCAL
from ..._program.graph import ONE, ZERO, Term, scaled
from ..._quadrature.planner import Planner
from ..._quadrature.rules import HERMITE
from ..algebra import Monomial, Random, Variable
from .calls import Calls, Integrand, apart, decimal
from .frame import Frame
from .integral import Degrees, Integral

# The coefficients of 1, z, z^2, ...
Series = tuple[Term, ...]
# A switch further out counts as here, where it changes nothing: beyond lies a probability of 1e-19.
_FAR = 9


class Pieces(Integral):
    """Its centre is the mean."""

    def __init__(self, frame: Frame, calls: Calls, planner: Planner) -> None:
        super().__init__(frame, calls, planner, (0.0,))
        self._lines: dict[Variable, list[Series]] = {}
        self._switches: dict[Variable, list[Term]] = {}
        self._pieces: dict[tuple[Variable, Term], Series] = {}

    def coefficient(self, integrand: Integrand, degrees: Degrees) -> Term:
        return self._integral([integrand], tuple(decimal(self.graph, c) for c in HERMITE[degrees[0]]))

    def product(self, first: Integrand, second: Integrand) -> Term:
        return self._integral([first, second], (ONE,))

    def _integral(self, integrands: Sequence[Integrand], factor: Series) -> Term:
        graph, terms = self.graph, []
        calls = sorted(
            {call for each in integrands for monomial, _ in each for call, _ in apart(monomial)[1]}
        )
        cuts = self._ascending(dict.fromkeys(cut for call in calls for cut in self._switches_of(call)))
        for (low, high), inside in zip(pairwise([None, *cuts, None]), self._inner_points(cuts), strict=True):
            series = factor
            for integrand in integrands:
                constant, *others = self._on_interval(integrand, inside)
                difference = graph.subtract(constant, self.value(integrand, self.centre))
                series = self._times(series, (self.frame.whole(difference), *others))
            for power, coefficient in enumerate(series):
                moment = graph.subtract(self._below(high, power, 1), self._below(low, power, -1))
                terms.append(graph.multiply(coefficient, self.frame.whole(moment)))
        return graph.add(terms)

    def _below(self, end: Term | None, power: int, side: int) -> Term:
        """An integral of z^power times the density. An `end` of None is the infinity on that side.

        By parts, I(n) = (n - 1) I(n - 2) - z^(n - 1) density(z).
        """
        graph = self.graph
        if power == 0:
            error_function = graph.constant(side)
            if end is not None:
                error_function = graph.call("erf", [graph.multiply(decimal(graph, math.sqrt(0.5)), end)])
            return graph.multiply(decimal(graph, 0.5), error_function)
        lower = scaled(self._below(end, power - 2, side), power - 1) if power > 1 else ZERO
        if end is None:
            return lower
        bell = graph.call("exp", [graph.multiply(decimal(graph, -0.5), end, end)])
        density = graph.multiply(decimal(graph, 1 / math.sqrt(2 * math.pi)), bell)
        return graph.subtract(lower, graph.multiply(density, *[end] * (power - 1)))

    def _ascending(self, values: Iterable[Term]) -> list[Term]:
        """An insertion sort without branches."""
        ordered: list[Term] = []
        for value in values:
            rising = value
            for position, other in enumerate(ordered):
                ordered[position] = self.graph.call("min", [other, rising])
                rising = self.graph.call("max", [other, rising])
            ordered.append(rising)
        return ordered

    def _inner_points(self, cuts: list[Term]) -> list[Term]:
        graph = self.graph
        if not cuts:
            return [ZERO]
        middles = [graph.multiply(decimal(graph, 0.5), graph.add(pair)) for pair in pairwise(cuts)]
        return [graph.subtract(cuts[0], ONE), *middles, graph.add([cuts[-1], ONE])]

    def _switches_of(self, call: Variable) -> list[Term]:
        """Every z at which the call, or one inside it, may switch."""
        if call not in self._switches:
            arguments = self.arguments(call)
            inner = [
                cut for each in arguments for other in _calls_in(each) for cut in self._switches_of(other)
            ]
            choices = product(*map(self._possible_lines, arguments))
            deciders = [self._less(*lines) if len(lines) == 2 else lines[0] for lines in choices]
            self._switches[call] = inner + [self._root(*line) for line in deciders if len(line) > 1]
        return self._switches[call]

    def _root(self, constant: Term, slope: Term) -> Term:
        """With no slope any place will do, so that slope counts as 1."""
        graph = self.graph
        slope = self.frame.whole(slope)
        is_level = graph.call(EQUAL, [slope, ZERO])
        root = graph.multiply(scaled(constant, -1), graph.call(RECIPROCAL, [graph.add([slope, is_level])]))
        return graph.call("min", [graph.call("max", [root, graph.constant(-_FAR)]), graph.constant(_FAR)])

    def _possible_lines(self, argument: Random) -> list[Series]:
        """Each straight line that an argument can follow."""
        calls = _calls_in(argument)
        choices = product(*map(self._lines_of, calls))
        return [self._series(argument.items(), dict(zip(calls, lines, strict=True))) for lines in choices]

    def _lines_of(self, call: Variable) -> list[Series]:
        if call not in self._lines:
            function = self._calls[call].function
            lines = [line for argument in self.arguments(call) for line in self._possible_lines(argument)]
            if function == "abs":
                lines += [self._less((ZERO,), line) for line in lines]
            elif function == "sign":
                lines = [(self.graph.constant(value),) for value in (-1, 0, 1)]
            elif function not in ("min", "max"):
                lines = [(ZERO,), (ONE,)]
            self._lines[call] = list(dict.fromkeys(lines))
        return self._lines[call]

    def _on_interval(self, terms: Iterable[tuple[Monomial, Term]], inside: Term) -> Series:
        """The polynomial in z on the interval that holds the point `inside`."""
        terms = list(terms)
        return self._series(terms, {call: self._piece(call, inside) for call in _calls_in(dict(terms))})

    def _piece(self, call: Variable, inside: Term) -> Series:
        if (call, inside) not in self._pieces:
            graph, function = self.graph, self._calls[call].function
            lines = [self._on_interval(argument.items(), inside) for argument in self.arguments(call)]
            decider = self._less(*lines) if len(lines) == 2 else lines[0]
            there = graph.add([decider[0], *(graph.multiply(slope, inside) for slope in decider[1:])])
            if function == "abs":
                piece = self._times(lines[0], (graph.call("sign", [there]),))
            elif function in ("min", "max"):
                first_wins = graph.call(GREATER, [there, ZERO] if function == "max" else [ZERO, there])
                second_wins = self.frame.whole(graph.subtract(ONE, first_wins))
                piece = self._plus(
                    self._times(lines[0], (first_wins,)), self._times(lines[1], (second_wins,))
                )
            else:
                piece = (graph.call(function, [there, ZERO][: len(lines)]),)
            self._pieces[call, inside] = tuple(map(self.frame.whole, piece))
        return self._pieces[call, inside]

    def _series(self, terms: Iterable[tuple[Monomial, Term]], lines: dict[Variable, Series]) -> Series:
        """A polynomial in z and in calls, with a line for each call."""
        parts: list[Series] = [(ZERO,)]
        for monomial, coefficient in terms:
            axis, calls = apart(monomial)
            part: Series = (*[ZERO] * sum(power for _, power in axis), coefficient)
            for call, power in calls:
                for _ in range(power):
                    part = self._times(part, lines[call])
            parts.append(part)
        return self._plus(*parts)

    def _plus(self, *parts: Series) -> Series:
        return tuple(self.graph.add(terms) for terms in zip_longest(*parts, fillvalue=ZERO))

    def _less(self, left: Series, right: Series) -> Series:
        return self._plus(left, tuple(scaled(term, -1) for term in right))

    def _times(self, left: Series, right: Series) -> Series:
        multiply = self.graph.multiply
        return self._plus(*((*[ZERO] * i, *(multiply(a, b) for b in right)) for i, a in enumerate(left)))


def _calls_in(polynomial: Random) -> list[Variable]:
    return sorted({call for monomial in polynomial for call, _ in apart(monomial)[1]})
