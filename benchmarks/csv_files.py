"""`narmaxc simulate` from one long CSV file to another, beside scripts that do the same."""

from __future__ import annotations

import os
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

import narmaxc

from . import csv_peers
from .measure import MODELS, agree, example, heading, line, ratio
from .peers import terms
from .scaling import time_and_memory

ROWS = int(os.environ.get("NARMAXC_BENCH_ROWS", 10_000_000))
_PART = 100_000


class Case(NamedTuple):
    """A model, its inputs, and how its file is written."""

    model: str
    mean: float
    level: float
    number: str
    has_time: bool
    separator: str = ","
    mark: str = "."
    end: str = "\n"


CASES = {
    "one input, 6 decimals": Case("silverbox", 0, 0.02, "%.6f", False),
    "a time and two inputs, 17 digits": Case("f16", 0, 0.003, "%.17g", True),
    "a time and an input, 6 digits, decimal commas, CRLF": Case(
        "dc_generator", 2.5, 0.5, "%.6g", True, ";", ",", "\r\n"
    ),
}


def run() -> None:
    for label, case in CASES.items():
        heading(f"CSV to CSV, {ROWS:,} rows: {case.model}, noise-free; {label}")
        with tempfile.TemporaryDirectory() as folder:
            _compare(case, Path(folder))


def _compare(case: Case, folder: Path) -> None:
    model, data, loop = example(case.model), folder / "data.csv", folder / "loop.py"
    loop.write_text(_loop_source(model))
    ours = [sys.executable, "-m", "narmaxc", "simulate", MODELS / f"{case.model}.narmax", data]
    commands = {
        "narmaxc": [
            *ours,
            "--method",
            "noise-free",
            *["--time"] * case.has_time,
            "-o",
            folder / "narmaxc.csv",
        ]
    }
    for peer in csv_peers.PEERS:
        arguments = [peer, loop, data, folder / f"{peer}.csv", case.separator, case.mark, *model.inputs]
        commands[peer] = [sys.executable, csv_peers.__file__, *arguments]

    # A short file first fills the caches of narmaxc and Numba.
    _write(data, case, model, 1000)
    for command in commands.values():
        time_and_memory(command)
    _write(data, case, model, ROWS)
    measured = {name: time_and_memory(command) for name, command in commands.items()}

    result = np.loadtxt(folder / "narmaxc.csv", delimiter=",", skiprows=1)
    for name, (seconds, megabytes) in measured.items():
        line(name, f"{seconds:.1f} s", f"{megabytes:,.0f} MB")
    for peer in csv_peers.PEERS:
        agree(peer, np.loadtxt(folder / f"{peer}.csv", delimiter=",", skiprows=1), result)
        ratio(f"against {peer} and Numba", measured[peer][0] / measured["narmaxc"][0])


def _write(path: Path, case: Case, model: narmaxc.Model, rows: int) -> None:
    rng = np.random.default_rng(0)
    row = case.separator.join([*["%r"] * case.has_time, *[case.number] * len(model.inputs)]) + "\n"
    with path.open("w", newline=case.end) as file:
        file.write(case.separator.join([*["time"] * case.has_time, *model.inputs]) + "\n")
        for start in range(0, rows, _PART):
            time = np.arange(start, min(start + _PART, rows)) / 1000
            u = rng.normal(case.mean, case.level, (len(time), len(model.inputs)))
            table = np.column_stack([time, u]) if case.has_time else u
            file.write(((row * len(table)) % tuple(table.ravel().tolist())).replace(".", case.mark))


def _loop_source(model: narmaxc.Model) -> str:
    """A run from zero, as the command makes it. Numba can cache only a loop that is in a file."""
    past = [f"y{lag}" for lag in range(1, model._lags[model.outputs[0]] + 1)]

    def factor(signal: int, lag: int) -> str:
        return f"y{lag}" if signal < 0 else f"(u[k - {lag}, {signal}] if k >= {lag} else 0.0)"

    equation = " + ".join(" * ".join([repr(c), *(factor(*each) for each in own)]) for c, own in terms(model))
    return f"""
import numba

@numba.njit(fastmath=True, cache=True)
def loop(u, y):
    {" = ".join(past)} = 0.0
    for k in range(len(y)):
        {", ".join(past)} = {", ".join([equation, *past[:-1]])}
        y[k] = y1
"""
