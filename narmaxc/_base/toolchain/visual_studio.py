"""Microsoft's compiler, which is on the PATH only in a developer's prompt."""

from __future__ import annotations

import os
import subprocess
from functools import cache
from pathlib import Path

from . import machine

# For each interpreter, the component that has its compiler, and the argument of vcvarsall.bat.
_TOOLS = {"win-amd64": ("x86.x64", "amd64"), "win32": ("x86.x64", "x86"), "win-arm64": ("ARM64", "arm64")}
_VARIABLES = ("PATH", "INCLUDE", "LIB", "LIBPATH")


def find_vswhere() -> Path | None:
    """The program that lists the installations. Every installer since 2017 puts it in this place."""
    programs = os.environ.get("PROGRAMFILES(X86)") or os.environ.get("PROGRAMFILES")
    if machine.WINDOWS not in _TOOLS or not programs:
        return None
    vswhere = Path(programs, "Microsoft Visual Studio", "Installer", "vswhere.exe")
    return vswhere if vswhere.is_file() else None


@cache
def variables(vswhere: Path) -> dict[str, str]:
    """What a developer's prompt sets for cl. That takes seconds, so it is asked only for a build."""
    component, processor = _TOOLS[machine.WINDOWS]
    # Without -products, the Build Tools are not listed.
    wanted = ("-products", "*", "-requires", f"Microsoft.VisualStudio.Component.VC.Tools.{component}")
    listed = _output(vswhere, "-latest", "-prerelease", *wanted, "-property", "installationPath", "-utf8")
    installation = listed.decode("utf-8-sig", "replace").strip()
    folder = Path(installation, "VC", "Auxiliary", "Build")
    if not installation or not (folder / "vcvarsall.bat").is_file():
        raise OSError('Visual Studio lacks its workload "Desktop development with C++"')
    # Run from its own folder, its path is spared cmd's rules for quotes. With /u, set prints UTF-16.
    shell = os.environ.get("COMSPEC", "cmd.exe")
    printed = _output(shell, "/d", "/u", "/c", rf".\vcvarsall.bat {processor} >nul && set", folder=folder)
    lines = (line.partition("=") for line in printed.decode("utf-16-le", "replace").splitlines())
    found = {name.upper(): value for name, _, value in lines if name.upper() in _VARIABLES}
    if "INCLUDE" not in found:
        raise OSError(f"{folder / 'vcvarsall.bat'} {processor} failed")
    return found


def _output(*command: str | Path, folder: Path | None = None) -> bytes:
    environment = {**os.environ, "VSCMD_SKIP_SENDTELEMETRY": "1"}
    return subprocess.run(
        command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True
    ).stdout
