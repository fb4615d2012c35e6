"""Time and memory at ten times the size."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import narmaxc

from .measure import MODELS, example, heading, line, race

# A child's peak memory starts from its parent's, so a small process in between does the measuring.
_PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def _peak(work: Callable[[], Any]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def run() -> None:
    heading("Ten times the size: time and peak memory, as multiples")
    model = example("silverbox")
    simulator, u = narmaxc.compile(model), np.random.default_rng(0).normal(0, 0.02, 51_200_000)
    batch, sample = (
        partial(simulator.simulate_batch, threads=1),
        partial(narmaxc.monte_carlo, model, threads=1),
    )
    works: dict[str, Callable[[int], Any]] = {
        "simulate, from 1,000,000 samples": lambda scale: simulator.simulate(u[: 1_000_000 * scale]),
        "simulate_batch, from 256 runs": lambda scale: batch(u[: 512_000 * scale].reshape(-1, 2000)),
        "simulate_batch, from 2,000 samples": lambda scale: batch(u[: 512_000 * scale].reshape(256, -1)),
        "simulate_batch, from 2,560 runs": lambda scale: batch(u[: 5_120_000 * scale].reshape(-1, 2000)),
        "monte_carlo, from 10,000 runs": lambda scale: sample(u[:1000], 10_000 * scale),
        "monte_carlo, from 1,000 samples": lambda scale: sample(u[: 1000 * scale], 10_000),
    }
    for label, work in works.items():
        sized = {"usual": partial(work, 1), "large": partial(work, 10)}
        times = race(sized, 5)
        line(
            label,
            f"{times['large'] / times['usual']:.1f}x",
            f"memory {_peak(sized['large']) / _peak(sized['usual']):.1f}x",
        )
    _long_files(u[:1_000_000], simulator.simulate(u[:1_000_000]))


def _long_files(u: np.ndarray, y: np.ndarray) -> None:
    """The commands that take a file of any length. `validate` gets a time and an output to read as well."""
    inputs = "".join(f"{value:.6f}\n" for value in u)
    pairs = [f"{first:.6f},{second:.6f}\n" for first, second in zip(u, y, strict=True)]
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder, "data.csv")
        for millions in (1, 10):
            data.write_text("u\n" + inputs * millions)
            _time_command("simulate", data, millions, "-o", os.devnull)
            with data.open("w") as file:
                file.write("time,u,y\n")
                file.writelines(f"{row / 1000},{pair}" for row, pair in enumerate(pairs * millions))
            _time_command("validate", data, millions)


def _time_command(name: str, data: Path, millions: int, *options: str) -> None:
    command = [sys.executable, "-m", "narmaxc", name, MODELS / "silverbox.narmax", data, *options]
    seconds, megabytes = time_and_memory(command)
    line(f"narmaxc {name}, {millions * 1_000_000:,} rows", f"{seconds:.1f} s", f"{megabytes:.0f} MB")


def time_and_memory(command: Sequence[str | Path]) -> tuple[float, float]:
    """A command's seconds, and its peak memory in MB."""
    start = time.perf_counter()
    kilobytes = int(subprocess.check_output([sys.executable, "-c", _PEAK, *command]).split()[-1])
    return time.perf_counter() - start, kilobytes / 1024
