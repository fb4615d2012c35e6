"""The model itself as a Program that is handed its noise: what Monte Carlo runs."""

from __future__ import annotations

from .._model.model import Model
from .._program.graph import ZERO, Graph, Op, Term
from .._program.lines import NOISE, OUTPUT, Line
from .._program.program import Program
from .algebra import Random, known
from .assembly import assemble
from .sample import Sample
from .structure import Structure


class _Drawn(Sample):
    def output(self, name: str, lag: int) -> Random:
        return known(self.graph.past(Line(OUTPUT, name), lag))

    def noise(self, name: str, lag: int) -> Random:
        return known(self.graph.past(Line(NOISE, name), lag) if lag else self.remember(Line(NOISE, name)))

    def remember(self, line: Line) -> Term:
        if line.kind == NOISE:
            return self.graph.leaf(Op.NOISE, self.structure.model.noises.index(line.signal))
        return self.mean(line.signal)


class Given(_Drawn):
    """A sample whose outputs are given, and whose noise is zero."""

    def results(self) -> list[Term]:
        return []

    def remember(self, line: Line) -> Term:
        return self.measured(line.signal) if line.kind == OUTPUT else ZERO


def derive_stochastic(model: Model) -> Program:
    structure = Structure(model)
    return assemble(_Drawn(structure, Graph()), Given(structure, Graph()))
