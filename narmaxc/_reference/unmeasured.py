"""The outputs of a given sample that were not measured. It shares only the list of sensors."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal

from .._model.model import Model
from .._model.polynomial import Signal
from .._plant.unmeasured.sensors import Sensor
from .arithmetic import ONE, ZERO, high_precision
from .polynomials import Value, as_poly
from .terms import Term, expand, terms_of


def completed(
    model: Model,
    measured: Mapping[str, Decimal],
    sensors: Sequence[Sensor],
    params: Mapping[str, Decimal],
    value_of: Callable[[Signal], Decimal],
    before: Mapping[str, Decimal] | None = None,
) -> dict[str, Decimal]:
    """With a number for each NaN. `value_of` gives the inputs, the noises and the past outputs.

    If the outputs had values `before`, an equation gives only its change since then.
    """
    if len(measured) == 1 or not any(value.is_nan() for value in measured.values()):
        return dict(measured)
    equations, states = dict(model._equations), {sensor.state for sensor in sensors}

    def right_side(output: str, present: Mapping[str, Decimal]) -> Decimal:
        offset = before[output] - equation(output, before) if before else ZERO
        return equation(output, present) + offset

    def equation(output: str, present: Mapping[str, Decimal]) -> Decimal:
        def signal_power(signal: Signal, power: int, term: Term) -> Value:
            return (present[signal.name] if model._chains.is_link(signal) else value_of(signal)) ** power

        return as_poly(expand(terms_of(equations[output]), params, signal_power)).get((), ZERO)

    def computed(values: dict[str, Decimal], except_for: set[str]) -> dict[str, Decimal]:
        for output in model._chains.order:
            if values[output].is_nan() and output not in except_for:
                values[output] = right_side(output, values)
        return values

    with high_precision():
        values = computed(dict(measured), states)
        for output, state, _ in sensors:
            at_zero, at_one = (right_side(output, {**values, state: x}) for x in (ZERO, ONE))
            if values[state].is_nan() and at_one != at_zero:
                shown = values[output] if output in states else measured[output]
                values[state] = (shown - at_zero) / (at_one - at_zero)
        return computed({**measured, **{state: values[state] for state in states}}, set())
