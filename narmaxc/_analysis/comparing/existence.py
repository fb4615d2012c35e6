"""Whether the mean and the variance that `compare` relies on exist, and in words why not."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._base.errors import DivergenceError
from ..._frontend.structure import Structure
from ..._model.chains import Degrees, Shapes
from ..._model.functions import as_float
from ..._model.model import Model, value_at
from ..._model.polynomial import Atom
from ..._runtime.arrays import Array
from ..._runtime.sampler import Experiment
from ..._runtime.simulator import Simulator
from .bench import Bench
from .tails import Tail, heaviest_tail
from .trial import Trial
from .truth import Truth

# An estimate of the tail's order below this is taken for 1, at which the mean ends.
_NO_MEAN_ORDER = 1.1
# A rare event also lets a few runs outweigh the others. It explains up to this many times its own kurtosis.
_RARE_FAMILIES, _EXPLAINED = ("Bernoulli", "Poisson", "Gamma", "Beta"), 3
# A mean that is this many times larger in each third of a run has no bound.
_EXPLOSION = 10
_CAUSES = {
    "mean": "it grows exponentially, and so does the variance",
    "variance": "noise that multiplies an output makes it grow for ever",
}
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
    if truth.crossing:
        return Missing("mean", f"The mean may not exist: {truth.crossing}.")
    structure = Structure(model)
    if structure.mean_is_exact:
        # The output is a sum of powers of the noise, so the noise's tails were all that could go wrong.
        return None
    # On a nonlinear plant that never settles, the variance of `gaussian` can grow though the true one cannot.
    trusts_gaussian = math.isfinite(trial.settling) or not structure.escape_lag
    if trusts_gaussian and _noise_multiplies_an_output(structure):
        for stretch in trial.stretches:
            if lacking := _growing_moment(stretch.setup, trial.settling, bench):
                return Missing(lacking, f"The {lacking} has no bound: {_CAUSES[lacking]}.")
    if math.isinf(truth.tail_order) or truth.losses.lost:
        return None
    if truth.kurtosis < _EXPLAINED * _kurtosis_of_rare_events(model):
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


def _kurtosis_of_rare_events(model: Model) -> float:
    """The largest of any noise that has all moments, and yet can be nearly always 0."""
    largest = 0.0
    for _, law in model._noises:
        if law.family in _RARE_FAMILIES:
            m1, m2, m3, m4 = (law.standard_moment(order) for order in (1, 2, 3, 4))
            if variance := m2 - m1**2:
                fourth = m4 - 4 * m3 * m1 + 6 * m2 * m1**2 - 3 * m1**4
                largest = max(largest, as_float(fourth / variance**2))
    return largest


def _noise_multiplies_an_output(structure: Structure) -> bool:
    """The noise may come through an output that has no feedback, as in x[k] = e[k]."""
    chains, outputs, noises = structure.chains, set(structure.stated), set(structure.noises)
    for name, reads in chains.reads.items():
        if structure.is_random(name) and not any(signal.name in outputs for signal in reads):
            noises.add(name)

    def weigh(atom: Atom) -> Degrees:
        names = {signal.name for signal in chains.signals_behind(atom)}
        return bool(names & noises), bool(names & (outputs - noises))

    return any(map(all, Shapes(chains, 2, weigh).of_all))


def _growing_moment(setup: Experiment, settling: float, bench: Bench) -> str:
    """The first moment, if any, that by `gaussian` gains no less in each period of a repeated input.

    No sample can show this, since the runs that carry such a moment are too rare to be drawn.
    """
    gaussian = bench.simulator("gaussian", 0, 6 * max(len(setup.u), _SHORTEST_PERIOD))
    if gaussian is None:
        return ""
    # Forwards and then backwards, so that the input makes no jump of its own.
    part = setup.u[: max(_LONGEST_INPUT, len(setup.y0))]
    there_and_back = np.concatenate([part, part[::-1]])
    memory = min(settling, _LONGEST_INPUT) if math.isfinite(settling) else 0
    repeats = math.ceil(max(_SHORTEST_PERIOD, memory) / len(there_and_back))
    u = np.tile(there_and_back, (3 * repeats, 1))
    try:
        _, std = gaussian.simulate(u, setup.y0, bench.params, return_std=True)
    except DivergenceError as error:
        # The squares overflow first, so the run up to there still tells whether the mean grows too.
        return "mean" if _mean_explodes(gaussian, u[: error.index // 2], setup.y0, bench) else "variance"
    first, second, third = np.square(std.reshape(3, len(u) // 3, -1)[:, -1])
    # An integrator gains the same in each period, with no help from the noise that multiplies it.
    least_ratio = 0.999 if math.isfinite(settling) else 10.0
    keeps_growing = (third - second >= least_ratio * (second - first)) & (third > 1.01 * second)
    if not keeps_growing.any():
        return ""
    return "mean" if _mean_explodes(gaussian, u, setup.y0, bench) else "variance"


def _mean_explodes(gaussian: Simulator, u: Array, y0: Array, bench: Bench) -> bool:
    """Whether each third of a run is far larger than the one before."""
    if len(u) <= max(len(y0), 3):
        return False
    mean = np.abs(gaussian.simulate(u, y0, bench.params)).reshape(len(u), -1)
    first, second, third = (part.max(axis=0) for part in np.array_split(mean, 3))
    return bool(((first > 0) & (second > _EXPLOSION * first) & (third > _EXPLOSION * second)).any())
