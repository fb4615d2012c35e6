"""The forms that equations have in papers: other left sides, time indices, lags, subscripts and bars."""

import pytest

import narmaxc
from narmaxc import NarmaxError, parse

PLAIN = "y[k] = 0.6*y[k-1] + 0.4*u[k-1]"


@pytest.mark.parametrize(
    "text",
    [
        "y(k+1) = 0.6y(k) + 0.4u(k)",
        "y[t-1] = 0.6y[t-2] + 0.4u[t-2]",
        "y_{k+1} = 0.6y_k + 0.4u_k",
        "yₖ₊₂ = 0.6yₖ₊₁ + 0.4uₖ₊₁",
        "y(k) - 0.6y(k-1) = 0.4u(k-1)",
        "y_k - 0.6y_{k-1} - 0.4u_{k-1} = 0",
        "5y(k+1) - 3y(k) = 2u(k)",
        "a = 5\n-3y(k-1) + a y(k) = 2u(k-1)",
        "a = 2.5; a(y(k) - y(k-1)) = u(k-1) - y(k-1)",
        "h = 0.4\n(y[k+1] - y[k])/h = u[k] - y[k]",
        "y(i) = 0.6*y(i-1) + 0.4*u(i-1)",
        "y[j+1] = 0.6y[j] + 0.4u[j]",
        "y(τ) = 0.6y(τ−1) + 0.4u(τ−1)",
        "y_m = 0.6y_{m-1} + 0.4u_{m-1}",
        "k = 0.4; K_i = 0.6; y(i) = K_i y(i-1) + k u(i-1)",
        "d = 1; y[k] = 0.6*y[k-d] + 0.4*u[k-d]",
        "y[k] = 0.6*y[k-1] + 0.4*u[k-d-1]\nd = 0",
        "n_k = 2; y_k = 0.6y_{k-1} + 0.4u_{k-n_k+1}",
        "d = 3; y(t+d) = 0.6y(t+d-1) + 0.4u(t+(d-1))",
        "y(k|k-1) = 0.6y(k-1) + 0.4u(k-1)",
        r"y_{k+1} = y_k + \Delta t (u_k - y_k), \quad \Delta t = 0.4",
        "y(k) = 0.2[3y(k-1) + 2u(k-1)].",
        "y(k) = a*y(k-1) + b*u(k-1), a = 0.6, b = 0.4",
        "y(k) = 0.6y(k-1) + 0.4u(k-1),   (7)",
        "y(k) = 0.6y(k-1)\n + b*u(k-1), b = 0.4",
        "-y(k) = -0.6y(k-1) - 0.4u(k-1)",
        "y(k) = 0.6y(k-1) + 4x10^-1u(k-1)",
        "y(k) = 6 x 10⁻¹ y(k-1) + 0.4u(k-1)",
    ],
)
def test_spellings_of_one_model(text):
    assert parse(text) == parse(PLAIN)


@pytest.mark.parametrize(
    ("text", "response"),
    [
        ("y(k) - 0.6y(k-1) = 0.4u(k-1)", [0, 0.4, 0.64, 0.784]),
        ("y(k) = 0.6y(k-1) + 0.3|u(k-1)|", [0, 0.3, 0.48, 0.588]),
        ("d = 2\ny[k] = 0.6*y[k-1] + 0.4*u[k-d]", [0, 0, 0.4, 0.64]),
        (r"y(k) = 0.2y(k-1) + 0.1y(k-1)\sum_{i=1}^{3}y(k-i) + u(k-1)", [0, 1, 1.3, 1.559]),
    ],
)
def test_the_step_response(text, response):
    assert narmaxc.compile(parse(text), backend="python").simulate([1] * 4) == pytest.approx(response)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("y_{1,k} = 0.6y_{1,k-1} + 0.4u_{2,k-1}", "y1[k] = 0.6*y1[k-1] + 0.4*u2[k-1]"),
        ("y_{1t} = y_{1,t-1} + u_{t-1,2}", "y1[k] = y1[k-1] + u2[k-1]"),
        ("x_{a,i+1} = x_{b,i}; x_{b,i+1} = u_i", "x_a[k] = x_b[k-1]; x_b[k] = u[k-1]"),
        ("K_{p} = 2; param a_{1} = 1; y(k) = K_p a_{1}u(k)", "param a1 = 1; y[k] = 2*a1*u[k]"),
        (
            "y(k) = |u(k)||y(k-1)| - 2|u(k) - |y(k-1)||",
            "y(k) = abs(u(k))abs(y(k-1)) - 2abs(u(k) - abs(y(k-1)))",
        ),
        ("y(k) = u(k)|u(k)|^2", "y[k] = u[k]*abs(u[k])^2"),
        ("param a = 2; a*y[k] - y[k-1] = u[k]", "param a = 2; y[k] = (y[k-1] + u[k])/a"),
        ("y(k+1) = e(k+1) + e(k); e(k) ~ N(0, 1)", "y[k] = e[k] + e[k-1]; e ~ Normal(0, 1)"),
        ("x(k+1) = z(k)\nz(k) - z(k-1) - z(k-2) = x(k-1)", "x(k) = z(k-1); z(k) = z(k-1) + z(k-2) + x(k-1)"),
        ("yˆ(k) = 0.5yˆ(k−1) + u(k)", "ŷ[k] = 0.5*ŷ[k-1] + u[k]"),
        ("ˆy(k) = 0.5ˆy(k−1) + u(k)", "ŷ[k] = 0.5*ŷ[k-1] + u[k]"),
    ],
)
def test_each_means_what_its_author_meant(typed, meant):
    assert parse(typed) == parse(meant)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("n = 3; a = 2; y(k) = a(n-1)u(k) + 2^a(n-1)", "y[k] = 4*u[k] + 8"),
        ("u_i = 2; y_i = 3u_i; y(k) = y_i", "y[k] = 6"),
        ("y(k) = 2x10^2(k-1) + a_1b(k)", "y[k] = 2*x10[k-1]^2 + a_1b[k]"),
        ("y(k) = 2{u(k) + 1}^10", "y[k] = 2*(u[k] + 1)^10"),
        ("y(k) = u_{n} + u_{t-1} *\n(7)", "y[k] = u[k] + 7*u[k-1]"),
    ],
)
def test_plain_text_is_not_read_by_the_rules_of_papers(typed, meant):
    assert parse(typed) == parse(meant)


