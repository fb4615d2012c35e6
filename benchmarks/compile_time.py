"""From a model's text to a loaded simulator, with an empty cache."""

from __future__ import annotations

import gc
import os
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any
from unittest.mock import patch

import numpy as np
import sympy

import narmaxc

from .measure import MODELS, agree, heading, line, ratio
from .peers import build


def _sympy_route(depth: int) -> tuple[Any, int]:
    """Theorem 1 for `quadratic` by expand, horner, cse and ccode. Each noise is averaged at once."""
    u, y, e = sympy.symbols(f"u:{depth + 1}"), sympy.symbols(f"y:{depth + 2}"), sympy.Symbol("e")
    mean = y[0]
    for lag in range(depth + 1):
        expanded = sympy.expand(mean.subs(y[lag], u[lag] - y[lag + 1] ** 2 / 10 + e))
        moments = {e**n: 0 if n % 2 else sympy.factorial2(n - 1) for n in range(1, 2**lag + 1)}
        mean = expanded.xreplace(moments)
    shared, (result,) = sympy.cse(sympy.horner(mean))
    lines = [f"const double {name} = {sympy.ccode(value)};" for name, value in shared]
    signature = f"double step({', '.join(f'double {name}' for name in (*u, y[-1]))})"
    _, library = build(
        f"#include <math.h>\n{signature} {{ {' '.join(lines)} return {sympy.ccode(result)}; }}",
        signature + ";",
    )
    return library, int(sympy.count_ops([result, *(value for _, value in shared)]))


def _cold(work: Callable[[], Any], times: list[float]) -> Any:
    sympy.core.cache.clear_cache()
    gc.collect()
    with tempfile.TemporaryDirectory() as cache, patch.dict(os.environ, NARMAXC_CACHE_DIR=cache):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return result


def run() -> None:
    heading("Text to loaded simulator: quadratic, l-approx, empty cache, imports not counted")
    text = (MODELS / "quadratic.narmax").read_text()
    times: dict[object, list[float]] = defaultdict(list)
    simulators = {}
    for _ in range(5):
        library, operations = _cold(partial(_sympy_route, 4), times["SymPy"])
        for depth in (6, 4, 4, 4):
            simulators[depth] = _cold(
                lambda d=depth: narmaxc.compile(narmaxc.parse(text), "l-approx", d), times[depth]
            )
    u = np.random.default_rng(0).normal(size=20)
    y = simulators[4].simulate(u)
    agree("SymPy", [library.step(*u[k : k - 5 : -1], y[k - 5]) for k in range(5, 20)], y[5:])
    theirs = median(times["SymPy"])
    line("SymPy route, depth 4", f"{theirs:.2f} s", f"{operations:,} operations")
    for depth in (4, 6):
        line(
            f"narmaxc, depth {depth}",
            f"{median(times[depth]):.2f} s",
            f"{simulators[depth].ops:,} operations",
        )
        ratio("  against the SymPy route at depth 4", theirs / median(times[depth]))
