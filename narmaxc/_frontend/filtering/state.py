"""What a filter holds: which signals at which lags, in which order, and in which lines."""

from __future__ import annotations

from collections.abc import Container, Iterator
from functools import cached_property

from ..._model.polynomial import Polynomial, Signal
from ..._program.graph import ONE, ZERO, Graph, Term
from ..._program.lines import DIAGONAL, LOWER, NOISE, OUTPUT, Line
from ..structure import Structure
from .factors import Column

# The row and the column of an entry of L, or twice the row for an entry of D.
Place = tuple[int, int]


class FilterState:
    """`variables` are jointly normal. Their lags count from the latest sample, and the newest come first.

    In that order, to drop the oldest is to drop the last rows of L.
    """

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.variables = self._ordered()
        self._rows = {variable: row for row, variable in enumerate(self.variables)}

    def row(self, name: str, lag: int = 0) -> int | None:
        """Where a signal stands, unless it is certain."""
        return self._rows.get(Signal(self.alias(name), lag))

    def alias(self, name: str) -> str:
        """The signal whose row stands for this one: a hidden signal, if they differ by a certain amount."""
        while name in self._aliases:
            name = self._aliases[name]
        return name

    def centred(self, output: str) -> str:
        """The signal that is an output less its centre, or else the output itself."""
        return self.structure.realisation.deviations.get(output, output)

    def holds(self, name: str) -> bool:
        """Whether a signal of the latest sample has a row of its own."""
        return Signal(name, 0) in self._rows

    def mean(self, graph: Graph, name: str, lag: int = 0) -> Term:
        """Whatever a measurement can change has a line of length 1, in which a push replaces the value."""
        kind = NOISE if name in self.structure.noises else OUTPUT
        offset = lag if self.row(name, lag) is not None else min(lag, 1)
        return graph.past(Line(kind, name, offset), 1 + lag - offset)

    def column(self, graph: Graph, index: int, places: Container[Place] | None = None) -> Column:
        """A column as it is stored. Any entry of L that is not among `places` is taken as 0."""
        later = range(index + 1, len(self.variables))
        rows = [row for row in later if self._groups[row] == self._groups[index]]
        read = {row: (row, index) for row in rows if places is None or (row, index) in places}
        entries = {row: graph.past(self.line(place), 1) for row, place in read.items()}
        return Column(graph.past(self.line((index, index)), 1), {index: ONE, **entries})

    def columns(self, graph: Graph, places: Container[Place] | None = None) -> list[Column]:
        graph.budget.spend(len(self.variables) ** 2 // 2)
        return [self.column(graph, index, places) for index in range(len(self.variables))]

    def line(self, place: Place) -> Line:
        row, column = (self.variables[index] for index in place)
        return Line(DIAGONAL, *row) if row == column else Line(LOWER, *row, *column)

    def place(self, line: Line) -> Place:
        row = self._rows[Signal(line.signal, line.offset)]
        return row, row if line.kind == DIAGONAL else self._rows[Signal(line.other, line.other_offset)]

    @cached_property
    def _aliases(self) -> dict[str, str]:
        structure = self.structure
        aliases = dict(structure.realisation.deviations)
        for name in map(self.centred, structure.stated):
            terms = structure.equations[name].terms
            random = {term: c for term, c in terms.items() if structure.random_degree(term)}
            for link in structure.chains.links[name]:
                if link.startswith(f"{name.partition('.')[0]}.") and random == {((Signal(link, 0), 1),): 1}:
                    aliases[name] = link
        return aliases

    @cached_property
    def _groups(self) -> list[frozenset[str]]:
        """For each variable, the noises that a chain of shared outputs ties to its own."""
        sources = self.structure.sources
        tied = {noise: frozenset([noise]) for noise in self.structure.noises}
        for noises in set(sources.values()):
            group = noises.union(*(tied[noise] for noise in noises))
            tied |= dict.fromkeys(group, group)
        return [tied[min(sources[name])] for name, _ in self.variables]

    def _ordered(self) -> list[Signal]:
        structure = self.structure
        lags: dict[str, int] = {}
        for name, lag in (signal for equation in self._equations() for signal in equation.signals()):
            if lag and structure.is_random(name):
                lags[self.alias(name)] = max(lags.get(self.alias(name), 0), lag)
        # Each signal comes after its links. What no later sample needs comes last, where dropping it is free.
        needed = set(lags)
        for name in reversed(structure.chains.order):
            if name in needed:
                needed.update(structure.chains.links[name])
        outputs = {self.alias(name) for name in structure.stated if structure.is_random(name)}
        names = [name for name in (*structure.noises, *structure.chains.order) if name in {*lags, *outputs}]
        passing = [name for name in names if name not in needed]
        kept = [Signal(name, lag) for name in names if name in needed for lag in range(lags.get(name, 1))]
        return [*sorted(kept, key=lambda signal: signal.lag), *(Signal(name, 0) for name in passing)]

    def _equations(self) -> Iterator[Polynomial]:
        """All that a step or a given sample can read."""
        realisation = self.structure.realisation
        yield from realisation.equations.values()
        yield from realisation.given.values()
        yield from (self.structure.stated[name] for name in realisation.opened)


def entry_at(columns: list[Column], place: Place) -> Term:
    """An entry of L or of D."""
    row, index = place
    return columns[index].weight if row == index else columns[index].entries.get(row, ZERO)


def places_of(columns: list[Column]) -> set[Place]:
    """The entries of L that may not be 0."""
    return {(row, index) for index, column in enumerate(columns) for row in column.entries if row != index}
