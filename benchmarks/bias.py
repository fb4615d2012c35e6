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


def _inputs(folder: Path | None) -> Iterator[tuple[str, Any, Any]]:
    white = np.random.default_rng(0).normal(size=SAMPLES)
    for name, level in (("quadratic", 1), ("duffing", 0.5), ("silverbox", 0.02)):
        yield name, level * white, None
    for name in ("f16", "dc_generator") if folder else ():
        data = np.loadtxt(f"{folder}/{name}.csv", delimiter=",", skiprows=1)[:SAMPLES]
        yield name, data[:, :-1], data[: example(name).max_lag, -1]


def main() -> None:
    table = [["", *(f"{method} {depth}" for method, depth in COLUMNS), "removed", "sampling error", "noise"]]
    for name, u, y0 in _inputs(Path(sys.argv[1]) if len(sys.argv) > 1 else None):
        comparison = narmaxc.compare(example(name), u, y0=y0, runs=20_000_000, max_cost=400)
        rows = {(row.method, row.depth): row for row in comparison.rows}
        distances = [rows[column].distance for column in COLUMNS]
        cells = ["diverges" if distance is None else f"{distance:.2g}" for distance in distances]
        figures = (
            f"{1 - distances[-1] / distances[0]:.1%}",
            f"{comparison.sampling_error:.1g}",
            f"{comparison.noise_std:.2g}",
        )
        table.append([name, *cells, *figures])
    print(aligned(table))


if __name__ == "__main__":
    main()
