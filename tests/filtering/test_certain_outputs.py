"""Measurements of outputs that have no variance, for which the Kalman gain would be 0/0."""

import numpy as np
import pytest

import narmaxc
from tests.filtering.truths import filtered, noisy_run
from tests.slow_plants import low_pass, model_text

U = np.random.default_rng(0).normal(size=(30, 1))
NOISE_FREE = {
    "one output": ("y[k] = 0.5*y[k-1] - 0.1*y[k-3]^2 + u[k]", "y"),
    "a sensor": ("param g = 2\nx[k] = 0.9*x[k-1] + u[k]\ny[k] = g*x[k] + u[k-1]", "y"),
    "a closed loop": (
        """y[k] = 0.8*y[k-1] + drive[k-1]
        sum[k] = sum[k-1] + 0.1*(u[k] - y[k])
        drive[k] = clip(sum[k]*u[k], -1, 1)""",
        "y",
    ),
    "running sums about an offset": (model_text(*low_pass("elliptic", 4, 0.002), extra="+ 1e-6"), "y"),
    "a noise whose level is 0": (
        "param s = 0\n" + model_text(*low_pass("butterworth", 4, 0.002), noise="Normal(0, s)"),
        "y",
    ),
}


@pytest.mark.parametrize("name", NOISE_FREE)
def test_with_no_noise_an_update_is_as_if_the_sample_had_been_observed(name):
    text, output = NOISE_FREE[name]
    simulator = narmaxc.compile(narmaxc.parse(text), "gaussian", backend="python")
    observing, updating = simulator.stream(), simulator.stream(filter=True)
    for k, row in enumerate(U):
        predicted = updating.step(row)
        if k % 3:
            observing.observe(row, {output: np.sin(k)})
            updating.update({output: np.sin(k)})
        else:
            np.testing.assert_allclose(predicted, observing.step(row), rtol=1e-9, atol=1e-12)
            assert not np.any(updating.update(None)) and not np.any(updating.std)


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_a_measurement_that_another_already_fixes_changes_nothing_else(dtype):
    model = narmaxc.parse("""
        a[k] = 0.9*a[k-1] + u[k] + e[k]
        b[k] = 0.7*b[k-1] + w[k]
        y[k] = 0.3*a[k] + 0.7*b[k]
        twin[k] = 0.9*a[k] + 2.1*b[k]
        e ~ Normal(0, 0.3)
        w ~ Normal(0, 0.2)""")
    simulator, run = narmaxc.compile(model, dtype=dtype), noisy_run(model, U)
    alone = filtered(simulator, U, run + np.array([np.nan, np.nan, 0, np.nan]))
    both = filtered(simulator, U, run + np.array([np.nan, np.nan, 0, 0.01]))
    np.testing.assert_array_equal(both[:4, :, :3], alone[:4, :, :3])
