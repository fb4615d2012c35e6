"""The project in project/, which uses every keyword of narmaxc_add_model."""

import sys

import numpy as np

from tests.release_0_1.recorded import HERE, assert_recorded
from tests.support import NARMAXC, ROOT, need_tool, run


def configure(folder, option):
    need_tool("cc")
    run(
        need_tool("cmake"), "-S", HERE / "project", "-B", folder, f"-DNARMAXC_PYTHON={sys.executable}", option
    )


def test_find_package(tmp_path):
    configure(tmp_path, f"-Dnarmaxc_DIR={run(*NARMAXC, '--cmake-dir').stdout.strip()}")
    run("cmake", "--build", tmp_path)
    printed = np.loadtxt(run(tmp_path / "firmware").stdout.splitlines())
    assert_recorded("cmake defaults", printed[:, 0])
    assert_recorded("cmake with keywords", printed[:, 1:], "float32")
    assert "my-plant_selftest" in run(need_tool("ctest"), cwd=tmp_path).stdout


def test_add_subdirectory(tmp_path):
    configure(tmp_path, f"-DNARMAXC_SOURCE={ROOT}")
    assert "my-plant_selftest" in run(need_tool("ctest"), "-N", cwd=tmp_path).stdout
