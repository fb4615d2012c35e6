"""SymPy equations give the model that the same text gives."""

from fractions import Fraction

import numpy as np
import pytest
import sympy
from sympy import Eq, stats

from narmaxc import NarmaxError, derive, from_sympy, load, parse
from tests.support import example

k, j, a = sympy.symbols("k j a")
u, v, y, z, e = sympy.symbols("u v y z e", cls=sympy.IndexedBase)


def test_indexed_signals():
    assert from_sympy(Eq(y[k], u[k] - 0.1 * y[k - 1] ** 2 + e[k]), {e: 1}) == example("quadratic")


@pytest.mark.parametrize("time", [sympy.Symbol("i", integer=True), sympy.Idx("i")])
def test_functions_of_any_time_symbol(time):
    out, drive = sympy.symbols("y u", cls=sympy.Function)
    assert from_sympy(Eq(out(time), drive(time - 2) / 3)) == parse("y[k] = u[k-2]/3")


def test_several_equations_with_parameters_and_ordered_inputs():
    equations = [Eq(z[k], u[k] / a + y[k - 1]), Eq(y[k], -2 * v[k] * e[k])]
    model = from_sympy(equations, noise={"e": a}, params={a: np.float64(0.1)}, inputs=[v, "u"])
    text = "param a = 0.1; input v, u; z[k] = u[k]/a + y[k-1]; y[k] = -2*v[k]*e[k]; e ~ Normal(0, a)"
    assert model == parse(text)


@pytest.mark.parametrize("inputs", [v, "v", sympy.Symbol("v")], ids=["base", "text", "symbol"])
def test_one_input_needs_no_list(inputs):
    assert from_sympy(Eq(y[k], u[k] + v[k]), inputs=inputs).inputs == ("v", "u")


def test_functions_and_constants():
    right = sympy.Abs(u[k]) * sympy.pi + sympy.sqrt(u[k]) ** 3 + sympy.exp(-u[k]) + sympy.Max(u[k], 0)
    assert from_sympy(Eq(y[k], right)) == parse(
        "y[k] = pi*abs(u[k]) + sqrt(u[k])^3 + exp(-u[k]) + max(0, u[k])"
    )


@pytest.mark.parametrize(
    ("noise", "text"),
    [
        (Fraction(1, 3), "Normal(0, 1/3)"),
        ("Gamma(2, rate=3)", "Gamma(2, rate=3)"),
        (stats.Normal("e", 1, 2), "Normal(1, 2)"),
        (stats.Uniform("e", -1, 2), "Uniform(-1, 2)"),
        (stats.Laplace("e", 1, 2), "Laplace(1, 2)"),
        (stats.Exponential("e", 2), "Exponential(rate=2)"),
        (stats.Gamma("e", 2, 3), "Gamma(2, scale=3)"),
        (stats.Beta("e", 2, 3), "Beta(2, 3)"),
        (stats.Poisson("e", 2), "Poisson(2)"),
        (stats.Bernoulli("e", 0.25), "Bernoulli(0.25)"),
        (stats.StudentT("e", 5), "StudentT(5)"),
    ],
)
def test_noises(noise, text):
    assert from_sympy(Eq(y[k], e[k]), {e: noise}) == parse(f"y[k] = e[k]; e ~ {text}")


def test_it_saves_as_a_tidy_file(tmp_path):
    model = from_sympy(Eq(y[k], -0.1 * y[k - 1] ** 2))
    model.save(tmp_path / "model.narmax")
    assert (tmp_path / "model.narmax").read_text() == "y[k] = -0.1*y[k-1]^2\n"
    assert load(tmp_path / "model.narmax") == model


def test_derived_equations_are_a_model():
    assert from_sympy(derive(example("offset"))) == parse("y[k] = u[k] + 1")


REFUSED = {
    "text": ("y[k] = u[k]", {}, "parse reads text"),
    "no equation": (u[k], {}, "expected sympy.Eq"),
    "no value": (Eq(y[k], a * u[k]), {}, "params="),
    "a symbol called pi": (Eq(y[k], sympy.Symbol("pi")), {}, "has no value"),
    "two times": (Eq(y[k], u[j]), {}, "one symbol for the time"),
    "function of a parameter": (Eq(y[k], sympy.Function("f")(a)), {"params": {a: 1}}, "one symbol"),
    "scaled time": (Eq(y[k], u[2 * k]), {}, "time less a whole number"),
    "future": (Eq(y[k], u[k + 1]), {}, "future"),
    "function": (Eq(y[k], sympy.erf(u[k])), {}, "cannot be part of a model"),
    "complex": (Eq(y[k], sympy.I * u[k]), {}, "cannot be part of a model"),
    "huge": (Eq(y[k], 10**5000 * u[k]), {}, "range of float64"),
    "tiny": (Eq(y[k], sympy.Float("1e-400") * u[k]), {}, "range of float64"),
    "nan": (Eq(y[k], a), {"params": {a: float("nan")}}, "not finite"),
    "name": (Eq(y[k], sympy.IndexedBase("u+v")[k]), {}, "cannot be a name"),
    "list of noises": (Eq(y[k], e[k]), {"noise": [1]}, "must be a dict"),
    "two lines": (Eq(y[k], e[k]), {"noise": {e: "Normal(0, 1)\u2028z[k] = 1"}}, "one distribution"),
    "family": (Eq(y[k], e[k]), {"noise": {e: stats.Rayleigh("e", 1)}}, "Moments"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_what_is_no_model_is_refused(case):
    equations, options, message = REFUSED[case]
    with pytest.raises(NarmaxError, match=message):
        from_sympy(equations, **options)
