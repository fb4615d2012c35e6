"""Building and running Windows programs on Linux."""

import os
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import pytest

from tests.support import need_tool

_SETTINGS = {
    "WINEDEBUG": "-all",
    # Without these, a new prefix offers to download Mono and Gecko, and adds entries to the desktop's menus.
    "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=",
    "DISPLAY": "",
    "WAYLAND_DISPLAY": "",
}


def need_mingw():
    """The gcc that builds for Windows."""
    _need_linux()
    return need_tool("x86_64-w64-mingw32-gcc")


def windows_path(path):
    """How a Windows program names a file of this machine."""
    return "Z:" + str(Path(path).absolute()).replace("/", "\\")


def run(program, *arguments, check=True, cwd=None):
    """Run a Windows program and return its result, with the output as text whose lines end in \\n."""
    return _wine(_prefix(), program, *arguments, check=check, cwd=cwd)


def _need_linux():
    if sys.platform != "linux" or os.uname().machine != "x86_64":
        pytest.skip("Windows programs are built and run under wine only on x86-64 Linux")


@cache
def _prefix():
    """WINEPREFIX, or else a folder beside the tests' cache. The first worker to need it makes it."""
    _need_linux()
    import fcntl  # Windows has none

    prefix = Path(os.environ.get("WINEPREFIX") or Path(os.environ["NARMAXC_CACHE_DIR"]).parent / "wine")
    prefix.mkdir(parents=True, exist_ok=True)
    with (prefix / "narmaxc.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (prefix / "narmaxc.ready").exists():
            _wine(prefix, "wineboot")
            (prefix / "narmaxc.ready").touch()
    return prefix


def _wine(prefix, *words, check=True, cwd=None):
    command = [need_tool("wine"), *map(str, words)]
    environment = {**os.environ, **_SETTINGS, "WINEPREFIX": str(prefix)}
    # Wine's services outlive the program by seconds, and would hold a pipe open.
    with tempfile.TemporaryFile("w+", errors="replace") as out, tempfile.TemporaryFile("w+") as err:
        streams = {"stdin": subprocess.DEVNULL, "stdout": out, "stderr": err}
        status = subprocess.run(command, cwd=cwd, env=environment, timeout=600, **streams).returncode
        out.seek(0)
        err.seek(0)
        result = subprocess.CompletedProcess(command, status, out.read(), err.read())
    assert not check or status == 0, f"{command}\n{result.stdout}\n{result.stderr}"
    return result
