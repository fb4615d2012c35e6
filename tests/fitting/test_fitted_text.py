"""A fitted model is the user's own text with other numbers, and means what was fitted."""

import math
import pickle
import random
from dataclasses import replace

import pytest

import narmaxc
from narmaxc import NarmaxError, NarmaxWarning
from narmaxc._cli import main
from narmaxc._language.tuning.opened import opened
from narmaxc._model.functions import evaluate
from narmaxc._model.polynomial import Parameter
from tests.support import MODELS, example


def fitted(text, values, free=None):
    """The text below the note, for values by the names of coefficients or noises."""
    ready = opened(narmaxc.parse(text), free)
    parameters = ready.free | ready.levels
    model = ready.fitted({parameters[name]: value for name, value in values.items()}, [], None, None)
    return model._text.split("\n", 1)[1]


@pytest.mark.parametrize(
    ("text", "values", "expected"),
    [
        ("y[k] = 1/3*y[k-1]+0.50*u[k] # ok", [1 / 3, -0.1], "y[k] = 1/3*y[k-1]-0.1*u[k] # ok"),
        ("y[k] = -y[k-1] + u[k]", [0.5, -1e-7], "y[k] = 0.5*y[k-1] - 1e-7*u[k]"),
        ("y[k] = y[k-1] + -0.3*u[k]", [-0.1 - 0.2, -2], "y[k] = -0.30000000000000004*y[k-1] - 2.0*u[k]"),
        ("y[k] = y[k-1]/4 + (-2)*u[k]*3", [0.3, 5], "y[k] = 0.3*y[k-1] + 5.0*u[k]"),
        ("y[k] = 2 +  # a\n  3 * # b\n 10^2*u[k]", [0, -1], "y[k] = 0.0 -  # a\n  1.0 # b\n *u[k]"),
        ("y[k] = 0.2*(y[k-1] - 300)^3", [0.25], "y[k] = 0.25*(y[k-1] - 300)^3"),
        ("y[k] - 0.6*y[k-1] = u[k](0.5)", [0.5, 3], "y[k] + 0.5*y[k-1] = u[k]*3.0"),
        ("y(k+1) = 0.6y(k−1) + u(k)", [0.5, -2], "y(k+1) = 0.5y(k−1) − 2.0u(k)"),
        ("\ufeffy[k] = 2*u[k]\r\n + 3\r\n", [4, -5], "y[k] = 4.0*u[k]\n - 5.0\n"),
        (
            r"$y_k = \frac{1}{3} y_{k-1} + 3 \times 10^{-2} u_k + {-0.3 u_{k-1}} + u_k^2$",
            [-2.5e-9, 0.5, 0.1, 2],
            r"$y_k = -2.5\times10^{-9} y_{k-1} + 0.5 u_k + {0.1 u_{k-1}} + 2.0 u_k^2$",
        ),
        ("a = 1/2 # pole\ny[k] = (1 - a)*u[k]", [-0.25], "a = -0.25 # pole\ny[k] = (1 - a)*u[k]"),
        ("param a = 1 in [0, 2]; y[k] = a*u[k]", [2], "param a = 2.0 in [0, 2]; y[k] = a*u[k]"),
    ],
)
def test_only_the_numbers_change(text, values, expected):
    names = opened(narmaxc.parse(text)).free
    assert fitted(text, dict(zip(names, values, strict=True))) == expected


def test_an_equation_that_an_edit_would_change_is_rewritten_alone():
    # Without its bracket, the new number would read as 0.25E-3.
    text = "E = 2\nx[k] = 0.5 * u[k]  # kept\ny[k] = x[k] + (0.5)E-3  # too"
    expected = "E = 2\nx[k] = 0.75 * u[k]  # kept\ny[k] = x[k] - 2.5  # too"
    assert fitted(text, {"x: u[k]": 0.75, "y: 1": 0.25}, "x: u[k], y: 1") == expected


def test_a_free_constant_does_not_follow_another():
    text = "a = 1; b = 2*a; c = 3*a; y[k] = a + b*u[k] + c*u[k-1]"
    assert fitted(text, {"a": 5}, "a, b") == text.replace("a = 1; b = 2*a", "a = 5.0; b = 2.0")


