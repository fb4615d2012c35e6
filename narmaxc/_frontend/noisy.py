"""The model itself as a Program that is handed its noise: what Monte Carlo runs."""

from __future__ import annotations

from .._program.graph import ZERO, Graph, Term
from .._program.lines import NOISE, OUTPUT, Line
from .._program.nodes import Argument
from .._program.program import NOISES, OBSERVE, STEP, Derived, Port
from .algebra import Random, known
from .assembly import assemble, observing, stepping
from .sample import Sample
from .structure import Structure


class _Drawn(Sample):
    """A sample in which nothing is random, since its noises are arguments."""

    def output(self, name: str, lag: int) -> Random:
        return known(self.graph.past(Line(OUTPUT, name), lag))

    def noise(self, name: str, lag: int) -> Random:
        line = Line(NOISE, name)
        return known(self.graph.past(line, lag) if lag else self.remember(line))

    def remember(self, line: Line) -> Term:
        if line.kind == NOISE:
            return self.graph.read(Argument(NOISES, self.structure.model.noises.index(line.signal)))
        return self.mean(line.signal)


class Given(_Drawn):
    """A sample whose outputs are given, and whose noise is zero."""

    is_given = True

    def results(self) -> list[Term]:
        return []

    def remember(self, line: Line) -> Term:
        return self.mean(line.signal) if line.kind == OUTPUT else ZERO


def derive_noisy(structure: Structure) -> Derived:
    """A program whose step takes each noise's value beside the inputs."""
    model = structure.model
    drafts = {
        OBSERVE: observing("Take one sample whose output is given.", model, Given(structure, Graph())),
        STEP: stepping("Compute one sample.", model, _Drawn(structure, Graph()), Port(NOISES, model.noises)),
    }
    return assemble(structure, drafts)
