"""Whether the mean and the variance that `compare` relies on exist, and in words why not."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._base.errors import DivergenceError
from ..._model.model import Model, value_at
from ..._model.polynomial import signals_in
from ..._runtime.sampler import Experiment
from .bench import Bench
from .tails import Tail, heaviest_tail
from .trial import Trial
from .truth import Truth

# An estimate of the tail's order below this is taken for 1, at which the mean ends.
_NO_MEAN_ORDER = 1.1
# The variance is watched over three periods, each at least this long.
_SHORTEST_PERIOD, _LONGEST_INPUT = 400, 20_000


class Missing(NamedTuple):
    """The first moment that an output lacks, "mean" or "variance", and a sentence that says why."""

    moment: str
    sentence: str


def missing_moment(model: Model, trial: Trial, truth: Truth, bench: Bench) -> Missing | None:
    """What the output lacks, by the noise's own tails, by its feedback, or by the runs; or None."""
    tail = _tail_from_noise(model, trial)
    if tail is not None and tail.order <= 2:
        return _from_tail(tail)
    if _noise_multiplies_an_output(model):
        for stretch in trial.stretches:
            if _variance_grows(stretch.setup, trial.settling, bench):
                cause = "noise that multiplies an output makes it grow for ever"
                return Missing("variance", f"The variance has no bound: {cause}.")
    if math.isinf(truth.tail_order) or truth.losses.lost:
        return None
    lacking = "mean" if truth.tail_order < _NO_MEAN_ORDER else "variance"
    sentence = f"A few runs outweigh all the others, so the {lacking} does not exist, or needs far more runs."
    return Missing(lacking, sentence)


def _tail_from_noise(model: Model, trial: Trial) -> Tail | None:
    params = dict(zip(model.params, trial.stretches[0].setup.params.tolist(), strict=True))
    silent = {name for name, value in params.items() if value == 0}
    for column, name in enumerate(model.inputs):
        if not any(stretch.setup.u[:, column].any() for stretch in trial.stretches):
            silent.add(name)
    for name, law in model._noises:
        if value_at(law.scale, params) == 0 and value_at(law.location, params) == 0:
            silent.add(name)
    return heaviest_tail(model, trial.samples, silent.__contains__)


def _from_tail(tail: Tail) -> Missing:
    lacking = "mean" if tail.order <= 1 else "variance"
    cause = f"{tail.noise} is StudentT with dof = {tail.freedom:g}, so its moments end below that order"
    if math.isinf(tail.power):
        cause += f", and {tail.output} grows exponentially with it"
    elif tail.power != 1:
        cause += f", and {tail.output} holds its power {tail.power:g}"
    return Missing(lacking, f"The {lacking} does not exist: {cause}.")


def _noise_multiplies_an_output(model: Model) -> bool:
    for _, equation in model._equations:
        for monomial in equation.terms:
            names = {signal.name for atom, _ in monomial for signal in signals_in(atom)}
            if names.intersection(model.noises) and names.intersection(model.outputs):
                return True
    return False


def _variance_grows(setup: Experiment, settling: float, bench: Bench) -> bool:
    """Whether the variance that `gaussian` carries gains no less in each period of a repeated input.

    No sample can show this, since the runs that carry such a variance are too rare to be drawn.
    """
    gaussian = bench.simulator("gaussian", 0, 6 * max(len(setup.u), _SHORTEST_PERIOD))
    if gaussian is None:
        return False
    # Forwards and then backwards, so that the input makes no jump of its own.
    part = setup.u[: max(_LONGEST_INPUT, len(setup.y0))]
    there_and_back = np.concatenate([part, part[::-1]])
    memory = min(settling, _LONGEST_INPUT) if math.isfinite(settling) else 0
    repeats = math.ceil(max(_SHORTEST_PERIOD, memory) / len(there_and_back))
    u = np.tile(there_and_back, (3 * repeats, 1))
    try:
        _, std = gaussian.simulate(u, setup.y0, bench.params, return_std=True)
    except DivergenceError:
        return True
    at_end_of_period = std.reshape(3, len(u) // 3, -1)[:, -1]
    first, second, third = np.square(at_end_of_period)
    # An integrator gains the same in each period, with no help from the noise that multiplies it.
    least_ratio = 0.999 if math.isfinite(settling) else 10.0
    keeps_growing = (third - second >= least_ratio * (second - first)) & (third > 1.01 * second)
    return bool(keeps_growing.any())
