"""Ranges in generated files, and parameters that are set outside theirs."""

import re
import warnings

import numpy as np
import pytest

import narmaxc
from narmaxc._cli import main
from tests.support import need_module, need_tool, run

TEXT = """u in [1, 2]
v in [-5, 5]
y in [0, 10]
param a = 0.5 in [0, 0.7]
param b = 1
y[k] = a*y[k-1] + b/u[k] + 0.1*v[k-1] + e[k]
e ~ Normal(0, 0.1)"""
MODEL = narmaxc.parse(TEXT)
U = np.tile([1.25, 0.0], (40, 1))
OUTSIDE = r"parameter a is set outside its range, \[0, 0.7\]"


@pytest.mark.parametrize(
    ("target", "file"),
    [("c", "m.h"), ("python", "m.py"), ("arduino", "src/m.h"), ("cffi", "src/m/__init__.py")],
)
def test_the_header_states_the_ranges(tmp_path, target, file):
    narmaxc.generate(MODEL, tmp_path, target, name="m")
    stated = re.findall(r"\w+ in \[.*\]", (tmp_path / file).read_text().partition("Cost:")[0])
    assert stated == ["u in [1, 2]", "v in [-5, 5]", "y in [0, 10]", "a in [0, 0.7]"]


def test_a_long_model_still_shows_every_range(tmp_path):
    model = narmaxc.parse("\n".join(f"y{n} in [-1, {n}]\ny{n}[k] = u[k-{n}]" for n in range(1, 63)))
    narmaxc.generate(model, tmp_path, name="m")
    header = (tmp_path / "m.h").read_text()
    assert header.count(" in [-1, ") == 62
    assert "y1[k] = u[k-1]" in header


def test_the_fmu_has_min_and_max_and_starts_its_inputs_within_them(tmp_path):
    fmpy = need_module("fmpy")
    (path,) = narmaxc.generate(MODEL, tmp_path, "fmu", method="gaussian", sample_time=1)
    assert need_module("fmpy.validation").validate_fmu(str(path)) == []
    variables = fmpy.read_model_description(path).modelVariables
    assert {each.name: (each.min, each.max, each.start) for each in variables} == {
        "u": ("1.0", "2.0", "1.5"),
        "v": ("-5.0", "5.0", "0.0"),
        "a": ("0.0", "0.7", "0.5"),
        "b": (None, None, "1.0"),
        "y": ("0.0", "10.0", "1e-30"),
        "y_std": (None, None, None),
    }
    # No input is connected, so the binary must hold the start that the description gives.
    assert fmpy.simulate_fmu(path, stop_time=2, output_interval=1)["y"] == pytest.approx([0, 1 / 1.5, 1])


def test_the_sketch_runs_within_the_ranges(tmp_path):
    model = narmaxc.parse("u in [1, 3]\ny[k] = 0.5*y[k-1] + 1/u[k-1]")
    narmaxc.generate(model, tmp_path, "arduino", name="m")
    (tmp_path / "main.cpp").write_text(
        """#include <cstdio>
        #define F(text) text
        typedef char __FlashStringHelper;
        struct {
            void begin(long) {} void print(const char *) {} void println() {}
            void print(float value, int) { std::printf("%f ", value); }
        } Serial;
        unsigned long micros() { static unsigned long now; return now += 20000; }
        #include "examples/Simulate/Simulate.ino"
        #include "m.c"
        int main() { setup(); for (int k = 0; k < 50; k++) loop(); }"""
    )
    run(need_tool("g++"), "-Wall", "-Werror", "-Isrc", "main.cpp", "-o", "main", cwd=tmp_path)
    y = np.array(run(tmp_path / "main").stdout.split(), float)
    assert y[[0, 24, 49]] == pytest.approx([2 / 2, 2 / 2.5, 2 / 2], abs=1e-5)


def test_compile_notes_that_rest_is_outside_a_range(tmp_path, capsys):
    for text, is_noted in (("y in [1, 2]", True), ("y in [0, 2]", False), ("u in [1, 2]", False)):
        (tmp_path / "m.narmax").write_text(f"{text}\ny[k] = 0.5*y[k-1] + u[k]")
        assert main(["compile", str(tmp_path / "m.narmax"), "-o", str(tmp_path)]) == 0
        assert ("outside the range of" in capsys.readouterr().err) == is_noted


@pytest.fixture(scope="module")
def simulator():
    return narmaxc.compile(MODEL, backend="python")


def test_a_parameter_outside_its_range_is_used_with_a_warning(simulator):
    with pytest.warns(narmaxc.NarmaxWarning, match=OUTSIDE):
        assert simulator.simulate(U, params={"a": 1})[-1] == pytest.approx(40 * 0.8)
    with pytest.warns(narmaxc.NarmaxWarning, match=OUTSIDE):
        assert simulator.simulate_batch(U, params={"a": [0, -1]})[:, 1].tolist() == [0.8, 0]


def test_the_ends_of_a_range_are_within_it(simulator):
    for value in (0, 0.7, np.float32(0.7), np.float16(0.7)):
        simulator.simulate(U, params={"a": value, "b": 100})


def changed_in_a_stream(simulator, params):
    stream = simulator.stream()
    stream.set_params(params)
    stream.set_params({"b": 2})


@pytest.mark.parametrize(
    "call",
    [
        changed_in_a_stream,
        lambda _, params: narmaxc.compare(MODEL, samples=30, params=params, runs=1000, max_cost=10),
        lambda _, params: narmaxc.validate(MODEL, U, np.linspace(1, 4, 40), params=params),
    ],
)
def test_the_warning_comes_once(simulator, call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(simulator, {"a": 0.8})
    assert sum(bool(re.search(OUTSIDE, str(each.message))) for each in caught) == 1
