"""A measurement of an output that has no variance. There is nothing to weigh, so it replaces the estimate."""

from __future__ import annotations

from collections.abc import Mapping

from ..._model.functions import BRACKET, FINITE, OR_ELSE, RECIPROCAL
from ..._model.polynomial import Polynomial, signals_in
from ..._plant.unmeasured.completion import Completion
from ..._plant.unmeasured.sensors import Sensor, sensors_of
from ..._program.graph import ZERO, Graph, Term
from ..._program.lines import PARAMETER, Line
from ..algebra import TAIL, Random, Variable, around, known, random_part
from ..sample import Sample
from ..structure import Structure
from .state import FilterState


def changes_of_certain(state: FilterState, graph: Graph, measured: Mapping[str, Term]) -> dict[str, Term]:
    """How far each output that no noise reaches must move. The unmeasured follow as they do in `observe`."""
    structure = state.structure
    certain = [name for name in measured if not structure.is_random(name)]
    changes: dict[str, Term | None] = dict.fromkeys(measured)
    changes |= {name: graph.subtract(measured[name], state.mean(graph, name)) for name in certain}
    sensors = [sensor for sensor in sensors_of(structure.model) if sensor.output in certain]
    changes = Completion(structure.model, sensors).of(changes, _Changes(state, graph))
    return {name: graph.call(OR_ELSE, [changes[name] or ZERO, ZERO]) for name in certain}


def hidden_responses(structure: Structure, graph: Graph) -> dict[str, dict[str, Term]]:
    """For each output: how far each hidden signal moves when that output alone is given as 1 more."""
    sample = _Varied(structure, graph)
    responses: dict[str, dict[str, Term]] = {name: {} for name in structure.stated}
    for hidden in structure.realisation.given:
        for ((output, _),), gain in random_part(sample.equation(hidden, 0)).items():
            responses[output.name][hidden] = gain
    return responses


class _Changes:
    """The arithmetic of a completion, on changes. Where nothing is measured, they are exactly 0."""

    def __init__(self, state: FilterState, graph: Graph) -> None:
        self._state, self._graph, self._stated = state, graph, Structure(state.structure.model)

    def equation(self, output: str, links: Mapping[str, Term | None]) -> Term | None:
        changes = {name: change for name, change in links.items() if change is not None}
        if self._stated.is_random(output) or len(changes) < len(links):
            return None
        is_link, terms = self._stated.chains.is_link, self._stated.equations[output].terms
        held = {term: [signal for atom, _ in term for signal in signals_in(atom)] for term in terms}
        linked = Polynomial((term, c) for term, c in terms.items() if any(map(is_link, held[term])))
        moved, before = (self._latest(each).known_value(linked) for each in (changes, {}))
        return self._graph.subtract(self._graph.call(BRACKET, [moved]), self._graph.call(BRACKET, [before]))

    def solved(self, sensor: Sensor, value: Term | None, links: Mapping[str, Term | None]) -> Term | None:
        graph, rest = self._graph, self.equation(sensor.output, links)
        if value is None or rest is None:
            return None
        inverse = graph.call(RECIPROCAL, [self._latest({}).known_value(sensor.gain)])
        return graph.call(FINITE, [graph.multiply(graph.subtract(value, rest), inverse)])

    def either(self, first: Term | None, second: Term | None) -> Term | None:
        if first is None or second is None:
            return first or second
        return self._graph.call(OR_ELSE, [first, second])

    def _latest(self, changes: Mapping[str, Term]) -> _Latest:
        return _Latest(self._stated, self._graph, self._state, changes)


class _Noiseless(Sample):
    """The base of two samples that only lend their equations to the update."""

    def noise(self, name: str, lag: int) -> Random:
        return {}

    def remember(self, line: Line) -> Term:
        raise AssertionError("it is no block of its own")


class _Latest(_Noiseless):
    """The sample that was just computed, with some of its outputs changed."""

    def __init__(
        self, structure: Structure, graph: Graph, state: FilterState, changes: Mapping[str, Term]
    ) -> None:
        super().__init__(structure, graph)
        self._state, self._changes = state, changes

    def output(self, name: str, lag: int) -> Random:
        return known(self._state.mean(self.graph, name, lag))

    def equation(self, name: str, lag: int) -> Random:
        value = self.graph.add([self._state.mean(self.graph, name), self._changes.get(name, ZERO)])
        return known(self.graph.call(BRACKET, [value]))

    def parameter(self, name: str, lag: int) -> Term:
        """One that was changed since the step acts only from the next sample on."""
        return self.graph.past(Line(PARAMETER, name), lag + 1)

    def _input(self, name: str, lag: int) -> Term:
        return super()._input(name, lag + 1)


class _Varied(_Noiseless):
    """A given sample in which each output is a variable, and the past is zero."""

    is_given = True

    def output(self, name: str, lag: int) -> Random:
        return {}

    def equation(self, name: str, lag: int) -> Random:
        is_output = name in self.structure.stated
        return around(ZERO, Variable(TAIL, 0, name)) if is_output else super().equation(name, lag)

    def _input(self, name: str, lag: int) -> Term:
        return ZERO
