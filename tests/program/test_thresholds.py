"""A sample that is exactly at a decimal threshold falls on the side that decimal arithmetic gives."""

import math
import operator
from fractions import Fraction as F

import numpy as np
import pytest

import narmaxc

SAMPLES = [F(n, 100) for n in range(-150, 151)]
TRUTHS = {
    "(u[k] > 0.1)": lambda u: u > F("0.1"),
    "(u[k] >= 0.3)": lambda u: u >= F("0.3"),
    "(u[k] == 0.1)": lambda u: u == F("0.1"),
    "(u[k] - 0.1 != 0.2)": lambda u: u != F("0.3"),
    "(3*u[k] > 0.3)": lambda u: u > F("0.1"),
    "(1 - 7*u[k] >= 0.3)": lambda u: u <= F("0.1"),
    "sign(0.9 - 3*u[k])": lambda u: np.sign(F("0.3") - u),
    "floor(u[k]/0.1)": lambda u: math.floor(10 * u),
    "floor(u[k]/0.01)": lambda u: 100 * u,
    "floor(u[k]/0.02 + 0.5)": lambda u: math.floor(50 * u + F(1, 2)),
    "floor((0.13 - u[k])/0.07)": lambda u: math.floor((F("0.13") - u) / F("0.07")),
    "(floor(u[k]/0.03) == 19)": lambda u: F("0.57") <= u < F("0.6"),
}
MODEL = narmaxc.parse("\n".join(f"y{i}[k] = {text}" for i, text in enumerate(TRUTHS)))
ENGINES = [("c", "float64"), ("c", "float32"), ("python", "float64"), ("reference", "float64")]
each_engine = pytest.mark.parametrize(("backend", "dtype"), ENGINES)


@each_engine
def test_decimal_samples_meet_decimal_thresholds(backend, dtype):
    found = narmaxc.compile(MODEL, dtype=dtype, backend=backend).simulate([float(u) for u in SAMPLES])
    for (text, truth), column in zip(TRUTHS.items(), found.T, strict=True):
        assert column.tolist() == [truth(u) for u in SAMPLES], text


@each_engine
def test_the_next_float_is_already_past_a_threshold(backend, dtype):
    u = np.array([float(u) for u in SAMPLES if u], dtype)
    simulator = narmaxc.compile(MODEL, dtype=dtype, backend=backend)
    for direction, move in ((np.inf, operator.add), (-np.inf, operator.sub)):
        found = simulator.simulate(np.nextafter(u, np.array(direction, dtype)))
        expected = [[truth(move(u, F(1, 10**9))) for truth in TRUTHS.values()] for u in SAMPLES if u]
        np.testing.assert_array_equal(found, np.floor(np.array(expected, float)))


@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_centring_leaves_a_threshold_where_it_is(dtype):
    model = narmaxc.parse(
        "y[k] = 300 + 0.9999*(y[k-1] - 300) + 1e-4*(u[k] - 300) - 1e-5*(y[k-1] - 300)^3\n"
        "above[k] = (u[k] - 300 > 0.1) + 2*(u[k] - 300 >= 0.1) + 4*floor((u[k] - 300)/0.1)\n"
        "was_above[k] = (y[k-1] - 300 > 0.1) + 2*(y[k-1] - 300 >= 0.1)"
    )
    simulator = narmaxc.compile(model, dtype=dtype)
    assert simulator._origin.conditioning
    found = simulator.simulate([300, 300.1, 300.2, 300.3], y0=[[300.1, 0, 0]])
    assert found[1:, 1].tolist() == [6, 11, 15]
    assert found[1, 2] == 2


def test_each_run_of_a_batch_and_of_monte_carlo_meets_them_too():
    model = narmaxc.parse("y[k] = floor(u[k]/0.01) + (3*u[k] > 0.3) + e[k]; e ~ Normal(0, 1e-9)")
    u = [float(u) for u in SAMPLES]
    expected = [100 * u + (u > F("0.1")) for u in SAMPLES]
    assert narmaxc.compile(model).simulate_batch([u] * 9).tolist() == [expected] * 9
    np.testing.assert_allclose(
        narmaxc.monte_carlo(model, u, runs=16, seed=1).mean, np.array(expected, float), atol=1e-6
    )
