"""Poles, gains, heavy tails and rounding, through links."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import narmaxc
from narmaxc._analysis.comparing.tails import heaviest_tail
from narmaxc._plant.growth import _rate_by_running
from narmaxc._plant.linear import linearise
from narmaxc._plant.point import rest
from narmaxc._plant.steady import steady_state, steady_states
from tests.conditioning.support import error, steps, stored
from tests.links.chains import in_float32, pair
from tests.slow_plants import low_pass, model_text, true_run, true_std

B, A = low_pass("butterworth", 4, 0.02)


def at_rest(text):
    model = narmaxc.parse(text)
    return linearise(model, rest(model))


def test_a_closed_loop_has_its_pole_and_gain():
    linear = at_rest("drive[k] = 0.5*(u[k] - y[k])\ny[k] = 0.6*y[k-1] + 0.4*drive[k-1]")
    assert linear.radius == pytest.approx(0.4)
    assert linear.input_gain[1, 0] == pytest.approx(0.2 / 0.6, rel=0.01)


def test_at_rest_a_link_has_the_value_of_its_equation():
    assert at_rest("y[k] = y[k-1]/v[k] + u[k]\nv[k] = 0.8 + u[k]^2").radius == pytest.approx(1.25)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("v[k] = u[k]\ny[k] = 0.9*y[k-1] + 0.3*v[k] + 20 - 0.001*y[k-1]^2", [-200, 100]),
        ("v[k] = u[k] - 1\ny[k] = 0.9*y[k-1] + 30*sqrt(v[k]^2 - 0.75)", [150]),
        (
            "v[k] = 0.3*u[k] + u[k]^3\nx[k] = 0.99*x[k-1] + v[k] + v[k-1] + 3.3\ny[k] = x[k]^3 + v[k]",
            [330**3],
        ),
    ],
)
def test_steady_states_are_found_through_links(text, expected):
    model = narmaxc.parse(text)
    assert [point["y"] for point in steady_states(model, rest(model))] == pytest.approx(expected)


def test_the_input_that_holds_an_output_is_found_through_a_link():
    model = narmaxc.parse("v[k] = 2*u[k]\ny[k] = 0.9*y[k-1] + v[k]")
    assert steady_state(model, {**rest(model), "y": 300}, ["u"])["u"] == pytest.approx(15)


def test_the_estimated_growth_of_a_large_loop_follows_links():
    linear = at_rest("v[k] = 0.5*y[k-1]\ny[k] = 0.4*y[k-1] + v[k]")
    assert math.exp(_rate_by_running(linear._a, 100)) == pytest.approx(0.9)


@pytest.mark.parametrize("lag", ["k", "k-1"])
def test_an_undefined_slope_outside_every_loop_leaves_the_poles_known(lag):
    assert at_rest(f"y[k] = sqrt(x[{lag}])\nx[k] = 0.7*x[k-1] + u[k]").radius == pytest.approx(0.7)
    assert at_rest(f"y[k] = sqrt(x[{lag}])\nx[k] = 0.7*y[k-1] + u[k]").poles is None


def test_a_heavy_tail_passes_through_links_in_any_order():
    model = narmaxc.parse("y[k] = v[k]^2\nv[k] = e[k]^2\ne ~ StudentT(6)")
    assert heaviest_tail(model, 10, lambda name: False) == ("y", "e", 6, 4)


@pytest.mark.parametrize(
    ("text", "centre"),
    [
        ("x[k] = u[k] + 0.5*u[k]^2\n" + model_text(B, A, source="x"), 0),
        (model_text(B, A, output="x") + "\ny[k] = x[k] - 0.1*x[k]^3 + sqrt(x[k]^2)", 0),
        ("v[k] = 1.98*y[k-1] - 0.9802*y[k-2]\ny[k] = v[k] + 0.0002*u[k]", 0),
        ("d[k] = u[k] - 1500\ny[k] = 0.9*y[k-1] + 0.1*d[k] + 0.01*d[k]^3", 1500),
        ("d[k] = y[k-1] - 300\ny[k] = y[k-1] - 0.02*d[k] - 0.01*d[k]^3 + 0.02*u[k]", 0),
    ],
    ids=["hammerstein", "wiener", "feedback through a link", "offset input", "offset output"],
)
def test_float32_is_accurate(text, centre):
    chain, flat = pair(text)
    u = steps(300, centre)
    y0 = stored([[300 if "300" in text and name == "y" else 0 for name in chain.outputs]] * chain.max_lag)
    assert error(in_float32(chain, "l-stable", u, y0), true_run(flat, u, y0)[len(y0) :]) < 2e-5


def test_float32_is_accurate_with_sensor_noise():
    text = model_text(B, A, output="x", noise="Normal(0, 1e-5)") + "y[k] = x[k] + w[k]\nw ~ Normal(0, 0.01)"
    chain, flat = pair(text)
    u = steps(300)
    y, variance = np.hsplit(in_float32(chain, "gaussian", u), 2)
    assert error(y, true_run(flat, u)) < 2e-5
    assert_allclose(np.sqrt(variance[:, 1]), np.hypot(true_std([1], A, 1e-5, len(u)), 0.01), rtol=2e-4)


def test_an_offset_leaves_the_powers_of_a_lagged_noise_as_they_are():
    text = "v[k] = w[k-1]^3\ny[k] = 300 + 0.5*(y[k-1] - 300) + 0.001*y[k-1]*v[k] + u[k]\nw ~ Exponential(2)"
    chain, _ = pair(text)
    u, y0 = steps(8), [[0, 300]]
    y, std = narmaxc.compile(chain, "gaussian", backend="reference").simulate(u, y0, return_std=True)
    assert_allclose(in_float32(chain, "gaussian", u, y0), np.c_[y, std**2][1:], rtol=1e-5)
