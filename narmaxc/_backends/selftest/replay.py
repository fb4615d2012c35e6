"""A run of the reference implementation, and how long a run it can afford."""

from __future__ import annotations

import math

import numpy as np

from ..._base.progress import progress
from ..._program.program import Scheduled
from ..._program.simulation import Origin
from ..._reference.filter import ReferenceFilter
from ..._reference.simulator import Reference
from .schedule import Array

# About two seconds. The cost is estimated and not timed, so that every machine writes the same files.
_MICROSECONDS = 2_000_000


def replay(origin: Origin, signals: Array, given: int, with_variances: bool, updates: bool = False) -> Array:
    """The outputs, and then the variances, of each sample after the first `given`.

    A row of `signals` holds the inputs and then the measured outputs. The run ends with the first sample
    that is not finite. With `updates`, a filter takes the measured outputs after each of these predictions.
    """
    inputs = len(origin.model.inputs)
    reference = (
        ReferenceFilter(origin.model) if updates else Reference(origin.model, origin.method, origin.depth)
    )
    for row in signals[:given]:
        reference.observe(row[:inputs], row[inputs:])
    results = []
    with progress("reference", len(signals) - given, "samples") as report:
        for row in signals[given:]:
            values = reference.step(row[:inputs])
            if with_variances:
                values += reference.variance()
            results.append(values)
            if isinstance(reference, ReferenceFilter):
                reference.update(row[inputs:])
            report(1)
            if not all(map(math.isfinite, values)):
                break
    return np.array(results)


def affordable_samples(origin: Origin, program: Scheduled) -> int:
    """How many samples the reference computes in about two seconds."""
    model = origin.model
    terms = sum(len(equation.terms) for _, equation in model._equations)
    microseconds = 20.0 + 3 * terms
    if origin.method != "noise-free":
        microseconds *= 2 * (origin.depth + 1)
        microseconds += 2 * program.step.operations * origin.depth + model.max_lag / 4
    if program.gives_variance:
        random_values = sum(model._lags[name] for name in (*model.outputs, *model.noises))
        microseconds += 2 * program.step.operations + 2 * random_values**2
    if origin.averages_functions:
        microseconds += 1000 + 20 * program.step.operations
    return int(_MICROSECONDS / microseconds)
