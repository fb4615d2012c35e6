"""Finding a C compiler, and building a shared library with it."""

from .compiler import BuildError, Compiler, NoCompilerError, way_out
from .dialects import Ladder
from .machine import library_suffix
from .search import find_compiler, ziglang

__all__ = [
    "BuildError",
    "Compiler",
    "Ladder",
    "NoCompilerError",
    "find_compiler",
    "library_suffix",
    "way_out",
    "ziglang",
]
