"""The rounding of a weighted sum."""

import numpy as np

import narmaxc
from tests.quantising.support import quantised, run


def test_the_errors_of_many_products_that_round_down_cancel_on_average():
    weights = np.linspace(0.07, 0.11, 12).round(4)
    terms = " + ".join(f"{weight}*u[k-{lag}]" for lag, weight in enumerate(weights, 1))
    model = narmaxc.parse(f"u in [-1.9, 1.9]\ny in [-3, 3]\ny[k] = {terms}")
    program, u = quantised(model), np.random.default_rng(0).integers(-(2**30), 2**30, 400) / 2**30
    error = run(program, model, u).rows[:, 0] - np.convolve(u, [0, *weights])[: len(u)]
    assert not any("rounded" in function for function in program.step.functions)
    # Were they all added, it would be 6 units.
    assert abs(error.mean()) < program.formats.signals["y"].unit
