"""SymPy equations give the model that the same text gives."""

from fractions import Fraction

import numpy as np
import pytest
import sympy
from sympy import Eq, stats

from narmaxc import NarmaxError, derive, from_sympy, load, parse
from narmaxc._model.functions import evaluate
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


def test_links_quotients_and_ranges():
    equations = [Eq(y[k], z[k] / (1 + y[k - 1] ** 2)), Eq(z[k], a * u[k])]
    model = from_sympy(equations, params={a: 1}, ranges={u: (-5, 5), "a": sympy.Interval(0, 2)})
    assert model == parse("param a = 1 in [0, 2]; u in [-5, 5]; y[k] = z[k]/(1 + y[k-1]^2); z[k] = a*u[k]")


x = u[k]
EXPRESSIONS = [
    abs(x) ** sympy.Rational(1, 3) + abs(x) ** 1.5 + (2 + x) ** a + (2 + x) ** -2 + 2**a,
    sympy.tan(x) + sympy.atan(x) * sympy.sinh(x) + sympy.cosh(x) ** -a + sympy.erf(x),
    sympy.floor(x) + 3 * sympy.ceiling(x) ** 2 + sympy.Min(x, a, 0.25),
    sympy.Heaviside(x) + 3 * sympy.Heaviside(x, 0) + 7 * sympy.Heaviside(x - 1, 1) ** 2,
    sympy.Piecewise((1e20, x < -1), (x, x <= 0), (a / (1 + x**2), sympy.Ne(x, 1)), (7, True)),
    sympy.Piecewise((1, (x > -1) & (x < 1)), (2, (x < -1) | Eq(x, 1)), (3, True)),
    sympy.Piecewise((1, sympy.Xor(x > 0, x > 1)), (2, True)),
    sympy.Piecewise((sympy.sqrt(sympy.Max(x, 0)), x > 0), (-1, x <= 0)) ** 2,
]


@pytest.mark.parametrize("right", EXPRESSIONS, ids=range(len(EXPRESSIONS)))
def test_an_expression_has_the_values_that_sympy_gives_it(right):
    model = from_sympy(Eq(y[k], right), params={a: 1.5})
    assert parse(str(model)) == model
    for value in (-1.5, -1, -0.5, 0, 0.5, 1, 1.5):
        found = evaluate(model._equations[0][1], {("u", 0): value, ("a",): 1.5}.get)
        assert found == pytest.approx(float(right.subs({x: sympy.Rational(value), a: 1.5})), rel=1e-13)


def test_a_condition_alone_and_functions_that_sympy_lacks():
    sigmoid, clip, floor = sympy.symbols("sigmoid clip floor", cls=sympy.Function)
    equations = [Eq(y[k], x > 0, evaluate=False), Eq(z[k], sigmoid(x) * clip(x, 0, 1) + floor(k - 1))]
    text = "y[k] = u[k] > 0; z[k] = sigmoid(u[k])*clip(u[k], 0, 1) + floor[k-1]"
    assert from_sympy(equations) == parse(text)


def test_a_function_of_a_parameter_called_n_is_no_signal():
    n = sympy.Symbol("n")
    assert from_sympy(Eq(y[k], sympy.floor(n)), params={n: 1}).inputs == ()


REFUSED = {
    "no last piece": (Eq(y[k], sympy.Piecewise((1, x > 0))), {}, "may have no value"),
    "a piece with no value": (Eq(y[k], sympy.Piecewise((1 / x, x > 0), (0, True))), {}, "every piece"),
    "a name both ways": (Eq(y[k], sympy.tan(x)), {"params": {"tan": 1}}, "rename the parameter"),
    "a cycle": ([Eq(y[k], z[k]), Eq(z[k], y[k])], {}, "y -> z -> y"),
    "a range of one number": (Eq(y[k], x), {"ranges": {u: 5}}, "a pair"),
    "an endless range": (Eq(y[k], x), {"ranges": {u: (0, sympy.oo)}}, "finite"),
    "text": ("y[k] = u[k]", {}, "parse reads text"),
    "no equation": (u[k], {}, "expected sympy.Eq"),
    "no value": (Eq(y[k], a * u[k]), {}, "params="),
    "a symbol called pi": (Eq(y[k], sympy.Symbol("pi")), {}, "has no value"),
    "two times": (Eq(y[k], u[j]), {}, "one symbol for the time"),
    "function of a parameter": (Eq(y[k], sympy.Function("f")(a)), {"params": {a: 1}}, "one symbol"),
    "scaled time": (Eq(y[k], u[2 * k]), {}, "time less a whole number"),
    "future": (Eq(y[k], u[k + 1]), {}, "future"),
    "function": (Eq(y[k], sympy.gamma(u[k])), {}, "cannot be part of a model"),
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
