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

_INSTALL_ONE = f"install gcc or clang (apt install gcc; xcode-select --install), or, {install_hint('zig')}"
_PYTHON_BACKEND = 'backend="python" (--backend python) needs no compiler'


class NoCompilerError(NarmaxError):
    """No C compiler could be found."""


class Compiler(NamedTuple):
    """A C compiler that was found, and how to run it."""

    command: tuple[str, ...]
    files: tuple[str, ...]  # these change when the compiler does
    libraries: tuple[str, ...] = ("-lm",)
    is_zig: bool = False
    way_out: str = _PYTHON_BACKEND  # what a user can do if it does not work

    @property
    def identity(self) -> str:
        """Tells compilers, their versions and processors apart, without running anything."""
        stamps = []
        for name in self.files:
            status = Path(name).stat()
            stamps.append((os.path.realpath(name), status.st_size, status.st_mtime_ns))
        return repr((self.command, stamps, _processor()))

    def for_other_machines(self) -> Compiler:
        """This compiler, set to build what any processor of this architecture and any program can load."""
        command = tuple(word for word in self.command if word not in ("-march=native", "-mcpu=native"))
        # Left to itself, zig uses every instruction that this processor has.
        generic = ("-mcpu=baseline",) if self.is_zig else ()
        return self._replace(command=command + generic, libraries=("-lm",))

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
                    f"cannot run {self.command[0]}: {error.strerror}", f"{_INSTALL_ONE}; {self.way_out}"
                ) from error
            if result.returncode == 0 and (folder / "built.so").is_file():
                return folder / "built.so"
        raise NarmaxError(
            f"the C compiler, {shlex.join(self.command)}, built no library (exit status {result.returncode})",
            f"set CC to a working gcc or clang; {self.way_out}",
            excerpt=(result.stderr or result.stdout).strip()[-2000:],
        )

    def _environment(self, folder: Path) -> dict[str, str]:
        environment = dict(os.environ)
        if self.is_zig:
            environment["ZIG_LOCAL_CACHE_DIR"] = str(folder)
            # zig's cache in the home folder is worth its size only once it holds the C library.
            if "-nostdlib" in self.libraries or not _has_writable_home():
                environment.setdefault("ZIG_GLOBAL_CACHE_DIR", str(folder))
        return environment


def find_compiler(way_out: str = _PYTHON_BACKEND) -> Compiler:
    """The compiler that CC names; or else the system's; or else that of the ziglang package."""
    hint = f"{_INSTALL_ONE}; {way_out}"
    if wanted := os.environ.get("CC", "").strip():
        compiler = _named(wanted)
        if compiler is None:
            raise NoCompilerError(f"CC is {wanted!r}, which is not a program", f"correct or unset it; {hint}")
    else:
        compiler = _named("cc") or _named("gcc") or _named("clang") or _ziglang()
        if compiler is None:
            raise NoCompilerError("no C compiler was found (tried CC, cc, gcc, clang and ziglang)", hint)
    return compiler._replace(way_out=way_out)


def _named(command: str) -> Compiler | None:
    try:
        words = [command] if shutil.which(command) else shlex.split(command, posix=os.name == "posix")
    except ValueError:
        words = [command]
    program = shutil.which(words[0])
    if program is None:
        return None
    program = str(Path(program).absolute())
    # In "ccache gcc", the compiler itself is a later word.
    later_programs = [shutil.which(word) for word in words[1:]]
    files = (program, *filter(None, later_programs))
    is_zig = any(Path(word).stem in ("zig", "ziglang", "python-zig") for word in words)
    return Compiler((program, *words[1:]), files, is_zig=is_zig)


def _ziglang() -> Compiler | None:
    package = importlib.util.find_spec("ziglang")
    if package is None or not package.origin:
        return None
    program = shutil.which("zig", path=Path(package.origin).parent)
    if not program:
        return None
    # Building zig's C library takes seconds, and on Linux the interpreter's own serves.
    libraries = ("-nostdlib",) if sys.platform == "linux" else ("-lm",)
    return Compiler((program, "cc", "-g0"), (program,), libraries, is_zig=True)


def _has_writable_home() -> bool:
    return os.access(os.environ.get("LOCALAPPDATA") or os.environ.get("HOME", ""), os.W_OK)


@cache
def _processor() -> str:
    """What sets this processor apart. Machines can share a cache, and code for one may not run on another."""
    try:
        with Path("/proc/cpuinfo").open() as file:
            first = file.read(16_384).partition("\n\n")[0]
    except OSError:
        return repr(platform.uname())
    telling = ("vendor_id", "cpu family", "model", "flags", "Features", "CPU ", "isa")
    return repr([platform.machine(), *(line for line in first.splitlines() if line.startswith(telling))])
