"""What several test modules need."""

import importlib
import itertools
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from unittest import mock

import pytest

import narmaxc
from narmaxc._driver import predictors, programs

ROOT = Path(__file__).resolve().parent.parent
MODELS = ROOT / "examples" / "models"
STRICT = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Wconversion", "-Wdouble-promotion", "-Werror"]
# MinGW has no library for the sanitizer, so there a finding is a trap.
UBSAN = [
    "-fsanitize=undefined",
    "-fsanitize-undefined-trap-on-error" if os.name == "nt" else "-fno-sanitize-recover=all",
]
NARMAXC = [sys.executable, "-m", "narmaxc"]
IN_CI = os.environ.get("CI") == "true"


def example(name):
    return narmaxc.load(MODELS / f"{name}.narmax")


@contextmanager
def each_program_once():
    """A context in which a simulator or a predictor that is asked for again is reused, with no warning."""
    with (
        mock.patch.object(programs, "simulation", cache(programs.simulation)),
        mock.patch.object(predictors, "predictor", cache(predictors.predictor)),
    ):
        yield


def sized(full, sample):
    """All of something under CI=true, and else a sample. It is only for what is more of the same."""
    return full if IN_CI else sample


def crossed(*lists):
    """Every combination of the lists' values under CI=true, and else the fewest that hold each value."""
    diagonal = [tuple(each[i % len(each)] for each in lists) for i in range(max(map(len, lists)))]
    return sized(list(itertools.product(*lists)), diagonal)


def missing(reason):
    """Skip on a user's machine. CI installs everything, so there it is a failure."""
    if IN_CI:
        pytest.fail(reason)
    pytest.skip(reason, allow_module_level=True)


def need_posix(reason):
    if os.name != "posix":
        pytest.skip(reason, allow_module_level=True)


def need_tool(name):
    if name in ("bash", "make", "clang", "clang++"):
        need_posix(f"the test runs {name} as on POSIX, with such options as -lm")
    return shutil.which(name) or missing(f"{name} is not installed")


def need_module(name):
    try:
        return importlib.import_module(name)
    except ImportError:
        return missing(f"the Python package {name} is not installed")


def measured(name):
    """A file of public measurements, which the project does not ship."""
    path = Path(os.environ.get("NARMAXC_MEASURED", ROOT.parent / "shared" / "measured")) / f"{name}.csv"
    if not path.is_file():
        pytest.skip(f"no measured data: set NARMAXC_MEASURED to a folder that holds {name}.csv")
    return path


def run(*command, check=True, **options):
    """Run a command and return its result, with the output as text."""
    options = {"encoding": "utf-8", "errors": "replace", **options}
    result = subprocess.run([str(word) for word in command], capture_output=True, **options)
    if check:
        assert result.returncode == 0, f"{command}\n{result.stdout}\n{result.stderr}"
    return result
