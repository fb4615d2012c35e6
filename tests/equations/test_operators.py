"""Quotients, powers and comparisons in each form that derive prints."""

import pytest
import sympy

import narmaxc
from narmaxc._cli import main


@pytest.fixture
def printed(tmp_path, capsys):
    def derive(right_side, *options):
        (tmp_path / "plant.narmax").write_text(f"y[k] = {right_side}")
        assert main(["derive", str(tmp_path / "plant.narmax"), *options]) == 0
        return capsys.readouterr().out

    return derive


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("-2*u[k]/(1 + v[k])", r"-\frac{2 \, u_{k}}{1 + v_{k}}"),
        ("1/u[k]/u[k]/(1 + v[k])", r"\frac{1}{\left(1 + v_{k}\right) \, u_{k}^{2}}"),
        ("u[k]^0.3", "u_{k}^{0.3}"),
        ("(2*u[k])^1.5", r"\left(2 \, u_{k}\right)^{1.5}"),
        ("(u[k] >= 0.3)", r"\left(u_{k} \ge 0.3\right)"),
        ("floor(u[k]/0.01)", r"\left\lfloor 100 \, u_{k}\right\rfloor"),
    ],
)
def test_latex(printed, text, latex):
    assert f"y_{{k}} &= {latex}\n" in printed(text, "--format", "latex")


def test_the_program_has_operators_between_their_operands(printed):
    listing = printed("(u[k] > 0.1)/u[k]^0.3", "--form", "program", "--optimised")
    assert "= u.u > 0.1\n" in listing and "= u.u ^ 0.3\n" in listing and " / %" in listing


def test_sympy_has_the_model_as_it_is_written():
    (equation,) = narmaxc.derive(narmaxc.parse("y[k] = floor(u[k]/0.01) + (u[k] > 0.1)*u[k]^1.5/(1 + u[k])"))
    u = sympy.IndexedBase("u")[sympy.Symbol("k")]
    is_above = sympy.Piecewise((1, u > sympy.Rational(1, 10)), (0, True))
    assert equation.rhs == sympy.floor(100 * u) + is_above * u ** sympy.Rational(3, 2) / (1 + u)
