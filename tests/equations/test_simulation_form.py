"""The equations that `derive` shows are those of the method, checked against direct calculation."""

from itertools import product

import numpy as np
import pytest
import sympy
from sympy import Rational

import narmaxc
from narmaxc import NarmaxError, NarmaxWarning, derive
from tests.support import example

k = sympy.Symbol("k")
u, y, e, y_lag1, var_y, cov = sympy.symbols("u y e y_lag1 var_y cov_y_y_lag1", cls=sympy.IndexedBase)


def duffing(newer, older, lag):
    linear = Rational(3, 2) * newer - Rational(9, 10) * older + Rational(2, 5) * u[k - lag - 1]
    return linear - newer**3 / 50 + e[k - lag] / 10


def averaged(expression):
    """The mean over standard normal e."""
    noises = [e[k - lag] for lag in range(4)]
    return sum(
        coefficient * sympy.prod(0 if power % 2 else sympy.factorial2(power - 1) for power in powers)
        for powers, coefficient in sympy.Poly(expression, *noises).terms()
    )


def same(left, right):
    return sympy.expand(left - right) == 0


def code(equations):
    return [line for line in str(equations).splitlines() if line and not line.startswith("#")]


def test_example_2_reads_like_the_paper():
    equations = derive(example("quadratic"), "l-approx", 1)
    assert code(equations) == ["y[k] = u[k] - 0.1*u[k-1]^2 - 0.1 - 0.001*y[k-2]^4 + 0.02*u[k-1]*y[k-2]^2"]
    paper = u[k] - u[k - 1] ** 2 / 10 - Rational(1, 10) - y[k - 2] ** 4 / 1000 + u[k - 1] * y[k - 2] ** 2 / 50
    assert list(equations) == [sympy.Eq(y[k], paper)]


@pytest.mark.parametrize(
    ("name", "method", "text"),
    [
        ("quadratic", "noise-free", "y[k] = u[k] - 0.1*y[k-1]^2"),
        ("quadratic", "truncated", "y[k] = u[k] - 0.1*u[k-1]^2 - 0.1"),
        ("offset", "noise-free", "y[k] = u[k]"),
        ("offset", "l-stable", "y[k] = u[k] + 1"),
    ],
)
def test_the_papers_other_simulation_models(name, method, text):
    assert code(derive(example(name), method)) == [text]


@pytest.mark.parametrize(("depth", "terms"), [(2, 15), (3, 71), (4, 567)])
def test_small_results_are_multiplied_out(depth, terms):
    (equation,) = derive(example("quadratic"), "l-approx", depth)
    assert len(equation.rhs.args) == terms


def test_says_when_the_result_is_exact():
    assert "exact" in str(derive(example("offset")))
    assert "exact" not in str(derive(example("offset"), "noise-free"))
    assert "exact" not in str(derive(example("quadratic")))


def test_l_approx_is_theorem_1_and_warns_once_of_its_pole():
    with pytest.warns(NarmaxWarning, match="l-stable") as warned:
        (equation,) = derive(example("duffing"), "l-approx", 1)
    assert len(warned) == 1
    assert same(equation.rhs, averaged(duffing(duffing(y[k - 2], y[k - 3], 1), y[k - 2], 0)))


def test_l_stable_shows_the_lagged_estimate_that_it_carries():
    equations = derive(example("duffing"))
    previous = duffing(y[k - 2], y_lag1[k - 2], 1)
    assert [equation.lhs for equation in equations] == [y[k], y_lag1[k]]
    assert same(equations[0].rhs, averaged(duffing(previous, y[k - 2], 0)))
    assert same(equations[1].rhs, averaged(previous))
    assert "# y_lag1[k] is the mean of y[k-1]" in str(equations)


def test_gaussian_shows_its_covariances():
    equations = derive(example("duffing"), "gaussian")
    first, second = e[k - 2], e[k - 3]
    # A normal tail with means 1 and 2, variances 4 and 10, and covariance 2.
    newer, older = 1 + 2 * first, 2 + first + 3 * second
    state = {y[k - 1]: 1, y[k - 2]: 2, var_y[k - 1]: 4, var_y[k - 2]: 10, cov[k - 1]: 2}
    output = duffing(newer, older, 0)
    mean = averaged(output)
    expected = {y[k]: mean, var_y[k]: averaged((output - mean) ** 2), cov[k]: averaged(output * (newer - 1))}
    assert {equation.lhs for equation in equations} == set(expected)
    for equation in equations:
        assert same(equation.rhs.subs(state), expected[equation.lhs])
    assert "# cov_y_y_lag1[k] is the covariance of y[k] and y[k-1]" in str(equations)


