"""A model remembers the operating points that its text shows."""

import pickle

import pytest
import sympy

from narmaxc import from_sympy, load, parse
from tests.language.refitting import refitted

DEFINITIONS = "T0 = 300; param P = 250; param g = 4; param off = 0; e ~ Normal(0, 1)\n"
k, T0 = sympy.symbols("k T0")
u, y = sympy.symbols("u y", cls=sympy.IndexedBase)


def centres(right_side):
    return dict(parse(f"{DEFINITIONS}y[k] = e[k] + {right_side}")._centres)


def reloaded(model, folder):
    model.save(folder / "saved.narmax")
    return load(folder / "saved.narmax")


@pytest.mark.parametrize(
    ("right_side", "expected"),
    [
        ("(y[k-1] - 300)^3", {"y": 300}),
        ("0.5*(1500 - u[k-1])", {"u": 1500}),
        ("(y[k-1]/100 - 3)", {"y": 300}),
        ("(0.1*y[k-1] + 0.3)", {"y": -3}),
        ("(y[k-1] - T0)", {"y": 300}),
        ("(y[k-1] - P)", {"y": 250}),
        ("(y[k-1]/g - P - 1)", {"y": 1004}),
        ("(g*u[k] + u[k] - sqrt(g))", {"u": 0.4}),
        ("tanh(y[k-1] - 300)", {"y": 300}),
        ("max(u[k] - 2, y[k-1] + 1)", {"u": 2, "y": -1}),
        ("{u[k] − 2}² * [y[k-1] - 3]", {"u": 2, "y": 3}),
        ("(u[k]*(y[k-1] - 3) + 1)", {"y": 3}),
        ("(u[k] - 1)*(u[k-1] - 2)*(2*u[k-2] - 4)", {"u": 2}),
        ("(u[k] - 1)*(u[k-1]/49/g - 49/g)*(u[k-2] - 2401)", {"u": pytest.approx(2401)}),
    ],
)
def test_the_zero_of_a_bracket_is_a_centre(right_side, expected):
    assert centres(right_side) == expected


@pytest.mark.parametrize(
    "right_side",
    [
        "y[k-1] - 300",
        "(2*y[k-1])",
        "(y[k-1] - off)",
        "(off*y[k-1] - 1)",
        "(y[k-1]/off - 1)",
        "(y[k-1]^2 - 300)",
        "(y[k-1] + y[k-2] - 600)",
        "(y[k-1]*u[k] - 300)",
        "(y[k-1] - tanh(u[k]))",
        "(g*y[k-1] + y[k-1])",
        "(e[k-1] - 1)",
        "(P - 1)*u[k]",
        "(1e-300*u[k] - 1e300)",
        "(u[k] - 1)*(u[k] - 2)",
        "tanh(((u[k] - 1)))*(u[k] - 2)",
    ],
)
def test_other_brackets_and_ties_give_none(right_side):
    assert centres(right_side) == {}


def test_centres_do_not_affect_equality():
    bracketed, plain = parse("y[k] = 2*(u[k] - 1)"), parse("y[k] = 2*u[k] - 2")
    assert (bracketed._centres, plain._centres) == ((("u", 1.0),), ())
    assert bracketed == plain and hash(bracketed) == hash(plain)


def test_they_survive_copying_and_follow_new_values(tmp_path):
    model = parse("T0 = 300; param P = 2; param a = 1; y[k] = a*(y[k-1] - T0)^2*(u[k] - P)")
    for copy in (pickle.loads(pickle.dumps(model)), reloaded(model, tmp_path), refitted(model, {"a": 2})):
        assert copy._centres == (("u", 2), ("y", 300))
    assert refitted(model, {"T0": 310, "P": 3})._centres == (("u", 3), ("y", 310))


@pytest.mark.parametrize(
    ("right_side", "expected"),
    [
        (-((y[k - 1] - 300) ** 3) / 7 + u[k], {"y": 300}),
        (u[k] * (y[k - 1] / 100 - 3), {"y": 300}),
        (sympy.tanh(y[k - 1] - T0), {"y": 250}),
        (u[k] + 1, {}),
        (sympy.tanh(u[k] - 1) + (u[k] - 2) ** 2, {}),
    ],
)
def test_sympy_equations_have_them_too(right_side, expected, tmp_path):
    model = from_sympy(sympy.Eq(y[k], right_side), params={T0: 250})
    again = reloaded(model, tmp_path)
    assert again == model
    assert dict(model._centres) == dict(again._centres) == expected


def test_the_centre_of_a_sympy_model_follows_its_parameter():
    model = from_sympy(sympy.Eq(y[k], (y[k - 1] - T0) ** 2), params={T0: 250})
    assert refitted(model, {"T0": 260})._centres == (("y", 260),)
