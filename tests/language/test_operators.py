"""Quotients, powers, comparisons and functions have the values that Python gives them, and print back."""

import math

import pytest

from narmaxc import NarmaxError, NarmaxWarning, parse
from narmaxc._model.functions import evaluate

U, Y, A = 0.5, 2.25, 1.5
VALUES = {("u", 0): U, ("y", 1): Y, ("a",): A}


def model_of(right):
    return parse(f"param a = 1; y[k] = {right}")


@pytest.mark.parametrize(
    ("right", "value"),
    [
        ("u[k]/y[k-1]*a", U / Y * A),
        ("u[k]/y[k-1]/a", U / Y / A),
        ("1/2u[k]", U / 2),
        ("y[k-1]/a u[k]", Y / A * U),
        ("1/3/(1 + y[k-1])^2", 1 / 3 / (1 + Y) ** 2),
        ("1/(1/u[k] + 1/y[k-1])", 1 / (1 / U + 1 / Y)),
        ("a/(1/u[k])", A * U),
        ("1/-u[k]^2", -4),
        (r"\frac{u_k}{1 + y_{k-1}^2} u_k", U * U / (1 + Y * Y)),
        ("y[k-1]^0.5", 1.5),
        ("y[k-1]^-0.5", 1 / 1.5),
        ("y[k-1]^(1/3)", Y ** (1 / 3)),
        ("y[k-1]^1/3", Y / 3),
        ("y[k-1]^-1 u[k]", U / Y),
        ("y⁻²(k-1)", Y**-2),
        ("y^{3/2}(k-1)", Y**1.5),
        ("-abs(-y[k-1])^1.5", -(Y**1.5)),
        ("(y[k-1]^1.5)^2", Y**3),
        ("(y[k-1]^1.5)^0.1", Y**0.15),
        ("y[k-1]^1.5^2", Y**2.25),
        ("1/y[k-1]^-1.5", Y**1.5),
        ("(1/y[k-1])^1.5", Y**-1.5),
        ("(2y[k-1])^(a - 1)", (2 * Y) ** 0.5),
        ("y^a(k-1) + (2/3)^-a + a^a^a", Y**A + 1.5**A + A**A**A),
        ("u[k] + 2 > y[k-1]", 1),
        ("3(u[k] < 0.5) + 5(u[k] <= 0.5) + 7(u[k] > 0.5) + 11(u[k] >= 0.5)", 16),
        ("3(u[k] == 0.5) + 5(u[k] != 0.5) + 7(u[k] ~= 1) + 11(u[k] ≠ 1)", 21),
        ("3[u[k] ≤ 1] + 5[u[k] ≥ 1]", 3),
        (r"3(u_k \le 1) + 5(u_k \geq 1) + 7(u_k \neq 1) + 11(u_k \lt 1) + 13(u_k \gt 1)", 21),
        ("0 < y[k-1] < 2", 0),
        ("3 > y[k-1] >= 2 > u[k]", 1),
        ("(u[k] < 1) < 1", 0),
        ("|u[k]| <-1", 0),
        ("(u[k] > 0)|y[k-1]|", Y),
        ("1/(u[k] > 0) + (u[k] > 0)^2", 2),
        (r"\sum_{i=1}^{3} u_k > 1", 1),
        ("tan(u[k]) + sinh(u[k])*cosh(a)", math.tan(U) + math.sinh(U) * math.cosh(A)),
        ("atan(u[k]) + arctan(y[k-1]) + erf(u[k])", math.atan(U) + math.atan(Y) + math.erf(U)),
        ("sigmoid(u[k]) + expit(-u[k])", 1),
        ("clip(y[k-1], -1, a) + clamp(u[k], 1, 2) + clip(u[k], 0, 1)", A + 1 + U),
        ("floor(-y[k-1]) + 2⌊y[k-1]⌋", 1),
        (r"\left\lfloor y_{k-1} \right\rfloor \tan^2{u_k}", 2 * math.tan(U) ** 2),
        (r"\arctan u_k + \operatorname{erf}{\left(u_k\right)}", math.atan(U) + math.erf(U)),
    ],
)
@pytest.mark.filterwarnings("ignore:.*compares all that stands")
def test_a_value(right, value):
    model = parse(f"param a = 1; y_k = {right}")
    assert evaluate(dict(model._equations)["y"], VALUES.get) == pytest.approx(value, rel=1e-14)
    assert parse(str(model)) == model


