"""From a model to something that runs in this process."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import lru_cache, partial
from typing import Any

from .._base.errors import check_choice
from .._base.toolchain import NoCompilerError, find_compiler, way_out
from .._frontend.structure import Structure
from .._model.model import Model, check_model
from .._program.nodes import Machine
from .._program.noise_inputs import with_noise_as_inputs
from .._program.numbers import FLOAT64, INT32, real_named
from .._program.simulation import Simulation
from .._runtime.c_engine import CEngine
from .._runtime.engines import Engine
from .._runtime.integer.simulator import IntegerSimulator
from .._runtime.noisy_runs import NoisyRuns
from .._runtime.python_engines import PythonEngine
from .._runtime.sampler import Sampler
from .._runtime.simulator import BACKENDS, Simulator
from . import predictors, programs
from .data import survey_of
from .remarks import warn_of_domains


def compile(
    model: Model,
    method: str | None = None,
    depth: int | None = None,
    dtype: str = "float64",
    backend: str = "c",
    *,
    max_ops: int | None = None,
    data: Any = None,
) -> Simulator:
    """Build a simulator of the model's expected output, to run in this process.

    Args:
        model: The model.
        method: "noise-free", "truncated", "l-approx", "l-stable" or "gaussian". The default is the one that
            the model was fitted for, or else l-stable. Where l-stable cannot average the model's functions,
            another is taken, with a warning.
        depth: How many past outputs are replaced by their equations. The default is that of the fit, or else
            1, and 0 for gaussian.
        dtype: "float64", "float32", or "int32" for fixed point. The last computes in integers, but takes and
            gives the same arrays as the others.
        backend: "c" needs a C compiler. "python" runs generated Python, and "reference" the slow, independent
            implementation that the others are tested against. Those two do not take float32.
        max_ops: Raises the limit on the operations that deriving the simulator may take.
        data: Signals as in service. They show the operating point about which to hold the state, and give
            int32 the ranges that the model lacks. Pass the pair (u, y), of which either may be None; a
            DataFrame or dict with a column for each signal; or a list of those.

    Returns:
        The simulator.

    Raises:
        NarmaxError: The method cannot take this model, the derivation is too large, or no C compiler works.
    """
    real, backend = real_named(dtype), check_choice("backend", backend, BACKENDS)
    survey = survey_of(check_model(model), data)
    simulation = programs.simulation(model, method, depth, max_ops, real, survey)
    warn_of_domains(simulation.origin)
    as_filter = partial(programs.simulation, model, method, depth, max_ops, real, survey, filter=True)
    kind = IntegerSimulator if real == INT32 else Simulator
    with way_out('backend="python" (--backend python) needs no compiler'):
        return kind(simulation, real, backend, as_filter, _steady_outputs)


def filtering(model: Model, max_ops: int | None = None) -> Simulator:
    """A simulator in float64 whose streams can filter."""
    return any_simulator(programs.simulation(model, None, None, max_ops, filter=True))


def any_simulator(simulation: Simulation[Machine], prefer_c: bool = True) -> Simulator:
    """In float64: in C if that is preferred and there is a compiler, and otherwise in Python."""
    try:
        return Simulator(simulation, FLOAT64, "c" if prefer_c else "python", None, _steady_outputs)
    except NoCompilerError:
        return Simulator(simulation, FLOAT64, "python", None, _steady_outputs)


def _steady_outputs(
    simulation: Simulation[Machine], inputs: Sequence[float], params: Sequence[float]
) -> list[float]:
    from .steady.outputs import steady_outputs  # here, since few runs need its many modules

    return steady_outputs(simulation, inputs, params)


def predictor(
    model: Model, order: int = 0, bridges: bool = False, unmeasured: Collection[str] = ()
) -> Engine:
    """The one-step predictor in float64: in C if there is a compiler, and otherwise in Python."""
    if not order:
        predictors.warn_of_hidden_noises(model, unmeasured)
    try:
        return _predictor_in_c(model, order, bridges, tuple(unmeasured), (model._centres, find_compiler()))
    except NoCompilerError:
        program = predictors.predictor(model, order, bridges=bridges, unmeasured=unmeasured)
        return PythonEngine(program, FLOAT64)


@lru_cache(maxsize=16)
def _predictor_in_c(
    model: Model, order: int, bridges: bool, unmeasured: tuple[str, ...], what_else_matters: object
) -> Engine:
    """Deriving it takes as long as predicting ten million samples, and a user's loop asks for it again."""
    return CEngine(predictors.predictor(model, order, bridges=bridges, unmeasured=unmeasured), FLOAT64)


def sampler(model: Model) -> Sampler:
    """The noisy model, built for Monte Carlo."""
    return _sampler(model, model._centres)


@lru_cache(maxsize=16)
def _sampler(model: Model, centres: object) -> Sampler:
    """Models that are equal can be written about different centres, and so get different forms."""
    structure = Structure(model)
    return Sampler.of(model, programs.noisy(model), structure.escape_lag, structure.sources)


def noisy_runs(model: Model) -> NoisyRuns:
    """The noisy model, built to give whole runs."""
    return _noisy_runs(model, model._centres)


@lru_cache(maxsize=16)
def _noisy_runs(model: Model, centres: object) -> NoisyRuns:
    return NoisyRuns(model, with_noise_as_inputs(programs.noisy(model)))
