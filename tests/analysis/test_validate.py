"""validate on data whose origin is known, and on measurements."""

import math
import re

import numpy as np
import pytest
from scipy import signal, stats

import narmaxc
from narmaxc._analysis import band_chance
from tests.support import each_program_once, example, measured, sized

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


def rejections(model, make_data, records):
    validations = (
        narmaxc.validate(model, *make_data(np.random.default_rng(seed))) for seed in range(records)
    )
    with each_program_once():
        return sum("do not rely on it" in " ".join(validation.notes) for validation in validations)


def first_order(pole, samples, noise=1.0, lagged=0.0):
    def make_data(random):
        u, e = random.normal(size=(2, samples))
        return u, signal.lfilter([1], [1, -pole], u) + signal.lfilter([noise, noise * lagged], [1, -pole], e)

    text = f"y[k] = {pole}*y[k-1] + u[k] + e[k] + {lagged}*e[k-1]\ne ~ Normal(0, 1)"
    return narmaxc.parse(text), make_data


@pytest.mark.slow
@pytest.mark.parametrize(("pole", "lagged"), [(0.99, 0.8), *sized([(0.999, 0.0), (1.0, 0.0)], [])])
def test_the_band_of_a_true_slow_model_is_rejected_about_once_in_a_hundred(pole, lagged):
    assert rejections(*first_order(pole, 700, lagged=lagged), records=100) <= 3


@pytest.mark.parametrize("noise", [0.5, 2])
def test_a_noise_that_is_wrong_by_a_factor_of_two_is_rejected_on_a_fast_plant(noise):
    assert rejections(*first_order(0.5, 300, noise), records=5) == 5


def test_a_noise_that_is_far_too_small_is_rejected_on_a_slow_plant_too():
    assert rejections(*first_order(0.99, 2000, noise=4), records=3) == 3


def test_a_share_that_is_far_from_95_percent_by_chance_is_set_beside_that_chance():
    model, make_data = first_order(0.999, 700)
    validations = (narmaxc.validate(model, *make_data(np.random.default_rng(seed))) for seed in range(50))
    validation = next(found for found in validations if 0.5 < found.outputs["y"].coverage < 0.85)
    low, high = re.search(r"in 99% of the model's own runs +(\S+) to (\S+)", str(validation)).groups()
    assert 0.1 < float(low) < 0.45 and float(high) == 1
    assert not any("band" in note for note in validation.notes)


def test_the_chance_follows_each_output_with_its_offset_and_the_parameters_given():
    model = narmaxc.parse(
        "param s = 1\n"
        "p[k] = 101325 + 0.999*(p[k-1] - 101325) + e[k]\nq[k] = 0.3*q[k-1] + w[k]\n"
        "e ~ Normal(0, s)\nw ~ Moments(0, 1)"
    )
    e, w = np.random.default_rng(3).normal(size=(2, 500))
    y = np.c_[101325 + signal.lfilter([5], [1, -0.999], e), signal.lfilter([2], [1, -0.3], w)]
    notes = " ".join(narmaxc.validate(model, None, y, params={"s": 5}).notes)
    assert "band of q" in notes and "band of p" not in notes


@pytest.mark.parametrize(
    ("text", "draw"),
    [
        ("Uniform(1, 3)", lambda random, n: random.uniform(1, 3, n)),
        ("Bernoulli(0.15)", lambda random, n: random.binomial(1, 0.15, n)),
    ],
)
def test_a_true_noise_of_another_shape_is_not_rejected(text, draw):
    model = narmaxc.parse(f"y[k] = e[k]\ne ~ {text}")
    validation = narmaxc.validate(model, None, draw(np.random.default_rng(0), 3000))
    assert abs(validation.outputs["y"].coverage - 0.95) > 0.04
    notes = " ".join(validation.notes)
    assert "do not rely on it" not in notes
    assert ("even of the model's own runs, only 85%" in notes) == text.startswith("Bernoulli")


@pytest.mark.parametrize(
    "text",
    [
        *("Normal(1, var=4)", "Uniform(1, 3)", "Laplace(1, 2)", "Exponential(2)", "Gamma(3, rate=2)"),
        *("Beta(2, 5)", "Poisson(3)", "Bernoulli(0.2)", "StudentT(9, 1, 2)", "Moments(1, 5)"),
    ],
)
def test_the_runs_that_give_the_chance_draw_the_declared_noise(text):
    ((_, noise),) = narmaxc.parse(f"y[k] = e[k]\ne ~ {text}")._noises
    values = band_chance._draw(noise, {}, np.random.default_rng(0), (100, 1000))
    expected = [float(moment.value) for moment in (noise.moment(1), noise.central_moment(2))]
    assert [values.mean(), values.var()] == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize(("error", "remarks"), [(1e-15, 0), (1e-3, 1)])
def test_an_equation_with_no_noise_is_remarked_on_only_if_it_misses_by_more_than_rounding(error, remarks):
    u = U[:200]
    result = narmaxc.validate(narmaxc.parse("v[k] = u[k]/3"), u, u / 3 + error * U[200:400])
    assert len(result.notes) == remarks == str(result).count("has no noise of its own")
