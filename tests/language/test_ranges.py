"""Ranges are read, checked, kept and printed."""

import pickle
from dataclasses import replace

import pytest

from narmaxc import NarmaxError, load, parse
from tests.language.refitting import below_the_note, refitted

TEXT = """\
u in [-top, top]  # volts
top = 5
param a = 0.25 in [0, 1/3]
y[k] = a*y[k-1] + u[k]
y in [-1e-7, 2.5e20]
"""


def test_ranges_are_kept_by_every_copy(tmp_path):
    model = parse(TEXT)
    assert model.ranges == {"a": (0, 1 / 3), "u": (-5, 5), "y": (-1e-7, 2.5e20)}
    model.save(tmp_path / "text.narmax")
    replace(model, _source=None).save(tmp_path / "printed.narmax")
    assert (tmp_path / "text.narmax").read_text() == TEXT
    for copy in (load(tmp_path / "printed.narmax"), pickle.loads(pickle.dumps(model))):
        assert copy == model and copy.ranges == model.ranges
    assert model != parse(TEXT.replace("top = 5", "top = 6"))
    model.ranges.clear()
    assert len(model.ranges) == 3


def test_other_values_keep_the_ranges_and_stay_within_them():
    model = parse(TEXT)
    changed = refitted(model, {"a": 0.125})
    assert below_the_note(changed._text) == TEXT.replace("0.25", "0.125")
    for given in (model, replace(model, _source=None)):
        assert refitted(given, {"a": 1 / 3}).ranges == model.ranges
        with pytest.raises(NarmaxError, match=r"default of a, 0\.5, lies outside its range \[0, 1/3\]"):
            refitted(given, {"a": 0.5})


@pytest.mark.parametrize(
    "text",
    [
        "u in [0,1]; v in [0, 1]; y[k] = u[k]*v[k]",
        "u, v in [0, 1]\ny[k] = u[k]*v[k]",
        "input u in [0, 1], v in [0, 1]; y[k] = u[k]*v[k]",
        "y(k) = u(k)v(k), u(k) ∈ [0, 1], v ∈ [0,\n 1].",
        r"y_k = \sum_{i=0}^{0} u_{k-i} v_k, \quad u_k \in \left[0, 1\right] \\ v in [0, 1]",
    ],
)
def test_spellings(text):
    assert str(parse(text)) == "u in [0, 1]\nv in [0, 1]\ny[k] = u[k]*v[k]"


@pytest.mark.parametrize("name", ["in", "param", "input", "inf", "mu_k"])
def test_any_name_can_have_a_range(name):
    signal = parse(f"{name} in [1, 3]; y[k] = {name}[k]")
    parameter = parse(f"param {name} = 2 in [1, 3]; y_k = u_k*{name}")
    assert parameter == parse(f"param {name} = 2; {name} in [1, 3]; y_k = u_k*{name}")
    for model in (signal, parameter):
        assert model.ranges == {name: (1, 3)}
        assert parse(str(model)) == model


@pytest.mark.parametrize(
    ("line", "column", "advice"),
    [
        ("u in [5, -5]", 6, "this range is empty"),
        ("u in [1, 1]", 6, "only one value"),
        ("u in [0, inf]", 10, "must be finite"),
        ("u in [-∞, 0]", 8, "finite"),
        ("u in [0, 1e999]", 6, "range of float64"),
        ("u in [0, a]", 6, "cannot depend on a parameter"),
        ("u in [0, y[k-1]]", 6, "cannot depend on a signal"),
        ("u in [0, top]", 10, "unknown name top"),
        ("u in [5]", 6, "a lower and an upper bound"),
        ("u in [0, 0,5]", 10, "decimal comma"),
        ("u in (0, 1)", 6, "square brackets"),
        ("u in [0, 1)", 11, "both its ends"),
        ("u in 0, 1", 6, "square brackets"),
        ("u in [0, 1] volts", 13, "the end of the line"),
        ("2u in [0, 1]", 1, "expected a name"),
        ("U in [0, 1]", 1, "did you mean u"),
        ("e in [0, 1]", 1, "e is a noise"),
        ("c in [0, 1]", 1, "c is a constant"),
        ("u in [0, 1]; u in [0, 1]", 14, "two ranges"),
        ("param b = 1 in [0, 2]; b in [0, 3]", 24, "two ranges"),
        ("param b = 3 in [0, 2]", 7, "outside its range [0, 2]"),
        ("a in [2, 3]", 1, "outside its range"),
        ("param b in [0, 2]", 8, "write b = 1"),
        ("param b = 1 in [2]", 16, "a lower and an upper bound"),
        ("d = 1 in [0, 2]", 7, "a parameter's default"),
        ("z[k] = u[k] in [0, 1]", 13, "a line of its own"),
    ],
)
def test_a_faulty_range(line, column, advice):
    with pytest.raises(NarmaxError) as caught:
        parse(f"param a = 1; c = 2; y[k] = u[k] + e[k]; e ~ Normal(0, 1)\n{line}")
    assert advice in str(caught.value)
    assert caught.value.where == f"<model>:2:{column}"
