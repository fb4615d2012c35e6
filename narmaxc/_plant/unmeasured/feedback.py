"""What the one-step predictor learns from each measurement, when some outputs are never measured."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple

from ..._base.errors import NarmaxError
from ..._model.innovations import linear_in_noise
from ..._model.model import Model
from ..._model.polynomial import Signal, signals_in
from .completion import shown_states
from .sensors import LARGEST_STABLE, Sensor, behind, largest_pole, sensors_of


class Feedback(NamedTuple):
    """An unmeasured output follows its equation, with the noise that the measurements reveal.

    That is exact unless other noise drives it. It is then taken from a sensor, if it has one.
    """

    unmeasured: frozenset[str]
    sensors: tuple[Sensor, ...]
    # The outputs that are not solved for a noise: the unmeasured ones, and the sensors.
    silent: frozenset[str]
    # For each noise that a measurement reveals, the output whose equation can be solved for it.
    revealed: dict[str, str]
    # The unmeasured outputs whose past is needed, and is known only roughly.
    rough: tuple[str, ...]


def feedback_of(model: Model, unmeasured: Collection[str] = ()) -> Feedback:
    """For data that lacks these outputs."""
    absent = frozenset(unmeasured)
    revealed = _revealed(model, absent)
    if not _rough(model, absent, revealed):
        return Feedback(absent, (), absent, revealed, ())
    wanted = [sensor for sensor in sensors_of(model) if _is_driven(model, sensor.state, absent, revealed)]
    shown = shown_states(model, absent, wanted)
    sensors = [sensor for sensor in wanted if sensor.state in shown]
    silent = absent.union(sensor.output for sensor in sensors)
    revealed = _revealed(model, silent)
    clean = [s for s in sensors if behind(model, [s.output], lambda _: False).isdisjoint(model.noises)]
    unknown = absent - shown_states(model, absent, clean)
    return Feedback(absent, tuple(sensors), silent, revealed, _rough(model, unknown, revealed))


def check_predictable(model: Model, unmeasured: Collection[str], params: Mapping[str, float]) -> None:
    """Refuse unmeasured outputs that are unstable by themselves, and that no residual corrects."""
    feedback = feedback_of(model, unmeasured)
    unknown = feedback.unmeasured - {sensor.state for sensor in feedback.sensors}
    needed = behind(model, set(model.outputs) - unknown, unknown.__contains__)
    names = [output for output in model.outputs if output in unknown & needed]
    if not names or not behind(model, names, unknown.__contains__).isdisjoint(feedback.revealed):
        return
    terms = (term for name in names for term in model._chains.equations[name].terms)
    is_linear = all(
        power == 1 and isinstance(atom, Signal) and sum(any(signals_in(other)) for other, _ in term) == 1
        for term in terms
        for atom, power in term
        if any(signal.name in unknown for signal in signals_in(atom))
    )
    if is_linear and (pole := largest_pole(model, names, params)) > LARGEST_STABLE:
        raise NarmaxError(
            f"with the measurements fed back, the unmeasured {', '.join(names[:12])} would run away, "
            f"by a factor of {pole:.3g} a sample",
            "that needs a Kalman filter: pass steps=1; or write the model in the measured outputs alone",
        )


def follows_from_the_others(model: Model, output: str, revealed: Collection[str]) -> bool:
    """Whether its equation gives an output exactly, once the others are measured."""
    noises = [signal for signal in model._chains.equations[output].signals() if signal.name in model.noises]
    return len(model.outputs) > 1 and all(lag and name in revealed for name, lag in noises)


def _revealed(model: Model, silent: Collection[str]) -> dict[str, str]:
    """Each noise that can be solved for, in that order, with the output whose equation gives it."""
    linear = {output: noises for output, noises in linear_in_noise(model).items() if output not in silent}
    revealed: dict[str, str] = {}
    for _ in model.noises:
        for output, noises in linear.items():
            unknown = noises - revealed.keys()
            if len(unknown) == 1:
                revealed[unknown.pop()] = output
    return revealed


def _is_driven(model: Model, output: str, unknown: frozenset[str], revealed: Collection[str]) -> bool:
    """Whether noise that is not revealed reaches an unknown output, other than through a known one."""
    noises = behind(model, [output], unknown.__contains__).intersection(model.noises)
    return output in unknown and not noises.issubset(revealed)


def _rough(model: Model, unknown: frozenset[str], revealed: Collection[str]) -> tuple[str, ...]:
    needed = behind(model, set(model.outputs) - unknown, unknown.__contains__)
    fed_back = (output for output in model.outputs if output in needed and model._lags[output])
    return tuple(output for output in fed_back if _is_driven(model, output, unknown, revealed))
