"""The matrices of `linearize` reproduce small changes of the model's own run."""

import warnings
from fractions import Fraction

import numpy as np
import pytest
from scipy import signal

from narmaxc import NarmaxError, NarmaxWarning, linearize, parse
from tests.slow_plants import low_pass, model_text, true_run
from tests.support import example, need_module


def response(linear, du):
    return signal.dlsim((linear.A, linear.B, linear.C, linear.D, 1), du)[1]


@pytest.mark.parametrize(
    ("text", "u", "states"),
    [
        ("y[k] = 1.5*y[k-1] - 0.9*y[k-2] - 0.02*y[k-1]^3 + 0.4*u[k-1]", [1], 2),
        ("y[k] = 1.9*y[k-1] - 0.91*y[k-2] + u[k]*u[k-7] + tanh(u[k-2])", [0.3], 7),
        ("y[k] = -1.9*y[k-1] - 0.91*y[k-2] + 0.001*y[k-3] + u[k-1]", [1], 3),
        ("y[k] = 0.5*y[k-1] + a[k-3]*b[k-3] + e[k-9]*a[k]; e ~ Normal(0, 1)", [1, 2], 3),
        ("x[k+1] = 0.9*x[k] + v[k]; y[k] = x[k]*abs(x[k]); v[k] = clip(u[k] - y[k], -5, 5)", [0.2], 1),
        ("x[k] = 1.9*x[k-1] - 0.91*x[k-2] + u[k-9]; y[k] = x[k]*x[k-1] + u[k-8]^2", [0.01], 11),
        ("y[k] = y[k-1] + 1e-6*(u[k] - (y[k-1] - 300) - (y[k-1] - 300)^3)", [2], 1),
        ("y[k] = a[k]*b[k]; z[k] = y[k]^2", [2, 3], 0),
    ],
)
def test_a_small_input_gives_the_models_own_response(text, u, states):
    model = parse(text)
    linear = linearize(model, u)
    inputs, outputs, lag = len(model.inputs), len(model.outputs), model.max_lag
    shapes = [(states, states), (states, inputs), (outputs, states), (outputs, inputs)]
    assert [matrix.shape for matrix in (linear.A, linear.B, linear.C, linear.D)] == shapes
    du = np.random.default_rng(0).normal(size=(60, inputs))
    du[:lag] = 0
    y0 = np.tile(linear.y, (lag, 1))
    above, below = (true_run(model, u + side * 1e-5 * du, y0).reshape(60, -1) for side in (1, -1))
    expected = (above - below) / 2e-5
    assert np.abs(response(linear, du) - expected).max() < 1e-6 * np.abs(expected).max() + 1e-8
    steady = linear.C @ np.linalg.solve(np.eye(states) - linear.A, linear.B) + linear.D
    assert linear.gain == pytest.approx(steady, rel=1e-9)
    assert np.poly(linear.poles) == pytest.approx(np.poly(np.linalg.eigvals(linear.A)), abs=1e-9)


@pytest.mark.parametrize(
    ("family", "order", "cutoff", "delay"),
    [
        ("butterworth", 4, 0.002, 0),
        ("butterworth", 6, 0.01, 30),
        ("elliptic", 6, 0.01, 0),
        ("elliptic", 6, 0.01, 9),
    ],
)
def test_slow_poles_are_kept(family, order, cutoff, delay):
    b, a = low_pass(family, order, cutoff)
    model = parse(model_text(b, a, delay=delay))
    linear, step = linearize(model, 1), np.ones(2000)
    assert len(linear.A) == order + delay and linear.stable
    assert np.abs(response(linear, step)[:, 0] - true_run(model, step)).max() < 1e-11
    assert linear.gain.item() == pytest.approx(
        float(sum(map(Fraction, b)) / sum(map(Fraction, a))), rel=1e-14
    )
    slowest = np.abs(np.linalg.eigvals(linear.A)).max()
    assert 1 - abs(linear.poles[0]) == pytest.approx(1 - slowest, rel=1e-8)