def test_values_that_make_no_model_are_refused():
    with pytest.raises(NarmaxError, match="must be finite"):
        fitted("y[k] = u[k]", {"u[k]": math.nan})
    with pytest.raises(NarmaxError, match=r"with the fitted values, .* outside its range"):
        fitted("param a = 1 in [0, 2]; y[k] = a*u[k]", {"a": 3})


@pytest.mark.parametrize(
    ("declaration", "expected"),
    [
        ("e ~ Normal(1, 0.1)", "e ~ Normal(1, 0.2)"),
        ("e ~ Normal(var=0.1, mean=1)", "e ~ Normal(var=0.4, mean=1)"),
        ("e ~ N(0, 0.1^2)", "e ~ N(0, 0.2^2)"),
        ("e ~ N(0, 1)", "e ~ N(0, std=2.0)"),
        ("e ~ Laplace(0, 1/4)", "e ~ Laplace(0, 0.5)"),
        ("e ~ StudentT(5)", "e ~ StudentT(5, scale=2.0)"),
        ("e ~ StudentT(5,1)", "e ~ StudentT(5, 1, 2)"),
        ("e ~ Uniform(1, 4)", "e ~ Uniform(-0.5, 5.5)"),
        ("m = 3; e ~ Uniform(m - 1, m + 1)", "m = 3; e ~ Uniform(m - 2.0, m + 2.0)"),
        ("w = 3; e ~ Uniform(-w, w)", "w = 6.0; e ~ Uniform(-w, w)"),
        ("param s = 3; e ~ N(0, s^2)", "param s = 6.0; e ~ N(0, s^2)"),
        ("v = 3; e ~ Normal(0, var=v)", "v = 12.0; e ~ Normal(0, var=v)"),
        ("s = 3; e ~ Normal(s, s)", "s = 3; e ~ Normal(s, 2.0*s)"),
        ("param s = 3 in [0, 4]; e ~ Normal(0, s)", "param s = 3 in [0, 4]; e ~ Normal(0, 2.0*s)"),
    ],
)
def test_a_noise_level_goes_into_its_declaration(declaration, expected):
    equation = "y[k] = u[k] + e[k]\n"
    assert fitted(equation + declaration, {"e": 2}) == equation + expected
    ready = opened(narmaxc.parse(equation + declaration))
    assert _numbers(ready.model, {ready.levels["e"]: 2}) == pytest.approx(
        _numbers(narmaxc.parse(equation + expected), {})
    )


def test_a_free_scale_takes_the_product():
    text = "param s = 3; y[k] = u[k] + e[k]; e ~ Normal(0, s)"
    assert fitted(text, {"s": 5, "e": 2}) == text.replace("3", "10.0")


def test_an_undeclared_noise_gets_a_declaration():
    with pytest.warns(NarmaxWarning, match="no ~ line"):
        assert (
            fitted("y[k] = u[k] + e[k] # z\n", {"e": 0.5}) == "y[k] = u[k] + e[k] # z\ne ~ Normal(0, 0.5)\n"
        )


@pytest.mark.parametrize("noise", ["Exponential(2)", "Moments(0, 1)", "Normal(0, 0)", "Uniform(0, w)"])
def test_a_noise_that_cannot_be_scaled_has_no_level(noise):
    assert not opened(narmaxc.parse(f"w = 1; y[k] = u[k] + e[k]; e ~ {noise}")).levels


def _numbers(model, values):
    """The equations at one point, and the location and scale of each noise."""
    parameters = model.params | values

    def value_of(atom):
        return parameters[atom.name] if isinstance(atom, Parameter) else random.Random(str(atom)).random()

    noises = [part for _, noise in model._noises for part in (noise.location, noise.scale)]
    return [evaluate(polynomial, value_of) for polynomial in [*dict(model._equations).values(), *noises]]


