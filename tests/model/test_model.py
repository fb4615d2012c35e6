"""A Model is a value: it prints, saves, pickles and compares without loss."""

import copy
import pickle
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from narmaxc import NarmaxError, load, parse
from narmaxc._model.printing import natural_order, number_text
from tests.support import MODELS, ROOT, example

FILES = [*sorted(MODELS.glob("*.narmax")), ROOT / "tests" / "language" / "release_0_1.narmax"]


def test_it_describes_itself():
    model = parse("param a = 1/4; z[k] = a*u10[k-7] + u2[k]; y[k] = z[k-1] + w[k]; w ~ Normal(0, 1)")
    assert (model.inputs, model.outputs, model.noises) == (("u2", "u10"), ("z", "y"), ("w",))
    assert (model.params, model.max_lag) == ({"a": 0.25}, 7)
    assert repr(model) == "<Model model: (u2, u10) -> (z, y)>"


def test_it_is_immutable():
    model = parse("param a = 1; y[k] = a")
    model.params["a"] = 2
    assert model.params == {"a": 1}
    with pytest.raises(AttributeError):
        model.inputs = ()


def test_equality_is_that_of_the_mathematics():
    first, second = parse("y[k] = (u[k] + 1)^2"), parse("# c\ny(t) = 1 + 2u(t) + u(t)u(t)")
    assert first == second
    assert hash(first) == hash(second)
    assert first != parse("y[k] = (u[k] - 1)^2")


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_it_survives_printing_saving_and_pickling(path, tmp_path):
    model = load(path)
    assert model.name == path.stem
    assert parse(str(model)) == copy.deepcopy(model) == model
    unpickled = pickle.loads(pickle.dumps(model))
    assert (unpickled, unpickled.name) == (model, model.name)
    unpickled.save(tmp_path / "saved.narmax")
    assert (tmp_path / "saved.narmax").read_text("utf-8") == path.read_text("utf-8")


def test_any_comment_can_be_saved(tmp_path):
    model = parse("y[k] = u[k]  # \0 \ud800")
    model.save(tmp_path / "odd.narmax")
    assert load(tmp_path / "odd.narmax") == model


def test_saving_to_a_missing_folder_says_so(tmp_path):
    with pytest.raises(NarmaxError, match="cannot write"):
        example("offset").save(tmp_path / "missing" / "model.narmax")


@pytest.mark.parametrize(
    "text",
    [
        "input v, u\ny[k] = u[k] + v[k]",
        "input u\ny[k] = 0",
        "input e\ny[k] = e[k]",
        "param a = 2\ny[k] = u[k]/a/a - 3/(a + 1) + 1/(1/a) + 1/(a^2)",
        "y[k] = e[k]\ne ~ StudentT(5, scale=2)",
    ],
)
def test_printed_form(text):
    assert str(parse(text)) == text


@pytest.mark.parametrize(
    ("number", "text"),
    [("0", "0"), ("1200", "1200"), ("-1/8", "-0.125"), ("1/3", "1/3"), ("3e-7", "3e-7"), ("1e30", "1e+30")],
)
def test_numbers_print_as_people_write_them(number, text):
    assert number_text(Fraction(number)) == text


def test_a_number_with_a_very_long_decimal_can_be_read_back():
    model = parse("y[k] = (1 + 2^-8000)*u[k]")
    assert parse(str(model)) == model


@settings(derandomize=True, database=None, deadline=None)
@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_float_keeps_its_value(value):
    assert parse(str(parse(f"param a = {value!r}; y[k] = a"))).params == {"a": value}


def test_natural_order():
    assert natural_order(["u10", "v", "u2", "u", "u2b", "u02"]) == ["u", "u02", "u2", "u2b", "u10", "v"]
