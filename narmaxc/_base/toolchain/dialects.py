"""Command lines. A build states its flags as gcc takes them, and here they are spelt for each compiler."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from pathlib import PureWindowsPath

from . import machine

# Sets of flags, tried in turn until the compiler accepts one.
Ladder = Sequence[Sequence[str]]

# On Windows gcc can store an AVX value, as if aligned, on a stack that is aligned to only 16 bytes (its bug
# 54412). From binutils 2.38 the assembler can make every such move an unaligned one. Else AVX is not used.
_AVX_REMEDIES = ("-Wa,-muse-unaligned-vector-move", "-mno-avx")
_CL = ("/nologo", "/LD", "/utf-8")
# cl has no C99 as such. Its precise arithmetic keeps the NaN that shows a divergence.
_CL_LANGUAGE = ("/std:c11", "/fp:precise")


class Dialect(Enum):
    """How a compiler takes its options. One that is not known by its name is taken for gcc."""

    GCC = auto()
    LIKE_GCC = auto()  # gcc's options, and none of its faults
    CL = auto()
    CLANG_CL = auto()


_NAMES = {
    Dialect.CL: r"cl",
    Dialect.CLANG_CL: r"clang-cl(-\d+)?",
    Dialect.LIKE_GCC: r"(.*-)?clang(-\d+)?|(python-)?zig|ziglang|tcc",
}


def dialect_of(command: Sequence[str]) -> Dialect:
    """In "ccache cl", the compiler itself is a later word."""
    names = [PureWindowsPath(word).stem.lower() for word in command if not word.startswith("-")]
    for dialect, pattern in _NAMES.items():
        if any(re.fullmatch(pattern, name) for name in names):
            return dialect
    return Dialect.GCC


def arguments(
    dialect: Dialect, ladder: Ladder, sources: Sequence[str], libraries: Sequence[str], library: str
) -> list[tuple[str, ...]]:
    """The arguments of each attempt to build `library`, in order, and none twice."""
    if dialect in (Dialect.CL, Dialect.CLANG_CL):
        # Brepro leaves the time out, so that the same sources give the same bytes.
        rest = (*_CL, f"/Fe{library}", *sources, "/link", "/Brepro")
    else:
        rest = (*([] if machine.WINDOWS else ["-fPIC"]), "-shared", "-o", library, *sources, *libraries)
    return list(dict.fromkeys((*spelt, *rest) for flags in ladder for spelt in _spellings(dialect, flags)))


def _spellings(dialect: Dialect, flags: Sequence[str]) -> Iterator[Sequence[str]]:
    if dialect is Dialect.CL:
        # The other flags only tune, or forbid what cl does not do unless it is asked to.
        yield (*_CL_LANGUAGE, *(f"/{flag[1:]}" for flag in flags if flag.startswith(("-O2", "-D", "-I"))))
    elif dialect is Dialect.CLANG_CL:
        yield [f"/clang:{flag}" for flag in flags]
    elif dialect is Dialect.GCC and machine.WINDOWS in ("win-amd64", "win32"):
        for remedy in _AVX_REMEDIES:
            yield (*flags, remedy, "-Wl,--no-insert-timestamp")
    else:
        yield flags
