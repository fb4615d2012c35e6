"""Finding a C compiler, and building a shared library with it."""

from .compiler import Compiler, NoCompilerError
from .dialects import Ladder
from .machine import library_suffix
from .search import find_compiler, ziglang

__all__ = ["Compiler", "Ladder", "NoCompilerError", "find_compiler", "library_suffix", "ziglang"]
