"""The Hermite form is the model itself, and its terms of order 0 are the simulation model."""

import pytest
import sympy
from sympy.core.function import AppliedUndef

import narmaxc
from narmaxc import NarmaxError, derive
from tests.support import example

k, x, a, s = sympy.symbols("k x a s")
u, y, e, w, z = sympy.symbols("u y e w z", cls=sympy.IndexedBase)
RIGHT = y[k - 1] / 2 + a * u[k - 1] * e[k - 1] ** 4 * w[k - 2] ** 2 + e[k - 2] ** 3 * e[k - 1] + w[k] + e[k]
NOISES = [
    "Normal(0, 1)",
    "Normal(0.5, 2)",
    "Normal(a, s)",
    "Normal(0, var=s)",
    "Uniform(-1, 3)",
    "Laplace(1, s)",
    "Exponential(s)",
    "Gamma(2.5, 3)",
    "Beta(2, 3)",
    "Poisson(1.5)",
    "StudentT(8, 1, 2)",
    "Moments(0, 1, 0, 3, 0, 15, 0)",
]


def model_with(noise):
    return narmaxc.from_sympy(sympy.Eq(y[k], RIGHT), {e: noise, w: "Normal(1, 3)"}, {a: 1, s: 2})


def polynomials(equations):
    return {eq.lhs.func: sympy.Lambda(x, eq.rhs) for eq in equations if isinstance(eq.lhs, AppliedUndef)}


def written_out(equations):
    """The first right side, with each polynomial replaced by its definition."""
    defined, right = polynomials(equations), equations[0].rhs
    return right.xreplace({call: defined[call.func](*call.args) for call in right.atoms(AppliedUndef)})


def switched_off(equation):
    return equation.rhs.xreplace(dict.fromkeys(equation.rhs.atoms(AppliedUndef), 0))


def test_example_1():
    equations = derive(example("offset"), form="hermite")
    assert "\ny[k] = u[k] + 1 + He2(e[k-1]) + He1(e[k])\n" in str(equations)
    assert "\nHe2(x) = x^2 - 1" in str(equations)
    assert "Lemma 1" in str(equations)


@pytest.mark.parametrize("noise", NOISES)
def test_it_equals_the_model_identically(noise):
    equations = derive(model_with(noise), form="hermite")
    standard_forms = [eq for eq in equations[1:] if isinstance(eq.lhs, sympy.Indexed)]
    noises = {eq.lhs.subs(k, k - lag): eq.rhs.subs(k, k - lag) for eq in standard_forms for lag in range(3)}
    assert sympy.expand(written_out(equations) - RIGHT.xreplace(noises)) == 0


@pytest.mark.parametrize("noise", [*NOISES, "Bernoulli(0.3)"])
def test_switching_off_the_higher_orders_gives_the_exact_mean(noise):
    model = model_with(noise)
    assert sympy.expand(switched_off(derive(model, form="hermite")[0]) - derive(model)[0].rhs) == 0


def test_switching_off_gives_the_double_factorials_of_lemma_1():
    model = narmaxc.parse(
        "y[k] = 0.5*y[k-1] + 2*u[k-1]*e[k-1]^4*e[k-2]^6 + u[k-2]*e[k-1]^3*e[k-2]^2 + e[k]; e ~ Normal(0, 1)"
    )
    assert switched_off(derive(model, form="hermite")[0]) == y[k - 1] / 2 + 2 * 3 * 15 * u[k - 1]


def test_lemma_1_is_not_claimed_where_it_does_not_hold():
    text = str(derive(example("quadratic"), form="hermite"))
    assert "Lemma 1" not in text
    assert "not exact" in text


@pytest.mark.parametrize(
    ("noise", "classical"),
    [
        ("Normal(1, 2)", lambda n: sympy.hermite_prob(n, x)),
        ("Uniform(0, 1)", lambda n: sympy.legendre(n, x)),
        ("Exponential(2)", lambda n: sympy.laguerre(n, x)),
        ("Gamma(3, 1)", lambda n: sympy.assoc_laguerre(n, 2, x)),
        ("Beta(2, 3)", lambda n: sympy.jacobi(n, 2, 1, 2 * x - 1)),
    ],
)
def test_each_noise_has_its_classical_polynomials(noise, classical):
    defined = polynomials(derive(narmaxc.parse(f"y[k] = e[k]^5; e ~ {noise}"), form="hermite"))
    expected = [sympy.Poly(classical(n), x).monic().as_expr() for n in range(1, 6)]
    assert [polynomial(x) for polynomial in defined.values()] == expected


def test_a_noise_with_two_values_needs_one_polynomial():
    equations = derive(narmaxc.parse("y[k] = e[k]^5; e ~ Bernoulli(0.3)"), form="hermite")
    assert written_out(equations) == e[k]
    assert "few values" in str(equations)


def test_a_model_with_no_noise_is_its_own_form():
    equations = derive(narmaxc.parse("y[k] = sin(u[k])*y[k-1]"), form="hermite")
    assert list(equations) == [sympy.Eq(y[k], sympy.sin(u[k]) * y[k - 1])]


def test_made_up_names_avoid_the_users():
    model = narmaxc.parse("param x = 1; y[k] = x*z[k]*He1[k]*e[k]; e ~ Normal(0, 2)")
    text = str(derive(model, form="hermite"))
    assert "y[k] = 2*x*He1[k]*z[k]*He1_2(z_2[k])" in text
    assert "e[k] = 2*z_2[k]\nHe1_2(x_2) = x_2" in text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y[k] = sin(e[k]); e ~ Normal(0, 1)", "inside a function"),
        ("y[k] = e[k]^3; e ~ StudentT(5)", "noise e: StudentT .* no moment of order 5"),
        ("y[k] = e[k]^2; e ~ Moments(0, 1)", "moments up to order 3"),
        ("y[k] = e[k]^40; e ~ Beta(1, 2)", "up to power 24"),
        ("y[k] = " + "*".join(f"e[k-{i}]^2" for i in range(30)) + "; e ~ Normal(0, 1)", "too many terms"),
    ],
)
def test_a_form_that_does_not_exist_or_fit_is_refused(text, message):
    with pytest.raises(NarmaxError, match=message):
        derive(narmaxc.parse(text), form="hermite")