@pytest.mark.parametrize(
    ("right", "folded"),
    [
        ("(0.1 + 0.2 == 0.3) + (1 < 2 < 2) + 2(1 != 2)", "3"),
        ("floor(0.3/0.1) + floor(-1/2) + clip(7, 0, 1/4)", "2.25"),
        ("sigmoid(0) + erf(0) + cosh(0) + sinh(0) + tan (0)", "1.5"),
        ("4atan(1)", "3.1415926535897932"),
        ("4^-0.5", "0.5"),
        ("u[k - floor(2.5)]", "u[k-2]"),
    ],
)
def test_constants_are_folded(right, folded):
    assert str(parse(f"y[k] = {right}")) == f"y[k] = {folded}"


def test_printing_has_no_needless_brackets():
    text = "y[k] = u[k]/y[k-1] + abs(u[k])^1.5 - y[k-1]^(1/3) + 2*(u[k] < 1) + u[k]^a"
    assert str(parse(f"param a = 1\n{text}")) == f"param a = 1\n{text}"


@pytest.mark.parametrize(
    ("right", "advice"),
    [
        ("1/u[k] y[k-1]", "a/(b*c)"),
        ("1/(1 + u[k])(2 + u[k])", "a/(b*c)"),
        ("1/u[k] a", "a/(b*c)"),
        ("y[k-1]^u[k]", "exp(b*log(a))"),
        ("u[k]/(1 > 2)", "division by zero"),
        ("cosh(1000)", "no finite value"),
        ("0 < u[k] > 1", "a chain runs one way"),
        ("a == u[k] == 1", "a chain runs one way"),
        ("u[k-1 > 0]", "expected ']'"),
        ("(u[k] = 0)", "=="),
        ("(u[k] > 0) | (a > 0) | (a < 2)", "max(a, b) for 'or'"),
        ("(u[k] > 0 || a > 0)", "max(a, b) for 'or'"),
        ("(u[k] > 0) & (a > 0)", "a*b for 'and'"),
        ("(u[k] > 0 && a > 0)", "a*b for 'and'"),
        ("u[k] > 0 and a > 0", "a*b for 'and'"),
        ("!u[k]", "1 - a for 'not'"),
        (r"2\,{u[k] > 0}", "two readings"),
        ("clip(u[k], 1)", "three arguments"),
        ("clip(u[k], 1, -1)", "lower bound here is above"),
        (r"\tan^{-1}(u[k])", "the inverse is atan"),
        ("1; z[k] == 2", "write one ="),
    ],
)
def test_what_is_unclear_or_wrong_is_refused(right, advice):
    with pytest.raises(NarmaxError) as caught:
        model_of(right)
    assert advice in str(caught.value)


def test_a_remark_of_a_paper_is_no_silent_comparison():
    with pytest.warns(NarmaxWarning, match="1:22: this compares all that stands before it"):
        parse("h(k) = h(k-1) - q(k) ≥ 0")
    assert parse("h(k) = (h(k-1) - q(k) ≥ 0)") == parse("h(k) = h(k-1) - q(k) >= 0")


def test_the_zero_of_a_divisor_is_no_operating_point():
    assert model_of("1/(y[k-1] + 3) + (u[k] + 2)^-1")._centres == ()
    assert model_of("1/(1 + (y[k-1] - 300)^2)")._centres == (("y", 300),)
