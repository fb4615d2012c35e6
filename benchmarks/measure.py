"""Timing side by side, and the lines of the report."""

from __future__ import annotations

import os
import platform
import random
import re
import statistics
import subprocess
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

import narmaxc

MODELS = Path(__file__).resolve().parent.parent / "examples" / "models"
# The standard deviation of a white input that suits each model.
INPUT_LEVELS = {"silverbox": 0.02, "f16": 0.003, "duffing": 0.5}


def example(name: str) -> narmaxc.Model:
    return narmaxc.load(MODELS / f"{name}.narmax")


def race(works: Mapping[str, Callable[[], Any]], rounds: int = 15, calls: int = 3) -> dict[str, float]:
    """The median seconds a call. The works take turns, so that all meet the machine's moods."""
    times: dict[str, list[float]] = {name: [] for name in works}
    order = random.Random(0)  # a work gains from following one that has read the same input
    for _ in range(rounds):
        for name, work in order.sample(list(works.items()), len(works)):
            work()  # brings its own data back into the caches
            for _ in range(calls):
                start = time.perf_counter()
                work()
                times[name].append(time.perf_counter() - start)
    return {name: statistics.median(values) for name, values in times.items()}


def agree(peer: str, theirs: Any, ours: Any) -> None:
    np.testing.assert_allclose(
        np.ravel(theirs), np.ravel(ours), rtol=1e-7, atol=1e-9, err_msg=f"{peer} differs"
    )


def heading(text: str) -> None:
    print(f"\n{text}", flush=True)


def line(label: str, figure: str, remark: str = "") -> None:
    print(f"  {label:<52}{figure:>12}  {remark}".rstrip(), flush=True)


def ratio(label: str, value: float) -> None:
    line(label, f"{value:,.0f}x" if value >= 100 else f"{value:.2f}x")


def _processor() -> str:
    return Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""


def has_avx512() -> bool:
    return " avx512f" in _processor()


def hardware() -> str:
    info = _processor()
    fields = dict(re.findall(r"^(model name|cpu family|model)\s*: (.*)", info, re.MULTILINE))
    name = ", ".join(
        f"{key} {value}".removeprefix("model name ") for key, value in sorted(fields.items())[::-1]
    )
    vectors = next((flag for flag in ("avx512f", "avx2", "asimd") if f" {flag}" in info), "")
    compiler = subprocess.run(["cc", "--version"], capture_output=True, text=True).stdout.partition("\n")[0]
    parts = [name or platform.processor(), vectors, f"{os.cpu_count()} cores", compiler]
    return "; ".join([*parts, f"Python {platform.python_version()}"])
