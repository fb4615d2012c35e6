"""Equations in LaTeX, as authors and equation editors write them."""

import pytest
import sympy

from narmaxc import NarmaxError, NarmaxWarning, parse
from tests.language.refitting import below_the_note, refitted

PLAIN = "y[k] = 0.5*u[k] - 0.1*y[k-1]^2"
BODY = "y(k) = 0.5u(k) - 0.1y^2(k-1)"
NOISES = "\nξ ~ Normal(0, 1); ε ~ Normal(0, 1)"


@pytest.mark.parametrize(
    "text",
    [
        f"${BODY}$",
        f"${BODY}$.",
        f"$$\n{BODY},\n$$",
        rf"\[ {BODY}. \]",
        rf"\( {BODY} \)",
        f"\\begin{{equation}}\\label{{eq:my_model-1}}\n  {BODY} % fitted\n\\end{{equation}}",
        f"\\begin{{equation*}}\n\\begin{{split}}{BODY}\\end{{split}}. \\tag{{4a}}\n\\end{{equation*}}",
        "\\begin{equation}\ny(k) = 0.5\nu(k) - 0.1y^2(k-1)\n\\end{equation}",
        "\\begin{align}\ny_k ={}& 0.5u_k \\nonumber \\\\[2pt]\n&\\quad {}- 0.1y_{k-1}^2 \\\\\n\\end{align}",
        r"\begin{eqnarray} y(k) &=& 0.5u(k) - \\ && 0.1y^{2}(k-1) \end{eqnarray}",
        r"\begin{array}{rcl} {y(k)} & = & {0.5u(k) - 0.1y^2(k-1)} \end{array}",
        r"y_{k} = 0.5\,u_{k} - 0.1\;y_{k-1}^{2}",
        r"$y_k = 0.5~u_k - 0.1y^2_{k-1}$",
        r"$y_t = 0.5u_t - 0.1y_{t-1}y_{t-1}$",
        r"y[n] = 5\cdot10^{-1} \cdot u[n] - 1\times 10^{-1}\,y[n-1]^2",
        r"y(k) = \frac{1}{2}u(k) - \dfrac{y(k-1)^2}{2 \cdot 5}",
        r"y(k) = \frac12u(k) - \tfrac{1}{10}\left[y(k-1)\right]^2",
        r"y(k) = 0.1\left( 5u(k) \right. \\ \left. - y^2(k-1) \right)",
        r"y(k) = 0.1\Big\{5u(k) - \bigl(y(k-1)\bigr)^2\Big\}",
        r"y\left( k \right) = 0.5u\left( k \right) - 0.1{y^2}\left( {k - 1} \right)",
        r"${{y}_{k}}=0.5{{u}_{k}}-0.1{y_{k-1}}^{2}$",
        r"\mathrm{y}(k) = 0.5\text{u}(k) - 0.1{\rm y}^2(k{-}1)",
        r"$y(k) = au(k) + b_1y^2(k-1)$, \text{ where } $a = 0.5, \quad b_{1} = -0.1$",
        "y(k) = \\theta_1u(k) - \\alpha y^2(k-1)\n\\theta_{1} = 0.5\nalpha = 0.1",
        r"\omega_{n} = 0.5; y(k) = \omega_n u(k) - 0.1y^2(k-1)",
        r"$y_{i+1} = 0.5u_{i+1} - 0.1y_i^2$",
    ],
)
def test_spellings_of_one_model(text):
    assert parse(text) == parse(PLAIN)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (r"\xi_{k-1}\xi_k + \varepsilon(k)\epsilon(k-1)", "ξ[k-1]*ξ[k] + ε[k]*ε[k-1]"),
        (r"\xi^2_k + u_ky_{k-1} + \xi_ku_k", "ξ[k]^2 + u[k]*y[k-1] + ξ[k]*u[k]"),
        (r"u_{1}^{2}(k-1) + u^2_{2,k} + u^{3}_{1}(k)", "u1[k-1]^2 + u2[k]^2 + u1[k]^3"),
        (r"u_1(k) + u_{1}(k-1) + u_{1,k-2}", "u_1[k] + u_1[k-1] + u_1[k-2]"),
        (r"T_{\mathrm{in}}(k) + T_\text{in}(k-1) + T_{in,k-2}", "T_in[k] + T_in[k-1] + T_in[k-2]"),
        (r"\mathrm{flow\_2}_k + \bar{u}_{k} + \hat x(k)", "flow_2[k] + ū[k] + x̂[k]"),
        (r"\sin(u_k) + \tanh\left(u_k\right) + \exp\{-u_k\}", "sin(u[k]) + tanh(u[k]) + exp(-u[k])"),
        (r"\cos^2(u_k) + \ln u_{k-1} + \sqrt{u_k + 1}u_k", "cos(u[k])^2 + log(u[k-1]) + sqrt(u[k]+1)*u[k]"),
        (r"\operatorname{sgn}(u_k) + \max\{0, u_k\}", "sign(u[k]) + max(0, u[k])"),
        (r"e^{-u_k^2}u_k + \mathrm{e}^{2u_k}", "exp(-u[k]^2)*u[k] + exp(2*u[k])"),
        (r"\left|{u_k - 1}\right| + \lvert 2\lvert u_k\rvert - 1\rvert", "abs(u[k]-1) + abs(2*abs(u[k])-1)"),
        (r"2\pi", "2*pi"),
        (r"\sum_{i=1}^{2} y(k-i) + u(k)", "y[k-1] + y[k-2] + u[k]"),
        (r"u_k\sum\limits_{i=0}^1 (i+1)u_{k-i}", "u[k]^2 + 2*u[k]*u[k-1]"),
        (r"\sum^{2}_{j=1} u^j(k-j) - \sum_{j=1}^{0} y(k-j)", "u[k-1] + u[k-2]^2"),
        (r"\sum_{i=1}^2 \left(u_i(k) + u_{i,k-i}^{i+1}\right)", "u1[k] + u2[k] + u1[k-1]^2 + u2[k-2]^3"),
        (r"\sum_{i=1}^{2}\sum_{j=i}^{2} u(k-i)u(k-j)", "u[k-1]^2 + u[k-1]*u[k-2] + u[k-2]^2"),
    ],
)
def test_each_means_what_it_shows(typed, meant):
    latex, plain = f"$y_k = \\xi_k + \\epsilon_k + {typed}$", f"y[k] = ξ[k] + ε[k] + {meant}"
    assert parse(latex + NOISES) == parse(plain + NOISES)


