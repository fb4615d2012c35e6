"""Outputs that are given in mid-run, and parameters that change in mid-run."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import narmaxc
from narmaxc._reference.predictor import ReferencePredictor
from narmaxc._reference.simulator import Reference
from tests.slow_plants import NUMERICS

AVERAGING = [
    ("truncated", 2),
    ("l-approx", 0),
    ("l-approx", 2),
    ("l-stable", 1),
    ("gaussian", 0),
    ("gaussian", 2),
]
LINEAR = """
param a = 0.5; param m = 0.1; param s = 1
y[k] = a*y[k-1] - 0.3*y[k-4] + 0.2*z[k-2] + u[k] + e[k] + 0.7*e[k-3]
z[k] = 0.6*z[k-1] + 0.4*y[k-3] + w[k] - 0.5*e[k-1]
e ~ Normal(m, s); w ~ Uniform(-1, 1)
"""


def linear_truth(u, given, params):
    """LINEAR's means and variances. A signal is a row: its mean, then its weight on each draw of noise."""
    n, pad = len(u), 4
    unit = np.eye(1 + 2 * n)
    y, z, e = np.zeros((3, pad + n, 1 + 2 * n))
    for k, p in enumerate(params):
        t = pad + k
        if k in given:
            y[t], z[t] = np.outer(given[k], unit[0])
            continue
        e[t] = p["m"] * unit[0] + p["s"] * unit[1 + 2 * k]
        w = unit[2 + 2 * k] / np.sqrt(3)
        y[t] = p["a"] * y[t - 1] - 0.3 * y[t - 4] + 0.2 * z[t - 2] + u[k] * unit[0] + e[t] + 0.7 * e[t - 3]
        z[t] = 0.6 * z[t - 1] + 0.4 * y[t - 3] + w - 0.5 * e[t - 1]
    outputs = np.stack([y[pad:], z[pad:]], axis=1)
    return outputs[..., 0], (outputs[..., 1:] ** 2).sum(axis=-1)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("depth", range(4))
@pytest.mark.parametrize("method", ["l-approx", "l-stable", "gaussian"])
def test_a_linear_model_stays_exact(method, depth, seed):
    random, n = np.random.default_rng(seed), 25
    u = random.normal(size=n)
    given = {k: random.normal(size=2) for k in range(n) if random.random() < 0.25}
    params = [dict(zip("ams", random.uniform(0.1, 0.9, 3).tolist(), strict=True)) for _ in range(n)]
    mean, variance = linear_truth(u, given, params)

    reference = Reference(narmaxc.parse(LINEAR), method, depth)
    for k in range(n):
        reference.params.update(params[k])
        if k in given:
            reference.observe(u[k], given[k])
        else:
            assert_allclose(reference.step(u[k]), mean[k], atol=1e-13)
        if method == "gaussian":
            assert_allclose(reference.variance(), variance[k], atol=1e-13)


@pytest.mark.parametrize("depth", [0, 1, 2])
def test_the_output_before_a_given_one_stays_random(depth):
    reference = Reference(narmaxc.load(NUMERICS / "two_back.narmax"), "gaussian", depth)
    for _ in range(100):
        reference.step(0)
    reference.observe(0, 0)
    reference.step(0)
    assert np.sqrt(reference.variance()) == pytest.approx([2.294], abs=5e-4)


@pytest.mark.parametrize(("method", "depth"), AVERAGING)
def test_only_a_given_samples_own_noise_is_zero(method, depth):
    model = narmaxc.parse("y[k] = e[k-1]^2 + 10*e[k-2]^3; e ~ Exponential(1)")  # E[e^n] = n!
    reference = Reference(model, method, depth)
    outputs = [reference.step() for _ in range(3)]
    reference.observe([], 7)
    outputs += [reference.step() for _ in range(3)]
    assert_allclose(np.ravel(outputs), [0, 2, 62, 60, 2, 62])


@pytest.mark.parametrize(("method", "depth"), [("noise-free", 0), *AVERAGING[1:], ("gaussian", 1)])
def test_a_parameter_acts_from_the_next_sample_on(method, depth):
    reference = Reference(narmaxc.load(NUMERICS / "gain_switch.narmax"), method, depth)
    for _ in range(10):
        reference.step(1)
    reference.params["g"] = 1
    assert [reference.step(1)[0] for _ in range(4)] == pytest.approx([1, 1.899, 2.705, 3.428], abs=6e-4)


@pytest.mark.parametrize(("method", "depth"), AVERAGING)
def test_a_noise_keeps_the_distribution_it_was_drawn_from(method, depth):
    model = narmaxc.parse("param s = 1; y[k] = e[k-2]^2; e ~ Exponential(scale=s)")
    reference = Reference(model, method, depth)
    for _ in range(3):
        reference.step()
    reference.params = {"s": 3}
    for scale in (1, 1, 3):
        assert reference.step() == pytest.approx([2 * scale**2])
        assert reference.variance() == pytest.approx([20 * scale**4 * (method == "gaussian")])


def test_in_the_predictor_too():
    model = narmaxc.parse("param s = 1; param g = 0; y[k] = g + e[k-2]^2; e ~ Normal(0, s)")
    predictor = ReferencePredictor(model, {"s": 2})
    assert [predictor.step([], [0]) for _ in range(3)] == [[4], [4], [4]]
    predictor.params |= {"s": 3, "g": 100}
    assert [predictor.step([], [0]) for _ in range(3)] == [[104], [104], [109]]
