"""How the generated C spells quotients, powers and the functions that a C library may lack."""

import ctypes
import math
import re

import numpy as np
import pytest

import narmaxc
from narmaxc._cli import main
from tests.support import STRICT, need_tool, run


def step_of(text, folder):
    narmaxc.generate(narmaxc.parse(text), folder, name="plant")
    return re.search(r"y_k0 = (.*?);", (folder / "plant.c").read_text(), re.S)[1]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("y[k] = u[k]/v[k]", "(u_k0 / v_k0)"),
        ("y[k] = 2/(1 + u[k])", "(2.0 / (1.0 + u_k0))"),
        ("y[k] = u[k]/v[k] + u[k-1]/v[k]", "((u_k0 + u_k1) / v_k0)"),
        ("param a = 2; y[k] = y[k-1]/a", "(1.0 / param_a) * y_k1"),
        ("y[k] = u[k]^0.5", "sqrt(u_k0)"),
        ("y[k] = u[k]^1.5", "u_k0 * sqrt(u_k0)"),
        ("y[k] = v[k]*u[k]^(-0.5)", "(v_k0 / sqrt(u_k0))"),
        ("y[k] = floor(4*u[k])", "floor(4.0 * u_k0)"),
    ],
)
def test_the_spelling(tmp_path, text, expected):
    assert step_of(text, tmp_path) == expected


def test_the_header_and_the_command_count_the_calls(tmp_path, capsys):
    (tmp_path / "plant.narmax").write_text(
        "y[k] = tanh(u[k])/v[k] + tanh(v[k])/u[k] + tanh(y[k-1]) + (u[k] > 1)"
    )
    assert main(["compile", str(tmp_path / "plant.narmax"), "-o", str(tmp_path)]) == 0
    calls = "3 tanh, 2 divisions, 1 comparison\n"
    assert f"functions:  {calls}" in capsys.readouterr().err
    assert f" a sample\n *          and {calls}" in (tmp_path / "plant.h").read_text()


@pytest.mark.parametrize("name", ["param", "next", "measured", "pow"])
def test_no_name_of_the_users_hides_a_function(tmp_path, name):
    model = narmaxc.parse(
        "param pow = 2; greater[k] = pow*(greater[k-2] > 1) + u[k]^0.3 + equal[k-1]*(u[k] == 1)"
    )
    narmaxc.generate(model, tmp_path, name=name, predictor=True)
    run(need_tool("gcc"), *STRICT, "-Wshadow", "-fsyntax-only", f"{name}.c", cwd=tmp_path)


@pytest.mark.parametrize("backend", ["c", "python"])
def test_signals_and_parameters_may_have_the_names_of_functions(backend):
    model = narmaxc.parse("param pow = 2; param sigmoid = 3; tan[k] = pow*floor[k]^0.25 + sigmoid*erf[k]")
    assert narmaxc.compile(model, backend=backend).simulate([[5, 16]]).tolist() == [19]


@pytest.fixture
def erf_folder(tmp_path):
    narmaxc.generate(narmaxc.parse("y[k] = erf(u[k])"), tmp_path, name="plant", dtype="float32")
    return tmp_path


def test_the_erf_for_an_avr_is_as_accurate_as_it_says(erf_folder):
    flags = [*STRICT, "-D__AVR__", "-shared", "-fPIC"]
    run(need_tool("gcc"), *flags, "plant.c", "-lm", "-o", "plant.so", cwd=erf_folder)
    u = np.float32([*np.linspace(-5, 5, 20_001), 1e-30, 1e30, -np.inf, np.nan])
    y, library = np.empty_like(u), ctypes.CDLL(str(erf_folder / "plant.so"))
    library.plant_run((ctypes.c_double * 4)(), u.ctypes, y.ctypes, ctypes.c_size_t(len(u)))
    np.testing.assert_allclose(y, [math.erf(x) for x in u], rtol=3e-7)


def test_it_links_for_an_avr(erf_folder):
    (erf_folder / "main.c").write_text("int main(void) { return 0; }")
    run(
        need_tool("avr-gcc"),
        "-mmcu=atmega328p",
        "-Wall",
        "-Werror",
        "main.c",
        "plant.c",
        "-lm",
        cwd=erf_folder,
    )
