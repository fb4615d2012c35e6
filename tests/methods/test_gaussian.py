"""The gaussian method against answers that share nothing with it."""

import itertools

import numpy as np
import pytest
from numpy.polynomial.hermite_e import hermegauss

import narmaxc
from narmaxc._analysis.monte_carlo import experiment
from tests.support import example, measured

U = np.random.default_rng(0).normal(size=200)


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.fixture(scope="module")
def on_a_grid():
    """The mean of `quadratic`, from its density."""
    grid = np.linspace(-9, 9, 361)
    density, means = (grid == 0) * 1.0, []
    for u in U:
        density = np.exp(-0.5 * (grid[:, None] - u + 0.1 * grid**2) ** 2) @ density
        density /= density.sum()
        means.append(density @ grid)
    return np.array(means)


@pytest.mark.parametrize(("depth", "most"), [(0, 0.0007), (1, 0.0006), (2, 0.0003)])
def test_quadratic_is_close_to_the_propagated_density(on_a_grid, depth, most):
    model = example("quadratic")
    error = rms(narmaxc.compile(model, "gaussian", depth).simulate(U) - on_a_grid)
    assert error < most
    assert error < 0.02 * rms(narmaxc.compile(model, "noise-free").simulate(U) - on_a_grid)


@pytest.mark.parametrize("depth", [1, 2])
def test_depth_agrees_with_gauss_hermite_quadrature(depth):
    nodes, weights = hermegauss(10)
    points = np.array(list(itertools.product(nodes, repeat=depth + 2))).T
    weight = np.prod(list(itertools.product(weights / weights.sum(), repeat=depth + 2)), axis=1)
    mean, std = np.zeros(20), np.zeros(20)
    for k in range(20):
        tail = k - depth - 1
        y = mean[tail] + std[tail] * points[0] if tail >= 0 else 0
        for place, t in enumerate(range(max(tail + 1, 0), k + 1), 1):
            y = U[t] - 0.1 * y**2 + points[place]
        mean[k] = weight @ y
        std[k] = np.sqrt(weight @ (y - mean[k]) ** 2)
    result = narmaxc.compile(example("quadratic"), "gaussian", depth).simulate(U[:20], return_std=True)
    np.testing.assert_allclose(result, [mean, std], rtol=1e-9)


def test_the_variance_of_a_linear_model_is_exact():
    model = narmaxc.parse("y[k] = 1.5*y[k-1] - 0.7*y[k-2] + u[k] + 0.4*e[k-2] + e[k]\ne ~ Laplace(0, 0.5)")
    response = [0.0, 0.0]
    for k in range(200):
        response.append(1.5 * response[-1] - 0.7 * response[-2] + (k == 0) + 0.4 * (k == 2))
    _, std = narmaxc.compile(model, "gaussian").simulate(U, return_std=True)
    np.testing.assert_allclose(std**2, 0.5 * np.cumsum(np.square(response[2:])), rtol=1e-12)


def test_lagged_noise_that_is_not_normal_keeps_its_own_moments():
    model = narmaxc.parse("y[k] = e[k-1]^3 + e[k-2]^2\ne ~ Exponential(1)")
    mean, std = narmaxc.compile(model, "gaussian").simulate(5, return_std=True)
    assert mean[-1] == pytest.approx(6 + 2)
    assert std[-1] ** 2 == pytest.approx((720 - 36) + (24 - 4))


def first_samples(name):
    if name == "silverbox":
        return 0.02 * U, None
    data = np.loadtxt(measured(name), delimiter=",", skiprows=1)[:200]
    return data[:, :-1], data[: example(name).max_lag, -1]


@pytest.mark.parametrize("name", ["f16", "dc_generator", "silverbox"])
def test_it_removes_98_percent_of_the_bias_of_fitted_models(name):
    model, (u, y0) = example(name), first_samples(name)
    truth = experiment(model, u, y0, None).run(200_000, 0, 2, antithetic=True).mean
    plain, corrected = (narmaxc.compile(model, m).simulate(u, y0) for m in ("noise-free", "gaussian"))
    assert rms(corrected - truth) < 0.02 * rms(plain - truth)


def test_float32_keeps_the_variance_of_an_output_in_the_thousands():
    u, y0 = 5.0 * (U > 0), [2858.0, 3913.0]
    single, double = (
        narmaxc.compile(example("dc_generator"), "gaussian", dtype=dtype).simulate(u, y0, return_std=True)
        for dtype in ("float32", "float64")
    )
    assert double[0].max() > 3000
    np.testing.assert_allclose(single[1], double[1], rtol=1e-4)


def test_a_cubic_model_with_30_terms_and_10_lags_compiles():
    random = np.random.default_rng(0)
    terms = [f"{0.3 / lag**2}*y[k-{lag}]" for lag in range(1, 11)]
    terms += ["*".join(["0.003", *(f"y[k-{lag}]" for lag in random.integers(1, 11, 3))]) for _ in range(19)]
    model = narmaxc.parse(f"y[k] = u[k] + {' + '.join(terms)} + e[k]\ne ~ Normal(0, 0.2)")
    u = 0.3 * U[:30] + 0.3
    truth = narmaxc.monte_carlo(model, u, runs=200_000)
    mean, std = narmaxc.compile(model, "gaussian").simulate(u, return_std=True)
    assert (np.abs(mean - truth.mean) < 4.5 * truth.stderr).all()
    np.testing.assert_allclose(std, truth.std, rtol=0.01)


def test_a_covariance_that_is_always_zero_is_not_kept():
    model = narmaxc.parse("y[k] = 0.5*y[k-1] + e[k-1] + w[k]\ne ~ Normal(0, 1)\nw ~ Normal(0, 1)")
    simulator = narmaxc.compile(model, "gaussian", backend="python")
    assert {line.name for line in simulator._simulation.program.lengths} == {"y", "var_y", "simulated"}
    np.testing.assert_allclose(simulator.simulate(3, return_std=True)[1] ** 2, [1, 2.25, 2.5625])
