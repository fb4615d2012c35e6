"""The time of a fit beside fastcan's, and the memory of a large one.

Run `python -m benchmarks.fit_speed FOLDER`, where FOLDER holds wiener_hammerstein_train.csv.
"""

from __future__ import annotations

import itertools
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import narmaxc

from .fit_results import measurements
from .measure import hardware, heading, line, ratio

ROWS, TERMS, LAGS = 20_000, 20, 8
MANY_ROWS, MANY_TERMS = 1_000_000, 100


def _timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def speed(folder: Path) -> None:
    from fastcan.narx import make_narx

    heading(f"{ROWS:,} rows of wiener_hammerstein, and {TERMS} terms and a constant that fastcan chose")
    u, y = (signal[:ROWS] for signal in measurements(folder, "wiener_hammerstein_train"))
    estimator = make_narx(u[:, None], y, TERMS, max_delay=LAGS, poly_degree=3, verbose=0).fit(u[:, None], y)
    model = narmaxc.from_fastcan(estimator, X=u[:, None], y=y)
    theirs, _ = _timed(lambda: estimator.fit(u[:, None], y, coef_init="one_step_ahead"))
    error = np.sqrt(np.mean((estimator.predict(u[:, None], y_init=y[:LAGS]) - y)[LAGS:] ** 2))
    line("fastcan's multi-step fit", f"{theirs:.1f} s", f"RMS error {error:.6g}")
    for method in ("noise-free", "l-stable"):
        runs = [_timed(lambda: narmaxc.fit(model, u, y, method=method, holdout=0)) for _ in range(6)]  # noqa: B023
        ours, (first, result) = statistics.median(seconds for seconds, _ in runs[1:]), runs[0]
        remark = f"RMS error {result.after.fitted['y']:.6g}; the first call took {first:.2f} s"
        line(f"narmaxc.fit, {method}", f"{ours:.3f} s", remark)
        ratio("  times as fast", theirs / ours)


def large_fit() -> None:
    """It runs in a process of its own, whose peak memory is then that of the fit."""
    random = np.random.default_rng(0)
    factors = [f"y[k-{lag}]" for lag in range(1, 7)] + [f"u[k-{lag}]" for lag in range(7)]
    terms = [*factors, *map("*".join, itertools.combinations_with_replacement(factors, 2))][:MANY_TERMS]
    true = np.concatenate([[0.5], random.uniform(-0.02, 0.02, 5), random.uniform(-0.3, 0.3, 7)])
    true = np.concatenate([true, random.uniform(-0.01, 0.01, MANY_TERMS - len(true))])

    def model(values: Any) -> narmaxc.Model:
        right_side = " + ".join(f"({value})*{term}" for value, term in zip(values, terms, strict=True))
        return narmaxc.parse(f"y[k] = {right_side} + e[k]; e ~ Normal(0, 0.01)")

    u = random.uniform(-1, 1, MANY_ROWS)
    y = narmaxc.compile(model(true), "noise-free").simulate(u) + random.normal(0, 0.01, MANY_ROWS)
    seconds, result = _timed(lambda: narmaxc.fit(model(0.8 * true), u, y))
    line(
        "time",
        f"{seconds:.0f} s",
        f"{result.iterations} iterations; RMS error {result.after.fitted['y']:.4g}",
    )
    line("peak memory of the process", f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:.0f} MB")


def main() -> None:
    print(hardware())
    heading(f"{MANY_ROWS:,} rows and {MANY_TERMS} coefficients, with the defaults")
    # First, since a child starts with its parent's peak.
    subprocess.run(
        [sys.executable, "-c", "from benchmarks.fit_speed import large_fit; large_fit()"], check=True
    )
    speed(Path(sys.argv[1]))


if __name__ == "__main__":
    main()
