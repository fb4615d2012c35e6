"""Finding a C compiler, and building a shared library with it."""

from __future__ import annotations

import importlib.util
import os
import platform
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from .errors import NarmaxError
from .extras import install_hint

# Sets of flags, tried in turn until the compiler accepts one.
Ladder = Sequence[Sequence[str]]


class NoCompilerError(NarmaxError):
    """No C compiler could be found."""


class Compiler(NamedTuple):
    command: tuple[str, ...]
    files: tuple[str, ...]  # these change when the compiler does
    libraries: tuple[str, ...] = ("-lm",)

    @property
    def identity(self) -> str:
        """Tells compilers, their versions and processors apart, without running anything."""
        stamps = [
            (os.path.realpath(name), (stat := Path(name).stat()).st_size, stat.st_mtime_ns)
            for name in self.files
        ]
        return repr((self.command, stamps, _processor()))

    def build(self, folder: Path, sources: Sequence[str], ladder: Ladder) -> Path:
        """Compile `sources`, which are in `folder`, into a library there."""
        position_independent = [] if sys.platform == "win32" else ["-fPIC"]
        for flags in ladder:
            command = [*self.command, *flags, *position_independent, "-shared", "-o", "built.so", *sources]
            try:
                result = subprocess.run(
                    [*command, *self.libraries],
                    cwd=folder,
                    stdin=subprocess.DEVNULL,
                    capture_output=True,
                    text=True,
                    errors="replace",
                    env=self._environment(folder),
                )
            except OSError as error:
                raise NarmaxError(
                    f"cannot run {self.command[0]}: {error.strerror}", _without_one()
                ) from error
            if result.returncode == 0 and (folder / "built.so").is_file():
                return folder / "built.so"
        raise NarmaxError(
            f"the C compiler, {shlex.join(self.command)}, built no library (exit status {result.returncode})",
            'set CC to a working gcc or clang, or use backend="python" (--backend python)',
            excerpt=(result.stderr or result.stdout).strip()[-2000:],
        )

    def _environment(self, folder: Path) -> dict[str, str]:
        # zig would otherwise fill a cache of its own in the home folder, or fail where that is read-only.
        caches = dict.fromkeys(("ZIG_GLOBAL_CACHE_DIR", "ZIG_LOCAL_CACHE_DIR"), str(folder))
        return {**os.environ, **(caches if "-nostdlib" in self.libraries else {})}


def find_compiler() -> Compiler:
    """That in CC; or else the system's; or else the ziglang package's."""
    if wanted := os.environ.get("CC", "").strip():
        try:
            words = [wanted] if shutil.which(wanted) else shlex.split(wanted, posix=os.name == "posix")
        except ValueError:
            words = [wanted]
        program = shutil.which(words[0])
        if program is None:
            raise NoCompilerError(
                f"CC is {wanted!r}, which is not a program", f"correct or unset it; {_without_one()}"
            )
        program = str(Path(program).absolute())
        return Compiler((program, *words[1:]), (program, *filter(None, map(shutil.which, words[1:]))))
    for name in ("cc", "gcc", "clang"):
        if program := shutil.which(name):
            return Compiler((str(Path(program).absolute()),), (program,))
    zig = importlib.util.find_spec("ziglang")
    if zig is None or zig.origin is None:
        raise NoCompilerError(
            "no C compiler was found (tried CC, cc, gcc, clang and ziglang)", _without_one()
        )
    # Building zig's C library takes seconds, and on Linux the interpreter's own serves.
    libraries = ("-nostdlib",) if sys.platform == "linux" else ("-lm",)
    return Compiler((sys.executable, "-m", "ziglang", "cc", "-g0"), (zig.origin,), libraries)


def _without_one() -> str:
    return (
        "install gcc or clang (apt install gcc; xcode-select --install), "
        f"or, {install_hint('zig')}; "
        'backend="python" (--backend python) needs no compiler'
    )


@cache
def _processor() -> str:
    """A home folder can be shared between machines, and code for one may not run on another."""
    try:
        with Path("/proc/cpuinfo").open() as file:
            first = file.read(16_384).partition("\n\n")[0]
    except OSError:
        return repr(platform.uname())
    telling = ("vendor_id", "cpu family", "model", "flags", "Features", "CPU ", "isa")
    return repr([platform.machine(), *(line for line in first.splitlines() if line.startswith(telling))])
