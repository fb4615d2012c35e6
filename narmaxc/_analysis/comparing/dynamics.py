"""Why no normal distribution describes a plant's output: several equilibria, an oscillation, or chaos."""

from __future__ import annotations

import math

import numpy as np

from ..._base.errors import DivergenceError
from ..._model.model import Model
from ..._plant.linear import linearise
from ..._plant.point import Point
from ..._plant.steady import steady_states
from ..._runtime.arrays import Array
from ..._runtime.simulator import Simulator
from .evidence import Evidence
from .memory import is_large, operating_points
from .truth import Truth

_SHORTEST_RUN, _LONGEST_RUN = 2000, 100_000
# Chaos is a nudge of the first size, as a share of the noise, that grows to the second.
_NUDGE, _GROWN = 1e-7, 0.1
# A run may come to an equilibrium that is this many standard deviations from the mean.
_REACH = 20
_CONSEQUENCE = "So the output is far from the normal one that gaussian assumes; monte_carlo gives the mean."


def explanation(evidence: Evidence) -> str:
    """A sentence on what kind of plant this is, if it is one that defeats `gaussian`; or nothing."""
    model, trial, truth, bench = evidence.model, evidence.trial, evidence.truth, evidence.bench
    u = np.concatenate([stretch.setup.u for stretch in trial.stretches])
    points = operating_points(model, u, truth.mean, trial.stretches[0].setup.params.tolist())
    wanted = 4 * trial.settling if math.isfinite(trial.settling) else 0
    samples = int(min(max(wanted, _SHORTEST_RUN, 20 * model.max_lag), _LONGEST_RUN))

    for point in points:
        equilibria = _stable_equilibria(model, point, truth)
        if len(equilibria) > 1:
            return (
                f"The plant has several stable equilibria ({_listed(model, equilibria)}), and the noise "
                f"decides which one a run is near. {_CONSEQUENCE}"
            )
    simulator = bench.simulator("noise-free", 0, 4 * samples)
    if simulator is None:
        return ""
    # Off any equilibrium, since even an unstable one would hold a run that starts on it.
    start = np.tile(truth.mean[-1] + 0.1 * truth.noise, (max(model.max_lag, 1), 1))
    held = np.tile(u.mean(axis=0), (samples + len(start), 1))
    driven = np.resize(u, held.shape)
    if any(_is_chaotic(simulator, bench.params, each, start, truth.noise) for each in (held, driven)):
        return f"The plant is chaotic: runs that start together drift apart with no noise. {_CONSEQUENCE}"
    if _oscillates(_run(simulator, bench.params, held, start), truth.noise):
        return (
            "The plant is self-oscillating: it keeps moving with a constant input, and the noise spreads "
            f"the runs round the cycle. {_CONSEQUENCE}"
        )
    return ""


def _stable_equilibria(model: Model, point: Point, truth: Truth) -> list[Point]:
    """Those that are found from the places that noisy runs visit, if there are several near them."""
    low, high, noise = truth.mean.min(axis=0), truth.mean.max(axis=0), truth.noise
    guesses = [low - 3 * noise, high + 3 * noise]
    if not is_large(model):
        guesses += [low - noise, high + noise]
    starts = [point]
    starts += [{**point, **dict(zip(model.outputs, guess.tolist(), strict=True))} for guess in guesses]

    places: list[Array] = []
    states = []
    for start in starts:
        for state in steady_states(model, start):
            place = np.array([state[name] for name in model.outputs])
            is_within_reach = (place >= low - _REACH * noise) & (place <= high + _REACH * noise)
            is_new = not any(np.allclose(place, old, rtol=1e-9, atol=1e-3 * noise.max()) for old in places)
            if is_new and is_within_reach[noise > 0].all():
                places.append(place)
                states.append(state)
    if len(states) < 2:
        return []
    return [state for state in states if linearise(model, state).is_stable]


def _listed(model: Model, equilibria: list[Point]) -> str:
    """The values of the output in which they differ most."""
    output = max(model.outputs, key=lambda name: np.ptp([state[name] for state in equilibria]))
    values = sorted(state[output] for state in equilibria)
    return f"{output} = {' and '.join(f'{value:.4g}' for value in values)}"


def _run(simulator: Simulator, params: object, u: Array, start: Array) -> Array | None:
    try:
        return np.reshape(simulator.simulate(u, start, params), (len(u), -1))
    except DivergenceError:
        return None


def _is_chaotic(simulator: Simulator, params: object, u: Array, start: Array, noise: Array) -> bool:
    first = _run(simulator, params, u, start)
    if first is None:
        return False
    # The twin leaves from the middle of the run, by when that has reached its attractor.
    middle = len(u) // 2
    later_start = first[middle : middle + len(start)]
    twin = _run(simulator, params, u[middle:], later_start + _NUDGE * noise)
    if twin is None:
        return False
    apart = np.abs(twin - first[middle:])[len(twin) // 2 :].max(axis=0)
    return bool((apart > _GROWN * noise)[noise > 0].any()) and _stays_in_range(first)


def _oscillates(y: Array | None, noise: Array) -> bool:
    """Whether a run's last quarter turns back and forth as widely as the quarter before it."""
    if y is None or not _stays_in_range(y):
        return False
    before, last = np.array_split(y, 4)[2:]
    swing = np.ptp(last, axis=0)
    turns_back = np.abs(np.diff(last, axis=0)).sum(axis=0) > 1.5 * swing
    # A cycle within the noise, such as the chatter of Coulomb friction, explains nothing.
    is_sustained = (swing > noise) & (swing >= 0.99 * np.ptp(before, axis=0))
    return bool((turns_back & is_sustained)[noise > 0].any())


def _stays_in_range(y: Array) -> bool:
    """Whether a run is not simply growing."""
    before, last = np.array_split(y, 4)[2:]
    return bool((np.abs(last).max(axis=0) <= 1.5 * np.abs(before).max(axis=0)).all())
