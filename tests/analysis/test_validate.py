"""validate on data whose origin is known, and on measurements."""

import math

import numpy as np
import pytest
from scipy import stats

import narmaxc
from tests.support import example, measured

RANDOM = np.random.default_rng(0)
U = RANDOM.normal(size=20_000)
MODEL = "y[k] = 0.6*y[k-1] - 0.03*y[k-1]^2 + u[k] + 0.5*e[k-1] + e[k]\ne ~ "


def plant(e):
    y = np.zeros(len(U))
    for k in range(1, len(U)):
        y[k] = 0.6 * y[k - 1] - 0.03 * y[k - 1] ** 2 + U[k] + 0.5 * e[k - 1] + e[k]
    return y


@pytest.mark.parametrize("compiler", [None, "no-such-cc"])
def test_the_true_model_passes(monkeypatch, compiler):
    if compiler:
        monkeypatch.setenv("CC", compiler)
    e = np.r_[0, np.random.default_rng(1).normal(0, 0.3, len(U) - 1)]
    model, y = narmaxc.parse(MODEL + "Normal(0, 0.3)"), plant(e)
    validation = narmaxc.validate(model, U, y)
    scores = validation.outputs["y"]
    free = np.sqrt(np.mean((narmaxc.compile(model, backend="python").simulate(U, y[:1]) - y)[1:] ** 2))
    assert scores.one_step_rmse == pytest.approx(np.sqrt(np.mean(e[1:] ** 2)))
    assert scores.free_run_rmse == pytest.approx(free)
    assert scores.free_run_fit == pytest.approx(100 * (1 - free / y[1:].std()))
    assert scores.residual_kurtosis == pytest.approx(stats.kurtosis(e[1:], fisher=False))
    assert (scores.declared_std, scores.declared_kurtosis) == pytest.approx((0.3, 3))
    assert scores.coverage == pytest.approx(0.95, abs=0.007)
    n, x = len(e) - 1, e[1:] - e[1:].mean()
    q = n * (n + 2) * sum((x[lag:] @ x[:-lag] / (x @ x)) ** 2 / (n - lag) for lag in range(1, 21))
    assert scores.whiteness == pytest.approx(stats.chi2.sf(q, 20))
    assert validation.notes == () and validation == narmaxc.validate(model, U, y)


def test_wrong_noise_is_pointed_out():
    y = plant(RANDOM.laplace(0.1, 0.3, len(U)))
    notes = " ".join(
        narmaxc.validate(narmaxc.parse(MODEL.replace("0.5*e", "0*e") + "Normal(0, 0.2)"), U, y).notes
    )
    for words in (
        "times the declared noise",
        "clear mean",
        "heavier tails",
        "not white",
        "do not rely on it",
    ):
        assert words in notes


def test_the_declared_noise_follows_the_gain_that_the_model_gives_it():
    model = narmaxc.parse("y[k] = u[k]*e[k]\ne ~ Laplace(0, 1)")
    scores = narmaxc.validate(model, [1, 3] * 50, RANDOM.normal(size=100)).outputs["y"]
    assert (scores.declared_std**2, scores.declared_kurtosis) == pytest.approx((2 * 5, 24 * 41 / 100))


def test_a_figure_that_does_not_exist_is_nan_and_the_rest_are_given():
    model = narmaxc.parse("y[k] = y[k-1]^2 + e[k]\ne ~ StudentT(3)")
    validation = narmaxc.validate(model, None, 2 + RANDOM.uniform(size=50))
    scores = validation.outputs["y"]
    assert scores.declared_std == pytest.approx(math.sqrt(3)) and scores.one_step_rmse > 0
    assert np.isnan([scores.free_run_rmse, scores.declared_kurtosis, scores.coverage]).all()
    assert "No free run: the output of l-stable at depth 1 stopped being finite" in str(validation)


def test_f16_keeps_96_percent_of_its_measurements_in_the_band():
    data = np.loadtxt(measured("f16"), delimiter=",", skiprows=1)
    scores = narmaxc.validate(example("f16"), data[:, :2], data[:, 2]).outputs["y"]
    assert round(scores.coverage, 2) == 0.96
    assert round(scores.free_run_rmse, 6) == 0.104011
