"""The nodes must suit a function wherever the plant runs, and whatever stands beside it."""

import re

import numpy as np
import pytest

import narmaxc
from narmaxc._cli import main
from tests.averaging.test_normal_tail import NUMPY, parsed
from tests.methods.test_random_models import check
from tests.normal_tail import normal_tail

LINE = np.linspace(-8, 8, 40_000)
WEIGHTS = np.exp(-(LINE**2) / 2) / np.exp(-(LINE**2) / 2).sum()
TUNED = """param g = 1; param a = 0.5; param s = 0.2; e ~ Normal(0, s)
    y[k] = a*y[k-1] + u[k] + e[k]
    z[k] = tanh(g*y[k-1])"""


def averaged(function, mean, std):
    values = function(mean + std * LINE)
    centre = WEIGHTS @ values
    return centre, np.sqrt(WEIGHTS @ (values - centre) ** 2)


def last(text, level):
    """The means and the standard deviations of y and z, once they have settled."""
    simulator = narmaxc.compile(narmaxc.parse(text), "gaussian", backend="python")
    y, std = simulator.simulate(np.full(150, level), return_std=True)
    return (y[-1, 0], std[-1, 0]), (y[-1, 1], std[-1, 1])


@pytest.mark.parametrize(
    "plant",
    [
        "0.5*y[k-1] + u[k] + 5*u[k]*e[k] + 0.1*e[k-1]",
        "0.1*y[k-1] + 0.8*max(y[k-1] - 0.5, 0) + u[k] + 1.5*e[k]",
        "0.5*y[k-1] + u[k] + 0.5*sign(e[k]) + 0.1*e[k]",
        "0.5*y[k-1] + u[k] + 50*e[k]^2 + 0.1*e[k]",
    ],
    ids=["an input scales the noise", "a slower pole", "a jump", "a square"],
)
def test_noise_that_the_slopes_at_rest_hide(plant):
    y, z = last(f"y[k] = {plant}; z[k] = sin(7*y[k-1]); e ~ Normal(0, 0.1)", 1.0)
    np.testing.assert_allclose(z, averaged(lambda x: np.sin(7 * x), *y), atol=1e-3)


@pytest.mark.parametrize(
    "right_side",
    [
        "(a - u)/sqrt(0.001 + (a - u)**2)",
        "0.003/(0.003 + (a - 1.05)**2)",
        "10*sqrt((a - u)**2)",
        "tanh(50*sqrt(a) - 51)",
        "sin(30/a)",
        "tanh(exp(a + 2.5) - 35)",
    ],
)
def test_a_bend_that_an_offset_or_an_inner_function_hides(right_side):
    written = re.sub(r"\ba\b", "y[k-1]", right_side).replace("u", "u[k]")
    model = narmaxc.parse(f"y[k] = 0.98*u[k] + e[k]; z[k] = {written}; e ~ Normal(0, 0.1)")
    y = narmaxc.compile(model, "gaussian", backend="python").simulate(np.ones(3), y0=[[1, 0]])
    function = eval(f"lambda a, u=1: {right_side}", dict(NUMPY))
    assert y[2, 1] == pytest.approx(averaged(function, 0.98, 0.1)[0], abs=5e-3)


@pytest.mark.parametrize(
    ("right_side", "function"),
    [
        ("sign(Y) - tanh(10*Y)", lambda x: np.sign(x) - np.tanh(10 * x)),
        ("sign(Y) + tanh(10*Y)", lambda x: np.sign(x) + np.tanh(10 * x)),
        ("tanh(5*Y) - clip(5*Y, -1, 1)", lambda x: np.tanh(5 * x) - np.clip(5 * x, -1, 1)),
    ],
)
def test_rough_functions_of_one_signal_covary(right_side, function):
    text = f"y[k] = 0.5*y[k-1] + u[k] + e[k]; z[k] = {right_side.replace('Y', 'y[k-1]')}; e ~ Normal(0, 0.3)"
    y, z = last(text, 0.0)
    np.testing.assert_allclose(z, averaged(function, *y), atol=0.015)
    check(f"{text}; param a = 1", "gaussian", 0, 1, "python")


