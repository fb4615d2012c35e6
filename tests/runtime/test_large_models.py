"""Long lags take a ring buffer, and many terms a table."""

import numpy as np
import pytest

import narmaxc

U = np.random.default_rng(0).uniform(-1, 1, 2500)


def delayed(x, lag):
    return np.r_[np.zeros(lag), x[: len(x) - lag]]


@pytest.mark.parametrize("method", ["noise-free", "l-stable"])
def test_a_lag_of_1000(method):
    model = narmaxc.parse("y[k] = 0.3*y[k-1] + 0.1*y[k-1000]^2 + u[k-700] + e[k]\ne ~ Normal(0, 0.1)")
    expected = np.zeros(3500)
    for k, u in enumerate(delayed(U, 700), 1000):
        expected[k] = 0.3 * expected[k - 1] + 0.1 * expected[k - 1000] ** 2 + u
    simulator = narmaxc.compile(model, method)
    np.testing.assert_allclose(simulator.simulate(U), expected[1000:], atol=1e-13)
    np.testing.assert_allclose(simulator.simulate_batch([U] * 3)[2], expected[1000:], atol=1e-13)


def test_5000_terms():
    random = np.random.default_rng(1)
    lags, coefficients = random.integers(0, 1001, (5000, 2)), random.normal(0, 0.01, 5000)
    terms = "".join(f"\n {c:+.17g}*u[k-{a}]*u[k-{b}]" for c, (a, b) in zip(coefficients, lags, strict=True))
    simulator = narmaxc.compile(narmaxc.parse(f"y[k] = tanh(u[k]) + e[k]{terms}\ne ~ Normal(0, 1)"))
    expected = np.tanh(U) + sum(
        c * delayed(U, a) * delayed(U, b) for c, (a, b) in zip(coefficients, lags, strict=True)
    )
    assert simulator.ops > 10_000
    np.testing.assert_allclose(simulator.simulate(U), expected, atol=1e-12)
    np.testing.assert_allclose(simulator.simulate_batch([U] * 3)[1], expected, atol=1e-12)
