"""The scripts in examples/."""

import re
import runpy
import sys

import numpy as np
import pytest

from tests.support import ROOT, need_module, run


def script(name, folder):
    return run(sys.executable, ROOT / "examples" / name, cwd=folder).stdout


def test_the_papers_tables_are_reproduced_and_its_figures_drawn(tmp_path):
    need_module("matplotlib")
    rows = np.array(
        re.findall(r"(\S+) +(\d\.\d{4}) +(\S+) +(\d\.\d{4})$", script("paper.py", tmp_path), re.M), float
    )
    assert rows.shape == (6, 4)
    np.testing.assert_allclose(rows[:, 0], rows[:, 1], rtol=0.07)
    np.testing.assert_allclose(rows[:, 2], rows[:, 3], rtol=0.005)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["figure1.png", "figure2.png"]


def test_the_readmes_picture_is_drawn(tmp_path):
    need_module("matplotlib")
    script("bias_picture.py", tmp_path)
    assert (tmp_path / "bias.png").read_bytes().startswith(b"\x89PNG")


def test_only_the_corrected_fit_is_unbiased(tmp_path):
    rows = {
        name: np.array(rest, float)
        for name, *rest in map(str.split, script("unbiased_fit.py", tmp_path).splitlines()[1:])
    }
    np.testing.assert_allclose(rows["gaussian"][:4], rows["true"], atol=0.0005)
    assert abs(rows["noise-free"][0] - 1.4903) < 0.001


def test_a_sysidentpy_fit_becomes_c(tmp_path):
    need_module("sysidentpy")
    assert "Use: --method gaussian" in script("sysidentpy_to_c.py", tmp_path)
    assert "plant_variance" in (tmp_path / "generated" / "plant.h").read_text()


def test_a_dask_cluster_gives_the_local_result(tmp_path):
    need_module("dask.distributed")
    assert "alone: True" in script("dask_cluster.py", tmp_path)


def test_the_controller_tracks_and_only_the_corrected_model_leaves_no_offset(tmp_path):
    need_module("casadi")
    _, *lines = script("mpc.py", tmp_path).splitlines()
    plain, corrected = (np.array(line.split()[1:], float) for line in lines)
    assert plain[0] < -0.15 and abs(corrected[0]) < 0.05
    # The noise of the three samples that no input can answer leaves about 0.75.
    assert corrected[1] < 0.8 < plain[1]
    assert corrected[2] >= -0.4 and corrected[3] == 0.6


def optional_packages(path):
    """Those that a script imports, and that narmaxc does not bring."""
    imported = re.findall(r"(?m)^ *(?:from|import) (\w+)", path.read_text("utf-8"))
    return sorted(set(imported) - {*sys.stdlib_module_names, "narmaxc", "numpy"})


@pytest.mark.parametrize(
    ("name", "package"),
    [(path.name, each) for path in sorted(ROOT.glob("examples/*.py")) for each in optional_packages(path)],
)
def test_a_script_says_which_package_it_lacks(name, package, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for module in [package, *(each for each in sys.modules if each.startswith(f"{package}."))]:
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(SystemExit, match=f"needs {package}.* -m pip install {package}"):
        runpy.run_path(ROOT / "examples" / name, run_name="__main__")
