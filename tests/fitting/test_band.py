"""After a fit, `gaussian`'s band holds 95% of fresh measurements, or the result and file say otherwise."""

import numpy as np
import pytest

import narmaxc
from tests.fitting.truths import first_order, noisy, rms, run, says, values
from tests.support import example

DUFFING = """
param a = 1.45
param b = -0.88
param c = -0.01
param d = 0.3
param s = {} in [0, 100]
y[k] = a*y[k-1] + b*y[k-2] + c*y[k-1]^3 + d*u[k-1] + e[k]
e ~ Normal(0, s)
"""
TRUTH = [1.5, -0.9, -0.02, 0.4]


def share_inside(result, u, y):
    mean, std = narmaxc.compile(result.model, "gaussian", backend="python").simulate(
        u, y[:2], return_std=True
    )
    return np.mean(np.abs(y - mean)[2:] <= 1.96 * std[2:], axis=0)


def duffing(rows, seed):
    (u, e), y = np.random.default_rng(seed).normal(size=(2, rows)), np.zeros(rows)
    for k in range(2, rows):
        y[k] = 1.5 * y[k - 1] - 0.9 * y[k - 2] - 0.02 * y[k - 1] ** 3 + 0.2 * u[k - 1] + 0.1 * e[k]
    return 0.5 * u, y


@pytest.mark.parametrize("declared", [1e-15, 0.001, 10])
@pytest.mark.parametrize("noises", [{"process": 0.1}, {"sensor": 0.1}], ids=str)
def test_whatever_level_is_declared(declared, noises):
    result = narmaxc.fit(first_order(noise=f"Normal(0, {declared})"), *noisy(3000, 0, **noises))
    assert share_inside(result, *noisy(3000, 1, **noises)) == pytest.approx(0.95, abs=0.025)
    assert result.coverage["y"] == pytest.approx(0.95, abs=0.01) and not says(result, "band")


@pytest.mark.parametrize("declared", [0.001, 10])
def test_a_level_that_moves_the_mean(declared):
    """With 10, the start diverges. The spread is free, and is reported as the file has it."""
    u, y = duffing(4000, 0)
    result = narmaxc.fit(narmaxc.parse(DUFFING.format(declared)), u, y, method="gaussian")
    assert result.params == result.model.params and result.params["s"] == pytest.approx(0.1, rel=0.15)
    assert np.isnan(result.stderr["s"]) and not result.confounded and not result.on_bounds
    assert np.all(np.abs(values(result)[:4] - TRUTH) < 3 * np.array(list(result.stderr.values())[:4]))
    assert share_inside(result, *duffing(4000, 1)) == pytest.approx(0.95, abs=0.03)
    errors = y - narmaxc.compile(result.model, "gaussian", backend="python").simulate(u, y[:2])
    assert result.after.fitted["y"] == pytest.approx(rms(errors[2:3000]), rel=1e-9)
    assert result.after.held_out["y"] == pytest.approx(rms(errors[3000:]), rel=1e-9)


def test_a_mean_of_many_runs_shows_the_noise_only_by_its_bias():
    u = 0.5 * np.random.default_rng(0).normal(size=1000)
    mean = narmaxc.monte_carlo(example("duffing"), u, runs=20_000).mean
    result = narmaxc.fit(narmaxc.parse(DUFFING.format(0.05)), u, mean, method="gaussian")
    np.testing.assert_allclose(values(result)[:4], TRUTH, atol=0.002)
    assert result.model.params["s"] == pytest.approx(0.1, abs=0.01) and 0 < result.stderr["s"] < 0.01
    assert says(result, "cannot be made honest, and holds 100% of y")


def test_each_of_several_noises_gets_its_own_level():
    text = "param a = 0.5\nx[k] = a*x[k-1] + 0.4*u[k-1] + e[k]\ny[k] = 1000*x[k] + w[k]\n"
    u, e, w = np.random.default_rng(0).normal(size=(3, 5000))
    x = run(u, 0, 0.8, 0.4, e=0.1 * e)
    model = narmaxc.parse(text + "e ~ Normal(0, 10)\nw ~ Normal(0, 1)")
    result = narmaxc.fit(model, u, np.c_[x, 1000 * x + 300 * w])
    assert [result.noise[name].after for name in "ew"] == pytest.approx([0.1, 300], rel=0.1)


@pytest.mark.parametrize(
    ("noise", "share", "reason"),
    [("Normal(0, 0)", 0, "declared as 0"), ("Moments(0, 0.0025)", 0.67, "has no spread that can be set")],
)
def test_a_noise_that_cannot_be_set(noise, share, reason):
    result = narmaxc.fit(first_order(noise=noise), *noisy(2000, 0, process=0.1))
    assert result.coverage["y"] == pytest.approx(share, abs=0.05)
    assert says(result, "cannot be made honest") and says(result, reason)


def test_a_noise_with_no_variance_has_no_band():
    result = narmaxc.fit(first_order(noise="StudentT(2)"), *noisy(200, 0, process=0.1))
    assert result.coverage == {} and says(result, "no moment of order 2")


def test_a_fit_by_prediction_error_does_not_vouch_for_the_free_runs_band():
    model, (u, y) = first_order(noise="Normal(0, 1)"), noisy(2000, 0, sensor=0.1)
    result = narmaxc.fit(model, u, y, "prediction")
    assert result.coverage["y"] == pytest.approx(share_inside(result, u, y), abs=0.01)
    assert says(result, "the level of the one-step errors")


def test_exact_data_leaves_the_noise_alone():
    result = narmaxc.fit(first_order(noise="Normal(0, 0.3)"), *noisy(200, 0))
    assert result.noise["e"].after == 0.3 and says(result, "only rounding")
