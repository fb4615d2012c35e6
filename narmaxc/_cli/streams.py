"""Standard output and standard error, which differ from one system to the next."""

from __future__ import annotations

import codecs
import errno
import io
import os
import stat
import sys
from contextlib import suppress

from .._base.text import GREEK

_IS_WINDOWS = sys.platform == "win32"


def prepare() -> None:
    """Set both so that they can print any name."""
    codecs.register_error("narmaxc", _spelt_out)
    # Windows gives a console Unicode, but a pipe or a file an old code page. All our files are UTF-8.
    encoding = "utf-8" if _IS_WINDOWS and not os.environ.get("PYTHONIOENCODING") else None
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else encoding, errors="narmaxc")


def reader_has_left(error: OSError) -> bool:
    """Whether `error` came of writing to a pipe that nobody reads any more."""
    if _IS_WINDOWS and error.errno == errno.EINVAL and error.filename is None:
        with suppress(OSError):
            return stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode)
    return isinstance(error, BrokenPipeError)


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    """A Greek letter as LaTeX has it, which a model file may too. Any other character by its number."""
    assert isinstance(error, UnicodeEncodeError)
    character, following = error.object[error.start], error.object[error.start + 1 : error.start + 2]
    if character in GREEK and not following.isalpha():
        name = GREEK[character]
        return "\\" + (name.capitalize() if character.isupper() else name), error.start + 1
    return character.encode("ascii", "backslashreplace").decode(), error.start + 1
