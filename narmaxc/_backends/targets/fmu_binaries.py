"""An FMU's shared libraries: one for this machine, and those for the platforms that were asked for."""

from __future__ import annotations

import platform
import sys
import sysconfig
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..._base.errors import NarmaxError
from ..._base.extras import install_hint
from ..._base.log import stage
from ..._base.toolchain import find_compiler, way_out, ziglang
from ..job import Files
from . import PLATFORMS
from .fmu_cross import cross_build
from .fmu_machines import ARM, DARWIN, INTEL, LINUX, WINDOWS, Libraries, Machine, libraries_in, machine_of

# Hidden symbols keep two FMUs of one name, in one process, from calling each other's model.
_FLAGS = ("-std=c99", "-O2", "-ffp-contract=off", "-fvisibility=hidden")
_SYSTEMS = {"linux": LINUX, "darwin": DARWIN, "win32": WINDOWS}
_WAY_OUT = "an FMU holds a binary for this machine, so it cannot be written without a compiler"


def libraries_of(name: str, sources: Files, platforms: Sequence[str]) -> Libraries:
    """zig builds what `platforms` names, and this machine's compiler builds for it, if that is left."""
    compiled = [file for file in sources if file.endswith(".c")]
    own, zig = _own_machine(), ziglang()
    libraries: Libraries = {}
    for asked in platforms:
        machines = [Machine(*pair) for pair in PLATFORMS[asked]]
        if zig is not None:
            for machine in machines:
                with stage(f"build for {machine.folder}"), _holding(sources) as folder:
                    libraries[machine] = cross_build(zig, machine, folder, name, [*_FLAGS, *compiled])
        elif machines != [own]:
            raise NarmaxError(
                f"a binary for {asked} needs ziglang, which is not installed", install_hint("zig")
            )
    if own in libraries:
        return libraries
    return {**_native(own, sources, compiled), **libraries}


def _own_machine() -> Machine:
    """The machine that this Python was built for, which may be emulated."""
    if sys.platform not in _SYSTEMS:
        raise NarmaxError(f"FMI has no binaries for {sys.platform}", "use Linux, macOS or Windows")
    system = _SYSTEMS[sys.platform]
    if system == LINUX:
        with _building(), Path(sys.executable).open("rb") as interpreter:
            return machine_of(interpreter.read(20))
    if system == DARWIN:
        return Machine(system, ARM if platform.machine() == "arm64" else INTEL)
    built_for = sysconfig.get_platform()
    if built_for == "win32":
        return Machine(system, "x86", 32)
    return Machine(system, ARM if built_for == "win-arm64" else INTEL)


def _native(own: Machine, sources: Files, compiled: list[str]) -> Libraries:
    """By what the binary is for: a Mac's compiler may build for either processor, or for both."""
    with way_out(_WAY_OUT), _holding(sources) as folder:
        compiler = find_compiler().for_other_machines()
        libraries = libraries_in(compiler.build(folder, compiled, (_FLAGS, ("-O2",))).read_bytes())
    systems = {machine.system for machine in libraries}
    if systems != {own.system} or (own.system == LINUX and own not in libraries):
        raise NarmaxError(
            f"{compiler.command[0]} builds for another machine, and an FMU's binary is for this one",
            "unset CC; --platform adds other systems, and the FMU holds sources that you can cross-compile",
        )
    return libraries


@contextmanager
def _holding(sources: Files) -> Iterator[Path]:
    """A temporary folder with the sources."""
    with _building(), tempfile.TemporaryDirectory(prefix="narmaxc-", ignore_cleanup_errors=True) as name:
        for file, text in sources.items():
            Path(name, file).write_bytes(text.encode() if isinstance(text, str) else text)
        yield Path(name)


@contextmanager
def _building() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise NarmaxError(
            f"cannot build the FMU's binary: {error}", "set TMPDIR to a folder that you can write to"
        ) from error
