"""The machine that this interpreter runs on."""

from __future__ import annotations

import platform
import sys
import sysconfig
from functools import cache
from pathlib import Path

# On Windows this is "win-amd64", "win-arm64" or "win32": the interpreter's processor, which may be emulated.
WINDOWS = sysconfig.get_platform() if sys.platform == "win32" else ""

_DLL_PROCESSORS = {"win-amd64": 0x8664, "win-arm64": 0xAA64, "win32": 0x14C}
_POSIX_LAYERS = (b"cygwin1.dll", b"msys-2.0.dll")


def library_suffix() -> str:
    """How the name of a library that is built here ends."""
    return ".dll" if WINDOWS else ".so"


def why_unloadable(library: Path) -> str:
    """Why this interpreter cannot load a DLL, if it cannot. Windows machines often have such a compiler."""
    if WINDOWS not in _DLL_PROCESSORS or not (content := library.read_bytes()).startswith(b"MZ"):
        return ""
    header = int.from_bytes(content[0x3C:0x40], "little")
    if int.from_bytes(content[header + 4 : header + 6], "little") != _DLL_PROCESSORS[WINDOWS]:
        return f"it builds for another processor than this Python's, which is {WINDOWS}"
    if any(name in content for name in _POSIX_LAYERS):
        return "it builds for Cygwin or MSYS, and not for Windows itself"
    return ""


@cache
def processor() -> str:
    """What sets this processor apart. Machines can share a cache, and code for one may not run on another."""
    try:
        with Path("/proc/cpuinfo").open(encoding="utf-8", errors="replace") as file:
            first = file.read(16_384).partition("\n\n")[0]
    except OSError:
        return repr(platform.uname())
    telling = ("vendor_id", "cpu family", "model", "flags", "Features", "CPU ", "isa")
    return repr([platform.machine(), *(line for line in first.splitlines() if line.startswith(telling))])
