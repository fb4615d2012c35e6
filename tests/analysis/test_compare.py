"""What compare measures, and what it then recommends."""

import numpy as np
import pytest

import narmaxc
from tests.support import example, measured

U = np.random.default_rng(0).normal(size=100)


def rows(comparison):
    return {(row.method, row.depth): row for row in comparison.rows}


@pytest.fixture(scope="module")
def quadratic():
    return narmaxc.compare(example("quadratic"), U, max_cost=60)


def test_it_recommends_the_cheapest_that_is_good_enough(quadratic):
    assert (quadratic.method, quadratic.depth) == ("gaussian", 0)
    assert quadratic.good_enough and quadratic.correction_matters
    assert "Use: --method gaussian --depth 0" in str(quadratic)
    loose = narmaxc.compare(example("quadratic"), U, max_cost=20, tolerance=0.035, runs=10_000)
    assert (loose.method, loose.depth) == ("l-stable", 1)


def test_the_rows_hold_the_true_distance_and_cost(quadratic):
    model, found = example("quadratic"), rows(quadratic)
    close = narmaxc.compile(model, "gaussian", 2).simulate(U)
    for method, depth in (("noise-free", 0), ("truncated", 1), ("l-stable", 1)):
        simulator = narmaxc.compile(model, method, depth)
        distance = np.sqrt(np.mean((simulator.simulate(U) - close) ** 2))
        assert found[method, depth].distance == pytest.approx(distance, rel=0.03)
        assert found[method, depth].ops == simulator.ops
    assert found["noise-free", 0].state_bytes == 8
    assert max(row.ops for row in quadratic.rows) <= 60 and ("l-stable", 3) in found


def test_the_stated_sampling_error_is_the_distance_of_an_exact_method():
    comparison = narmaxc.compare(example("offset"), samples=1000, runs=4000)
    exact = rows(comparison)["l-stable", 0]
    assert exact.note == "exact" and exact.within_sampling_error
    assert exact.distance == pytest.approx(comparison.sampling_error, rel=0.1)
    assert f"< {2 * comparison.sampling_error:.2g}" in str(comparison)


def test_it_says_when_the_correction_does_not_matter():
    model = narmaxc.parse("y[k] = 0.5*y[k-1] - 0.01*y[k-1]^2 + u[k] + e[k]\ne ~ Normal(0, 0.01)")
    comparison = narmaxc.compare(model, U, max_cost=20, runs=10_000)
    assert comparison.method == "noise-free" and not comparison.correction_matters
    assert "does not matter" in str(comparison)


def test_it_says_when_nothing_within_the_cost_is_good_enough():
    comparison = narmaxc.compare(example("quadratic"), U, max_cost=7, runs=50_000)
    assert (comparison.method, comparison.depth, comparison.good_enough) == ("l-stable", 1, False)
    assert "costs more than 7" in rows(comparison)["gaussian", 0].note


def test_a_method_that_diverges_or_cannot_be_derived_has_its_row():
    duffing = rows(narmaxc.compare(example("duffing"), 0.5 * U, max_cost=30, runs=2000))
    assert duffing["l-approx", 1].note in ("diverged", "has a spurious unstable pole")
    model = narmaxc.parse("y[k] = 0.5*y[k-1] + u[k] + tanh(e[k])\ne ~ StudentT(2, 0, 0.1)")
    assert (
        "cannot be averaged over the noise e"
        in rows(narmaxc.compare(model, U, runs=2000))["gaussian", 0].note
    )


def test_the_random_input_is_stated_and_is_one_that_the_model_withstands():
    comparison = narmaxc.compare(example("silverbox"), max_cost=60, runs=2000)
    assert "standard deviation 0.3" in comparison.input and comparison.escaped == 0


def test_buck_has_no_mean():
    data = np.loadtxt(measured("buck"), delimiter=",", skiprows=1)
    comparison = narmaxc.compare(example("buck"), data[:, 0], y0=data[:2, 1], max_cost=60, runs=2000)
    assert 0.15 < comparison.escaped / comparison.runs < 0.4
    assert "mean does not exist" in " ".join(str(comparison).split())
    assert rows(comparison)["gaussian", 0].note == "diverged"


def test_an_output_with_no_noise_beside_one_with_noise():
    model = narmaxc.parse("x[k] = 0.5*x[k-1] + u[k]\ny[k] = x[k-1] - 0.1*y[k-1]^2 + e[k]\ne ~ Normal(0, 0.5)")
    comparison = narmaxc.compare(model, U, max_cost=30)
    assert comparison.good_enough and comparison.method in ("gaussian", "l-stable")


def test_a_constant_is_not_recommended_for_a_model_with_no_input():
    model = narmaxc.parse("y[k] = 0.3 + 0.5*y[k-1] - 0.1*y[k-1]^2 + e[k]\ne ~ Uniform(-1, 1)")
    comparison = narmaxc.compare(model, max_cost=50, runs=2e4)
    assert comparison.method == "gaussian" and "truncated is left aside" in str(comparison)


def test_a_model_with_no_noise_is_told_so():
    comparison = narmaxc.compare(narmaxc.parse("y[k] = 0.5*y[k-1] + eps[k-1]^2"), runs=1000)
    assert comparison.method == "noise-free" and "has no noise" in str(comparison)


def test_a_made_up_input_that_the_model_cannot_take_is_named_as_the_cause():
    with pytest.raises(narmaxc.NarmaxError, match="input was made up"):
        narmaxc.compare(narmaxc.parse("y[k] = log(u[k]) + e[k]\ne ~ Normal(0, 1)"), runs=1000)


def test_the_input_is_long_enough_for_a_long_lag_to_matter():
    model = narmaxc.parse("y[k] = 0.1*u[k] + 0.2*y[k-300]^2 + e[k]\ne ~ Normal(0, 0.5)")
    assert narmaxc.compare(model, runs=4000, max_cost=8).correction_matters
    with pytest.warns(narmaxc.NarmaxWarning, match="longer input"):
        narmaxc.compare(model, U, runs=1000, max_cost=8)
