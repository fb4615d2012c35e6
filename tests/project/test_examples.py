"""The scripts in examples/."""

import os
import re
import sys

import numpy as np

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


def test_the_controller_says_which_package_it_lacks(tmp_path):
    (tmp_path / "casadi.py").write_text("raise ImportError")
    paths = os.pathsep.join([str(tmp_path), *sys.path])
    result = run(
        sys.executable, ROOT / "examples" / "mpc.py", check=False, env={**os.environ, "PYTHONPATH": paths}
    )
    assert result.returncode == 1
    assert "needs casadi" in result.stderr and "Traceback" not in result.stderr
