"""simulate, validate, compare and verify, with each flag. Later releases may add keys to the JSON."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.release_0_1.recorded import DATA, HERE, SCORES, assert_recorded
from tests.support import NARMAXC, need_module, run

RECOMMENDATION = {"method", "depth", "good_enough", "correction_matters", "rows"}
EXPERIMENT = {"input", "runs", "escaped", "sampling_error", "noise_std", "tolerance"}
ROW = {"method", "depth", "ops", "state_bytes", "distance", "share", "within_sampling_error", "note"}
METHOD = "--method l-approx --depth 2 --max-ops 1000000"


@pytest.fixture
def renamed(command):
    """A file whose columns only --column can find."""
    np.savetxt("renamed.csv", DATA[["u", "y"]], "%.2f", ",", header="Voltage,Position", comments="")
    return "renamed.csv --column u=Voltage --column y=2"


def columns(text, header):
    first, *rows = text.splitlines()
    assert first == header
    return np.loadtxt(rows[:8], delimiter=",")


def test_simulate(command, renamed):
    assert_recorded("l-stable from rest", columns(command("simulate plant.narmax data.csv"), "y"))
    assert_recorded("free", columns(command("simulate free.narmax --samples 8 --backend reference"), "y"))
    command(f"simulate plant.narmax {renamed} -o y.csv {METHOD} --warmup 2 --param a=-0.15 --dtype float32")
    assert_recorded("l-approx 2", columns(Path("y.csv").read_text(), "y"), "float32")


def test_simulate_with_standard_deviations(command):
    options = "--method gaussian --std --warmup 2 --param gain=0.7 --param leak=0.2 --backend python"
    command(f"simulate coupled.narmax data.csv --output y.csv {options}")
    table = columns(Path("y.csv").read_text(), "level,flow,level_std,flow_std")
    assert_recorded("coupled with std", [table[:, :2], table[:, 2:]])


def test_simulate_from_standard_input():
    printed = run(*NARMAXC, "simulate", HERE / "plant.narmax", "-", input=(HERE / "data.csv").read_text())
    assert_recorded("l-stable from rest", columns(printed.stdout, "y"))


def test_validate(command, renamed):
    assert "l-stable" in command("validate plant.narmax data.csv")
    result = json.loads(
        command(f"validate plant.narmax {renamed} {METHOD} --warmup 4 --param a=-0.15 --json")
    )
    assert result.items() >= {"method": "l-approx", "depth": 2, "samples": 36, "warmup": 4}.items()
    assert isinstance(result["notes"], list)
    assert_recorded("validate with options", [result["outputs"]["y"][name] for name in SCORES])


def test_compare(command, renamed):
    options = "--warmup 2 --param sigma=0.1 --samples 30 --runs 4000 --seed 3 --tolerance 0.5 --max-cost 12"
    assert "noise-free" in command(f"compare plant.narmax {renamed} {options}")
    result = json.loads(command(f"compare plant.narmax {renamed} {options} --json"))
    assert result.keys() >= RECOMMENDATION | EXPERIMENT
    assert result["rows"] and all(row.keys() >= ROW for row in result["rows"])
    assert (result["method"], result["depth"], result["tolerance"]) == ("noise-free", 0, 0.5)
    assert result["runs"] == pytest.approx(4000, rel=0.1)
    assert result["noise_std"] == pytest.approx(0.12, rel=0.15)


def test_verify(command, renamed):
    assert "l-approx" in command(
        f"verify plant.narmax {renamed} {METHOD} --warmup 2 --samples 10 --predictor"
    )
    assert "l-stable" in command("verify free.narmax")


@pytest.mark.parametrize(
    ("line", "picture", "mark"),
    [
        ("simulate plant.narmax data.csv", "out.png", b"PNG"),
        ("validate plant.narmax data.csv", "out.svg", b"<svg"),
        ("compare free.narmax --runs 2000 --max-cost 8", "out.pdf", b"%PDF"),
    ],
)
def test_plot(command, line, picture, mark):
    need_module("matplotlib")
    command(f"{line} --plot {picture}")
    assert mark in Path(picture).read_bytes()
