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


def test_gaussian_with_a_lag_of_1000():
    model = narmaxc.parse("y[k] = u[k] + 0.5*y[k-1] + 0.2*y[k-1000] + e[k]\ne ~ Normal(0, 0.3)")
    response = np.zeros(3500)
    for k in range(1000, 3500):
        response[k] = (k == 1000) + 0.5 * response[k - 1] + 0.2 * response[k - 1000]
    y, std = narmaxc.compile(model, "gaussian").simulate(U, return_std=True)
    np.testing.assert_allclose(y, np.convolve(U, response[1000:])[:2500], atol=1e-12)
    np.testing.assert_allclose(std**2, 0.09 * np.cumsum(response[1000:] ** 2), rtol=1e-12)
    with pytest.raises(narmaxc.NarmaxError, match="self-test would take"):
        narmaxc.generate(model, "unused", method="gaussian", selftest=True)


def test_many_long_lines_and_no_arithmetic_when_an_output_is_given():
    model = narmaxc.parse("y[k] = " + " + ".join(f"u{i}[k-{20 + i}]" for i in range(110)))
    u = np.random.default_rng(2).normal(size=(300, 110))
    expected = sum(delayed(u[:, i], 20 + i) for i in range(110))
    np.testing.assert_allclose(narmaxc.compile(model).simulate(u, expected[:50]), expected, atol=1e-12)
