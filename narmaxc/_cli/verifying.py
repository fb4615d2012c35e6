"""narmaxc verify"""

from __future__ import annotations

from argparse import Namespace

from .._analysis.reports import aligned
from .._analysis.verify import verify
from .._base import limits
from .._base.errors import NarmaxError, check_count
from .._driver.writing import Request
from .._language.reader import load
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
    request = Request(
        method=arguments.method,
        depth=arguments.depth,
        predictor=arguments.predictor,
        max_ops=arguments.max_ops,
    )
    findings = list(verify(model, request, u, y0, samples))
    rows = [(f"{found.subject}:", found.text) for found in findings]
    print(aligned(rows, left=(0, 1)), flush=True)
    if any(found.failed for found in findings):
        raise NarmaxError(
            "the compiled C could not be shown to match the reference implementation",
            "if the model is finite on this input, check that CC has no option such as -ffast-math, "
            "and try another compiler; a mismatch under two compilers is a fault in narmaxc",
        )
