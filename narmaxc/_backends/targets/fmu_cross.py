"""Building an FMU's shared library for another machine, with zig."""

from __future__ import annotations

import subprocess
from collections.abc import Sequence
from pathlib import Path

from ..._base.errors import NarmaxError
from ..._base.extras import install_hint
from ..._base.toolchain import Compiler
from ..._model.functions import FUNCTIONS
from ..render import render
from .fmu_machines import ARM, DARWIN, INTEL, LINUX, WINDOWS, Machine

# Each names the oldest system that can load the library. zig's own choice is a recent one.
_TARGETS = {
    Machine(LINUX, INTEL): "x86_64-linux-gnu.2.17",
    Machine(WINDOWS, INTEL): "x86_64-windows-gnu",
    Machine(DARWIN, INTEL): "x86_64-macos.10.13",
    Machine(DARWIN, ARM): "aarch64-macos.11.0",
}
# The functions of math.h that a model can call, with the number of arguments of each.
_MATHS = {
    called: len(function.arguments)
    for name, function in FUNCTIONS.items()
    for called in (function.c_calls if function.c else (name,))
}
# The parts of Windows's C runtime, and what an FMU may take from each.
_IMPORTS = {
    "math": [name + suffix for name in _MATHS for suffix in ("", "f")],
    "heap": ["calloc", "free", "malloc"],
    "string": ["memset", "strcmp", "strlen"],
    "private": ["memcpy", "memmove"],
    "stdio": ["__stdio_common_vsprintf"],
}


def cross_build(zig: Compiler, machine: Machine, folder: Path, name: str, words: Sequence[str]) -> bytes:
    """The library `name`, from flags and the sources in `folder`."""

    def run(*command: str) -> None:
        result = subprocess.run(
            [zig.command[0], *command],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            env=zig.for_other_machines().environment_in(folder),
        )
        if result.returncode != 0:
            raise NarmaxError(
                f"zig built no library for {machine.folder} (exit status {result.returncode})",
                f"if it is damaged, uninstall ziglang and then, {install_hint('zig')}",
                excerpt=(result.stderr or result.stdout).strip()[-2000:],
            )

    file = machine.file(name)
    if machine.system == WINDOWS:
        # zig can take minutes to compile MinGW's runtime, of which an FMU needs almost nothing.
        # With no builtins, the compiler calls only what the source does, and the three that move memory.
        runtime = ["-nostdlib", "-fno-builtin", "-fno-stack-protector", "-Iwindows", _write_runtime(folder)]
        runtime.append("-s")  # else it holds a hash of the temporary folder's name
        for part, functions in _IMPORTS.items():
            lines = [f"LIBRARY api-ms-win-crt-{part}-l1-1-0.dll", "EXPORTS", *functions, ""]
            (folder / "windows" / f"{part}.def").write_text("\n".join(lines))
            run("dlltool", "-m", "i386:x86-64", "-d", f"windows/{part}.def", "-l", f"windows/{part}.lib")
            runtime.append(f"windows/{part}.lib")
    else:
        # With no room after its header, a Mac's library cannot be signed again.
        runtime = ["-fPIC", "-lm", *["-Wl,-headerpad_max_install_names"] * (machine.system == DARWIN)]
    run("cc", "-target", _TARGETS[machine], "-mcpu=baseline", "-g0", "-shared", "-o", file, *words, *runtime)
    return (folder / file).read_bytes()


def _write_runtime(folder: Path) -> str:
    """Write the headers and the source that stand for MinGW's, and return the source's path."""
    (folder / "windows").mkdir()
    header = render("fmu/windows/library.h.j2", maths=_MATHS)
    for name in ("math", "stdio", "stdlib", "string"):
        (folder / "windows" / f"{name}.h").write_text(header)
    (folder / "windows" / "runtime.c").write_text(render("fmu/windows/runtime.c.j2"))
    return "windows/runtime.c"