def _random_sum(rng, depth):
    def factor():
        kind = rng.randrange(8 if depth else 4)
        if kind < 4:
            return rng.choice(
                ["0.5", "3", "(-0.2)", "2e-1", "a", "b"] if kind < 2 else ["u[k]", "y[k-1]^2", "e[k]"]
            )
        form = rng.choice(["({})", "({})^2", "tanh({})", "abs({})", "max({}, 0.1)", "1/(30 + sin({}))"])
        return form.format(_random_sum(rng, depth - 1))

    def term():
        return "*".join(factor() for _ in range(rng.randint(1, 3))) + rng.choice(["", "", "", "/4"])

    return (
        rng.choice(["", "-"])
        + term()
        + "".join(rng.choice([" + ", "-", " + -"]) + term() for _ in range(depth))
    )


def test_a_fitted_model_means_the_opened_one_at_its_values():
    rng = random.Random(1)
    models = [narmaxc.load(path) for path in sorted(MODELS.glob("*.narmax"))]
    models += [replace(model, _source=None) for model in models]
    for _ in range(30):
        text = f"a = 0.7; b = 1 - a\ny[k] = u[k-1] + e[k] + {_random_sum(rng, 2)}\ne ~ Normal(0, 0.1)"
        models.append(narmaxc.parse(text))
    for model in models:
        ready = opened(model)
        assert _numbers(ready.model, {}) == pytest.approx(_numbers(model, {}), rel=1e-9)
        signs = [1] if model.params else [1, -1]
        values = {
            p: ready.model.params[p] * rng.uniform(0.9, 1) * rng.choice(signs) for p in ready.free.values()
        }
        values |= dict.fromkeys(ready.levels.values(), 1.7)
        result = ready.fitted(values, [], None, None)
        assert _numbers(result, {}) == pytest.approx(_numbers(ready.model, values), rel=1e-9), model._text
        # A rewritten equation would have lost its named constants.
        assert result._text.count("b") == (model._text or str(model)).count("b")


def test_the_note_is_replaced_and_stays_a_comment():
    model = narmaxc.parse("# Mine.\ny[k] = 2*u[k]")
    remark = ["On a\ny[k] = 1\u2028.csv", "Fitted for --method truncated."]
    once = opened(model).fitted({}, remark, "gaussian", 0)
    assert once._text.splitlines()[:2] == [
        "# Fitted for --method gaussian --depth 0.",
        "# | On a y[k] = 1 .csv",
    ]
    assert (once, once._fitted_for) == (model, ("gaussian", 0))
    twice = opened(once).fitted({}, ["Again."], None, None)
    assert twice._text.splitlines()[1:] == ["# | Again.", "# Mine.", "y[k] = 2*u[k]"]
    assert "prediction" in twice._text
    assert twice._fitted_for is None


def test_the_fitted_method_is_the_default(tmp_path):
    opened(example("duffing")).fitted({}, [], "gaussian", 1).save(tmp_path / "fitted.narmax")
    model = pickle.loads(pickle.dumps(narmaxc.load(tmp_path / "fitted.narmax")))
    simulator = narmaxc.compile(model, backend="python")
    assert (simulator.method, simulator.depth) == ("gaussian", 1)
    assert narmaxc.compile(model, method="noise-free", backend="python").method == "noise-free"


def test_a_note_that_names_no_method_is_ignored_with_a_warning():
    model = narmaxc.parse("# Fitted for --method best.\ny[k] = u[k]")
    with pytest.warns(NarmaxWarning, match="fitted for best is ignored"):
        assert narmaxc.compile(model, backend="python").method == "l-stable"


@pytest.mark.parametrize(("options", "has_note"), [([], False), (["--method", "noise-free"], True)])
def test_compile_notes_another_method(tmp_path, capsys, options, has_note):
    opened(example("duffing")).fitted({}, [], "gaussian", 0).save(tmp_path / "fitted.narmax")
    main(["compile", str(tmp_path / "fitted.narmax"), "-o", str(tmp_path / "out"), *options])
    said = "".join(capsys.readouterr())
    assert ("fitted for gaussian at depth 0 and have absorbed its bias" in said) == has_note
