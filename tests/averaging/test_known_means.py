"""Functions of a noise whose mean and variance are known from calculus."""

import math

import numpy as np
import pytest

import narmaxc

U = np.array([0.0, 0.3, -0.7, 1.1])
BELOW = np.vectorize(lambda x: (1 + math.erf(x / math.sqrt(2))) / 2)


def bell(x):
    return np.exp(-(x**2) / 2) / math.sqrt(2 * math.pi)


def log_cosh(x):
    return np.log(np.cosh(x))


# The function of u + e, the noise, the mean, and how close to it.
CASES = [
    ("sin({})", "Normal(0.2, 0.5)", np.sin(U + 0.2) * math.exp(-0.125), 1e-9),
    ("sin({})", "Normal(0, 2)", np.sin(U) * math.exp(-2), 1e-4),
    ("exp({})", "Normal(0, 0.5)", np.exp(U + 0.125), 1e-8),
    ("erf({})", "Normal(0, 0.5)", 2 * BELOW(U / math.sqrt(0.75)) - 1, 1e-4),
    ("max({}, 0)", "Normal(0, 0.5)", U * BELOW(2 * U) + 0.5 * bell(2 * U), 1e-13),
    ("abs({})", "Normal(0, 0.5)", U * (2 * BELOW(2 * U) - 1) + bell(2 * U), 1e-13),
    ("({} > 0.1)", "Normal(0, 0.5)", BELOW(2 * (U - 0.1)), 1e-13),
    ("sign({})", "Normal(0, 0.5)", 2 * BELOW(2 * U) - 1, 1e-13),
    ("floor({})", "Normal(0, 1)", U - 0.5, 0.07),
    ("tanh({})", "Uniform(-0.4, 0.6)", log_cosh(U + 0.6) - log_cosh(U - 0.4), 1e-6),
    ("abs({})", "Laplace(0, 0.4)", np.abs(U) + 0.4 * np.exp(-np.abs(U) / 0.4), 2e-3),
    ("cos({})", "Exponential(4)", (np.exp(1j * U) / (1 - 1j / 4)).real, 1e-5),
    ("cos({})", "Gamma(3, 0.2)", (np.exp(1j * U) / (1 - 0.2j) ** 3).real, 1e-5),
    ("cos({})", "Poisson(2)", np.exp(1j * U + 2 * (np.exp(1j) - 1)).real, 1e-5),
    ("({} > 0.5)", "Bernoulli(0.3)", 0.7 * (U > 0.5) + 0.3 * (U > -0.5), 1e-13),
]


@pytest.mark.parametrize("method", ["l-stable", "gaussian"])
@pytest.mark.parametrize(("function", "noise", "mean", "tolerance"), CASES)
def test_the_mean_of_a_function_of_this_samples_noise(method, function, noise, mean, tolerance):
    model = narmaxc.parse(f"y[k] = {function.format('u[k] + e[k]')}; e ~ {noise}")
    y = narmaxc.compile(model, method, backend="python").simulate(U)
    np.testing.assert_allclose(y, mean, rtol=0, atol=tolerance)


@pytest.mark.parametrize("method", ["truncated", "l-approx", "l-stable", "gaussian"])
def test_a_lagged_noise_is_zero_before_the_start_and_then_averaged(method):
    model = narmaxc.parse("y[k] = cos(u[k] + e[k-2]) + e[k]; e ~ Normal(0, 0.5)")
    y = narmaxc.compile(model, method, backend="python").simulate(U)
    np.testing.assert_allclose(y, np.cos(U) * np.exp([0, 0, -0.125, -0.125]), atol=1e-9)


def test_the_variance_counts_the_noise_both_inside_and_beside_the_function():
    model = narmaxc.parse("y[k] = sin(u[k] + e[k]) + e[k]; e ~ Normal(0, 0.5)")
    _, std = narmaxc.compile(model, "gaussian", backend="python").simulate(U, return_std=True)
    own = (1 - np.cos(2 * U) * math.exp(-0.5)) / 2 - np.sin(U) ** 2 * math.exp(-0.25)
    # By Stein's lemma, Cov(f(e), e) = Var(e) E[f'(e)].
    covariance = 0.25 * np.cos(U) * math.exp(-0.125)
    np.testing.assert_allclose(std**2, own + 2 * covariance + 0.25, atol=1e-6)


def test_a_wiener_model_has_its_exact_mean_since_its_linear_block_is_normal():
    model = narmaxc.parse(
        "x[k] = 0.99*x[k-1] + u[k] + e[k] + 0.5*e[k-1]; y[k] = cos(x[k]); e ~ Normal(0, 0.05)"
    )
    u = np.random.default_rng(0).normal(0, 0.1, 300)
    decay = 0.99 ** np.arange(300)
    variance = 0.05**2 * np.cumsum(np.convolve(decay, [1, 0.5])[:300] ** 2)
    y = narmaxc.compile(model, "gaussian", backend="python").simulate(u)
    np.testing.assert_allclose(
        y[:, 1], np.cos(np.convolve(decay, u)[:300]) * np.exp(-variance / 2), atol=1e-8
    )


def test_the_predictor_averages_the_function_and_feeds_back_the_residual():
    text = "y[k] = u[k] + 0.5*e[k-1] + e[k]; z[k] = sin(y[k]); e ~ Uniform(-0.4, 0.6)"
    measured = np.column_stack([[0.1, 0.9, -0.5, 1.0], np.zeros(4)])
    noise, expected = 0.1, []
    for u, y in zip(U[1:], measured[1:, 0], strict=True):
        known = u + 0.5 * noise
        expected.append([known + 0.1, math.cos(known - 0.4) - math.cos(known + 0.6)])
        noise = y - known
    np.testing.assert_allclose(narmaxc.predict(narmaxc.parse(text), U, measured)[1:], expected, atol=1e-9)


@pytest.mark.parametrize("argument", ["u[k]*e[k]", "x[k-1]*z[k-1]"])
def test_a_function_that_a_large_signal_makes_steep_gets_enough_nodes(argument):
    model = narmaxc.parse(
        f"y[k] = tanh({argument} + 1); x[k] = u[k] + 1e-9*w[k]; z[k] = e[k]\n"
        "e ~ Normal(0, 0.1); w ~ Normal(0, 1)"
    )
    z = np.linspace(-8, 8, 2001)
    mean = np.average(np.tanh(3 * z + 1), weights=bell(z))
    y = narmaxc.compile(model, "gaussian", backend="python").simulate([30.0, 30.0])
    assert y[1, 0] == pytest.approx(mean, abs=0.04)
