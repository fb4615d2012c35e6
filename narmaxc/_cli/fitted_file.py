"""The file that a fitted model is written to, which never takes the place of somebody's own text."""

from __future__ import annotations

import os
import re
import zlib
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from .._base import limits
from .._base.errors import NarmaxError, warn
from .._base.files import as_path, write_generated
from .._base.text import printable
from .._data.reader import is_file

# The last line of the fit's own comment shows whether the file has been edited since.
_CHECKSUM = re.compile(rb"^# \| Checksum ([0-9a-f]{8})\.\r?\n", re.MULTILINE)
_NOTE = re.compile(rb".*\n(?:# \|.*\n)*")


class FittedFile:
    """It is made before the work, and refuses a name that could not be written after it.

    `data` names the files that are read, and `model` the one whose text the fitted model keeps.
    """

    def __init__(self, name: str, data: Iterable[str], model: str | None, force: bool) -> None:
        self.path = path = as_path(name)
        self.shown = printable(name)
        if name.endswith(("/", os.sep)):
            raise NarmaxError(f"cannot write {self.shown}: it is a folder", "give the name of a file")
        if path.suffix.lower() in (".c", ".h"):
            hint = "give -o a .narmax file, and make C of that with: narmaxc compile MODEL -o FOLDER"
            raise NarmaxError(f"{self.shown} would hold a model file, and not C", hint)
        check_writable(path)
        for source in data:
            if _is_same(path, source):
                raise NarmaxError(
                    f"writing {self.shown} would overwrite {printable(source)}, which this command reads"
                )
        # Whatever it holds now is compared with what it holds after the fit.
        self._found = _content(path)
        is_own_text = bool(self._found) and not _is_untouched(self._found)
        is_in_place = model is not None and _is_same(path, model)
        if is_own_text and not is_in_place and not force:
            raise NarmaxError(
                f"{self.shown} exists, and was edited or not written by narmaxc fit or identify",
                "choose another name, or overwrite it with --force",
            )
        # A model that is fitted in place stays the only copy of its text, so no other may replace it later.
        self._is_replaceable = not (is_own_text and is_in_place)
        self._has_carriage_returns = model is not None and b"\r\n" in _content(as_path(model))
        self.needs_good_fit = bool(self._found) and not force

    def write(self, text: bytes) -> None:
        """All of it or nothing. If the file was changed during the fit, the model goes beside it."""
        if _content(self.path) not in (self._found, b""):
            names = (self.path.with_stem(f"{self.path.stem}-{number}") for number in count(2))
            self.path = next(path for path in names if not os.path.lexists(path))
            warn(f"{self.shown} was changed during the fit, and is left as it is")
            self.shown, self._is_replaceable = printable(str(self.path)), True
        if self._has_carriage_returns:
            text = re.sub(rb"\r?\n", b"\r\n", text)
        content = _with_checksum(text) if self._is_replaceable else text
        write_generated(self.path.parent, {self.path.name: content}, force=True)


def check_writable(path: Path) -> None:
    """Refuse a file that could not be written, even with the folders that it lacks."""
    shown = printable(str(path))
    if path.is_dir():
        raise NarmaxError(f"cannot write {shown}: it is a folder", "give the name of a file")
    if path.exists() and not path.is_file():  # a device or a pipe
        return
    folder = next(each for each in Path(os.path.realpath(path)).parents if each.exists())
    if not folder.is_dir():
        raise NarmaxError(f"cannot write {shown}: {printable(str(folder))} is not a folder")
    if not os.access(folder, os.W_OK | os.X_OK):
        raise NarmaxError(f"cannot write {shown}: the folder {printable(str(folder))} is read-only")


def _is_same(path: Path, source: str) -> bool:
    return path.is_file() and is_file(source) and Path(source).is_file() and path.samefile(source)


def _content(path: Path) -> bytes:
    """Nothing, unless it is an ordinary file."""
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(2 * limits.MODEL_BYTES)


def _checksum(text: bytes) -> bytes:
    """Git may change the ends of lines, which is no edit."""
    return b"%08x" % zlib.crc32(text.replace(b"\r\n", b"\n"))


def _with_checksum(text: bytes) -> bytes:
    note = _NOTE.match(text)
    assert note is not None
    ending = b"\r\n" if note[0].endswith(b"\r\n") else b"\n"
    return note[0] + b"# | Checksum " + _checksum(text) + b"." + ending + text[note.end() :]


def _is_untouched(content: bytes) -> bool:
    line = _CHECKSUM.search(content)
    return line is not None and line[1] == _checksum(content[: line.start()] + content[line.end() :])