@pytest.mark.parametrize(
    "right_side",
    [
        "0.95*a + 0.05*u + 5*tanh(2*a + 0.2*b) - 5*tanh(2.1*a + 0.15*b)",
        "0.9*a + 0.05*u + 5*tanh(3*a + 0.2*b + 0.5) + 5*tanh(-3.1*a - 0.15*b - 0.5)",
        "0.5*a + 0.05*u + 50*tanh(4*a + 0.02*b) - 50*tanh(4.01*a + 0.01*b)",
        "0.9*a + 0.05*u + 0.01*sin(30*a) - 0.01*sin(30*b)",
    ],
)
def test_neurons_that_nearly_cancel(right_side):
    u = np.random.default_rng(0).normal(size=30)
    mean, std = normal_tail(eval(f"lambda a, b, u: {right_side}", dict(NUMPY)), u, 0.1, nodes=81)
    model = parsed(right_side, 0.1)
    y, band = narmaxc.compile(model, "gaussian", backend="python").simulate(u, return_std=True)
    np.testing.assert_allclose([y, band], [mean, std], atol=0.02 * std[-1])
    reference = narmaxc.compile(model, "gaussian", backend="reference")
    np.testing.assert_allclose(reference.simulate(u[:6], return_std=True), [y[:6], band[:6]], 1e-8)


def test_a_saturated_table_takes_nodes_in_place_of_a_vast_closed_form():
    table = " + ".join(f"{0.3 * (-1) ** i}*max(a - {i / 5 - 1:.1f}, 0)" for i in range(10))
    right_side, u = f"0.5*a + clip(u + {table}, -1, 1)", np.random.default_rng(0).normal(size=10)
    expected = normal_tail(eval(f"lambda a, b, u: {right_side}", dict(NUMPY)), u, 0.2, nodes=81)
    simulator = narmaxc.compile(parsed(right_side, 0.2), "gaussian", backend="python")
    np.testing.assert_allclose(simulator.simulate(u, return_std=True), expected, atol=1e-3)
    assert simulator.ops < 2000


@pytest.fixture(scope="module")
def tuned():
    return narmaxc.compile(narmaxc.parse(TUNED), "gaussian", backend="python")


@pytest.mark.parametrize("params", [{"g": 30}, {"g": -30}, {"s": 5}, {"a": 0.999}, {"g": 3, "s": 0.6}])
def test_parameters_that_leave_too_few_nodes_are_warned_of(tuned, params):
    u, stream = np.zeros(3), tuned.stream()
    runs = {name: [tuned.model.params[name], value, 0.1] for name, value in params.items()}
    for call in (
        lambda: tuned.simulate(u, params=params),
        lambda: tuned.simulate_batch(u, params=runs),
        lambda: tuned.stream(params),
        lambda: stream.set_params(params),
    ):
        with pytest.warns(narmaxc.NarmaxWarning, match=r"tanh\(g\*y\[k-1\]\) bends too sharply"):
            call()


@pytest.mark.parametrize("params", [{"g": 3}, {"s": 0.6}, {"s": 0}, {"g": 0}, {"g": 30, "s": 0.01}])
def test_without_that_warning_the_mean_is_right(tuned, params):
    y, std = tuned.simulate(np.full(40, 0.1), params=params, return_std=True)
    mean, _ = averaged(lambda x: np.tanh(params.get("g", 1) * x), y[-1, 0], std[-1, 0])
    assert y[-1, 1] == pytest.approx(mean, abs=2e-3)


@pytest.mark.parametrize(("stated", "expected"), [("g = 1 in [0, 50]", "too few at g = 50"), ("g = 50", "")])
def test_compile_names_a_value_that_leaves_too_few_nodes(tmp_path, capsys, stated, expected):
    path = tmp_path / "tuned.narmax"
    path.write_text(TUNED.replace("g = 1", stated))
    main(["compile", str(path), "-o", str(tmp_path), "--method", "gaussian", "--target", "python"])
    printed = " ".join("".join(capsys.readouterr()).split())
    assert expected in printed if expected else "too few" not in printed


def test_a_chain_has_the_nodes_of_its_flattened_equation():
    """Each line's noise alone would make the sine sharp, but the two cancel."""
    rest = "z[k] = sin(y[k-1]); e ~ Normal(0, 1)"
    chain = last(f"y[k] = 0.5*y[k-1] + v[k] - 2*e[k]; {rest}; v[k] = u[k] + 3*e[k]", 0.3)
    np.testing.assert_allclose(chain, last(f"y[k] = 0.5*y[k-1] + u[k] + e[k]; {rest}", 0.3), 1e-12)
