"""The filter's means and variances, against filters that are computed another way."""

import numpy as np
import pytest

import narmaxc
from tests.filtering.truths import DUFFING, assumed_density, filtered, noisy_run, particle_filter, with_gaps
from tests.support import need_module

MODELS = {
    "lagged noise with a mean": """
        y[k] = 1.5*y[k-1] - 0.7*y[k-2] + u[k-1] + e[k] + 0.5*e[k-1] - 0.2*e[k-2]
        e ~ Normal(0.2, 0.1)""",
    "a sensor": DUFFING,
    "powers of noise, and parameters": """
        param a = 0.5
        param s = 0.2
        y[k] = a*y[k-1] - 0.1*y[k-2]*e[k-1] + 0.2*e[k-1]^2 + u[k] + e[k] + 0.1*e[k]^3 + 0.01*y[k-1]^2*e[k]
        e ~ Normal(0, s)""",
    "a link in a product, and a shared noise": """
        a[k] = 0.5*a[k-1] - 0.1*b[k-1]^2 + u[k] + e[k]
        b[k] = 0.3*b[k-2] + 0.02*a[k]^2 + 0.1*a[k-1]*b[k-1] + w[k] + 0.5*e[k]
        e ~ Normal(0, 0.3)
        w ~ Normal(0, 0.2)""",
    "an exact sum of two states": """
        a[k] = 0.9*a[k-1] + e[k]
        b[k] = 0.5*b[k-1] + w[k] + u[k]
        h[k] = u[k]^2
        y[k] = a[k] + 2*b[k] + h[k-1]
        e ~ Normal(0, 0.3)
        w ~ Normal(0, 0.2)""",
    "two nonlinear states and their sum": """
        a[k] = 0.5*a[k-1] + 0.1*b[k-1]^2 + u[k] + e[k]
        b[k] = 0.2*a[k-1]*b[k-1] + e[k]
        y[k] = 0.5*a[k-1] + 0.1*b[k-1]^2 + 0.2*a[k-1]*b[k-1] + 2*e[k]
        e ~ Normal(0, 0.3)""",
    "noise and a sensor that come late": """
        x[k] = 0.9*x[k-1] + u[k] + w[k-1]
        y[k] = x[k-1] + v[k]
        v ~ Normal(0, 0.3)
        w ~ Normal(0, 0.3)""",
    "an offset and a gain": """
        param g = 3
        x[k] = 300 + 0.9*(x[k-1] - 300) + u[k] + w[k]
        y[k] = g*x[k] + (1 + 0.1*u[k])*v[k]
        v ~ Normal(0, 0.3)
        w ~ Normal(0, 0.3)""",
}


def inputs(n, level=1.0):
    return np.random.default_rng(0).normal(0, level, (n, 1))


def assert_same(found, truth, tolerance=1e-9):
    np.testing.assert_allclose(found[[0, 2]], truth[[0, 2]], rtol=tolerance, atol=tolerance)
    np.testing.assert_allclose(found[[1, 3]] ** 2, truth[[1, 3]] ** 2, rtol=tolerance, atol=tolerance)


@pytest.mark.parametrize("name", MODELS)
def test_it_is_the_assumed_density_filter(name):
    model, u = narmaxc.parse(MODELS[name]), inputs(25)
    params = {key: 1.2 * value for key, value in model.params.items()}
    y = with_gaps(noisy_run(model, u, params=params), 0.5)
    found = filtered(narmaxc.compile(model, backend="python"), u, y, params)
    assert_same(found, assumed_density(model, u, y, params))
    varies = found[1] > 0
    expected = np.nan_to_num(y - found[0])[varies] / found[1][varies]
    np.testing.assert_allclose(found[4][varies], expected, rtol=1e-9, atol=1e-9)


def test_fresh_noise_keeps_its_own_distribution():
    model = narmaxc.parse("y[k] = 0.5*y[k-1] + u[k] + e[k]^2 + y[k-1]*e[k] + 0.4*e[k-1]\ne ~ Uniform(0, 0.4)")
    nodes, weights = np.polynomial.legendre.leggauss(4)
    u = inputs(25)
    y = with_gaps(noisy_run(model, u))
    truth = assumed_density(model, u, y, rules={"e": (0.2 + 0.2 * nodes, weights / 2)})
    assert_same(filtered(narmaxc.compile(model, backend="python"), u, y), truth)


def test_functions_of_the_state_are_averaged():
    model = narmaxc.parse("""
        x[k] = 1.2*x[k-1] - 0.7*x[k-2] + 0.3*tanh(x[k-1] - 0.5*x[k-2]) + 0.3*u[k] + w[k]
        y[k] = x[k] + 0.3*sin(x[k]) + v[k]
        w ~ Normal(0, 0.15)
        v ~ Normal(0, 0.3)""")
    u = inputs(25)
    y = with_gaps(noisy_run(model, u)) + np.array([np.nan, 0])
    found = filtered(narmaxc.compile(model, backend="python"), u, y)
    assert_same(found, assumed_density(model, u, y, nodes=8), 1e-3)


