"""Code that fills in the outputs of a sample that were not measured."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Mapping, Sequence

from .._model.functions import BRACKET, OR_ELSE, RECIPROCAL
from .._model.realisation import is_hidden
from .._plant.unmeasured.completion import Completion
from .._plant.unmeasured.sensors import Sensor
from .._program.graph import ZERO, Budget, Term
from .._program.lines import Line
from .algebra import Random, constant_part, known
from .sample import Sample

# The number that stands for a noise, by its name and lag.
NoiseValue = Callable[[str, int], Term]


def filled(
    sample: Sample,
    measured: Mapping[str, Term | None],
    sensors: Sequence[Sensor],
    noise: NoiseValue,
    as_passed: Iterable[str] = (),
) -> dict[str, Term]:
    """Each output's value. One that was not measured is None here, or NaN when the code runs.

    The outputs `as_passed` are not tested for NaN.
    """
    arithmetic = _Terms(sample, noise, {measured[name] for name in as_passed})
    graph, budget = sample.graph, sample.graph.budget
    # The limit on operations is for what a method's depth adds. This work is of the model's own size.
    graph.budget = Budget()
    try:
        values = Completion(sample.structure.linked.model, sensors).of(measured, arithmetic)
    finally:
        graph.budget = budget
    return {name: value for name, value in values.items() if value is not None}


class _Terms:
    """The arithmetic of a completion, in a sample's graph."""

    def __init__(self, sample: Sample, noise: NoiseValue, untested: Container[Term | None]) -> None:
        self._sample, self._graph, self._noise, self._untested = sample, sample.graph, noise, untested

    def equation(self, output: str, links: Mapping[str, Term | None]) -> Term | None:
        values = {name: value for name, value in links.items() if value is not None}
        if len(values) < len(links):
            return None
        return constant_part(_Plain(self._sample, output, values, self._noise).equation(output, 0))

    def solved(self, sensor: Sensor, value: Term | None, links: Mapping[str, Term | None]) -> Term | None:
        graph, rest = self._graph, self.equation(sensor.output, {**links, sensor.state: ZERO})
        if value is None or rest is None:
            return None
        gain = self._sample.known_value(sensor.gain)
        inverse = graph.call(RECIPROCAL, [gain])
        state = graph.multiply(graph.call(BRACKET, [graph.subtract(value, rest)]), inverse)
        if sensor.gain.value is not None:
            return state
        # A sensor whose gain is set to 0 shows nothing: gain/gain is then NaN.
        return graph.multiply(state, graph.call(BRACKET, [graph.multiply(gain, inverse)]))

    def either(self, first: Term | None, second: Term | None) -> Term | None:
        if first is None or second is None or first in self._untested:
            return second if first is None else first
        return self._graph.call(OR_ELSE, [first, second])


class _Plain(Sample):
    """One output's equation, with a number for each link, past output and noise."""

    def __init__(self, sample: Sample, output: str, links: Mapping[str, Term], noise: NoiseValue) -> None:
        super().__init__(sample.structure.linked, sample.graph)
        self._sample, self._output, self._links, self._noise = sample, output, links, noise
        self._values: dict[str, Random] = {}

    def output(self, name: str, lag: int) -> Random:
        return known(self._sample.past_mean(name, lag))

    def noise(self, name: str, lag: int) -> Random:
        return known(self._noise(name, lag))

    def remember(self, line: Line) -> Term:
        raise AssertionError("it is no block of its own")

    def equation(self, name: str, lag: int) -> Random:
        if name not in self._values:
            self._values[name] = known(self._links[name] if name in self._links else self._computed(name))
        return self._values[name]

    def _computed(self, name: str) -> Term:
        """A realisation's hidden signals follow their equations, unless they belong to a link."""
        realisation = self.structure.realisation
        if name in realisation.opened:
            return self.known_value(self.structure.stated[name])
        is_own = name.partition(".")[0] == self._output
        value = self.known_value((realisation.equations if is_own else realisation.given)[name])
        return self._whole(value) if is_hidden(name) else value
