"""narmaxc works once installed, with no checkout beside it. These tests use the package index."""

import os
import re
import shutil
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support import IN_CI, MODELS, ROOT, need_module, need_tool, run

CLEAN = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "VIRTUAL_ENV")}
PROGRAM = """
import narmaxc
model = narmaxc.load("quadratic.narmax")
print(narmaxc.__file__, narmaxc.compile(model).simulate([1, 1])[1], len(narmaxc.monte_carlo(model, [1]).mean))
"""


def copy_of_the_project(folder):
    left_out = shutil.ignore_patterns(".*", "__pycache__", "build", "dist", "out")
    return shutil.copytree(ROOT, folder, ignore=left_out)


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """The programs of the environment that the README's first command makes."""
    if not IN_CI:
        pytest.skip("it installs every dependency again, so it runs only under CI=true")
    folder = copy_of_the_project(tmp_path_factory.mktemp("readme") / "narmaxc")
    command = re.search("```sh\n(.*)\n", (ROOT / "README.md").read_text("utf-8"))[1]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    run(need_tool("bash"), "-c", command, cwd=folder, env={**CLEAN, "PATH": path})
    assert "quadratic_step" in (folder / "out" / "quadratic.h").read_text()
    for name in ("narmaxc", "templates", "cmake"):
        shutil.rmtree(folder / name)
    return folder / ".venv" / "bin"


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    need_module("build")
    folder = copy_of_the_project(tmp_path_factory.mktemp("sources") / "narmaxc")
    git = [need_tool("git"), "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for words in (["init", "-q"], ["add", "."], ["commit", "-qm", "All of it"]):
        run(*git, *words, cwd=folder)
    run(sys.executable, "-m", "build", cwd=folder)
    (wheel,), (sdist,) = folder.glob("dist/*.whl"), folder.glob("dist/*.tar.gz")
    return {"wheel": wheel, "sdist": sdist, "git": f"git+{folder.as_uri()}"}


def check_main_job(programs, folder):
    shutil.copy(MODELS / "quadratic.narmax", folder)
    file, y, samples = run(programs / "python", "-c", PROGRAM, cwd=folder, env=CLEAN).stdout.split()
    assert Path(file).is_relative_to(programs.parent) and Path(file).with_name("py.typed").exists()
    assert (float(y), samples) == (pytest.approx(0.8), "1")
    run(programs / "narmaxc", "compile", "quadratic.narmax", "-o", "out", cwd=folder, env=CLEAN)
    run(need_tool("cc"), "-c", "out/quadratic.c", cwd=folder)
    cmake_folder = Path(run(programs / "narmaxc", "--cmake-dir", env=CLEAN).stdout.strip())
    assert all((cmake_folder / path.name).exists() for path in (ROOT / "cmake").glob("*.*"))


def test_the_readmes_command_installs_a_working_narmaxc(environment, tmp_path):
    check_main_job(environment, tmp_path)


@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_it_works_when_installed_from(kind, sources, environment, tmp_path):
    run(environment / "pip", "uninstall", "--yes", "narmaxc", cwd=tmp_path, env=CLEAN)
    run(environment / "pip", "install", "--no-deps", sources[kind], cwd=tmp_path, env=CLEAN)
    check_main_job(environment, tmp_path)


def test_the_wheel_holds_every_template_and_the_licence_and_no_tests(sources):
    names = zipfile.ZipFile(sources["wheel"]).namelist()
    for template in (ROOT / "templates").rglob("*.j2"):
        assert f"narmaxc/_installed/{template.relative_to(ROOT).as_posix()}" in names
    assert any(name.endswith("licenses/LICENSE") for name in names)
    assert all(name.startswith("narmaxc") for name in names)


def test_the_hint_for_a_missing_extra_works_after_a_wheel(sources, environment, tmp_path):
    options = {"cwd": tmp_path, "env": CLEAN}
    run(environment / "pip", "install", "--no-deps", "--force-reinstall", sources["wheel"], **options)
    book = need_module("openpyxl").Workbook()
    for row in (["u"], [1], [1]):
        book.active.append(row)
    book.save(tmp_path / "u.xlsx")
    command = environment / "narmaxc", "simulate", MODELS / "quadratic.narmax", "u.xlsx"
    hint = re.search("hint: run: (.*)", run(*command, check=False, **options).stderr)[1]
    run("sh", "-c", hint, **options)
    assert float(run(*command, **options).stdout.split()[-1]) == pytest.approx(0.8)
