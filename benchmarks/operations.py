"""Operation counts, against those known for FORM."""

from __future__ import annotations

import math
import time

import numpy as np

import narmaxc

from .measure import agree, example, heading, line
from .resultant import resultant_model, resultant_terms


def run() -> None:
    heading("Operations a sample")
    operations = narmaxc.compile(example("quadratic"), "l-approx", 4).ops
    line("quadratic, l-approx at depth 4", f"{operations:,}", "FORM's O3 has 401")
    text = resultant_model(7, 4)
    start = time.perf_counter()
    simulator = narmaxc.compile(narmaxc.parse(text), "noise-free")
    seconds = time.perf_counter() - start
    point = dict(zip(simulator.model.inputs, np.random.default_rng(0).uniform(-1, 1, 13), strict=True))
    value = sum(
        c * math.prod(point[name] for name in factors) for factors, c in resultant_terms(7, 4).items()
    )
    agree("the plain sum", value, simulator.simulate([list(point.values())]))
    line("resultant of degrees 7 and 4", f"{simulator.ops:,}", "FORM's O3 has 3,458")
    line("  text to loaded simulator", f"{seconds:.1f} s")
