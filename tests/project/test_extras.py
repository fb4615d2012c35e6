"""The hint for a missing extra. test_packaging.py runs one."""

import re
import shlex
import sys

import pytest

from narmaxc._base import extras
from tests.support import ROOT, need_module


@pytest.mark.parametrize("extra", extras.PACKAGES)
def test_a_hint_names_this_python_and_the_packages_of_its_extra(extra, monkeypatch):
    requirement = need_module("packaging.requirements").Requirement
    stated = re.search(rf"(?m)^{extra} = (.*)", (ROOT / "pyproject.toml").read_text("utf-8"))[1]
    texts = re.findall('"(.*?)"', stated)
    wanted = [
        text.partition(";")[0] for text in texts if ";" not in text or requirement(text).marker.evaluate()
    ]
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr(sys, "executable", "/home/o'neil/my env/python")
    monkeypatch.setattr("importlib.util.find_spec", lambda name: True)
    assert shlex.split(extras.install_hint(extra)) == [
        "run:",
        sys.executable,
        "-m",
        "pip",
        "install",
        *wanted,
    ]


@pytest.mark.parametrize(
    ("python", "has_pip", "has_uv", "start"),
    [
        (r"C:\v\python.exe", True, True, r"run: C:\v\python.exe -m pip install"),
        (
            r"C:\a b\python.exe",
            True,
            False,
            r'run (in PowerShell, after an &): "C:\a b\python.exe" -m pip install',
        ),
        (r"C:\a b\python.exe", False, True, r'run: uv pip install --python "C:\a b\python.exe"'),
        (r"C:\v\python.exe", False, False, r"run: pip --python C:\v\python.exe install"),
    ],
)
def test_on_windows_and_without_pip(python, has_pip, has_uv, start, monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(sys, "executable", python)
    monkeypatch.setattr("importlib.util.find_spec", lambda name: has_pip or None)
    monkeypatch.setattr("shutil.which", lambda name: has_uv or None)
    assert extras.install_hint("xlsx") == f'{start} "openpyxl>=3.1"'