def test_a_bracket_on_the_left_counts_once_towards_the_operating_point():
    assert parse("2(y[k] - 300) = (y[k-1] - 200)")._centres == ()


@pytest.mark.parametrize(
    ("text", "place", "advice"),
    [
        ("y(k+1) = u(k+2)", "1:10", "future"),
        ("y(k) - u(k+1) = 0", "1:8", "future"),
        ("y(k+99999) = u(k-2)", "1:14", "above the limit"),
        ("y(k)^2 = u(k)", "1:1", "cannot be solved for y"),
        ("tanh(y(k)) + y(k) = u(k)", "1:1", "cannot be solved for y"),
        ("0y(k) + y(k-1) = u(k)", "1:1", "coefficient 0"),
        ("(7) y(k) = u(k)", "1:1", "the equation's label"),
        ("1. x(k) = u(k)\n2. y(k) = u(k)", "1:1", "the equation's label"),
        ("- y(k) = u(k)", "1:1", "the equation's label"),
        ("y(k) = u(k-²)", "1:12", "expected a number"),
        ("y(k) = u^{(2)}(k)", "1:8", "unknown name u"),
        ("A(q)y(k) = B(q)u(k)", "1:1", "shift operator"),
        ("A(z^-1)y(k) = u(k)", "1:1", "shift operator"),
        ("1 + 2 = u(k)", "1:1", "no signal"),
        ("0.4u(k) + 0.6y(k-1) = y(k)", "1:1", "whether u or y is the output"),
        ("(1 - 0.6q^-1)y(k) = u(k)", "1:9", "shift operator"),
        ("x(k+1) = y(k+1); y(k) = 2x(k)", "1:10", "x -> y -> x"),
        ("y(i) = u[j]", "1:10", "the time index i"),
        ("K_p = 2*T_p; y(k) = K_p", "1:9", "unknown name T_p"),
        ("y[k] = u[k-d]", "1:12", "'d = 1'"),
        ("d = 1.5; y[k] = u[k-d]", "1:20", "whole number"),
        ("param d = 1; y[k] = u[k-d]", "1:24", "leave out the word param"),
        ("y[k] = u[k-u[k]]", "1:11", "cannot depend on a signal"),
        ("y[k] = |2|u[k]| - 1|", "1:15", "which bars"),
        ("a = 2; y[k] = a[1]*u[k]", "1:16", "not a time index"),
        ("y(k) = y(k-1)2", "1:14", "write ^2 for a power"),
        ("y(k) = asin(u(k))", "1:8", "the functions are"),
        ("y(k) = sat(u(k))", "1:8", "clip(x, low, high)"),
        ("param a = 1, b = 2; y(k) = a b", "1:12", "line of its own"),
    ],
)
def test_refusals(text, place, advice):
    with pytest.raises(NarmaxError) as caught:
        parse(text)
    assert caught.value.where == f"<model>:{place}"
    assert advice in str(caught.value)


@pytest.mark.parametrize("family", ["N", "𝒩", "Gaussian", r"\mathcal{N}"])
def test_the_short_normal_is_refused_with_both_readings(family):
    with pytest.raises(NarmaxError, match="variance or the standard deviation") as caught:
        parse(f"y[k] = e[k]\ne ~ {family}(0, 0.01)")
    assert "Normal(0, var=0.01)" in caught.value.hint
    assert "Normal(0, std=0.01)" in caught.value.hint


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("G(z) = 0.4/(z - 0.6)", "narmaxc import"),
        (r"\Delta y_t = 0.5 \Delta y_{t-1}", "write out a difference"),
        ("y(k) = u(k), y(0) = 0", "starting value"),
        (r"y(k) = u(k), \quad k = 1, \ldots, N", "delete a range"),
        ("y(k) ≈ u(k)", "write ="),
        ("yðkÞ ¼ uðkÞ", "some PDFs"),
    ],
)
def test_what_stands_around_an_equation_gets_a_hint_of_its_own(text, hint):
    with pytest.raises(NarmaxError) as caught:
        parse(text)
    assert hint in caught.value.hint
