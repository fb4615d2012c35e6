"""The outputs of a sample of which only some were measured, in any arithmetic."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Protocol, TypeVar

from ..._model.model import Model
from .sensors import Sensor

Value = TypeVar("Value")


class Arithmetic(Protocol[Value]):
    """A value may be unknown, as NaN is, and then so is whatever is computed from it."""

    def equation(self, output: str, links: Mapping[str, Value]) -> Value:
        """The right side of an output's equation."""

    def solved(self, sensor: Sensor, value: Value, links: Mapping[str, Value]) -> Value:
        """The state that gives the sensor's output this value. `links` holds its other links."""

    def either(self, first: Value, second: Value) -> Value:
        """The first, unless that is unknown."""


class Completion:
    """An output is what was measured, or else what a sensor shows, or else what its equation gives."""

    def __init__(self, model: Model, sensors: Sequence[Sensor]) -> None:
        self._order, self._links = model._chains.order, model._chains.links
        self._sensors, self._states = sensors, {sensor.state for sensor in sensors}

    def of(self, measured: Mapping[str, Value], arithmetic: Arithmetic[Value]) -> dict[str, Value]:
        """Every output's value."""
        values = {**measured, **self.shown(measured, arithmetic)}
        for output in self._order:
            values[output] = self._computed(output, values, arithmetic)
        return values

    def shown(self, measured: Mapping[str, Value], arithmetic: Arithmetic[Value]) -> dict[str, Value]:
        """The states, as far as they are measured or shown."""
        values = dict(measured)
        # A sensor's equation may also hold an output that is no state, such as a function of the input.
        for output in self._order if self._sensors else ():
            if output not in self._states:
                values[output] = self._computed(output, values, arithmetic)
        for sensor in self._sensors:
            others = {link: values[link] for link in self._links[sensor.output] if link != sensor.state}
            value = (values if sensor.output in self._states else measured)[sensor.output]
            solved = arithmetic.solved(sensor, value, others)
            values[sensor.state] = arithmetic.either(values[sensor.state], solved)
        return {state: values[state] for state in self._states}

    def _computed(self, output: str, values: Mapping[str, Value], arithmetic: Arithmetic[Value]) -> Value:
        links = {link: values[link] for link in self._links[output]}
        return arithmetic.either(values[output], arithmetic.equation(output, links))


def shown_states(model: Model, unmeasured: Collection[str], sensors: Sequence[Sensor]) -> set[str]:
    """The unmeasured outputs that these sensors show."""
    is_known = {output: output not in unmeasured for output in model.outputs}
    shown = Completion(model, sensors).shown(is_known, _IsKnown())
    return {state for state in shown if shown[state] and state in unmeasured}


class _IsKnown:
    """An arithmetic that only tells whether a value would be known."""

    def equation(self, output: str, links: Mapping[str, bool]) -> bool:
        return all(links.values())

    def solved(self, sensor: Sensor, value: bool, links: Mapping[str, bool]) -> bool:
        return value and all(links.values())

    def either(self, first: bool, second: bool) -> bool:
        return first or second
