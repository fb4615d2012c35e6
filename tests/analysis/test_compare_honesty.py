"""compare sees all of the data, and says when it cannot tell."""

import numpy as np
import pytest

import narmaxc
from tests.conditioning.support import numerics

AT_REST = np.zeros(200)
NORMAL = "\ne ~ Normal(0, {})"


def words(comparison):
    return " ".join(str(comparison).split())


def row(comparison, method, depth=0):
    return next(each for each in comparison.rows if (each.method, each.depth) == (method, depth))


def test_a_variance_with_no_bound_is_named_with_the_bias():
    # The mean obeys m = 0.9 m + 0.7, and the variance grows by 0.81 + 0.49 a sample.
    comparison = narmaxc.compare(numerics("heavy_tail"), AT_REST, max_cost=30, runs=10_000)
    assert comparison.correction_matters and comparison.method == "gaussian"
    assert "variance has no bound" in words(comparison) and "at 7 in the last sample" in words(comparison)


@pytest.mark.parametrize(
    ("term", "freedom", "lacking"),
    [("e[k]", 1, "mean"), ("e[k]", 2, "variance"), ("e[k-1]^2 + e[k]", 3, "variance"), ("e[k]^3", 3, "mean")],
)
def test_a_moment_that_the_noise_takes_away_is_named(term, freedom, lacking):
    model = narmaxc.parse(f"y[k] = 0.5*y[k-1] + u[k-1] + {term}\ne ~ StudentT({freedom})")
    comparison = narmaxc.compare(model, AT_REST, max_cost=30, runs=2000)
    assert f"The {lacking} does not exist" in words(comparison)
    assert "does not matter" not in words(comparison)


@pytest.mark.parametrize(
    "text",
    [
        "y[k] = 0.5*y[k-1] + u[k-1] + e[k]\ne ~ StudentT(5)",
        "y[k] = 0.5*y[k-1] + 0.3*y[k-1]*e[k-1] + u[k-1] + e[k]" + NORMAL.format(1),
        "y[k] = y[k-1] + u[k-1] + e[k]" + NORMAL.format(1),
        "y[k] = 0.5*y[k-1] - 0.01*y[k-1]^2 + u[k-1] + e[k]\ne ~ Bernoulli(0.001)",
    ],
)
def test_an_ordinary_plant_raises_no_alarm(text):
    comparison = narmaxc.compare(narmaxc.parse(text), max_cost=30, runs=20_000)
    assert "does not exist" not in words(comparison) and "no bound" not in words(comparison)


def test_a_large_sampling_error_is_no_proof_that_the_bias_is_small():
    model = narmaxc.parse("y[k] = 0.5*y[k-1] - 0.001*y[k-1]^2 + u[k] + e[k]*e[k-1]" + NORMAL.format(0.5))
    few = narmaxc.compare(model, AT_REST, max_cost=30, runs=1000)
    assert few.correction_matters and not few.good_enough and "too large to tell" in words(few)
    assert not narmaxc.compare(model, AT_REST, max_cost=30).correction_matters


@pytest.mark.parametrize("samples", [3000, 300_000])
def test_a_bias_that_only_the_end_of_the_data_shows_is_found(samples):
    # The mean of u e^2 is u/4, so the bias settles at u/2.
    model = narmaxc.parse("y[k] = 0.5*y[k-1] + u[k]*e[k]^2 + e[k]" + NORMAL.format(0.5))
    u = np.zeros(samples)
    u[-samples // 50 :] = 2
    comparison = narmaxc.compare(model, u, max_cost=20, runs=2000)
    assert comparison.correction_matters
    assert row(comparison, "noise-free").distance == pytest.approx(np.sqrt(1 / 50), rel=0.15)


def test_a_made_up_input_outlasts_a_slow_plant():
    model = narmaxc.parse("y[k] = 0.998*y[k-1] - 2e-4*y[k-1]^2 + 0.001*u[k] + e[k]" + NORMAL.format(0.03))
    # The variance is 0.03^2 / (1 - 0.998^2), and the bias settles at a tenth of that.
    comparison = narmaxc.compare(model, max_cost=20, runs=2000)
    assert row(comparison, "noise-free").distance == pytest.approx(0.0225, rel=0.15)


def test_a_gain_that_the_models_own_error_hides_is_not_recommended():
    model = narmaxc.parse("y[k] = 0.9*y[k-1] - 0.02*y[k-1]^2 + 0.1*u[k] + e[k]" + NORMAL.format(0.1))
    random = np.random.default_rng(0)
    u = random.normal(size=500)
    assert narmaxc.compare(model, u, max_cost=30, runs=10_000).method == "gaussian"

    plain = narmaxc.compile(model, "noise-free").simulate(u)
    y = plain + random.normal(0, 3, size=500)
    y[0] = plain[0]
    comparison = narmaxc.compare(model, u, y=y, max_cost=30, runs=10_000)
    assert comparison.method == "noise-free" and "Nobody could see" in words(comparison)
    assert row(comparison, "noise-free").rmse == pytest.approx(np.sqrt(np.mean((y - plain)[1:] ** 2)))


@pytest.mark.parametrize(
    ("text", "y0", "cause"),
    [
        ("y[k] = 1.2*y[k-1] - 0.2*y[k-1]^3 + e[k]" + NORMAL.format(0.2), [1], "several stable equilibria"),
        (
            "y[k] = 1.9*y[k-1] - 1.05*y[k-2] - 0.05*y[k-1]^2*(y[k-1] - y[k-2]) + e[k]" + NORMAL.format(0.05),
            [1, 1],
            "self-oscillating",
        ),
        ("y[k] = 1 - 1.7*y[k-1]^2 + e[k]\ne ~ Uniform(-0.01, 0.01)", [0.1], "chaotic"),
    ],
)
def test_it_says_why_gaussian_leaves_a_bias(text, y0, cause):
    comparison = narmaxc.compare(narmaxc.parse(text), y0=y0, max_cost=120, runs=4000)
    assert not comparison.good_enough and cause in words(comparison)


def test_runs_that_hide_the_bias_by_symmetry_are_said_to():
    comparison = narmaxc.compare(numerics("double_well"), AT_REST, max_cost=30, runs=2000)
    assert "symmetric" in words(comparison) and "several stable equilibria" in words(comparison)


def test_the_recommendation_is_the_first_row_and_noise_free_the_second():
    model = narmaxc.parse("y[k] = 0.9*y[k-1] - 0.02*y[k-1]^2 + 0.1*u[k] + e[k]" + NORMAL.format(0.1))
    table = str(narmaxc.compare(model, max_cost=30, runs=10_000)).split("\n\n")[1].splitlines()
    assert table[1].startswith("gaussian") and "recommended" in table[1]
    assert table[2].startswith("noise-free")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"y": AT_REST}, "without u"),
        ({"u": AT_REST, "y": AT_REST[1:]}, "y has 199"),
        ({"u": AT_REST, "y": AT_REST + np.nan}, "y"),
    ],
)
def test_measured_outputs_that_do_not_fit_are_refused(arguments, message):
    with pytest.raises(narmaxc.NarmaxError, match=message):
        narmaxc.compare(numerics("double_well"), **arguments)


def test_the_chatter_of_coulomb_friction_within_the_noise_is_no_oscillation():
    model = narmaxc.parse("v[k] = 0.98*v[k-1] + 0.01 - 0.02*sign(v[k-1]) + e[k]" + NORMAL.format(0.04))
    result = narmaxc.compare(model, samples=400, runs=20_000, max_cost=100)
    assert not result.good_enough and "self-oscillating" not in words(result)
