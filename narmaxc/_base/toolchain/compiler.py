"""Building a shared library with a C compiler, or with the next if that one does not work."""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from ..errors import NarmaxError
from ..extras import install_hint
from ..log import LOGGER
from . import dialects, machine, visual_studio
from .dialects import Ladder

_TRIAL = "double narmaxc_trial(double x) { return x + 1; }\n"


class BuildError(NarmaxError):
    """C could not be built and loaded on this machine."""


class NoCompilerError(BuildError):
    """No C compiler could be found, or none that works."""


@contextmanager
def way_out(advice: str) -> Iterator[None]:
    """Add to the hint of a `BuildError`. Only the caller knows whether its work can be done without C."""
    try:
        yield
    except BuildError as error:
        error.hint += f"; {advice}"
        raise


class _Failure(NamedTuple):
    """Why an attempt built nothing, and what the compiler printed."""

    cause: str
    output: str = ""

    @property
    def summary(self) -> str:
        lines = self.output.splitlines()
        telling = [line for line in lines if "error" in line.lower()] or lines
        return f"{self.cause}: {telling[0].strip()[:300]}" if telling else self.cause


class Compiler(NamedTuple):
    """A C compiler that was found, and how to run it."""

    command: tuple[str, ...]
    files: tuple[str, ...]  # these change when the compiler does
    libraries: tuple[str, ...] = ("-lm",)
    is_zig: bool = False
    vswhere: Path | None = None  # for a compiler that is not on the PATH, but in Visual Studio
    # Those to try if it does not work. One that was asked for by name is never passed over.
    reserves: Callable[[], Iterable[Compiler]] | None = None

    @property
    def identity(self) -> str:
        """Tells compilers, their versions and processors apart, without running anything."""
        stamps = []
        for name in self.files:
            status = Path(name).stat()
            stamps.append((os.path.realpath(name), status.st_size, status.st_mtime_ns))
        return repr((self.command, stamps, machine.processor()))

    def for_other_machines(self) -> Compiler:
        """This compiler, set to build what any processor of this architecture and any program can load."""
        command = tuple(word for word in self.command if word not in ("-march=native", "-mcpu=native"))
        # Left to itself, zig uses every instruction that this processor has.
        generic = ("-mcpu=baseline",) if self.is_zig else ()
        compiler = self._replace(command=command + generic, libraries=maths_library(self.is_zig))
        if (reserves := self.reserves) is None:
            return compiler
        return compiler._replace(reserves=lambda: map(Compiler.for_other_machines, reserves()))

    def build(self, folder: Path, sources: Sequence[str], ladder: Ladder) -> Path:
        """Compile `sources`, which are in `folder`, into a library there."""
        passed_over = []
        for compiler in chain([self], self.reserves() if self.reserves else ()):
            for number, failure in enumerate(compiler._attempts(folder, sources, ladder)):
                if failure is None:
                    return _library(folder)
                if number == 0 and self.reserves and (fault := compiler._fault(folder, sources)):
                    passed_over.append(f"  {compiler._name}: {fault.summary}")
                    LOGGER.info("passed over %s", passed_over[-1].strip())
                    break
            else:
                # It was named; or it builds other C, so the fault may be in ours, which the next could hide.
                assert failure is not None
                raise BuildError(
                    f"the C compiler, {compiler._name}, built no library ({failure.cause})",
                    "set CC to a working gcc or clang",
                    excerpt=failure.output[-2000:],
                )
        hint = how_to_get_one()
        raise NoCompilerError("no C compiler works; these were tried", hint, excerpt="\n".join(passed_over))

    @property
    def _name(self) -> str:
        if self.vswhere:
            return "cl of Visual Studio"
        return subprocess.list2cmdline(self.command) if machine.WINDOWS else shlex.join(self.command)

    def _fault(self, folder: Path, sources: Sequence[str]) -> _Failure | None:
        """Why it cannot build even one line of C, if it cannot. The kernels need no header."""
        needs_headers = any(b"#include" in (folder / source).read_bytes() for source in sources)
        trial = folder / "narmaxc-trial.c"
        trial.write_text(("#include <math.h>\n" if needs_headers else "") + _TRIAL, encoding="ascii")
        for failure in self._attempts(folder, [trial.name], [()]):
            if failure is None:
                break
        return failure

    def _attempts(self, folder: Path, sources: Sequence[str], ladder: Ladder) -> Iterator[_Failure | None]:
        """Build with each set of flags in turn. None is a success."""
        library, dialect = _library(folder), dialects.dialect_of(self.command)
        for arguments in dialects.arguments(dialect, ladder, sources, self.libraries, library.name):
            library.unlink(missing_ok=True)
            try:
                result = self._run(folder, arguments)
            except OSError as error:
                yield _Failure(f"it cannot be run: {error.strerror or error}")
                return
            if result.returncode != 0 or not library.is_file():
                yield _Failure(f"exit status {result.returncode}", result.stdout.strip())
            elif not self.is_zig and (reason := machine.why_unloadable(library)):
                yield _Failure(reason)
            else:
                yield None

    def _run(self, folder: Path, arguments: Sequence[str]) -> subprocess.CompletedProcess[str]:
        program, environment = self.command[0], self.environment_in(folder)
        if self.vswhere:
            # Windows would look for it on this process's PATH.
            program = shutil.which(program, path=environment["PATH"]) or program
        return subprocess.run(
            [program, *self.command[1:], *arguments],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,  # cl prints its errors on one, and gcc on the other
            text=True,
            errors="replace",
            env=environment,
        )

    def environment_in(self, folder: Path) -> dict[str, str]:
        """The variables that it runs with, to build in `folder`."""
        environment = dict(os.environ)
        if self.vswhere:
            environment |= visual_studio.variables(self.vswhere)
        if self.is_zig:
            environment["ZIG_LOCAL_CACHE_DIR"] = str(folder)
            # zig's cache in the home folder is worth its size only once it holds the C library.
            if "-nostdlib" in self.libraries or not _has_writable_home():
                environment.setdefault("ZIG_GLOBAL_CACHE_DIR", str(folder))
        return environment


def maths_library(is_zig: bool) -> tuple[str, ...]:
    """On Windows the functions are in the C library, and clang fails if it is asked for another."""
    return () if machine.WINDOWS and not is_zig else ("-lm",)


def how_to_get_one() -> str:
    """The hint for a machine with no compiler that works."""
    if machine.WINDOWS:
        usual = "install gcc (MinGW-w64) or the Build Tools for Visual Studio"
    else:
        command = "xcode-select --install" if sys.platform == "darwin" else "apt install gcc"
        usual = f"install gcc or clang ({command})"
    return f"{usual}, or, {install_hint('zig')}"


def _library(folder: Path) -> Path:
    return folder / f"built{machine.library_suffix()}"


def _has_writable_home() -> bool:
    return os.access(os.environ.get("LOCALAPPDATA") or os.environ.get("HOME", ""), os.W_OK)
