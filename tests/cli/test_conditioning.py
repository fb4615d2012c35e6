"""What the commands say of conditioning, and how they take the operating point from data."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from tests.slow_plants import NUMERICS

# y = 300 + 0.5*(y - 300) + 0.5*(u - 1500) - 0.01*(u - 1500)^2
FLAT = "y[k] = -23100 + 0.5*y[k-1] + 30.5*u[k] - 0.01*u[k]^2"
SLOW = "y[k] = 0.99*y[k-1] - 0.002*y[k-1]^2 + 0.01*u[k] + e[k]\ne ~ Normal(0, 0.01)"


def written(text):
    Path("plant.narmax").write_text(text)
    return "plant.narmax"


def test_compile_says_what_a_form_is_and_costs(narmaxc):
    shutil.copy(NUMERICS / "slow_filter.narmax", ".")
    report = narmaxc("compile slow_filter.narmax -o out --dtype float32").err
    assert "19 after" in report and "loses digits in the 15 operations as written" in report
    assert "y as 4 running sums" in report
    assert "form:" not in narmaxc("compile duffing.narmax -o out --dtype float32").err


def test_derive_prints_the_program_for_a_type(narmaxc):
    shutil.copy(NUMERICS / "kelvin.narmax", ".")
    assert "y.dev" in narmaxc("derive kelvin.narmax --form program --optimised --dtype float32").out
    refused = narmaxc("derive kelvin.narmax --dtype float32")
    assert refused.status == 1 and "--dtype is for --form program --optimised" in refused.err


def test_compile_and_simulate_take_the_operating_point_from_data(narmaxc):
    u = 1500 + np.repeat([1.0, -1.0], 40)
    Path("run.csv").write_text("u\n" + "\n".join(map(str, u)))
    assert "--data" in narmaxc(f"compile {written(FLAT)} -o out --dtype float32").err
    report = narmaxc("compile plant.narmax -o out --dtype float32 --data run.csv").err
    assert "about u = 1500, y = 300" in report and "warning" not in report
    result = narmaxc("simulate plant.narmax run.csv --dtype float32")
    assert "warning" not in result.err
    assert float(result.out.split()[-1]) == pytest.approx(298.98, abs=6e-5)


def test_a_linear_model_with_a_large_constant_gets_a_note_in_float32(narmaxc):
    command = f"compile {written('y[k] = 30 + 0.9*y[k-1] + 0.1*u[k]')} -o out"
    assert "note:       the inputs are taken to be about 0" in narmaxc(f"{command} --dtype float32").err
    assert "note:" not in narmaxc(command).err


def test_a_memory_far_longer_than_the_depth_gets_one_line(narmaxc):
    (note,) = [line for line in narmaxc(f"compile {written(SLOW)} -o out").err.splitlines() if "note" in line]
    assert "sees 2 samples of noise" in note and "remembers about 99" in note
    assert "gaussian" in note and "compare" in note
    for other in ("plant.narmax --method gaussian", "plant.narmax --method noise-free", "quadratic.narmax"):
        assert "note:" not in narmaxc(f"compile {other} -o out").err


def test_a_plant_that_is_unstable_at_rest_is_mentioned(narmaxc):
    text = "y[k] = 1.25*y[k-1] - 0.25*y[k-1]^3 + u[k]"
    assert "unstable at rest, with a pole of magnitude 1.25" in narmaxc(f"compile {written(text)} -o out").err
