"""compile, derive, import and cache, with each flag."""

import runpy
from pathlib import Path

import pytest

import narmaxc
from tests.release_0_1.recorded import HERE, PARAMS, PLANT, U, Y, assert_close, assert_recorded
from tests.support import NARMAXC, run

COMMANDS = ("compile", "derive", "simulate", "compare", "validate", "verify", "import", "cache")
IMPORTED = "y[k] = 0.099088 + 0.49933*x1[k] + 0.40312*y[k-1] - 0.19714*x1[k-1]*y[k-2] + e[k]; e ~ Normal(0, "


def test_version_and_help(command):
    assert command("--version").split() == ["narmaxc", narmaxc.__version__]
    for name in COMMANDS:
        assert name in command("--help")
        assert name in command(f"{name} --help") == command(f"{name} -h")


def test_a_failure_has_a_status_and_a_message(command):
    assert "absent.narmax" in command("compile absent.narmax -o out", fails=True)


def test_compile_to_c(command):
    Path("x.c").write_text("mine")
    line = "compile plant.narmax --output . --target c --name x --dtype float32 --predictor --selftest"
    command(line, fails=True)
    command(f"{line} --force")
    assert {path.name for path in Path().glob("x*")} == {"x.c", "x.h", "x_selftest.c", "x_selftest.h"}
    assert all(word in Path("x.h").read_text() for word in ("float x_step", "x_predict"))


def test_compile_with_a_method(command):
    command("compile plant.narmax -o out --target python --method l-approx --depth 2 --max-ops 1000000")
    assert_recorded("l-approx 2", runpy.run_path("out/plant.py")["simulate"](U, Y[:2], PARAMS))


def test_compile_with_the_method_chosen_on_data(command):
    Path("linear.narmax").write_text("y[k] = 0.5*y[k-1] + x[k] + e[k]; e ~ Normal(1, 0.1)")
    command("compile linear.narmax -o out --target python --method auto --data data.csv --column x=u")
    assert_close(runpy.run_path("out/linear.py")["simulate"]([1, 0, 0]), [2, 2, 2])


@pytest.mark.parametrize(
    ("options", "file"),
    [
        ("", "free.h"),
        ("--target cffi", "pyproject.toml"),
        ("--target arduino", "library.properties"),
        ("--target fmu --sample-time 0.01", "free.fmu"),
    ],
)
def test_compile_to_each_target(command, options, file):
    command(f"compile free.narmax -o out {options}")
    assert Path("out", file).is_file()


def test_derive(command):
    assert command("derive plant.narmax").strip() == str(narmaxc.derive(PLANT))
    line = "derive plant.narmax --method l-approx --depth 0 --max-ops 1000000 --form simulation"
    assert command(f"{line} --format text").strip() == str(narmaxc.derive(PLANT, "l-approx", 0))
    printed = command("derive plant.narmax --form hermite --format latex")
    assert printed.strip() == narmaxc.derive(PLANT, form="hermite").latex().strip()


def test_import(command):
    assert narmaxc.parse(command("import table.txt")) == narmaxc.parse(IMPORTED + "0)")
    Path("fit.narmax").write_text("mine")
    command("import table.txt -o fit.narmax --sigma 0.05", fails=True)
    command("import table.txt -o fit.narmax --sigma 0.05 --force")
    assert narmaxc.load("fit.narmax") == narmaxc.parse(IMPORTED + "0.05)")


def test_import_estimates_the_noise(command):
    command("import table.txt --output fit.narmax --data data.csv --column x1=u")
    simulator = narmaxc.compile(narmaxc.load("fit.narmax"), "gaussian", backend="python")
    assert_recorded("imported", simulator.simulate(U[:1], return_std=True))


def test_import_overwrites_a_file_that_release_0_1_imported(command):
    command("import table.txt -o imported.narmax --sigma 0.25")
    assert narmaxc.load(HERE / "imported.narmax") == narmaxc.parse(IMPORTED + "0.05)")
    assert narmaxc.load("imported.narmax") == narmaxc.parse(IMPORTED + "0.25)")


def test_import_from_standard_input():
    printed = run(*NARMAXC, "import", "-", "--sigma", "0.05", input=(HERE / "table.txt").read_text()).stdout
    assert narmaxc.parse(printed) == narmaxc.parse(IMPORTED + "0.05)")


def test_cache(command, tmp_path, monkeypatch):
    cache = tmp_path / "cache"
    monkeypatch.setenv("NARMAXC_CACHE_DIR", str(cache))
    assert Path(command("cache").strip()) == cache
    run(*NARMAXC, "simulate", "free.narmax", "--samples", "1")
    before = len(list(cache.rglob("*")))
    command("cache --clear")
    assert len(list(cache.rglob("*"))) < before
