"""Steady states and polynomial centres, against closed forms."""

import math
from fractions import Fraction

import pytest

import narmaxc
from narmaxc._plant.point import rest
from narmaxc._plant.steady import polynomial_centre, steady_state, steady_states
from tests.slow_plants import FAMILIES, NUMERICS, low_pass, model_text

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
KELVIN = (NUMERICS / "kelvin.narmax").read_text()


def at(text, **values):
    model = narmaxc.parse(text)
    return model, {**rest(model), **values}


def test_rest_holds_the_parameters():
    model = narmaxc.parse("param a = 2; param b = 3; y[k] = a*u[k] + b + e[k]; e ~ Normal(1, 1)")
    assert rest(model, {"b": 4}) == {"u": 0, "y": 0, "a": 2, "b": 4}
    assert steady_state(model, rest(model, {"b": 4}))["y"] == 5
    assert steady_state(model, {**rest(model), "e": 0})["y"] == 3


@pytest.mark.parametrize("family", FAMILIES)
def test_a_slow_filter_beside_a_fast_one(family):
    b, a = low_pass(family, 6, 0.002)
    gain = sum(map(Fraction, b)) / sum(map(Fraction, a))
    steady = steady_state(*at(model_text(b, a) + "z[k] = 0.5*z[k-1] + y[k-1]", u=101325))
    assert [steady["y"], steady["z"]] == pytest.approx([101325 * gain, 202650 * gain], rel=1e-14)


@pytest.mark.parametrize(
    ("text", "start", "expected"),
    [
        (KELVIN, {}, 300),
        ("y[k] = cos(y[k-1])", {}, 0.7390851332151607),
        ("y[k] = 0.5*y[k-1] + 0.3*tanh(y[k-2])", {"y": 3}, 0),
        ("y[k] = y[k-1] - y[k-1]^5", {"y": 1}, 0),
        ("y[k] = y[k-1] - (y[k-1] - 101325)^3", {}, 101325),
        ("y[k] = y[k-1] - 0.2*sqrt(y[k-1]) + u[k]", {"u": 1}, 25),
        ("y[k] = y[k-1] - 0.1*log(y[k-1]) + u[k]", {"u": 0.2}, math.exp(2)),
        ("y[k] = 0.5*y[k-1] + 1e-20", {"y": 1}, 2e-20),
        ("y[k] = 0.5*y[k-100000] + sqrt(u[k]) + 1", {}, 2),
        ("y[k] = y[k-1] + u[k] - 0.3", {"y": 7, "u": 0.3}, 7),
    ],
)
def test_one_output(text, start, expected):
    assert steady_state(*at(text, **start))["y"] == pytest.approx(expected, rel=1e-13, abs=0)


@pytest.mark.parametrize(
    "text",
    [
        "y[k] = y[k-1] + 1e-12",
        "y[k] = y[k-1]^2 + 1",
        "y[k] = 0.5*y[k-1] + log(u[k])",
        "y[k] = y[k-1] + exp(-y[k-1])",
        "y[k] = y[k-1] + z[k-1]; z[k] = 0.5*z[k-1] + 1",
    ],
)
def test_no_steady_state(text):
    assert steady_state(*at(text)) is None
    assert steady_states(*at(text)) == []


def test_an_integrator_keeps_its_start_while_the_rest_settles():
    steady = steady_state(*at("y[k] = y[k-1] + z[k-1]; z[k] = 0.5*z[k-1]", y=4, z=1))
    assert steady == {"y": 4, "z": 0}


def test_the_input_that_holds_an_output():
    assert steady_state(*at(KELVIN, y=302), ["u"]) == {"y": 302, "u": pytest.approx(0.56, rel=1e-14)}
    assert steady_state(*at("y[k] = 0.5*y[k-1] + u[k]^2", y=8), ["u"])["u"] == pytest.approx(2)
    two_outputs = "y[k] = 0.1*u[k]; z[k] = 0.3*u[k]"
    assert steady_state(*at(two_outputs, y=0.1, z=0.3), ["u"])["u"] == pytest.approx(1)
    assert steady_state(*at(two_outputs, y=0.1, z=0.4), ["u"]) is None


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (KELVIN, [300]),
        ((NUMERICS / "double_well.narmax").read_text(), [-1, 0, 1]),
        ("y[k] = y[k-1] + 0.2*(y[k-2] - 101325) - 2000*(y[k-1] - 101325)^3", [101324.99, 101325, 101325.01]),
        ("y[k] = y[k-1] + (y[k-1] - 0.1)^2*(y[k-2] + 3)*y[k-1]^3", [-3, 0, 0.1]),
        ("y[k] = y[k-1] + (y[k-1] - 1)*(y[k-1] - 2)*(1 - 1e-12*y[k-1])", [1, 2, 1e12]),
        ("y[k] = y[k-1] + (y[k-1] - 5)^2 + 1e-9", []),
        ("y[k] = y[k-1] + u[k]", [0]),
    ],
)
def test_every_real_root_of_one_polynomial(text, expected):
    assert [point["y"] for point in steady_states(*at(text))] == pytest.approx(expected, rel=1e-13, abs=0)


def test_a_fitted_positioning_system_has_two_steady_states():
    model, start = at((NUMERICS / "emps.narmax").read_text())
    a, c = -3.4899974480087673e-6, -4.788191884652626e-9
    b = float(
        Fraction("1.3292146941032899") + Fraction("0.3346989404646931") - Fraction("1.6639125541938224")
    )
    roots = [(-b + sign * math.sqrt(b * b - 4 * a * c)) / (2 * a) for sign in (1, -1)]
    assert [point["y"] for point in steady_states(model, start)] == pytest.approx(roots, rel=1e-13)


def test_several_outputs_are_sought_from_several_starts():
    text = "y[k] = y[k-1] + 0.2*(y[k-1] - 300) - 0.2*(y[k-1] - 300)^3; z[k] = 0.5*z[k-1] + y[k-1]"
    found = steady_states(*at(text, y=305))
    assert [point["z"] for point in found] == pytest.approx([598, 600, 602], rel=1e-14)


def test_the_polynomial_centre():
    model, point = at("y[k] = (y[k-1] - 300)^2*(y[k-2] - 300) + v[k]*(u[k] - 5)^4 + u[k-1]^2 + v[k]", v=2)
    assert [polynomial_centre(model, name, point) for name in "yuv"] == [300, 5, None]
    assert polynomial_centre(model, "u", {**point, "v": 0}) == 0


@pytest.mark.parametrize("torque", [0.20287605920704407, -5.207497287498773, 3.0])
def test_a_pendulum_hangs_still_where_gravity_balances_its_torque(torque):
    model, point = at(
        "omega[k] = 0.96*omega[k-1] + 0.05*(torque[k-1] - 9.81*sin(theta[k-1]))\n"
        "theta[k] = theta[k-1] + 0.05*omega[k]",
        torque=torque,
    )
    (state,) = steady_states(model, point)
    assert (state["omega"], state["theta"]) == (0, pytest.approx(math.asin(torque / 9.81)))
