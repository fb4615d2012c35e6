"""What the methods promise: an exact start, exact results where there are any, and clear refusals."""

import numpy as np
import pytest

import narmaxc
from tests.support import example

CORRECTED = ["truncated", "l-approx", "l-stable", "gaussian"]
U = np.random.default_rng(0).normal(size=12)


def simulate(model, u, *arguments, **options):
    return narmaxc.compile(model, *arguments, backend="python").simulate(u, **options)


@pytest.mark.parametrize("method", CORRECTED)
def test_example_1_gives_the_input_and_then_one_more(method):
    np.testing.assert_allclose(simulate(example("offset"), U, method), U + (np.arange(12) > 0))


@pytest.mark.parametrize("method", CORRECTED)
def test_the_first_depth_plus_one_samples_are_the_exact_mean(method):
    model, y0 = example("coloured"), [0.5, -1.0]
    truth = narmaxc.monte_carlo(model, U[:5], runs=400_000, y0=y0)
    y = simulate(model, U[:5], method, 2, y0=y0)
    assert (np.abs(y - truth.mean) <= 4 * truth.stderr).all()
    assert np.abs(simulate(model, U[:5], "noise-free", y0=y0) - truth.mean).max() > 20 * truth.stderr.max()


@pytest.mark.parametrize("method", ["l-approx", "l-stable", "gaussian"])
def test_an_exact_model_spends_nothing_on_depth(method):
    model = narmaxc.parse("y[k] = 0.5*u[k-1]*y[k-1] + 0.2*y[k-2] + u[k]*e[k]^2 \n e ~ Uniform(0, 1)")
    shallow, deep = (narmaxc.compile(model, method, depth, backend="python") for depth in (0, 5))
    assert deep.exact and deep.depth == 0 and deep.ops == shallow.ops
    assert "exact" in repr(deep)
    expected = [0.0, 0.0]
    for k in range(12):
        expected.append(0.5 * (U[k - 1] if k else 0) * expected[-1] + 0.2 * expected[-2] + U[k] / 3)
    np.testing.assert_allclose(deep.simulate(U), expected[2:])


def test_a_nonlinear_model_is_not_called_exact():
    assert not narmaxc.compile(example("quadratic"), backend="python").exact
    assert not narmaxc.compile(example("offset"), "noise-free", backend="python").exact


@pytest.mark.parametrize("depth", [1, 2, 3])
def test_l_stable_is_l_approx_with_one_output_lag(depth):
    model = example("quadratic")
    np.testing.assert_allclose(simulate(model, U, "l-stable", depth), simulate(model, U, "l-approx", depth))


@pytest.mark.parametrize("method", ["l-stable", "gaussian"])
def test_with_no_noise_the_result_is_the_plain_recursion(method):
    model = narmaxc.parse("y[k] = 1.5*y[k-1] - 0.9*y[k-2] - 0.02*y[k-1]^3 + 0.4*u[k-1]")
    np.testing.assert_allclose(simulate(model, U, method, 2), simulate(model, U, "noise-free"))


def test_l_approx_warns_of_its_spurious_pole_and_names_l_stable():
    with pytest.warns(narmaxc.NarmaxWarning, match=r"magnitude 1\.5 .*l-stable"):
        narmaxc.compile(example("duffing"), "l-approx", 1, backend="python")


def test_a_depth_that_is_too_large_names_the_largest_that_fits():
    model = example("quadratic")
    with pytest.raises(narmaxc.NarmaxError, match=r"largest depth that fits is 4\b") as caught:
        narmaxc.compile(model, depth=50, max_ops=1000)
    assert "--max-ops" in caught.value.hint
    narmaxc.compile(model, depth=4, max_ops=1000, backend="python")
    with pytest.raises(narmaxc.NarmaxError):
        narmaxc.compile(model, depth=5, max_ops=1000, backend="python")


def test_moments_beyond_float64_are_not_blamed_on_the_limit():
    model = narmaxc.parse("y[k] = 1e60*y[k-1]^2*e[k]^2 + e[k]\ne ~ Normal(0, 1)")
    with pytest.raises(
        narmaxc.NarmaxError, match=r"range of float64; the largest depth that fits is 2"
    ) as caught:
        narmaxc.compile(model, depth=4)
    assert "cannot help" in caught.value.hint


def test_a_function_of_a_random_output_is_exact_within_the_depth():
    model = narmaxc.parse("y[k] = 0.5*tanh(y[k-2]) + 0.1*y[k-1]^2 + u[k] + e[k]\ne ~ Normal(0, 0.1)")
    nodes, weights = np.polynomial.hermite_e.hermegauss(30)
    first = 0.7 + 0.1 * nodes
    second_squared = (0.1 * first**2 - 0.4) ** 2 + 0.1**2
    third = np.average(0.5 * np.tanh(first) + 0.1 * second_squared + 0.2, weights=weights)
    y = narmaxc.compile(model, depth=2, backend="python").simulate([0.7, -0.4, 0.2])
    assert y[2] == pytest.approx(third, abs=1e-10)


def test_a_moment_that_does_not_exist_is_an_error():
    model = narmaxc.parse("y[k] = 0.1*y[k-1]^2 + e[k]\ne ~ StudentT(3)")
    assert simulate(model, 2)[1] == pytest.approx(0.3)
    with pytest.raises(narmaxc.NarmaxError, match="no moment of order"):
        narmaxc.compile(model, depth=2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "gausian"}, "did you mean gaussian"),
        ({"depth": -1}, "whole number"),
        ({"depth": 1.5}, "whole number"),
        ({"dtype": "float16"}, "float64, float32"),
        ({"backend": "rust"}, "unknown backend"),
        ({"backend": "python", "dtype": np.float32}, "float64 only"),
    ],
)
def test_a_wrong_option_is_named(arguments, message):
    with pytest.raises(narmaxc.NarmaxError, match=message):
        narmaxc.compile(example("quadratic"), **arguments)


def test_where_l_stable_would_be_the_same_the_cure_is_a_smaller_depth():
    with pytest.raises(narmaxc.DivergenceError, match="smaller depth"):
        simulate(example("quadratic"), np.full(50, 100.0), "l-approx")
