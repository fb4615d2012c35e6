"""Noisy runs that are kept whole. NumPy draws their noise, and the kernel of a batch takes it as inputs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from .._base.errors import NarmaxError
from .._base.toolchain import NoCompilerError
from .._domains.fault import Fault
from .._model.model import Model, value_at
from .._program.numbers import FLOAT64
from .._program.program import Scheduled
from . import batch
from .arrays import Array
from .batch_shapes import Batch
from .c_engine import CEngine
from .engines import Engine
from .faults.journal import Journal
from .kernels import Kernel
from .python_engines import PythonEngine
from .sampler import check_can_be_sampled

# Each family's standard variable z, from a generator, the arguments that fix its shape, and a size.
STANDARD: dict[str, Callable[..., Array]] = {
    "Normal": lambda random, size: random.standard_normal(size),
    "Uniform": lambda random, size: random.uniform(-1, 1, size),
    "Laplace": lambda random, size: random.laplace(size=size),
    "Exponential": lambda random, size: random.standard_exponential(size),
    "Gamma": lambda random, shape, size: random.standard_gamma(shape, size),
    "Beta": lambda random, a, b, size: random.beta(a, b, size),
    "Poisson": lambda random, rate, size: random.poisson(rate, size),
    "Bernoulli": lambda random, p, size: random.random(size) < p,
    "StudentT": lambda random, dof, size: random.standard_t(dof, size),
}
# The values of the runs that are taken together, unless one run has more. They then stay in the cache.
_VALUES_AT_ONCE = 2**18


class NoisyRuns:
    """A model that is built for this: in C if there is a compiler, and otherwise in Python."""

    def __init__(self, model: Model, program: Scheduled) -> None:
        """`program` takes each noise as a further input."""
        check_can_be_sampled(model)
        self._model, self._program = model, program
        self._in_python: Engine | None = None
        self._runner: batch.Runner
        try:
            kernel = Kernel.of("batch", program, FLOAT64)
            self.cost = 1 + 0.1 * program.step.operations  # nanoseconds a sample
            self._runner = partial(batch.in_lanes, kernel, self.cost, 1)
        except NoCompilerError:
            self._in_python = PythonEngine(program, FLOAT64)
            self.cost = self._in_python.cost
            self._runner = partial(batch.one_by_one, self._in_python, self.cost)

    def parts(
        self, u: Array, y0: Array, params: Sequence[float], runs: int, seed: int
    ) -> Iterator[tuple[Batch, Array, Array]]:
        """Some runs at a time: what they were given, their outputs, and a flag on each that may have failed.

        Each noise has one stream of random numbers, which the runs take in turn.
        """
        draws = self._draws(params, seed)
        samples, inputs = u.shape
        at_once = max(1, _VALUES_AT_ONCE // max(1, samples * (inputs + len(draws) + y0.shape[1])))
        signals = np.empty((min(at_once, runs), samples, inputs + len(draws)))
        signals[..., :inputs] = u
        for first in range(0, runs, at_once):
            own = signals[: runs - first]
            for column, draw in enumerate(draws, inputs):
                own[..., column] = draw(own.shape[:2])
            part = Batch(len(own), own, y0[np.newaxis], np.array([params], float), "float64")
            yield part, *self._runner(part)

    def fault(self, part: Batch, run: int, sample: int) -> Fault | None:
        """The term that left its domain, if that is why a run of this part failed at this sample."""
        if not self._program.hazards:
            return None
        engine, params = self._in_python or CEngine(self._program, FLOAT64), part.params[0].tolist()
        journal = Journal(engine, params, "float64")
        journal.add_rows(engine.start(params), part.u[run], part.y0[0], len(part.y0[0]))
        return journal.fault(sample, sample)

    def _draws(self, params: Sequence[float], seed: int) -> list[Callable[[tuple[int, ...]], Array]]:
        """For each noise, a function that gives its next values in an array of some shape."""
        named = dict(zip(self._model.params, params, strict=True))
        seeds = np.random.SeedSequence(seed).spawn(len(self._model.noises))
        draws: list[Callable[[tuple[int, ...]], Array]] = []
        for own_seed, (name, noise) in zip(seeds, self._model._noises, strict=True):
            random = np.random.Generator(np.random.PCG64(own_seed))
            standard = partial(STANDARD[noise.family], random, *map(float, noise.shape))
            location, scale = value_at(noise.location, named), value_at(noise.scale, named)
            draws.append(partial(_drawn, name, standard, location, scale))
        return draws


def _drawn(
    name: str, standard: Callable[..., Array], location: float, scale: float, size: tuple[int, ...]
) -> Array:
    try:
        values = np.asarray(standard(size), float)
    except ValueError as error:  # a Poisson rate beyond the 64-bit integers
        raise NarmaxError(f"the noise {name} cannot be sampled: {error}", "make it Normal") from None
    with np.errstate(all="ignore"):
        values *= scale
        values += location
    return values
