"""Sines and cosines of a phase whose noise spans anything from a trace of a period to many."""

import numpy as np
import pytest

import narmaxc
from tests.methods.test_random_models import check

LINE = np.linspace(-9, 9, 6001)
WEIGHTS = np.exp(-(LINE**2) / 2) / np.exp(-(LINE**2) / 2).sum()
DRIFT = "p[k] = p[k-1] + 0.1 + w[k]; y[k] = {}; w ~ Normal(0, {})"
FUNCTIONS = [
    "sin(P)",
    "sin(P)*cos(P)",
    "sin(P) + 0.5*sin(2*P + 1) - cos(-P)**2",
    "P*cos(P) + P",
    "0.01*P**2*sin(P)*cos(1.01*P)",
]


def drifting(function, std):
    model = narmaxc.parse(DRIFT.format(function.replace("P", "p[k]"), std))
    return narmaxc.compile(model, "gaussian", backend="python")


def moments(function, centres, stds):
    """The mean and the standard deviation, for each row."""
    values = eval(function, vars(np) | {"P": centres + stds * LINE})
    mean = values @ WEIGHTS
    return mean, np.sqrt((values - mean[:, None]) ** 2 @ WEIGHTS)


def truth(function, std, samples):
    steps = np.array(samples)[:, None] + 1
    return moments(function, 0.1 * steps, std * np.sqrt(steps))


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_phase_that_drifts_for_ever(function):
    samples = [0, 1, 5, 20, 100, *range(400, 4000, 100)]
    y, std = drifting(function, 0.5).simulate(np.empty((4000, 0)), return_std=True)
    np.testing.assert_allclose([y[samples, 1], std[samples, 1]], truth(function, 0.5, samples), 1e-8, 1e-9)


def test_a_drift_so_slow_that_it_takes_millions_of_samples():
    model = narmaxc.parse(DRIFT.format("sin(p[k])", 0.003))
    y, std = narmaxc.compile(model, "gaussian").simulate(np.empty((2_000_000, 0)), return_std=True)
    assert y[-1, 1] == pytest.approx(np.sin(y[-1, 0]) * np.exp(-9), abs=1e-9)
    assert std[-1, 1] ** 2 == pytest.approx(0.5)


@pytest.mark.parametrize("function", ["cos(P)", "P*sin(P)*cos(2*P)"])
def test_float32_keeps_the_band_of_a_faint_noise(function):
    """At a phase of 0, all the variance is of the fourth order in the noise."""
    model = narmaxc.parse(f"y[k] = {function.replace('P', '(u[k] + v[k]*e[k])')}; e ~ Normal(0, 1)")
    u = np.array([(phase, noise) for phase in (0, 1) for noise in (0, 1e-4, 1e-2, 1, 30)])
    y, std = narmaxc.compile(model, "gaussian", dtype="float32").simulate(u, return_std=True)
    mean, band = moments(function, u[:, :1], u[:, 1:])
    np.testing.assert_allclose(y, mean, atol=1e-6)
    np.testing.assert_allclose(std, band, 1e-4, 1e-9)


@pytest.mark.parametrize("method", ["l-stable", "gaussian"])
def test_a_product_along_two_axes(method):
    model = narmaxc.parse(
        "y[k] = sin(u[k] + 30*e[k])*sin(30*e[k] + w[k]); e ~ Normal(0, 1); w ~ Normal(0, 1)"
    )
    u = np.array([0.0, 0.7])
    y = narmaxc.compile(model, method, backend="python").simulate(u)
    np.testing.assert_allclose(y, np.cos(u) * np.exp(-0.5) / 2, atol=1e-12)


def test_the_mean_holds_beside_a_function_that_needs_nodes():
    y = drifting("sin(P) + 1e-9*tanh(P)", 2).simulate(np.empty((300, 0)))
    np.testing.assert_allclose(y[:, 1], truth("sin(P)", 2, range(300))[0], atol=1e-8)


TUNED = """param a = 0.5; p[k] = p[k-1] + u[k] + w[k]; w ~ Normal(0.1, {}*a)
    y[k] = 0.5*y[k-1] + {}"""
TERMS = [
    "p[k]*sin(a*p[k])*cos(p[k]) + cos(2*p[k])",
    "y[k-1]*sin(p[k])*cos(a*p[k-1])/4",
    "sin(p[k]) + abs(p[k])",
]


@pytest.mark.parametrize(
    ("method", "depth", "noise"), [("gaussian", 0, 1), ("gaussian", 0, 30), ("l-stable", 1, 5)]
)
@pytest.mark.parametrize("terms", TERMS)
def test_the_compiler_agrees_with_the_reference(terms, method, depth, noise):
    check(TUNED.format(noise, terms), method, depth, 1, "python")


@pytest.mark.parametrize("terms", TERMS[:2])
def test_the_jacobian_matches_finite_differences(terms):
    simulator = narmaxc.compile(narmaxc.parse(TUNED.format(1, terms)), "gaussian", backend="python")
    u = np.random.default_rng(0).normal(size=20)
    high, low = (simulator.simulate(u, params={"a": 0.5 + step}) for step in (1e-6, -1e-6))
    np.testing.assert_allclose(simulator.jacobian(u)[1][..., 0], (high - low) / 2e-6, atol=1e-7)
