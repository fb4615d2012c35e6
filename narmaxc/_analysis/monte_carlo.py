"""Statistics of the model's noisy runs."""

from __future__ import annotations

from concurrent.futures import Executor
from typing import Any

from .._base import limits
from .._base.errors import check_count, warn
from .._base.progress import progress
from .._driver.loading import sampler
from .._model.model import Model, check_model
from .._runtime import arrays, workers
from .._runtime.arrays import Array
from .._runtime.given import given_rows
from .._runtime.sampler import Experiment, Losses
from .monte_carlo_result import MonteCarlo

# Above this share of escaped runs, the mean of the others says little about the model.
MANY_ESCAPE = 0.01


def monte_carlo(
    model: Model,
    u: Any,
    runs: int = 10_000,
    seed: int = 0,
    y0: Any = None,
    threads: int | None = None,
    *,
    params: Any = None,
    executor: Executor | None = None,
) -> MonteCarlo:
    """Run the model many times with its noise, and give the mean and spread of each sample.

    A run that stops being finite is left out whole. There is a warning if over 1% do, or if a function leaves
    its domain. Memory does not grow with the runs.

    Args:
        model: The model.
        u: The inputs, as for `Simulator.simulate`.
        runs: How many runs to make.
        seed: Chooses the random numbers. A seed gives the same result on any threads or executor.
        y0: The first outputs of each run, as for `Simulator.simulate`.
        threads: How many threads to use. The default is one for each processor.
        params: A dict of values for run-time parameters. The others keep their defaults.
        executor: A `concurrent.futures.Executor` to share the runs out to. Each task uses one thread.

    Returns:
        The statistics. They print as a short table.

    Raises:
        NarmaxError: Nearly all runs escape to infinity, or a noise is declared by `Moments`, which cannot be
            sampled.
    """
    runs = check_count("runs", runs, 2, limits.RUNS)
    seed = check_count("seed", seed, 0, 2**64 - 1)
    threads = workers.thread_count(threads, executor)
    setup = experiment(check_model(model), u, y0, params)
    arrays.check_size((len(setup.u), len(model.outputs)), copies=setup.arrays_held(runs, threads))
    with progress("Monte Carlo", runs, "runs", setup.cost * runs) as report:
        result = setup.run(runs, seed, threads, executor, report=report)
    if result.domain_errors or result.escaped > MANY_ESCAPE * runs:
        losses = Losses(runs, result.escaped, result.domain_errors, result._faults)
        warn(f"{losses}; the result describes the other runs only")
    for crossing in result._crossings[:1]:
        warn(f"{crossing}, so the mean may not exist; {crossing.hazard.remedy}")
    return MonteCarlo(**vars(result), _model=model)


def experiment(model: Model, u: object, y0: object, params: object) -> Experiment:
    """The noisy model with a user's input, start and parameters, once those are checked."""
    rows, given, values = checked_run(model, u, y0, params)
    return sampler(model).experiment(rows, given, values)


def checked_run(model: Model, u: object, y0: object, params: object) -> tuple[Array, Array, list[float]]:
    """The rows of the inputs, those of the first outputs, and the parameters' values."""
    rows = arrays.input_rows(model, u, "float64")
    arrays.check_finite(rows, "u", model.inputs)
    arrays.check_size((len(rows), len(model.outputs)))
    values = arrays.parameter_row(model, params, "float64")
    return rows, given_rows(model, y0, rows, values, "float64"), values
