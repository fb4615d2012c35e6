"""Runs each benchmark, or those named, and prints ratios."""

from __future__ import annotations

import argparse
import os
import tempfile

from . import (
    compile_time,
    conditioning,
    csv_files,
    filtering,
    many_runs,
    one_run,
    operations,
    scaling,
    short_calls,
)
from .measure import hardware

BENCHMARKS = {
    "one-run": one_run.run,
    "short-runs": short_calls.short_runs,
    "streams": short_calls.streams,
    "batch": many_runs.batch,
    "monte-carlo": many_runs.monte_carlo,
    "filter": filtering.run,
    "compile": compile_time.run,
    "operations": operations.run,
    "conditioning": conditioning.run,
    "csv": csv_files.run,
    "scaling": scaling.run,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(BENCHMARKS)} (default: all)")
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"no benchmark is named {', '.join(sorted(unknown))}")
    print(hardware())
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NARMAXC_CACHE_DIR"] = cache
        for name in names:
            BENCHMARKS[name]()


main()
