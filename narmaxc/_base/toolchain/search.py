"""The compilers of this machine, in the order in which they are tried. Nothing is run to find them."""

from __future__ import annotations

import importlib.util
import os
import shlex
import shutil
import sys
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from . import machine
from .compiler import Compiler, NoCompilerError, how_to_get_one, maths_library
from .visual_studio import find_vswhere


def find_compiler() -> Compiler:
    """The compiler that CC names; or else the first that is found, which has the others in reserve."""
    hint = how_to_get_one()
    if wanted := os.environ.get("CC", "").strip():
        compiler = _named(wanted) or _visual_studio(wanted)
        if compiler is None:
            raise NoCompilerError(f"CC is {wanted!r}, which is not a program", f"correct or unset it; {hint}")
        return compiler
    compiler = next(_found(), None)
    if compiler is None:
        tried = "cc, gcc, clang, cl, Visual Studio" if machine.WINDOWS else "cc, gcc, clang"
        raise NoCompilerError(f"no C compiler was found (tried CC, {tried} and ziglang)", hint)
    return compiler._replace(reserves=_reserves)


def ziglang() -> Compiler | None:
    """The compiler of the ziglang package, if that is installed."""
    package = importlib.util.find_spec("ziglang")
    if package is None or not package.origin:
        return None
    program = _program(str(Path(package.origin).with_name("zig")))
    if not program:
        return None
    # Building zig's C library takes seconds, and on Linux the interpreter's own serves.
    libraries = ("-nostdlib",) if sys.platform == "linux" else ("-lm",)
    return Compiler((program, "cc", "-g0"), (program,), libraries, is_zig=True)


def _found() -> Iterator[Compiler]:
    # Elsewhere, cl is no C compiler.
    names = ("cc", "gcc", "clang", "cl") if machine.WINDOWS else ("cc", "gcc", "clang")
    yield from filter(None, map(_named, names))
    yield from filter(None, (_visual_studio("cl"), ziglang()))


def _reserves() -> Iterator[Compiler]:
    """With a lambda in its place, a compiler that is found twice would not be equal to itself."""
    return islice(_found(), 1, None)


def _named(command: str) -> Compiler | None:
    words = _words(command)
    program = _program(words[0])
    if program is None:
        return None
    program = str(Path(program).absolute())
    # In "ccache gcc", the compiler itself is a later word.
    files = (program, *filter(None, map(_program, words[1:])))
    is_zig = any(Path(word).stem in ("zig", "ziglang", "python-zig") for word in words)
    return Compiler((program, *words[1:]), files, maths_library(is_zig), is_zig=is_zig)


def _visual_studio(command: str) -> Compiler | None:
    words, vswhere = _words(command), find_vswhere()
    if vswhere is None or words[0].lower() not in ("cl", "cl.exe"):
        return None
    return Compiler(("cl.exe", *words[1:]), (str(vswhere),), vswhere=vswhere)


def _words(command: str) -> list[str]:
    """A path with spaces needs quotes only if options follow it."""
    if _program(command):
        return [command]
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if machine.WINDOWS:
        lexer.escape, lexer.quotes = "", '"'  # backslashes and apostrophes are part of a path
    try:
        return list(lexer)
    except ValueError:
        return [command]


def _program(name: str) -> str | None:
    # Before Python 3.12, `which` adds no suffix to a name that has a folder.
    return shutil.which(name) or (shutil.which(f"{name}.exe") if machine.WINDOWS else None)
