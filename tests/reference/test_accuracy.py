"""The reference keeps its digits where float64 does not, and still behaves as floats do."""

import copy
import decimal
import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import narmaxc
from narmaxc._reference.predictor import ReferencePredictor
from narmaxc._reference.simulator import Reference
from tests.slow_plants import NUMERICS, is_stable_as_typed, low_pass, model_text, true_run, true_std
from tests.support import example, sized

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def run(reference, u):
    """The first output's mean and standard deviation."""
    rows = [(reference.step(row)[0], reference.variance()[0]) for row in u]
    mean, variance = np.array(rows).T
    return mean, np.sqrt(variance)


@pytest.mark.parametrize(
    ("family", "method", "depth"),
    [
        ("butterworth", "noise-free", 0),
        ("chebyshev", "l-approx", 0),
        ("elliptic", "l-stable", 2),
        ("bessel", "gaussian", 0),
        ("butterworth", "gaussian", 1),
    ],
)
def test_a_slow_sixth_order_filter_with_an_offset(family, method, depth):
    b, a = low_pass(family, 6, 0.002)
    model = narmaxc.parse(model_text(b, a, "- 0.5*e[k-1]", noise="Normal(0, 1e-12)"))
    u = 101325 + np.random.default_rng(0).normal(size=sized(1200, 400))
    mean, std = run(Reference(model, method, depth), u)
    assert_allclose(mean, true_run(model, u), rtol=1e-14)
    if method == "gaussian":
        assert_allclose(std, true_std(["1", "-0.5"], a, "1e-12", len(u)), rtol=1e-14)


@pytest.mark.parametrize(("method", "depth"), [("noise-free", 0), ("l-stable", 1), ("gaussian", 1)])
def test_a_cubic_about_an_offset_is_the_same_cubic_about_zero(method, depth):
    text = "y[k] = {0} + 0.9*(y[k-1] - {0}) - 0.01*(y[k-1] - {0})^3 + 0.5*u[k] + e[k]; e ~ Normal(0, 0.05)"
    results = []
    for offset in (0, 101325):
        reference = Reference(narmaxc.parse(text.format(offset)), method, depth)
        reference.observe(0, offset)
        mean, std = run(reference, np.ones(50))
        results.append([mean + (101325 - offset), std])
    assert_allclose(*results, rtol=1e-14)


def test_the_predictor_recovers_a_residual_far_below_the_offset():
    model = narmaxc.parse("y[k] = (y[k-1] - 101325)^4 + 1e6*e[k-1] + e[k]; e ~ Normal(0, 1)")
    predictor = ReferencePredictor(model, {})
    predictor.observe([], [101325.5])
    assert predictor.step([], [0.0625 + 2**-40]) == [0.0625]
    assert predictor.step([], [0]) == pytest.approx([(101324.9375 - 2**-40) ** 4], rel=1e-15)


def test_functions_parameters_and_given_outputs_agree_with_the_plain_run():
    model = narmaxc.parse(
        "param g = 2\n"
        "y[k] = 0.5*y[k-1] + sin(u[k])*cos(z[k-2]) + tanh(v[k])/g + exp(-abs(y[k-2]))\n"
        "z[k] = log(2 + u[k-1]) + sqrt(g)*sign(v[k]) + min(y[k-1], 0.2) + max(u[k], 0)^2"
    )
    u, y0 = np.random.default_rng(0).uniform(-1, 1, (30, 2)), [[0.1, 0.2]]
    reference = Reference(model, "noise-free", 0, {"g": 3})
    reference.observe(u[0], y0[0])
    assert_allclose([reference.step(row) for row in u[1:]], true_run(model, u, y0, {"g": 3})[1:], atol=1e-14)


@pytest.mark.parametrize(
    ("term", "u", "expected"),
    [
        ("log(u[k])", 0, -math.inf),
        ("log(u[k])", -1, math.nan),
        ("sqrt(u[k])", -1, math.nan),
        ("exp(u[k])", 710, math.inf),
        ("sin(u[k])", math.inf, math.nan),
        ("u[k]^2", -1e200, math.inf),
        ("u[k]^3 - u[k]^2", 1e200, math.nan),
        ("u[k]/p", 1, math.inf),
        ("sign(u[k])", -math.inf, -1),
        *((term, math.nan, math.nan) for term in ("min(1, u[k])", "max(1, u[k])", "sign(u[k])")),
    ],
)
def test_what_has_no_finite_value_comes_out_as_in_floats(term, u, expected):
    model = narmaxc.parse(f"param p = 1\ny[k] = {term}")
    assert_array_equal(Reference(model, "gaussian", 0, {"p": 0}).step(u), [expected])
    assert_array_equal(ReferencePredictor(model, {"p": 0}).step([u], [0]), [expected])


def test_a_run_overflows_at_the_same_sample_as_float64():
    mean, _ = run(Reference(narmaxc.parse("y[k] = 2*y[k-1] + u[k]"), "l-stable", 1), np.ones(1030))
    assert np.flatnonzero(np.isinf(mean))[0] == 1023


def test_the_callers_decimal_context_neither_matters_nor_changes():
    model, u = example("coloured"), np.full((10, 1), 0.1)
    expected = run(Reference(model, "gaussian", 1), u)
    strict = decimal.Context(prec=3, traps=[decimal.Inexact, decimal.FloatOperation])
    with decimal.localcontext(strict) as context:
        assert_array_equal(run(Reference(model, "gaussian", 1), u), expected)
        assert not any(context.flags.values())


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda machine: pickle.loads(pickle.dumps(machine))])
def test_a_copy_goes_on_by_itself(duplicate):
    model = example("coloured")
    reference, predictor = Reference(model, "gaussian", 1), ReferencePredictor(model, {})
    run(reference, np.ones(5))
    predictor.step([1], [0.3])
    assert_array_equal(run(duplicate(reference), np.ones(5)), run(reference, np.ones(5)))
    assert duplicate(predictor).step([1], [0.2]) == predictor.step([1], [0.2])


def test_widening_scales_the_variance_that_is_carried():
    reference = Reference(narmaxc.parse("y[k] = 0.5*y[k-1] + e[k]; e ~ Normal(0, 1)"), "gaussian", 0)
    reference.step()
    reference.widen(8)
    reference.step()
    assert reference.variance() == [3]


def test_the_true_responses_have_their_known_values():
    assert true_run(narmaxc.load(NUMERICS / "kelvin.narmax"), np.ones(200), [300])[-1] == pytest.approx(
        302.801, abs=2e-3
    )
    assert true_std([1], ["1", "-2.94", "2.8812", "-0.941192"], 1e-4, 2000)[-1] == pytest.approx(0.769348)
    assert true_run(narmaxc.parse("y[k] = 0.5*y[k-1] + 1"), 3).tolist() == [1, 1.5, 1.75]
    assert is_stable_as_typed(["1", "-1.3", "0.30000000000000000001"])
    assert not is_stable_as_typed(["1", "-1.3", "0.3"])
