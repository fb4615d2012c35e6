import os
import shutil
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.support import ROOT, missing, need_tool, run


@pytest.fixture(scope="session")
def source(tmp_path_factory):
    """A copy of what a consumer fetches, which tests may edit."""
    folder = tmp_path_factory.mktemp("source") / "narmaxc [copy]"
    for name in ("narmaxc", "templates", "cmake"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("CMakeLists.txt", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """The `bin` of an environment that holds the wheel, and borrows its dependencies from this one."""
    need_tool("cmake")
    folder = tmp_path_factory.mktemp("wheel")
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
    built = run(*pip, "wheel", "--no-deps", "--retries", "1", "-w", folder, ROOT, check=False)
    if built.returncode:
        missing(f"pip could not build the wheel: {built.stderr[-500:]}")
    environment = folder / "an environment"
    run(sys.executable, "-m", "venv", "--without-pip", environment)
    run(*pip, "--python", environment / "bin" / "python", "install", "--no-deps", *folder.glob("*.whl"))
    (packages,) = environment.glob("lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    return environment / "bin"


class Project:
    """A consumer, in a folder with a space in its name. The environment of these tests is not on its PATH."""

    def __init__(self, folder):
        self.folder, self.binary = folder / "my project", folder / "my build"
        self.folder.mkdir()
        own = Path(sys.executable).parent if sys.prefix != sys.base_prefix else None
        path = [entry for entry in os.environ["PATH"].split(os.pathsep) if Path(entry) != own]
        self.environment = {**os.environ, "PATH": os.pathsep.join(path)}
        self._cmake = need_tool("cmake")

    def write(self, name, text):
        (self.folder / name).parent.mkdir(exist_ok=True)
        (self.folder / name).write_text(text)

    def lists(self, text, languages="C"):
        start = f"cmake_minimum_required(VERSION 3.18)\nproject(consumer {languages})\nenable_testing()\n"
        self.write("CMakeLists.txt", start + text)

    def configure(self, generator, *options, check=True):
        program = need_tool("ninja" if generator.startswith("Ninja") else "make")
        options = ("-G", generator, f"-DCMAKE_MAKE_PROGRAM={program}", *options)
        return self._run("-S", self.folder, "-B", self.binary, *options, check=check)

    def build(self, *options, check=True):
        return self._run("--build", self.binary, *options, check=check)

    def install(self, prefix, *options):
        return self._run("--install", self.binary, "--prefix", prefix, *options, check=True)

    def stamps(self):
        made = (path for path in self.binary.rglob("*") if path.suffix in (".c", ".h", ".o", ".a"))
        return {path: path.stat().st_mtime_ns for path in made}

    def _run(self, *arguments, check):
        result = run(self._cmake, *arguments, env=self.environment, check=check)
        assert check or result.returncode != 0, result.stdout
        return " ".join((result.stdout + result.stderr).split())


@pytest.fixture
def project(tmp_path):
    need_tool("cc")
    return Project(tmp_path)


@pytest.fixture
def another_project(tmp_path_factory):
    return Project(tmp_path_factory.mktemp("another"))