@pytest.mark.parametrize(
    "text",
    [
        r"a_1 = 2; a_2 = 3; n = 2; y(k) = \sum_{i=1}^{n} a_i u(k-i)",
        r"a1 = 2; a2 = 3; n = 2; y(k) = \sum_{i=1}^na_iu(k-i)",
        r"a_{1} = 2; a_{2} = 3; n_a = 2; y_k = \sum_{i=1}^{n_a} a_{i}u_{k-i}",
        r"\theta_1 = 2; \theta_2 = 3; y(t) = \sum_{i=0}^{1} \theta_{i+1} u(t-i-1)",
        r"b_1 = 2; b_2 = 3; y[n] = \sum_{k=1}^{2} b_k u[n-k]",
        r"c_{11} = 2; c_{1,2} = 3; y(k) = \sum_{i=1}^{1}\sum_{j=1}^{2} c_{ij} u(k-j)",
        r"a_1 = 2; a_2 = 3; y(k) - \sum_{i=1}^{2} a_i u(k-i) = 0",
    ],
)
def test_a_sum_takes_indexed_constants(text):
    assert parse(text) == parse("y[k] = 2*u[k-1] + 3*u[k-2]")


def test_columns_hold_statements_and_are_never_multiplied():
    assert parse("a &= 2 & y_k &= au_k") == parse("y[k] = 2*u[k]")
    with pytest.raises(NarmaxError, match="expected '='"):
        parse("y[k] = u[k] & u[k-1]")


def test_a_system_behind_a_brace():
    rows = r"x_1(k+1) = x_2(k), \\ x_2(k+1) = -0.5x_1(k) + u(k)"
    meant = parse("x_1[k] = x_2[k-1]; x_2[k] = -0.5*x_1[k-1] + u[k-1]")
    assert parse(rf"\begin{{cases}} {rows} \end{{cases}}") == meant
    assert parse(rf"\left\{{ \begin{{array}}{{l}} {rows} \end{{array}} \right.") == meant


def test_what_sympy_prints_is_read_back():
    k, y, u = sympy.Symbol("k"), sympy.Function("y"), sympy.IndexedBase("u")
    right = y(k - 1) ** 2 / 3 - 2.5e-7 * sympy.sin(u[k]) ** 2 * sympy.Abs(u[k - 2] - 1) + sympy.exp(-u[k])
    meant = "y[k] = y[k-1]^2/3 - 2.5e-7*sin(u[k])^2*abs(u[k-2] - 1) + exp(-u[k])"
    assert parse(sympy.latex(sympy.Eq(y(k), right))) == parse(meant)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (r"\mathcal{N}(0, 1)", "Normal(0, 1)"),
        (r"\mathcal{N}\left(0, 0.1^2\right)", "Normal(0, var=0.01)"),
        (r"N(1, \sigma^{2}), \quad \sigma = 3", "Normal(1, var=9)"),
        (r"\mathcal{U}[-1, 1]", "Uniform(-1, 1)"),
    ],
)
def test_a_noise(typed, meant):
    assert parse(rf"y_k = \xi_k, \quad \xi_k \sim {typed}") == parse(f"y[k] = ξ[k]; ξ ~ {meant}")