def test_a_large_result_is_shown_in_steps_that_give_its_value():
    model = narmaxc.parse("y[k] = u[k] - 0.1*y[k-1]^2 + e[k]; e ~ Bernoulli(0.5)")
    output, *steps = derive(model, "l-approx", 5)
    inputs = [Rational(n, 7) for n in (1, -2, 3, 5, -4, 2)]
    values = {u[k - lag]: value for lag, value in enumerate(inputs)} | {y[k - 6]: Rational(1, 3)}
    assert len(steps) > 10
    for step in steps:
        values[step.lhs] = step.rhs.xreplace(values)
    total = 0
    for noises in product((0, 1), repeat=6):
        value = Rational(1, 3)
        for drive, noise in zip(reversed(inputs), noises, strict=True):
            value = drive - value**2 / 10 + noise
        total += value
    assert output.rhs.xreplace(values) == total / 64


def test_parameters_stay_symbolic():
    model = narmaxc.parse("param a = 2; param s = 1; y[k] = u[k]/a + a*y[k-1]^2 + e[k]; e ~ Normal(0, s)")
    a, s = sympy.symbols("a s")
    (equation,) = derive(model)
    assert same(equation.rhs, u[k] / a + a * ((u[k - 1] / a + a * y[k - 2] ** 2) ** 2 + s**2))


@pytest.mark.parametrize("name", ["sin", "cos", "tanh", "exp", "log", "sqrt", "abs", "sign"])
def test_functions_become_sympys(name):
    (equation,) = derive(narmaxc.parse(f"y[k] = {name}(2*u[k] + 1) + max(u[k], 1) - min(u[k], 0.25)"))
    assert float(equation.rhs.subs(u[k], 0.5)) == pytest.approx(getattr(np, name)(2.0) + 0.75)


def test_outputs_come_first_in_their_order():
    equations = derive(narmaxc.parse("b[k] = a[k-1]; a[k] = b[k-2]^2 + e[k]; e ~ Normal(0, 1)"), "gaussian")
    assert [str(equation.lhs) for equation in equations[:2]] == ["b[k]", "a[k]"]
    assert len(equations) == len(list(equations)) > 2


def test_made_up_names_avoid_the_users():
    model = narmaxc.parse("param k = 2; y[t] = k*var_y[t] + y[t-1]^2 + e[t]; e ~ Normal(0, 1)")
    t, variance = sympy.Symbol("t"), sympy.IndexedBase("var_y_2")
    mean, carried = derive(model, "gaussian")
    assert mean == sympy.Eq(y[t], k * var_y[t] + y[t - 1] ** 2 + variance[t - 1])
    assert carried.lhs == variance[t]


def test_the_text_of_a_fitted_model_keeps_the_digits_of_float64():
    model = example("dc_generator")
    equations = derive(model, "noise-free")
    assert list(derive(narmaxc.parse(str(equations)), "noise-free")) == list(equations)


def test_long_coefficients_are_rounded_only_in_print():
    equations = derive(narmaxc.parse("y[k] = (0.1234567890123456*u[k])^2 + u[k-1]/3"))
    assert code(equations) == [f"y[k] = 1/3*u[k-1] + {float(Rational('0.1234567890123456') ** 2)!r}*u[k]^2"]
    assert equations[0].rhs.coeff(u[k], 2) == Rational("0.1234567890123456") ** 2


def test_a_models_own_size_is_no_reason_to_refuse_it():
    model = narmaxc.parse("y[k] = " + " + ".join(f"{lag + 2}*u[k-{lag}]" for lag in range(1500)))
    assert narmaxc.parse(str(derive(model))) == model


def test_what_nobody_could_read_is_refused():
    with pytest.raises(NarmaxError, match=r"too many to read[\s\S]*smaller depth"):
        derive(example("f16"), "gaussian", 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "l-aprox"}, "did you mean l-approx"),
        ({"method": "nope", "form": "hermite"}, "unknown method"),
        ({"form": "hermit"}, "did you mean hermite"),
        ({"depth": -1}, "whole number"),
        ({"depth": 3, "max_ops": 50}, "largest depth that fits"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(NarmaxError, match=message):
        derive(example("quadratic"), **options)


def test_text_in_place_of_a_model_is_refused():
    with pytest.raises(NarmaxError, match="expected a Model"):
        derive("y[k] = u[k]")
