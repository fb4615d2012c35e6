"""generate, and the files of the C and Arduino targets."""

import json

import pytest

import narmaxc
from tests.release_0_1.recorded import PLANT


def names(paths, folder):
    assert all(path.is_file() for path in paths)
    return {path.relative_to(folder).as_posix() for path in paths}


def test_the_defaults(tmp_path):
    assert names(narmaxc.generate(PLANT, tmp_path), tmp_path) == {"plant.c", "plant.h"}


def test_each_keyword(tmp_path):
    options = {"method": "gaussian", "depth": 0, "dtype": "float32", "max_ops": 10**6, "sample_time": None}
    paths = narmaxc.generate(
        model=PLANT, out_dir=str(tmp_path), target="c", name="x", predictor=True, selftest=True, **options
    )
    assert names(paths, tmp_path) == {"x.c", "x.h", "x_selftest.c", "x_selftest.h"}


def test_only_force_overwrites_a_users_file(tmp_path):
    (tmp_path / "plant.c").write_text("mine")
    with pytest.raises(narmaxc.NarmaxError):
        narmaxc.generate(PLANT, tmp_path)
    assert (tmp_path / "plant.c").read_text() == "mine"
    narmaxc.generate(PLANT, tmp_path, force=True)
    narmaxc.generate(PLANT, tmp_path)
    assert "plant_step" in (tmp_path / "plant.c").read_text()


@pytest.mark.parametrize(
    ("target", "given", "file"),
    [
        ("c", "my-plant", "my_plant.h"),
        ("c", "Δp", "Delta_p.h"),
        ("c", "2tanks", "model_2tanks.h"),
        ("c", "math", "math_model.h"),
        ("c", "x" * 60, "x" * 48 + ".h"),
        ("python", "class", "class_model.py"),
        ("arduino", "servo", "src/servo_model.h"),
    ],
)
def test_a_name_is_made_safe(tmp_path, target, given, file):
    assert file in names(narmaxc.generate(PLANT, tmp_path, target, name=given), tmp_path)


def test_the_arduino_library(tmp_path):
    paths = narmaxc.generate(PLANT, tmp_path, "arduino", predictor=True, selftest=True)
    assert names(paths, tmp_path) >= {
        *("src/plant.c", "src/plant.h", "src/plant_selftest.c", "src/plant_selftest.h"),
        *("examples/Simulate/Simulate.ino", "examples/SelfTest/SelfTest.ino"),
        *("library.json", "library.properties"),
    }
    assert json.loads((tmp_path / "library.json").read_text())["name"] == "plant"
    assert "name=plant" in (tmp_path / "library.properties").read_text().splitlines()
