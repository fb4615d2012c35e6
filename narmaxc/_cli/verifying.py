"""narmaxc verify"""

from __future__ import annotations

from argparse import Namespace

from .._analysis.reports import aligned
from .._analysis.verify import verify
from .._backends.job import Job
from .._backends.numbers import REALS
from .._base import limits
from .._base.errors import NarmaxError, check_count
from .._frontend.predictor import derive_predictor
from .._frontend.simulation import derive_simulation
from .._language.reader import load
from .._optimizer.optimize import optimize
from .._pipeline import optimized
from .options import first_rows

_MOST_SAMPLES = 1_000_000


def run(arguments: Namespace) -> None:
    model = load(arguments.model)
    samples = check_count("--samples", arguments.samples, 1, _MOST_SAMPLES)
    u, y0 = None, None
    if arguments.data:
        (u, y0), _ = first_rows(model, arguments, limits.ARRAY_VALUES, arguments.warmup)
    elif arguments.column or arguments.warmup is not None:
        raise NarmaxError("--column and --warmup need a DATA file")
    simulation = optimized(derive_simulation(model, arguments.method, arguments.depth, arguments.max_ops))
    predictor = optimize(derive_predictor(model)) if arguments.predictor else None
    findings = list(verify(Job(simulation, "model", REALS["float64"], predictor, True), u, y0, samples))
    rows = [("method:", simulation.summary), *((f"{found.subject}:", found.text) for found in findings)]
    print(aligned(rows, left=(0, 1)), flush=True)
    if any(found.failed for found in findings):
        raise NarmaxError(
            "the compiled C could not be shown to match the reference implementation",
            "if the model is finite on this input, check that CC has no option such as -ffast-math, "
            "and try another compiler; a mismatch under two compilers is a fault in narmaxc",
        )