def test_a_repeated_slow_pole():
    linear = linearize(parse("y[k] = 2*0.999999*y[k-1] - 0.999999^2*y[k-2] + 1e-12*u[k]"), 5)
    assert linear.y == 5 and linear.gain.item() == 1
    assert 1 - linear.poles == pytest.approx([1e-6, 1e-6], rel=1e-6)


def test_python_control_takes_the_matrices():
    control = need_module("control")
    linear = linearize(example("servo"), 0.5, params={"kp": 2})
    system = control.ss(linear.A, linear.B, linear.C, linear.D, 0.01)
    assert control.dcgain(system) == pytest.approx(linear.gain)
    assert np.sort(system.poles()) == pytest.approx(np.sort(linear.poles))


def test_a_state_space_model_keeps_its_own_state():
    linear = linearize(parse("a[k+1] = 0.5*a[k] + 0.25*b[k]; b[k+1] = 0.75*b[k] + 2*u[k]; y[k] = 3*a[k]"), 0)
    assert (linear.A.tolist(), linear.B.tolist()) == ([[0.5, 0.25], [0, 0.75]], [[0], [2]])
    assert linear.C.tolist() == [[1, 0], [0, 1], [3, 0]]


def test_no_input():
    linear = linearize(parse("y[k] = 0.5*y[k-1] + 1"))
    assert (linear.B.shape, linear.D.shape, linear.gain.shape) == ((1, 0),) * 3
    assert linear.y == 2 and "Poles: 0.5" in str(linear)


def test_about_given_outputs_with_an_integrator():
    motor = parse("speed[k] = 0.5*speed[k-1] + u[k]; angle[k] = angle[k-1] - speed[k]")
    linear = linearize(motor, 0, {"speed": 0, "angle": 7})
    assert linear.gain.tolist() == [[2], [-np.inf]] and linear.stability == "marginal" and not linear.stable
    assert linearize(example("pendulum"), 0, [0, np.pi]).stability == "unstable"


@pytest.mark.parametrize(
    ("text", "u", "y", "warning"),
    [
        ("y[k] = y[k-1] + 1e-12*(u[k] - y[k-1])", 300, 300.01, "not an equilibrium.*one at y = 300"),
        ("y[k] = y[k-1] + u[k]", 1, 0, "not an equilibrium"),
        ("y[k] = 0.5*y[k-1] + min(u[k], 0.3)", 0.3, None, r"min\(u\[k\], 0.3\).* kink"),
        ("y[k] = 0.5*y[k-1] + abs(u[k] - u[k-1])", 2, None, "kink"),
        ("y[k] = 0.5*y[k-1] + u[k]*(u[k] > 0)", 0, None, "kink"),
        ("y[k] = floor(u[k])", 2, None, "jump"),
        ("y[k] = sqrt(a[k]^2 + b[k]^2)", [0, 0], None, "kink"),
    ],
)
def test_a_point_that_the_matrices_do_not_describe_is_said_so(text, u, y, warning):
    with pytest.warns(NarmaxWarning, match=warning):
        linearize(parse(text), u, y)


def test_a_kink_that_is_smoothed_or_in_the_noise_is_none():
    model = parse("y[k] = 0.5*y[k-1] - 0.01*u[k]*abs(u[k]) + abs(e[k]) + sqrt(e[k-1]^2); e ~ Normal(0, 1)")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert linearize(model, 0).stable


@pytest.mark.parametrize(
    ("text", "y", "message"),
    [
        ("y[k] = sqrt(u[k-1])", None, r"no derivative by u\[k-1\]"),
        ("y[k] = log(y[k-1]) + u[k]", -1, "no value at u = 0, y = -1"),
        ("y[k] = u[k-2001]", None, "2,001 states; the limit is 2,000"),
        ("x[k] = u[k]; y[k] = x[k-1]", {"y": 0}, "no value is given for the output x"),
    ],
)
def test_what_cannot_be_linearised_is_refused(text, y, message):
    with pytest.raises(NarmaxError, match=message):
        linearize(parse(text), 0, y)
