"""A model as a notebook shows it, and all LaTeX through a real TeX."""

import re

import pytest

from narmaxc import derive, parse
from narmaxc._model.functions import FUNCTIONS
from tests.support import example, need_tool, run

AWKWARD = parse("""
param a_b__c = 1e-7 in [0, 1]; param Δp = -1/3; param lambda = 2; param k_1 = 1; param ΑΩς = 1; param _ = 1
u_1 in [-1, 2.5e20]
θ_dot[k] = a_b__c*θ_dot[k-1]^2 + Δp*u_1[k-10]/(1 + x2[k-1]^2)/lambda + ΑΩς*_*température[k] + ξ_2[k-1]*w[k]
x2[k] = k_1*(θ_dot[k] > 0) - (u_1[k] >= 1)^2 + (u_1[k] == 2) + (abs(u_1[k])^lambda)^2 + e[k]
ξ_2 ~ StudentT(9, 0, lambda); w ~ Moments(0, 1, 0, 3); e ~ Normal(0, var=0.25)
""")
CALLS = parse(
    "y[k] = "
    + " + ".join(
        f"{name}({', '.join(['u[k]/3', 'v[k]'][: len(FUNCTIONS[name].arguments)])})^2"
        for name in filter(str.isalpha, FUNCTIONS)
    )
)
LONG_SUM = " + ".join(f"0.{lag}1*u[k-{lag}]*v[k]" for lag in range(1, 400))
LONG = {
    "one long equation": f"y[k] = {LONG_SUM} + e[k]; z[k] = y[k-1]; e ~ Normal(0, 1)",
    "one long term": f"y[k] = tanh({LONG_SUM}) + e[k]; z[k] = y[k-1]; e ~ Normal(0, 1)",
    "many outputs": "\n".join(f"y{i}[k] = u[k-{i}]" for i in range(200)),
}


def test_a_model_shows_its_equations_noises_parameters_and_ranges():
    model = parse(
        "param t = 0.5 in [0, 1]; u in [-1, 1]; y[k] = t*y[k-1]^2 + u[k] + e[k]; e ~ Normal(0, var=4)"
    )
    assert model._repr_latex_().splitlines() == [
        "$$",
        r"\begin{aligned}",
        r"y_{k} &= t \, y_{k-1}^{2} + u_{k} + e_{k} \\",
        r"e_{k} &\sim \text{Normal}\left(\text{mean} = 0, \text{var} = 4\right) \\",
        r"t &= 0.5 \in [0, 1] \quad \text{(a parameter)} \\",
        r"u_{k} &\in [-1, 1]",
        r"\end{aligned}",
        "$$",
    ]


@pytest.mark.parametrize("kind", LONG)
def test_a_long_model_is_cut_to_what_mathjax_takes_and_says_so(kind):
    shown = parse(LONG[kind])._repr_latex_()
    assert len(shown) < 5000 and "cut short" in shown and re.search(r"\\[cv]dots", shown)
    assert kind == "many outputs" or ("z_{k} &= y_{k-1}" in shown and "Normal" in shown)


def test_derive_is_cut_in_a_notebook_only():
    equations = derive(parse(LONG["one long equation"]))
    assert "cut short" in equations._repr_latex_() and "u_{k-399}" in equations.latex()


def formulas():
    models = [AWKWARD, CALLS, *map(example, ("servo", "tank", "f16")), *map(parse, LONG.values())]
    skewed = parse("param s_1 = 1; y_1[k] = y_1[k-1]*e_1[k-1]^2 + u[k]; e_1 ~ Gamma(2, s_1)")
    derived = [derive(AWKWARD, "noise-free"), derive(skewed, form="hermite"), derive(skewed, "l-stable")]
    derived.append(derive(example("coloured"), "gaussian", 1))
    return [each._repr_latex_() for each in (*models, *derived)]


def test_pdflatex_typesets_it_with_no_error_and_no_missing_letter(tmp_path):
    pdflatex = need_tool("pdflatex")
    preamble = r"\documentclass{article}\usepackage{amsmath}\tracinglostchars=3\begin{document}"
    (tmp_path / "all.tex").write_text("\n\n".join([preamble, *formulas(), r"\end{document}"]), "utf-8")
    options = "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"
    log = run(pdflatex, *options, "all.tex", cwd=tmp_path, errors="replace").stdout
    assert "Warning" not in log and (tmp_path / "all.pdf").read_bytes().startswith(b"%PDF")
