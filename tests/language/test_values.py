"""A model with new values keeps its text, and a saved file always means the model that saved it."""

import math
import pickle
import random
import re
import struct
import warnings
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import sympy

from narmaxc import NarmaxError, NarmaxWarning, from_sympy, load, parse
from narmaxc._language.tuning.opened import opened
from tests.language.refitting import below_the_note, refitted

EQUATION = "\ny[k] = a*u[k]\n"


@pytest.fixture
def saved(tmp_path):
    """Gives the text that a model saves, once it has checked that the file means that model."""

    def save(model):
        path = tmp_path / "saved.narmax"
        model.save(path)
        assert load(path) == model
        return path.read_text("utf-8")

    return save


@pytest.fixture
def sourceless():
    k, a, s = sympy.symbols("k a s")
    y, e = sympy.symbols("y e", cls=sympy.IndexedBase)
    return from_sympy(sympy.Eq(y[k], a * y[k - 1] + e[k]), {e: s}, {a: Fraction(1, 3), s: 1})


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("param a = 1   # a = 1", "param a = -0.25   # a = 1"),
        ("a=1;b=1; % a = 1", "a=-0.25;b=1; % a = 1"),
        ("b = 2; param a = b^2/(1 + b) ; c = 3", "b = 2; param a = -0.25 ; c = 3"),
        ("param 𝑎 ＝ −2.5×10⁻³； μ = 2·π", "param 𝑎 ＝ -0.25； μ = 2·π"),
        ("param a = 1 + ...\n    2  # sum", "param a = -0.25  # sum"),
        ("param a =\n    2", "param a =\n    -0.25"),
        ("param a = (1  # one\n  + 2)  # two", "param a = -0.25  # one\n    # two"),
        ("a = 1  # one\n  % two\n  + 2\n  # three\n  + 3", "a = -0.25  # one\n  % two\n  # three"),
        ("a = 1 +  # one\n  2; b = 3", "a = -0.25  # one\n  ; b = 3"),
        ("b = 1; a = 2*b", "b = 1; a = -0.25"),
    ],
)
def test_only_the_value_is_replaced(before, after, saved):
    assert below_the_note(saved(refitted(parse(before + EQUATION), {"a": -0.25}))) == after + EQUATION


def test_what_depends_on_a_value_follows_it(saved):
    text = "c = {}\np = 3*c\nparam q = {}\na = c*q + p" + EQUATION
    model = refitted(parse(text.format(1, 1)), {"q": 4, "c": 2})
    assert model == parse("param q = 4; y[k] = (2*q + 6)*u[k]")
    assert below_the_note(saved(model)) == text.format(2.0, 4.0)


def test_a_value_that_stays_keeps_its_spelling(saved):
    text = "param a = 1/3" + EQUATION
    model = parse(text)
    assert below_the_note(saved(refitted(model, model.params))) == text


def test_the_name_stays_and_the_original_is_unchanged(tmp_path):
    (tmp_path / "plant.narmax").write_text("param a = 1" + EQUATION)
    model = load(tmp_path / "plant.narmax")
    assert refitted(model, {"a": 2}).name == "plant"
    assert model.params == {"a": 1}


@pytest.mark.parametrize("value", [3, Fraction(1, 3), np.float32(0.1), np.int64(2), 5e-324, 1.7e308, -0.0])
def test_any_real_number_serves(value, sourceless, saved):
    for model in (parse("param a = 1" + EQUATION), sourceless):
        changed = refitted(model, {"a": value})
        assert changed.params["a"] == float(value)
        saved(changed)


def test_a_model_with_no_text(sourceless, saved):
    model = refitted(replace(sourceless, name="plant"), {"a": 1 / 3, "s": 0.1})
    assert model.name == "plant"
    assert below_the_note(saved(model)).startswith("param a = 1/3\nparam s = 0.1\n")
    with pytest.raises(NarmaxError, match="std of Normal cannot be negative"):
        refitted(sourceless, {"s": -1})


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"gian": 1}, "named 'gian'\n  hint: did you mean gain?"),
        ({"u": 1}, "choose from gain, s"),
        ({"gain": math.nan}, "gain must be finite, not nan"),
        ({"gain": -(10**5000)}, "gain must be finite, not -inf"),
        ({"gain": "1"}, "must be a real number"),
        ({"gain": True}, "must be a real number"),
        ({"gain": 1j}, "must be a real number"),
        ({"s": -1}, "with the fitted values, the std of Normal cannot be negative\n  e ~ Normal"),
    ],
)
def test_bad_values_are_refused(values, message):
    model = parse("param gain = 2; param s = 1\ny[k] = u[k]/gain + e[k]\ne ~ Normal(0, s)")
    with pytest.raises(NarmaxError, match=message):
        opened(model).fitted(values, [], None, None)


def test_warnings_are_not_repeated():
    with pytest.warns(NarmaxWarning, match="no ~ line"):
        model = parse("param a = 1; y[k] = a*e[k]")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert refitted(model, {"a": 2}).noises == ("e",)


@pytest.mark.parametrize("field", ["inputs", "_equations", "_noises", "_parameters"])
def test_the_text_of_another_model_is_never_saved(field, saved):
    model = parse("# old\ninput u, v; param a = 1; y[k] = a*u[k] + e[k]; e ~ Normal(0, 1)")
    other = parse("input v, u; param a = 2; y[k] = a*v[k] + e[k]; e ~ Uniform(0, 1)")
    changed = replace(model, **{field: getattr(other, field)})
    for copy in (changed, pickle.loads(pickle.dumps(changed)), refitted(changed, {"a": 3})):
        assert "# old" not in saved(copy)


def test_a_renamed_model_keeps_its_text(saved):
    text = "a = 1  # kept" + EQUATION
    assert saved(replace(parse(text), name="other")) == text


def random_float(generator):
    """Any finite float, or as often one of a usual size."""
    (value,) = struct.unpack("d", generator.randbytes(8))
    return value if math.isfinite(value) and generator.random() < 0.5 else generator.uniform(-9, 9)


@pytest.mark.parametrize("seed", range(5))
def test_random_values_in_random_layouts(seed, saved):
    generator = random.Random(seed)
    spellings = ["17", "−17.5", "1/17", "17×10⁻³", "(17 +\n 2)", "sqrt(17)\n  * 2", "17 + ...\n 1"]
    for _ in range(20):
        names = generator.sample(["a", "a1", "aa", "μ", "mu_k", "T0", "e5"], 4)
        template = "# a = 1\n"
        for name in names:
            template += generator.choice(["param ", ""]) + name + generator.choice(["=", " = ", " ＝\n\t"])
            template += "{" + name + "}" + generator.choice(["\n", "; ", f"  # {name} = 1\n\n", "; % c\n"])
        template += "y[k] = " + " + ".join(f"{name}·u[k-{lag}]" for lag, name in enumerate(names)) + "\n"
        written = {name: generator.choice(spellings) for name in names}
        model = parse(template.format(**written))
        for _ in range(2):
            values = {name: random_float(generator) for name in generator.sample(names, 2)}
            model = refitted(model, values)
            written |= {name: re.sub(r"e\+?(-?)0*", r"e\1", repr(value)) for name, value in values.items()}
            assert below_the_note(saved(model)) == template.format(**written)
            assert all(model.params[name] == values[name] for name in values.keys() & model.params.keys())
