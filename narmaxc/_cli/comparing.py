"""narmaxc compare"""

from __future__ import annotations

from argparse import Namespace

from .._analysis import plots
from .._analysis.compare import compare, enough_samples
from .._analysis.reports import as_json
from .._base.errors import NarmaxError, check_count
from .._language.reader import load
from .options import first_rows, parameters, result_path, say

# Monte Carlo's cost grows with the samples, and the ranking rarely changes past this many.
DATA_SAMPLES = 1000


def run(arguments: Namespace) -> None:
    picture = plots.check(result_path(arguments.plot, arguments))
    model = load(arguments.model)
    samples = arguments.samples
    u = y0 = None
    if arguments.data:
        samples = (
            enough_samples(model, DATA_SAMPLES) if samples is None else check_count("--samples", samples, 1)
        )
        (u, y0), is_cut = first_rows(model, arguments, samples, arguments.warmup, extend=True)
        if is_cut:
            say(f"using the first {samples:,} rows of the data; --samples N takes more")
    elif arguments.warmup or arguments.column:
        raise NarmaxError("--warmup and --column need a DATA file")
    comparison = compare(
        model,
        u,
        y0=y0,
        params=parameters(arguments),
        samples=samples,
        runs=arguments.runs,
        seed=arguments.seed,
        tolerance=arguments.tolerance,
        max_cost=arguments.max_cost,
    )
    print(as_json(comparison) if arguments.json else comparison)
    if picture:
        plots.draw_comparison(picture, model, comparison)
