"""`gaussian` on functions of noisy outputs, against a normal tail that is integrated on a fine grid."""

import re

import numpy as np
import pytest

import narmaxc
from tests.normal_tail import normal_tail

NUMPY = vars(np) | {"max": np.maximum}
# y[k] - e[k], with a for y[k-1] and b for y[k-2]; the standard deviations of e and u; the most operations.
MODELS = [
    ("a/(1 + a**2) + u**3", 0.3, 0.6, 400),
    ("1.2*a - 0.7*b + 0.3*tanh(2*a) + 0.3*u", 0.15, 1, 300),
    ("1.8*a - 0.85*b - 0.2*sin(a) + 0.1*u", 0.05, 1, 90),
    ("a - 0.2*sqrt(max(a, 0)) + 0.3 + 0.1*u", 0.15, 1, 290),
    ("a*b*(a + 2.5)/(1 + a**2 + b**2) + u", 0.2, 0.8, 350),
    ("0.9*a + 0.3*clip(u - 2*a, -0.5, 0.5)", 0.1, 1, 150),
    ("0.9*a - 0.2*a*abs(a) + 0.5*u", 0.3, 1, 125),
    ("1.5*a - 0.7*b - 0.1*sign(a - b) + 0.3*u", 0.1, 1, 90),
    ("0.8*a + 0.2*tanh(30*(u - a))", 0.2, 0.5, 300),
    ("0.5*a + 0.3*abs(b)*sin(a) + u", 0.3, 1, 1400),
]


def parsed(right_side, noise):
    signals = {"a": "y[k-1]", "b": "y[k-2]", "u": "u[k]"}
    text = re.sub(r"\b[abu]\b", lambda name: signals[name.group()], right_side)
    return narmaxc.parse(f"y[k] = {text} + e[k]; e ~ Normal(0, {noise})")


def rms(values):
    return np.sqrt(np.mean(values**2))


@pytest.mark.parametrize(("right_side", "noise", "level", "most_operations"), MODELS)
def test_the_mean_and_the_band_are_those_of_a_normal_tail(right_side, noise, level, most_operations):
    model, u = parsed(right_side, noise), np.random.default_rng(0).normal(0, level, 60)
    function = eval(f"lambda a, b, u: {right_side}", dict(NUMPY))
    mean, std = normal_tail(function, u, noise, nodes=121)
    simulator = narmaxc.compile(model, "gaussian", backend="python")
    y, band = simulator.simulate(u, return_std=True)
    bias = rms(narmaxc.compile(model, "noise-free", backend="python").simulate(u) - mean)
    assert rms(y - mean) < 0.05 * bias
    assert rms(band - std) < 0.01 * rms(std)
    assert simulator.ops <= most_operations


def test_most_of_the_bias_of_the_noisy_plant_is_removed():
    u = np.random.default_rng(0).normal(size=100)
    random = np.random.default_rng(1)
    a, b, runs = np.zeros(20_000), np.zeros(20_000), []
    for value in u:
        half = random.normal(0, 0.15, 10_000)
        a, b = 1.2 * a - 0.7 * b + 0.3 * np.tanh(2 * a) + 0.3 * value + np.concatenate([half, -half]), a
        runs.append(a)
    model = parsed(*MODELS[1][:2])
    y, std = narmaxc.compile(model, "gaussian", backend="python").simulate(u, return_std=True)
    noise_free = narmaxc.compile(model, "noise-free", backend="python").simulate(u)
    mean = np.mean(runs, axis=1)
    assert rms(y - mean) < 0.15 * rms(noise_free - mean)
    assert rms(std - np.std(runs, axis=1)) < 0.05 * rms(std)


@pytest.mark.parametrize(
    "function", ["tanh(y[k-1])", "clip(y[k-1], -1, 1)", "sign(y[k-1])", "1/(2 + y[k-1]^2)"]
)
def test_with_the_noise_turned_off_at_run_time_it_is_the_plain_recursion(function):
    model = narmaxc.parse(
        f"param s = 0.3; y[k] = 0.7*y[k-1] - 0.3*{function} + u[k] + e[k]; e ~ Normal(0, s)"
    )
    u = np.random.default_rng(0).normal(size=30)
    y, std = narmaxc.compile(model, "gaussian", backend="python").simulate(
        u, params={"s": 0}, return_std=True
    )
    np.testing.assert_allclose(
        y, narmaxc.compile(model, "noise-free", backend="python").simulate(u), atol=1e-12
    )
    assert std.max() < 1e-12
