"""Equations as LaTeX."""

import re

import pytest

import narmaxc
from narmaxc import derive
from tests.support import example


def latex_of(text):
    return derive(narmaxc.parse(text)).latex()


def test_example_2_is_typeset_like_the_paper():
    row = r"y_{k} &= u_{k} - 0.1 \, u_{k-1}^{2} - 0.1 - 0.001 \, y_{k-2}^{4} + 0.02 \, u_{k-1} \, y_{k-2}^{2}"
    assert derive(example("quadratic"), "l-approx", 1).latex().endswith(f"\n{row}\n\\end{{aligned}}")


def test_a_notebook_shows_the_same_latex():
    equations = derive(example("offset"), form="hermite")
    assert equations._repr_latex_() == f"$$\n{equations.latex()}\n$$"
    assert r"\mathrm{He}_{2}\left(e_{k-1}\right)" in equations.latex()
    assert repr(equations) == str(equations)


@pytest.mark.parametrize(
    ("name", "typeset"),
    [
        ("lambda", r"\mathrm{lambda}"),
        ("udot", r"\mathrm{udot}"),
        ("def", r"\mathrm{def}"),
        ("u1", r"\mathrm{u1}"),
        ("a_b__c", r"\mathrm{a\_b\_\_c}"),
        ("Δp", r"\mathrm{{\Delta}p}"),
        ("λ", r"{\lambda}"),
        ("é", r"\text{é}"),
    ],
)
def test_names_stay_text(name, typeset):
    assert f"&= {typeset}_{{k-1}}^{{2}}\n" in latex_of(f"y[k] = {name}[k-1]^2")
    assert f"&= {typeset}^{{2}}\n" in latex_of(f"param {name} = 1; y[k] = {name}^2")


@pytest.mark.parametrize(
    ("right", "typeset"),
    [
        ("2.5e-9*u[k]", r"2.5 \cdot 10^{-9} \, u_{k}"),
        ("-u[k]/3", r"-\tfrac{1}{3} \, u_{k}"),
        ("sqrt(abs(u[k]))", r"\sqrt{\left|u_{k}\right|}"),
        ("max(0, sign(u[k]))", r"\max\left(0, \operatorname{sign}\left(u_{k}\right)\right)"),
        ("1/a/a", r"\frac{1}{a^{2}}"),
        ("0", "0"),
    ],
)
def test_numbers_and_functions(right, typeset):
    assert f"y_{{k}} &= {typeset}\n" in latex_of(f"param a = 1; y[k] = {right}")


def test_carried_state_has_its_usual_notation():
    assert r"\hat{y}_{k-3 \mid k-2}" in derive(example("duffing")).latex()
    gaussian = derive(example("duffing"), "gaussian").latex()
    assert r"\operatorname{Var}_{k}(y_{k}) &=" in gaussian
    assert r"\operatorname{Cov}_{k-1}(y_{k-1}, y_{k-2})" in gaussian


@pytest.mark.parametrize("depth", [1, 2])
def test_long_sums_are_broken_into_rows_that_each_stand_alone(depth):
    rows = derive(example("coloured"), "gaussian", depth).latex().splitlines()[1:-1]
    assert any(row.startswith(r"&\quad") for row in rows)
    for row in rows:
        assert row.count("&") == 1
        assert row.count("{") == row.count("}")
        assert not re.search(r"\\text\{[^}]*[_^\\]", row)
