"""Sensor equations, y[k] = gain*x[k] + the rest, by which a measured output shows a state."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from ..._model.model import Model, value_at
from ..._model.polynomial import Monomial, Polynomial, Signal, signals_in

# Repeated poles at 1 are found with an error of nearly this much.
LARGEST_STABLE = 1.001
# The most past values in a loop whose poles are worked out.
_MOST_STATES = 200


class Sensor(NamedTuple):
    """`output` shows `state`. The gain holds parameters at most."""

    output: str
    state: str
    gain: Polynomial


@lru_cache(maxsize=16)
def sensors_of(model: Model) -> tuple[Sensor, ...]:
    """In the order in which they are solved: the end of a chain first, and the simplest of equals."""
    equations, links, depth = model._chains.equations, model._chains.links, model._chains.ranks
    sensors: list[Sensor] = []
    for output in model._chains.order:
        # To solve an equation that holds another output's past would be to invert a filter.
        if any(s.lag and s.name != output and s.name in equations for s in equations[output].signals()):
            continue
        for link in links[output]:
            gain = _gain(model, equations[output], link)
            if gain.terms and (any(s.output == link for s in sensors) or _is_state(model, link, output)):
                sensors.append(Sensor(output, link, gain))
    return tuple(sorted(sensors, key=lambda sensor: (-depth[sensor.output], len(links[sensor.output]))))


def behind(model: Model, names: Iterable[str], through: Callable[[str], bool]) -> set[str]:
    """The signals that these outputs' equations use, at any lag, and so on `through` some outputs."""
    uses, pending = _uses(model), list(names)
    found: set[str] = set()
    while pending:
        new = uses[pending.pop()] - found
        found |= new
        pending += [name for name in new if name in uses and through(name)]
    return found


@lru_cache(maxsize=16)
def _uses(model: Model) -> dict[str, set[str]]:
    return {output: {signal.name for signal in equation.signals()} for output, equation in model._equations}


def _gain(model: Model, equation: Polynomial, link: str) -> Polynomial:
    """What multiplies the link when the noise is zero, if the equation is linear in it; or else 0."""
    factor, terms = (Signal(link, 0), 1), []
    for monomial, coefficient in equation.terms.items():
        is_noise = any(isinstance(atom, Signal) and atom.name in model.noises for atom, _ in monomial)
        if factor[0] in _signals(monomial) and not is_noise:
            others = tuple(each for each in monomial if each != factor)
            if _signals(others):
                return Polynomial()
            terms.append((others, coefficient))
    return Polynomial(terms)


def _signals(monomial: Monomial) -> set[Signal]:
    return {signal for atom, _ in monomial for signal in signals_in(atom)}


def _is_state(model: Model, name: str, sensor: str) -> bool:
    """Whether the sensor tells more of an output than its equation does, and may safely replace that.

    With neither noise nor memory, as in v[k] = u[k]^2, the equation is exact and the sensor is not.
    """
    sources = behind(model, [name], lambda other: other != sensor)
    if name not in sources:
        return not _uses(model)[name].isdisjoint(model.noises)
    others, uses = sources.intersection(model.outputs) - {name, sensor}, _uses(model)
    loop, pending = [], [name]
    while pending:
        used = pending.pop()
        readers = sorted(other for other in others if used in uses[other])
        others.difference_update(readers)
        loop += readers
        pending += readers
    return not loop or largest_pole(model, loop, model.params) <= LARGEST_STABLE


def largest_pole(model: Model, names: Collection[str], params: Mapping[str, float]) -> float:
    """That of the linear terms among these outputs, with all others given. NaN if it is not found.

    Any value up to 1 says only that no pole is larger than 1.
    """
    import numpy as np  # here, since the commands' help loads this module

    count, order = len(names), max(max(model._lags[name] for name in names), 1)
    if count * order > _MOST_STATES:
        return np.nan
    place, equations = {name: index for index, name in enumerate(names)}, dict(model._equations)
    taps = np.zeros((count, order + 1, count))  # by equation, lag and output
    for name in names:
        for monomial, coefficient in equations[name].terms.items():
            varying = [factor for factor in monomial if _signals((factor,))]
            if len(varying) == 1 and varying[0][1] == 1 and isinstance(atom := varying[0][0], Signal):
                gain = Polynomial([(tuple(f for f in monomial if f not in varying), coefficient)])
                if atom.name in place:
                    taps[place[name], atom.lag, place[atom.name]] += value_at(gain, params)
    if (bound := np.abs(taps).sum(axis=(1, 2)).max()) <= 1:
        return float(bound)
    companion = np.eye(count * order, k=-count)
    companion[:count] = np.linalg.solve(np.eye(count) - taps[:, 0], taps[:, 1:].reshape(count, -1))
    return float(np.abs(np.linalg.eigvals(companion)).max()) if np.isfinite(companion).all() else np.nan