@pytest.mark.parametrize(
    "text",
    [
        MODELS["a link in a product, and a shared noise"],
        "y[k] = 0.5*y[k-1] + u[k] + e[k] + e[k-2]^3 + 0.1*y[k-1]*e[k-1]\ne ~ Exponential(5)",
        "y[k] = 0.5*clip(y[k-1], -1, 1) + u[k] + e[k] + abs(e[k-1])\ne ~ Uniform(-1, 1)",
    ],
)
def test_with_no_measurement_it_is_the_gaussian_simulator(text):
    model, u = narmaxc.parse(text), inputs(20)
    simulator, given = narmaxc.compile(model, "gaussian", backend="python"), np.full(len(model.outputs), 0.3)
    streams = simulator.stream(), simulator.stream(filter=True)
    for k, row in enumerate(u):
        for stream in streams:
            stream.observe(row, given) if k in (7, 12, 13) else stream.step(row)
        streams[1].update(None)
        np.testing.assert_allclose(streams[1].mean, streams[0]._y[0], atol=1e-12)
        np.testing.assert_allclose(streams[1].std, streams[0].std, atol=1e-12)


def test_a_measurement_reveals_a_skewed_noise_and_so_its_cube():
    model = narmaxc.parse("y[k] = u[k] + e[k] + e[k-1]^3\ne ~ Exponential(2)")
    stream = narmaxc.compile(model, backend="python").stream(filter=True)
    stream.step(1.0)
    stream.update(3.0)
    assert stream.step(0.0) == pytest.approx(0.5 + 2.0**3)
    assert stream.std == pytest.approx(0.5)


def test_on_a_linear_model_it_is_statsmodels_kalman_filter():
    statespace = need_module("statsmodels.tsa.statespace.kalman_filter")
    model = narmaxc.parse("""
        a[k] = 0.999*a[k-1] + 0.1*b[k-1] + w[k]
        b[k] = -0.2*a[k-1] + 0.9*b[k-1] + u[k] + 0.5*w[k] + e[k]
        y[k] = a[k] + v[k]
        z[k] = a[k] - 2*b[k] + v[k] + r[k]
        w ~ Normal(0, 0.1)
        e ~ Normal(0, 0.2)
        v ~ Normal(0, 0.3)
        r ~ Normal(0, 0.4)""")
    u = inputs(300)
    y = with_gaps(noisy_run(model, u)) + np.array([np.nan, np.nan, 0, 0])
    process = np.array([[0.01, 0.005], [0.005, 0.0425]])
    kalman = statespace.KalmanFilter(k_endog=2, k_states=2, tolerance=0)
    kalman.bind(y[:, 2:].copy())
    kalman["transition"], kalman["design"] = [[0.999, 0.1], [-0.2, 0.9]], [[1, 0], [1, -2]]
    kalman["selection"], kalman["state_cov"] = np.eye(2), process
    kalman["obs_cov"], kalman["state_intercept"] = [[0.09, 0.09], [0.09, 0.25]], np.roll(u, -1).T * [[0], [1]]
    kalman.initialize_known(np.array([0, u[0, 0]]), process)
    truth, found = kalman.filter(), filtered(narmaxc.compile(model), u, y)
    pairs = [
        (found[0][:, 2:], truth.forecasts.T),
        (found[1][:, 2:] ** 2, truth.forecasts_error_cov.diagonal()),
        (found[2][:, :2], truth.filtered_state.T),
        (found[3][:, :2] ** 2, truth.filtered_state_cov.diagonal()),
    ]
    for ours, theirs in pairs:
        np.testing.assert_allclose(ours, theirs, rtol=1e-10, atol=1e-10)


def test_on_duffing_it_is_as_good_as_a_particle_filter_and_its_band_is_honest():
    model, u = narmaxc.parse(DUFFING), inputs(3000, 0.5)
    x, y = noisy_run(model, u).T
    _, _, mean, std, innovation = filtered(narmaxc.compile(model), u, np.column_stack([x * np.nan, y]))
    error, theirs = mean[:, 0] - x, particle_filter(u[:, 0], y, particles=1000) - x
    assert np.linalg.norm(error) / np.linalg.norm(theirs) == pytest.approx(1, abs=0.02)
    assert 0.93 < np.mean(np.abs(error) < 1.96 * std[:, 0]) < 0.97
    assert 0.93 < np.mean(np.abs(innovation[:, 1]) < 1.96) < 0.97
