"""How much of the noise-free bias each method removes.

Run `python -m benchmarks.bias [FOLDER]`. FOLDER holds the measurements f16.csv and dc_generator.csv.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import narmaxc
from narmaxc._analysis.reports import aligned

from .measure import example

SAMPLES = 200
COLUMNS = (("noise-free", 0), ("l-approx", 1), ("l-stable", 1), ("gaussian", 0))
# Plants with no input, each with its first outputs.
FAR_FROM_NORMAL = {
    "bistable": ("y[k] = 1.2*y[k-1] - 0.2*y[k-1]^3 + e[k]; e ~ Normal(0, 0.2)", [1]),
    "self-oscillating": (
        "y[k] = 1.95*y[k-1] - 1.05*y[k-2] - 0.05*y[k-1]^2*(y[k-1] - y[k-2]) + e[k]; e ~ Normal(0, 0.05)",
        [2, 2],
    ),
    "chaotic": ("y[k] = 1 - 1.7*y[k-1]^2 + e[k]; e ~ Uniform(-0.01, 0.01)", [0.1]),
}


def _cases(folder: Path | None) -> Iterator[tuple[str, narmaxc.Model, Any, Any]]:
    """A name, a model, its input and its first outputs."""
    white = np.random.default_rng(0).normal(size=SAMPLES)
    for name, level in (("quadratic", 1), ("duffing", 0.5), ("silverbox", 0.02)):
        yield name, example(name), level * white, None
    # Each holds a level within its input's range for 20 samples at a time.
    steps = np.random.default_rng(0).uniform(size=SAMPLES // 20).repeat(20)
    for name, low, high in (("tank", 0, 2), ("pendulum", -6, 6), ("servo", -0.8, 0.8)):
        yield name, example(name), low + (high - low) * steps, None
    for name in ("f16", "dc_generator") if folder else ():
        data = np.loadtxt(f"{folder}/{name}.csv", delimiter=",", skiprows=1)[:SAMPLES]
        yield name, example(name), data[:, :-1], data[: example(name).max_lag, -1]
    for name, (text, y0) in FAR_FROM_NORMAL.items():
        yield name, narmaxc.parse(text), SAMPLES, y0


def main() -> None:
    table = [["", *(f"{method} {depth}" for method, depth in COLUMNS), "removed", "sampling error", "noise"]]
    for name, model, u, y0 in _cases(Path(sys.argv[1]) if len(sys.argv) > 1 else None):
        max_cost = 900 if name == "servo" else 400
        comparison = narmaxc.compare(model, u, y0=y0, runs=20_000_000, max_cost=max_cost)
        rows = {(row.method, row.depth): row for row in comparison.rows}
        distances = [rows[column].distance for column in COLUMNS]
        removed = "none" if distances[-1] is None else f"{1 - distances[-1] / distances[0]:.1%}"
        cells = ["diverges" if distance is None else f"{distance:.2g}" for distance in distances]
        figures = (
            removed,
            f"{comparison.sampling_error:.1g}",
            f"{comparison.noise_std:.2g}",
        )
        table.append([name, *cells, *figures])
    print(aligned(table))


if __name__ == "__main__":
    main()
