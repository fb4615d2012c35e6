"""Which steady states the noise-free model has, and which of them `steady_state` gives."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from narmaxc import NarmaxError, NarmaxWarning, linearize, parse, steady_state
from narmaxc._driver.steady.equilibria import find
from narmaxc._driver.steady.setting import Setting
from tests.support import example

BISTABLE = "y[k] = y[k-1] + 0.1*(y[k-1] - y[k-1]^3) + u[k]"
TANH = brentq(lambda y: 2 * math.tanh(y) - y, 1, 3, xtol=1e-15)


def listed(text, u=None):
    found = find(Setting.of(parse(text), u, None))
    outputs = np.array([list(each.outputs.values()) for each in found.equilibria])
    return outputs.squeeze(), [each.stability for each in found.equilibria], found.is_complete


def test_one_output_is_a_float_and_several_are_an_array():
    y = steady_state(parse("param a = 0.5; y[k] = a*y[k-1] + u[k-3]"), 1, params={"a": 0.75})
    assert type(y) is float and y == 4
    model = parse("v[k] = a[k] - b[k]; y[k] = 0.5*y[k-1] + v[k]^2")
    for u in ([3, 1], np.array([3.0, 1.0]), {"b": 1, "a": 3}):
        assert steady_state(model, u).tolist() == [2, 8]
    assert steady_state(parse("y[k] = 0.5*y[k-1] + 1")) == 2


def test_the_noise_is_zero_whatever_its_mean():
    model = parse("param low = 0; y[k] = 0.5*y[k-1] + 1 + e[k]; e ~ Uniform(low, 2)")
    with pytest.warns(NarmaxWarning, match="e has the mean 1;"):
        assert steady_state(model) == 2
    with pytest.warns(NarmaxWarning, match="e has the mean 1;"):
        assert linearize(model).y == 2
    assert (steady_state(model, params={"low": -2}), steady_state(model, method="l-stable")) == (2, 4)


@pytest.mark.parametrize(
    ("change", "roots", "stabilities"),
    [
        ("-0.1*(y^2 - 2)^2*(y - 0.3)", [-(2**0.5), 0.3, 2**0.5], ["marginal", "stable", "marginal"]),
        ("(y - 1)*(y - 1.000000000001)*1000", [1, 1.000000000001], ["stable", "unstable"]),
        ("1e-6*((y - 1e6) - (y - 1e6)^3)", [1e6 - 1, 1e6, 1e6 + 1], ["stable", "unstable", "stable"]),
        ("y*(y - 1e-9)*(y^2 + 1e-30)*1e16", [0, 1e-9], ["marginal", "unstable"]),
    ],
)
def test_a_polynomial_has_all_its_roots_exactly(change, roots, stabilities):
    found = listed(f"y[k] = y[k-1] + {change.replace('y', 'y[k-1]')}")
    assert (found[0].tolist(), *found[1:]) == (roots, stabilities, True)


def test_a_typed_input_gives_a_double_root():
    assert listed("y[k] = u[k] + y[k-1]^2 + 0.8*y[k-1]", 0.01)[:2] == (0.1, ["marginal"])


@pytest.mark.parametrize(
    ("change", "roots"),
    [
        ("2*tanh(y) - y", [-TANH, 0, TANH]),
        ("1e-6*(2*tanh(y - 1e6) - (y - 1e6))", [1e6 - TANH, 1e6, 1e6 + TANH]),
        ("1/y + 1 - y", [(1 - 5**0.5) / 2, (1 + 5**0.5) / 2]),
        ("sign(y) - 0.5*y", [-2, 0, 2]),
        ("0.001 - sqrt(y - 5)", 5.000001),
        ("exp(y) - 2.001 - 2*(y - log(2))", [0.6613568568, 0.7246041631]),
    ],
)
def test_roots_inside_functions_are_searched_for(change, roots):
    outputs, _, is_complete = listed(f"y[k] = y[k-1] + {change.replace('y', 'y[k-1]')}")
    assert outputs == pytest.approx(roots, rel=1e-7 if "exp" in change else 1e-12) and not is_complete


def test_a_curve_that_touches_zero_is_marginal():
    outputs, stabilities, _ = listed("y[k] = y[k-1] + 1 - cos(y[k-1] - 1)")
    assert np.cos(outputs - 1) == pytest.approx(1) and set(stabilities) == {"marginal"}


def test_coupled_outputs():
    prey = "x[k] = x[k-1] + 0.1*x[k-1]*(1 - y[k-1] - 0.1*x[k-1]); y[k] = y[k-1] + 0.1*y[k-1]*(x[k-1] - 2)"
    outputs, stabilities, is_complete = listed(prey)
    assert outputs.tolist() == [[0, 0], [2, 0.8], [10, 0]] and is_complete
    assert stabilities == ["unstable", "stable", "unstable"]
    circle = "x[k] = x[k-1] + 0.1*(5 - x[k-1]^2 - y[k-1]^2); y[k] = y[k-1] + 0.1*(2 - x[k-1]*y[k-1])"
    outputs, _, is_complete = listed(circle)
    assert outputs == pytest.approx(np.array([[-2, -1], [-1, -2], [1, 2], [2, 1]])) and not is_complete


def test_links_and_functions():
    assert steady_state(example("servo"), 0.5).tolist() == [0.5] * 4
    assert steady_state(example("tank"), 1) == pytest.approx([4 / 19.62] * 2, rel=1e-14)


def test_the_only_stable_one_comes_with_a_warning_that_lists_the_others():
    with pytest.warns(NarmaxWarning, match=r"y = 2 is the only stable .* beside y = -12 \(unstable\)"):
        assert steady_state(example("quadratic"), 2.4) == 2


def test_several_stable_ones_need_a_guess_or_a_range():
    with pytest.raises(NarmaxError, match=r"2 are stable: y = -1 \(stable\) and y = 0 \(unstable\) and"):
        steady_state(parse(BISTABLE), 0)
    assert steady_state(parse(BISTABLE), 0, guess=-0.6) == -1
    assert steady_state(parse(f"{BISTABLE}; y in [0.1, 5]"), 0) == 1
    assert steady_state(parse(f"{BISTABLE}; y in [0.1, 5]"), 0, guess=0.2) == 1


def test_a_pendulum_hangs_in_its_first_turn_unless_a_guess_says_otherwise():
    angle = math.asin(1 / 9.81)
    with pytest.warns(NarmaxWarning, match="nearest to omega = 0, theta = 0 of many stable"):
        assert steady_state(example("pendulum"), 1) == pytest.approx([0, angle])
    far = steady_state(example("pendulum"), 1, guess={"theta": 628})
    assert far == pytest.approx([0, angle + 200 * math.pi])


@pytest.mark.parametrize(
    ("text", "u", "guess", "y", "warning"),
    [
        (BISTABLE, 0, 0.1, 0, "y = 0 is unstable"),
        ("y[k] = y[k-1] - y[k-1]^3", None, None, 0, "pole on the unit circle"),
        ("y[k] = y[k-1] + 0.1*(u[k] - 0.3)", 0.3, None, 0, "continuum: y can rest at any value; .*guess"),
        ("y[k] = 1.9*y[k-1] - 0.9*y[k-2] + u[k]", 0, 4, 4, "continuum"),
        ("y[k] = 0.9*y[k-1] + 0.1*clip(y[k-1], -1, 2)", None, 5, 2, "any value from -1 up to 2"),
        ("y[k] = 0.5*y[k-1] + u[k]; y in [0, 1]", 1, None, 2, "outside the range of y"),
        ("y[k] = 0.5*y[k-1] + u[k]; u in [0, 1]", 2, None, 4, "input u is held outside its range"),
        ("y[k] = 0.5*y[k-1] + 2*abs(y[k-1])", None, None, 0, "stability is unknown"),
    ],
)
def test_a_doubtful_result_comes_with_a_warning(text, u, guess, y, warning):
    with pytest.warns(NarmaxWarning, match=warning):
        assert steady_state(parse(text), u, guess=guess) == y


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y[k] = y[k-1] - 1e-30*u[k]", "no steady state at u = 1: y integrates, and falls"),
        ("y[k] = u[k] + y[k-1]^2", "no real solution"),
        ("y[k] = 0.5*y[k-1] + log(-u[k])", "log has no finite value"),
        ("y[k] = y[k-1] + u[k] - tanh(y[k-1])", "no steady state was found(?s:.*)cannot be complete"),
        ("y[k] = y[k-1] + u[k]/(y[k-1] - 1.3)", "no steady state was found"),
        ("y[k] = 0.5*y[k-1] - 2*sign(y[k-1]) + u[k]", "no steady state was found"),
    ],
)
def test_none_is_an_error(text, message):
    with pytest.raises(NarmaxError, match=message):
        steady_state(parse(text), 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "no value is given for the input a, b"),
        ({"u": {"a": 1}}, "no value is given for the input b"),
        ({"u": {"a": 1, "b": 1, "c": 1}}, "no input 'c'"),
        ({"u": 1}, "one value for each input"),
        ({"u": [[1, 2]]}, r"shape \(1, 2\)"),
        ({"u": [1, math.nan]}, "input b must be one finite number"),
        ({"u": {"a": [1, 2], "b": 1}}, "input a must be one finite number"),
        ({"u": "12"}, "real numbers"),
        ({"u": [1, 2], "guess": {"z": 1}}, "no output 'z'"),
        ({"u": [1, 2], "method": "gausian"}, "did you mean gaussian"),
        ({"u": [1, 2], "depth": -1}, "depth must be"),
        ({"u": [1, 2], "params": {"p": 1}}, "no parameter 'p'"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(NarmaxError, match=message):
        steady_state(parse("y[k] = a[k] + b[k]"), **arguments)