def test_a_plain_line_can_declare_the_noise_of_a_formula():
    assert parse("$y_k = \\xi_k$\nxi~Normal(0, 2)") == parse("y[k] = xi[k]; xi ~ Normal(0, 2)")


def test_a_number_that_is_set_apart_is_no_factor():
    with pytest.warns(NarmaxWarning, match=r"1:39: \(7\) is taken as the equation's number"):
        assert parse(rf"$${BODY} \qquad (7)$$") == parse(PLAIN)


def test_a_constant_in_latex_can_be_given_another_value():
    model = parse(r"\alpha = \left(\frac{1}{2}\right); b_{1} = {\alpha}; y_k = \alpha u_k + b_1")
    changed = refitted(model, {"α": 2, "b_1": 3})
    assert below_the_note(changed._text) == r"\alpha = 2.0; b_{1} = 3.0; y_k = \alpha u_k + b_1"


@pytest.mark.parametrize(
    ("right", "marked", "advice"),
    [
        (r"\alpha\,u_k", r"\alpha", "unknown name α"),
        (r"0.5 \cdot a_1y_{k-1}", "a_1", "unknown name a_1"),
        (r"\left(\xi_{k+1}\right)", r"\xi_{k+1}", "future"),
        (r"\frac{u_k}{0}", r"\frac{u_k}{0}", "division by zero"),
        (r"2.5e^{-3}u_k", "2.5e^{-3}", "2.5e-3 for a power of ten"),
        (r"\,u_k^{(2)}", "{(2)}", "may be a label"),
        (r"\frac{1}", r"\frac{1}", "lacks an argument"),
        (r"\frac{1}{2", "{", "never closed"),
        (r"u_k + \cdots + u_{k-5}", r"\cdots", "write out every term"),
        (r"\dot{u}_k", r"\dot", "discrete time"),
        (r"\Delta u_k", r"\Delta", "u[k] - u[k-1]"),
        (r"\sqrt[3]{u_k}", r"\sqrt", "only the square root"),
        (r"\sin^{-1}(u_k)", r"\sin^{-1}(u_k)", "inverse"),
        (r"\sin u_k u_{k-1}", r"\sin u_k", "where the argument"),
        (r"\sin\frac{\pi}{2}u_k", r"\sin\frac{\pi}{2}", "where the argument"),
        (r"\log_{10}(u_k)", r"\log_{10}", "unknown function"),
        (r"2\,{u_k + 1}", "{u_k + 1}", "two readings"),
        (r"\,{2u_k}^2", "{2u_k}", "two readings"),
        (r"\,u_k^23", "^23", "first digit"),
        (r"u_k - \\ - 1", "-", "minus sign too"),
        (r"\,5% u_k", "%", "unexpected character"),
        (r"\,0{,}5u_k", "0{,}5", "decimal comma"),
        (r"\begin{cases} 1 \\ -1 \end{cases}", r"\begin{cases}", "no cases"),
        (r"\sum_{i=1}^{n} u_{k-i}", "n", "'n = 1'"),
        (r"\sum_{i=1}^{2} a_i u_{k-i}", "a_i", "unknown name a1"),
        (r"\sum_{i=1}^{2} u_k + u_{k-i}", "i", "unknown name i"),
        (r"\sum_{i=0}^{2} y_{k-i}", "y_{k-i}", "same sample"),
        (r"\sum_{i=1}^{2.5} u_k", "{2.5}", "whole number"),
        (r"\sum_{i=3}^{1} u_k", r"\sum_{i=3}^{1} u_k", "downwards"),
        (r"\sum_i u_k", r"\sum_i u_k", "two limits"),
        (r"\sum_{i=1}^{10^{9}} u_k", r"\sum_{i=1}^{10^{9}} u_k", "limit of 200,000"),
    ],
)
def test_a_refusal_marks_the_text_as_it_was_written(right, marked, advice):
    with pytest.raises(NarmaxError) as caught:
        parse(f"# A title\ny_k = {right}")
    line, marks = caught.value.excerpt.splitlines()
    assert line[marks.index("^") : len(marks)] == marked
    assert caught.value.where == f"<model>:2:{marks.index('^') - 1}"
    assert advice in str(caught.value)
