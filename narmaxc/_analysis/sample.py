"""The model's noisy runs themselves."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base import limits
from .._base.errors import DivergenceError, check_count, warn
from .._base.progress import progress
from .._domains.fault import Fault
from .._driver.loading import noisy_runs
from .._model.model import Model, check_model
from .._runtime import arrays
from .._runtime.arrays import Array, natural
from .._runtime.divergence import domain_error
from .monte_carlo import checked_run


def sample(
    model: Model, u: Any, runs: int | None = None, seed: int = 0, y0: Any = None, params: Any = None
) -> Array:
    """Run the model with its noise, to see what measurements would look like.

    Args:
        model: The model.
        u: The inputs, as for `Simulator.simulate`.
        runs: How many runs to make. The default is one, with no axis for the runs.
        seed: Chooses the random numbers. Run i of a seed is the same whatever `runs` is.
        y0: The first outputs of each run, as for `Simulator.simulate`.
        params: A dict of values for run-time parameters. The others keep their defaults.

    Returns:
        An array of shape (n,) or (runs, n), with a last axis for the outputs if there are several.

    Raises:
        DivergenceError: The one run stopped being finite. With `runs`, such a run is NaN from there on
            instead, with a warning.
        NarmaxError: A noise is declared by `Moments`, which cannot be sampled.
    """
    count = 1 if runs is None else check_count("runs", runs, 1, limits.ARRAY_VALUES)
    seed = check_count("seed", seed, 0, 2**64 - 1)
    rows, given, values = checked_run(check_model(model), u, y0, params)
    samples, outputs = len(rows), len(model.outputs)
    # Beside the result, there are the inputs, noises and outputs of one run, and one noise as it is drawn.
    one_run = (len(model.inputs) + len(model.noises) + outputs + 1) / outputs
    arrays.check_size((count, samples, outputs), copies=1 + one_run / count)
    noisy, y = noisy_runs(model), np.empty((count, samples, outputs))

    done = lost = first_run = 0
    first: DivergenceError | None = None
    with progress("sampling", count, "runs", (10 + noisy.cost) * y.size) as report:
        for part, results, flagged in noisy.parts(rows, given, values, count, seed):
            for run in np.flatnonzero(flagged).tolist():
                # A noise too can overflow.
                index = min(arrays.finite_rows(results[run]), arrays.finite_rows(part.u[run]))
                if index == samples:
                    continue
                if first is None:
                    fault = noisy.fault(part, run, index)
                    first = _divergence(fault, index, results[run, :index].copy(), from_rest=not len(given))
                    first_run = done + run
                results[run, index:] = np.nan
                lost += 1
            y[done : done + part.runs] = results
            done += part.runs
            report(part.runs)

    if first and runs is None:
        raise first
    if first:
        warn(
            f"{lost:,} of {count:,} runs stopped being finite, and are NaN from there on; "
            f"in the first, run {first_run:,}, {first.message}: {first.hint}"
        )
    return natural(y[0] if runs is None else y)


def _divergence(fault: Fault | None, index: int, outputs: Array, from_rest: bool) -> DivergenceError:
    if fault:
        return domain_error(fault, fault.hint(), index, outputs)
    hint = "the model is unstable with this input and noise" + ", or needs a start (y0)" * from_rest
    return DivergenceError(
        f"the output stopped being finite at sample {index}", hint, index, natural(outputs)
    )
