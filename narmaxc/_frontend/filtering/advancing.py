"""A sample of the filter: the means of `gaussian`, and the factors of its covariance.

Each new signal is its mean, plus a linear function of the state and of this sample's noises, plus a residual
that is uncorrelated with both. That split is exact for the moments, and gives the columns of the covariance.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from ..._model.polynomial import Monomial, Signal
from ..._program.graph import ONE, ZERO, Graph, Term
from ..._program.lines import DIAGONAL, LOWER, NOISE, UNMEASURED, Line
from ..._program.numbers import Real
from .. import algebra
from ..algebra import TAIL, Powers, Random, Variable, around, constant_part, known, random_part
from ..chaos import Chaos
from ..methods.gaussian import Gaussian
from ..window import Phase
from .factors import Column, Factoring, nonzero
from .state import FilterState, entry_at

# A weighted sum, by the index of a column or of a row.
_Sum = dict[int, Term]


class Advancing(Gaussian):
    """A step, or a sample whose outputs are given. The state holds the past noise, so it has no start-up."""

    def __init__(self, state: FilterState, graph: Graph, phase: Phase, real: Real) -> None:
        super().__init__(state.structure, graph, 0, phase, 0)
        self._state, self._factoring = state, Factoring(graph, real)
        self._stored = state.columns(graph)
        # The variance of each column: the stored ones, and then those that this sample adds.
        self._weights = [column.weight for column in self._stored]
        self._loadings: dict[Variable, _Sum] = {}
        self._covariances: dict[tuple[int, int], Term] = {}

    def tail(self, name: str, lag: int) -> Term:
        return self._state.mean(self.graph, name, lag - 1)

    def noise(self, name: str, lag: int) -> Random:
        return around(self.tail(name, lag), Variable(TAIL, lag, name)) if lag else super().noise(name, 0)

    def while_live(self, term: Term, lag: int) -> Term:
        return term if self.may_be_live(lag) else ZERO

    def remember(self, line: Line) -> Term:
        if line.kind in (DIAGONAL, LOWER):
            return entry_at(self.columns, self._state.place(line))
        if line.kind == UNMEASURED:
            return self._is_unmeasured(line.offset) if line.offset else self.while_live(ONE, 0)
        if line.kind == NOISE and not line.offset:
            return constant_part(self.noise(line.signal, 0))
        return self.tail(line.signal, line.offset) if line.offset else self.mean(line.signal)

    @cached_property
    def columns(self) -> list[Column]:
        """The factors after this sample."""
        variables, factoring = self._state.variables, self._factoring
        links: dict[int, _Sum] = {}
        own: dict[int, Random] = {}
        for row, (name, lag) in enumerate(variables):
            links[row], own[row] = ({}, around(ZERO, Variable(TAIL, lag, name))) if lag else self._split(name)
        entries: dict[int, _Sum] = {}
        for row, loadings in self._rows(own).items():
            for index, term in loadings.items():
                entries.setdefault(index, {})[row] = term
        wide = [Column(self._weights[i], column) for i, column in entries.items() if self._weights[i][0]]
        columns = factoring.triangular(wide, len(variables))
        # A link is an earlier row, so its share can be added now, where no rotation rounds it.
        for row, gains in links.items():
            for index, (_, column) in enumerate(columns[:row] if gains else ()):
                of_links = [
                    (g, ONE if link == index else column.get(link, ZERO)) for link, g in gains.items()
                ]
                shares = [column.get(row, ZERO), *(factoring.product(*pair) for pair in of_links)]
                column |= nonzero({row: factoring.total(shares)})
        return columns

    def _split(self, name: str) -> tuple[_Sum, Random]:
        """A new signal as multiples of earlier rows, and the random part of all the rest."""
        if name in self.structure.noises:
            return {}, random_part(self.noise(name, 0))
        equation = self._polynomial(name)
        if equation is None or self.is_given:
            return {}, random_part(self.equation(name, 0)) if equation else {}
        links: list[tuple[Term, _Sum]] = []
        rest: list[tuple[algebra.Monomial, Term]] = []
        for monomial, coefficient in equation.terms.items():
            if (link := self._lone_link(monomial)) is None:
                rest += random_part(self._term(monomial, coefficient, 0)).items()
                continue
            gain = constant_part(self._term(tuple(f for f in monomial if f[0] != link), coefficient, 0))
            row = self._state.row(link.name) if self._state.holds(link.name) else None
            rows, others = self._split(link.name) if row is None else ({row: ONE}, {})
            links.append((gain, rows))
            rest += algebra.multiply(self.graph, known(gain), others).items()
        return self._combined(links), algebra.collect(self.graph, rest)

    def _lone_link(self, monomial: Monomial) -> Signal | None:
        """The signal of this sample that is a term's only random factor."""
        structure = self.structure
        links = (atom for atom, _ in monomial if isinstance(atom, Signal) and structure.chains.is_link(atom))
        random = (link for link in links if structure.is_random(link.name))
        return next(random, None) if structure.random_degree(monomial) == 1 else None

    def _rows(self, values: dict[int, Random]) -> dict[int, _Sum]:
        """Each value's share in each column. The residuals get columns of their own."""
        rows: dict[int, _Sum] = {}
        residuals: list[tuple[int, Chaos]] = []
        for row, value in values.items():
            if self.averaging and any(map(algebra.holds_function, value)):
                value = self.averaging.stand_in(value, self._degree_of_stand_ins)
            expansion = Chaos(self.moments, value)
            linear = expansion.take_linear_part(self._is_leftover, self._inverse)
            rows[row] = self._combined((term, self._loadings_of(x)) for x, term in linear.items())
            residuals += [(row, expansion)] if expansion.varies else []

        def covariance(first: int, second: int) -> Term:
            return self._factoring.whole(residuals[first][1].covariance(residuals[second][1]))

        for weight, entries in self._factoring.of_covariance(len(residuals), covariance):
            for index, term in entries.items():
                rows[residuals[index][0]][len(self._weights)] = term
            self._weights.append(weight)
        return rows

    def _loadings_of(self, variable: Variable) -> _Sum:
        """A variable's share in each column."""
        if variable not in self._loadings:
            axis = self.averaging.form_of(variable) if self.averaging else None
            if parts := axis or self._sums.parts_of(variable):
                loadings = self._combined((term, self._loadings_of(x)) for x, term in parts.items())
            elif variable.lag > 0:
                row = self._row_of(variable)
                loadings = {i: c.entries[row] for i, c in enumerate(self._stored) if row in c.entries}
            else:
                loadings = {len(self._weights): ONE}
                self._weights.append(self._factoring.whole(self.covariance(variable, variable)))
            self._loadings[variable] = loadings
        return self._loadings[variable]

    def _combined(self, parts: Iterable[tuple[Term, _Sum]]) -> _Sum:
        """The sum of some sums, each times a gain."""
        factoring = self._factoring
        terms: dict[int, list[Term]] = {}
        for gain, part in parts:
            whole = factoring.whole(gain)
            for index, term in part.items():
                terms.setdefault(index, []).append(factoring.product(whole, term))
        return nonzero({index: factoring.total(group) for index, group in terms.items()})

    def _deviation(self, name: str, lag: int) -> Variable | None:
        return super()._deviation(self._state.alias(name) if lag else name, lag)

    def _carried_covariance(self, first: Variable, second: Variable) -> Term:
        if not first.lag or not second.lag:
            return self.noise_moment(first, 2) if first == second else ZERO  # a noise of this sample
        newer, older = sorted((self._row_of(first), self._row_of(second)))
        if (newer, older) not in self._covariances:
            self._covariances[newer, older] = self._factoring.covariance(self._stored, newer, older)
        return self._covariances[newer, older]

    def _stand_in(self, deviation: Variable, power: int) -> Random:
        """A past noise keeps its own moments until a measurement tells of it. From then on it is normal."""
        graph, is_unmeasured = self.graph, self._is_unmeasured(deviation.lag)
        own = algebra.multiply(graph, known(is_unmeasured), super()._stand_in(deviation, power))
        normal = Powers(graph, self.noise(deviation.name, deviation.lag))[power]
        otherwise = algebra.multiply(graph, known(self._factoring.complement(is_unmeasured)), normal)
        return algebra.collect(graph, [*own.items(), *otherwise.items()])

    def _is_unmeasured(self, lag: int) -> Term:
        return self.graph.past(Line(UNMEASURED, "", lag - 1), 1)

    def _is_leftover(self, variable: Variable) -> bool:
        return bool(self.averaging and self.averaging.owns(variable) and not self.averaging.form_of(variable))

    def _inverse(self, variance: Term) -> Term:
        return self._factoring.inverse(variance, self._factoring.is_zero(variance))

    def _row_of(self, variable: Variable) -> int:
        row = self._state.row(variable.name, variable.lag - 1)
        assert row is not None
        return row
