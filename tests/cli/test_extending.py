"""A new function, method or target is one entry in a table, and then works everywhere."""

import csv
import io
import json
import math
import runpy
import sys
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import sympy

from narmaxc import compile, derive, load
from narmaxc._backends import targets
from narmaxc._frontend.methods import METHODS
from narmaxc._frontend.window import Window
from narmaxc._model.functions import ARITY, FUNCTIONS, RECIPROCAL, Function
from narmaxc._reference import functions as reference

# One that math.h has, and one that the generated code must define: each with the reference's version.
NEW_FUNCTIONS = {
    "atan": (
        Function(
            value=math.atan,
            slopes=lambda f, value, x: (f(RECIPROCAL, 1 + x * x),),
            bounds=(-math.pi / 2, math.pi / 2),
            c="",
            python="math.atan(x)",
            numpy=lambda np: np.arctan,
            sympy=lambda sympy, x: sympy.atan(x),
            latex=(r"\arctan\left(", r"\right)"),
        ),
        lambda x: Decimal.from_float(math.atan(x)),
    ),
    "square": (
        Function(
            value=lambda x: x * x,
            slopes=lambda f, value, x: (2 * x,),
            bounds=(0.0, math.inf),
            c="x * x",
            python="x * x",
            numpy=lambda np: np.square,
            sympy=lambda sympy, x: x**2,
            latex=(r"\left(", r"\right)^2"),
        ),
        lambda x: x * x,
    ),
}
NEW_TARGET = """
from ..._base.files import MARK
from ..._program.listing import listing

def files(job):
    return {f"{job.name}.txt": "\\n".join([MARK, *job.description, listing(job.simulator)])}
"""


class Held(Window):
    """Every output in the tail is taken to be the newest of them."""

    summary = "hold the newest output of the tail"
    default_depth = 0

    def tail(self, name, lag):
        return self.own_past(name, self.reach + 1)


@pytest.fixture
def u(narmaxc):
    return np.loadtxt("data.csv", delimiter=",", skiprows=1)[:, 0]


@pytest.fixture
def help_of(narmaxc, capsys):
    def text(command):
        with pytest.raises(SystemExit):
            narmaxc(f"{command} --help")
        return " ".join(capsys.readouterr().out.split())

    return text


@pytest.fixture(params=NEW_FUNCTIONS)
def function(request, narmaxc, monkeypatch):
    """The name of a new function, which plant.narmax uses."""
    name = request.param
    row, own_version = NEW_FUNCTIONS[name]
    monkeypatch.setitem(FUNCTIONS, name, row)
    monkeypatch.setitem(ARITY, name, 1)  # it is made from the table on import
    monkeypatch.setitem(reference._FUNCTIONS, name, own_version)
    Path("plant.narmax").write_text(
        f"y[k] = 0.5*y[k-1] + {name}(u[k] - 0.5*u[k-1]) + e[k]\ne ~ Normal(0, 0.1)"
    )
    return name


def simulated(narmaxc, options):
    result = narmaxc(f"simulate plant.narmax data.csv {options}")
    assert result.status == 0, result.err
    return [float(row["y"]) for row in csv.DictReader(io.StringIO(result.out))]


def test_a_new_function_runs_in_c_in_python_and_in_the_reference(function, u, narmaxc):
    expected, y = [], 0.0
    for earlier, present in pairwise([0.0, *u]):
        y = 0.5 * y + FUNCTIONS[function].value(present - 0.5 * earlier)
        expected.append(y)
    for backend in ("c", "python", "reference"):
        assert simulated(narmaxc, f"--backend {backend}") == pytest.approx(expected), backend
    assert compile(load("plant.narmax")).simulate_batch([u, u])[1] == pytest.approx(expected)
    assert narmaxc("compile plant.narmax -o out --target python").status == 0
    assert runpy.run_path("out/plant.py")["simulate"](u) == pytest.approx(expected)


def test_a_new_function_passes_the_selftest_unless_its_c_is_wrong(function, narmaxc, monkeypatch):
    result = narmaxc("verify plant.narmax --samples 20")
    assert result.status == 0, result
    monkeypatch.setitem(FUNCTIONS, function, replace(FUNCTIONS[function], c="x"))
    result = narmaxc("verify plant.narmax --samples 20")
    assert result.status == 1 and "self-test" in result.out + result.err


def test_a_new_function_is_printed_by_derive(function, narmaxc):
    row = FUNCTIONS[function]
    assert f"{function}(u[k] - 0.5*u[k-1])" in narmaxc("derive plant.narmax").out
    assert f"{function}(%" in narmaxc("derive plant.narmax --form program").out
    assert r"u_{k} - 0.5 \, u_{k-1}".join(row.latex) in narmaxc("derive plant.narmax --format latex").out
    (equation,) = derive(load("plant.narmax"))
    k, half = sympy.Symbol("k"), sympy.Rational(1, 2)
    u, y = sympy.IndexedBase("u"), sympy.IndexedBase("y")
    assert equation.rhs == half * y[k - 1] + row.sympy(sympy, u[k] - half * u[k - 1])


def test_a_new_method_is_in_the_help_and_works(u, narmaxc, help_of, monkeypatch):
    monkeypatch.setitem(METHODS, "held", Held)
    for command in ("compile", "derive", "simulate", "validate", "verify"):
        assert f"held {Held.summary}" in help_of(command) and "held: 0" in help_of(command)

    Path("plant.narmax").write_text("y[k] = u[k] + 0.2*y[k-2] - 0.05*y[k-1]^2 + e[k]\ne ~ Normal(0, 0.1)")
    expected, y = [], 0.0
    for present in u:
        y = present + 0.2 * y - 0.05 * y**2
        expected.append(y)
    for backend in ("c", "python"):
        assert simulated(narmaxc, f"--method held --backend {backend}") == pytest.approx(expected)
    assert "y[k] = u[k] + 0.2*y[k-1] - 0.05*y[k-1]^2" in narmaxc("derive plant.narmax --method held").out
    assert narmaxc("compile plant.narmax -o out --method held --depth 1").status == 0
    assert "Method:  held at depth 1" in Path("out/plant.h").read_text()
    compared = json.loads(narmaxc("compare plant.narmax data.csv --runs 1000 --max-cost 8 --json").out)
    assert "held" in {row["method"] for row in compared["rows"]}


@pytest.fixture
def new_target(tmp_path, monkeypatch):
    """The module `text`, as if it lay among the targets."""
    (tmp_path / "targets").mkdir()
    (tmp_path / "targets" / "text.py").write_text(NEW_TARGET)
    monkeypatch.setattr(targets, "__path__", [*targets.__path__, str(tmp_path / "targets")])
    monkeypatch.setitem(targets.TARGETS, "text", targets.Target((), "float32"))
    yield
    sys.modules.pop(f"{targets.__name__}.text", None)
    vars(targets).pop("text", None)


def test_a_new_target_is_in_the_help_and_works(new_target, narmaxc, help_of):
    assert ", text (default: c)" in help_of("compile") and "text: float32" in help_of("compile")
    for _ in range(2):  # the mark lets it overwrite its own file
        assert narmaxc("compile duffing.narmax -o out --target text").status == 0
    written = Path("out/duffing.txt").read_text()
    assert "Method:  l-stable at depth 1" in written
    assert written.endswith(narmaxc("derive duffing.narmax --form program --optimised").out.rstrip())
    refused = narmaxc("compile duffing.narmax -o other --target text --selftest")
    assert refused.status == 1 and "the target text has no selftest" in refused.err
