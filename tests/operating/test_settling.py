"""The steady state of a method is where its own simulator settles."""

import numpy as np
import pytest
from scipy.optimize import brentq

import narmaxc
from narmaxc import NarmaxError, NarmaxWarning, parse, steady_state
from narmaxc._base import limits
from narmaxc._driver.steady.equilibria import find
from narmaxc._driver.steady.setting import Setting
from tests.slow_plants import low_pass, model_text
from tests.support import example

NOISE = "; e ~ Normal(0, 0.1)"
LAGGED = (
    "param a = 0.1; v[k] = u[k] + e[k-1]; y[k] = 0.5*y[k-1] - a*y[k-2]^3 + v[k]*e[k-1] + v[k] + e[k]" + NOISE
)


@pytest.mark.parametrize(
    ("model", "method", "depth", "params"),
    [
        (example("duffing"), "l-stable", 2, None),
        (parse("y[k] = 0.5*y[k-1] - 0.1*y[k-2]^3 + u[k] + e[k]" + NOISE), "gaussian", 1, None),
        (example("duffing"), "truncated", 1, None),
        (parse(LAGGED), "l-approx", 1, {"a": 0.05}),
        (parse(LAGGED), "gaussian", 0, {"a": 0.05}),
        (parse("y[k] = 0.5*y[k-1] + 0.3*tanh(2*y[k-1]) + u[k] + e[k]" + NOISE), "gaussian", 0, None),
        # Without its noise, this one has a pole at 1.
        (parse("y[k] = y[k-1] - 0.1*(y[k-1] - u[k])^3 + e[k]" + NOISE), "gaussian", 0, None),
    ],
)
def test_it_is_the_end_of_a_long_run(model, method, depth, params):
    simulator = narmaxc.compile(model, method, depth, backend="python")
    low, y, high = (simulator.simulate(np.full(700, 0.5 + du), params=params)[-1] for du in (-1e-5, 0, 1e-5))
    assert steady_state(model, 0.5, method, depth=depth, params=params) == pytest.approx(y, rel=1e-11)
    (equilibrium,) = find(Setting.of(model, 0.5, params), method, depth).equilibria
    assert equilibrium.settled.gain[:, 0] == pytest.approx((high - low) / 2e-5, rel=1e-7)


def test_a_slow_pole_with_an_offset():
    model = parse("y[k] = y[k-1] + 1e-6*(u[k] - (y[k-1] - 300) - (y[k-1] - 300)^3) + 0.01*e[k]" + NOISE)

    def variance(m):
        """What one sample adds to the variance of a normal y is zero."""

        def change(p):
            slope = 1e-6 * (1 + 3 * m**2 + 3 * p)
            return p * (slope**2 - 2 * slope) + 1e-12 * (18 * m**2 * p**2 + 6 * p**3) + 1e-6

        return brentq(change, 0, 10, xtol=1e-15)

    mean = brentq(lambda m: 2 - m - m**3 - 3 * m * variance(m), 0, 2, xtol=1e-15)
    (equilibrium,) = find(Setting.of(model, 2, None), "gaussian").equilibria
    assert equilibrium.outputs["y"] - 300 == pytest.approx(mean, rel=1e-8)
    assert equilibrium.settled.std["y"] ** 2 == pytest.approx(variance(mean), rel=1e-8)
    assert equilibrium.stability == "stable"


def test_a_cluster_of_slow_poles():
    model = parse(model_text(*low_pass("butterworth", 4, 0.002), noise="Normal(0, 1e-9)"))
    assert steady_state(model, 3, "gaussian") == pytest.approx(steady_state(model, 3), rel=1e-9)


def test_an_unstable_one_has_a_mean_but_no_variance():
    model = parse("y[k] = 1.25*y[k-1] + u[k] + e[k]^2" + NOISE)
    with pytest.warns(NarmaxWarning, match="unstable"):
        assert steady_state(model, 1, "l-stable") == pytest.approx(-4.04)
    with pytest.raises(NarmaxError, match="variance or its mean does not settle"):
        steady_state(model, 1, "gaussian")


def test_an_integrator_stays_one_when_its_coefficients_are_rounded():
    model = parse("y[k] = 1.9*y[k-1] - 0.9*y[k-2] + u[k] + e[k]" + NOISE)
    with pytest.raises(NarmaxError, match="integrates"):
        steady_state(model, 1, "l-stable")
    with pytest.warns(NarmaxWarning, match="continuum"):
        assert steady_state(model, 0, "l-stable", guess=3) == pytest.approx(3)


def test_noise_can_take_the_steady_state_away():
    with pytest.raises(NarmaxError, match=r"no steady state of l-stable(?s:.*)noise-free has one"):
        steady_state(example("quadratic"), -2.45, "l-stable")


def test_the_size_of_the_state_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "FIXED_LINES", 2)
    with pytest.raises(NarmaxError, match="the limit for a steady state is 2"):
        steady_state(example("duffing"), 0, "gaussian")
