"""A data file of any supported kind as the model's inputs and outputs.

Each format's code is imported when a file needs it, so that a command starts quickly.
"""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Generator, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

from .._base.errors import NarmaxError
from .._base.files import as_path
from .._base.text import printable
from .block import Block
from .request import Request
from .text.lines import CHUNK_BYTES

_HDF5 = b"\x89HDF\r\n\x1a\n"
_NPY = b"\x93NUMPY"
_ZIP = b"PK\x03\x04"
_PICKLES = (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05")
# How a file starts, what it then is, and what to do.
_REFUSED: tuple[tuple[bytes | tuple[bytes, ...], str, str], ...] = (
    (b"\xd0\xcf\x11\xe0", "an old or encrypted Excel file", "save it as .xlsx with no password, or as CSV"),
    (b"\x1f\x8b", "compressed", "unpack it, or pipe it in: gzip -dc FILE | narmaxc ... -"),
    (b"PAR1\x15", "a Parquet file", "save it as CSV or .npy"),
    (b"# Created by Octave", "in Octave's own text format", "save it with: save -v7 FILE.mat"),
    (_PICKLES, "a pickle, which can run any code", "save it as CSV or .npy"),
)


def read_file(source: str, request: Request) -> Generator[Block, None, None]:
    """The samples of a file, or of standard input for "-", in one or more blocks that are not empty."""
    from .clock import checked

    name = name_of(source)
    is_empty = True
    try:
        for block in checked(_blocks(source, name, request), name, request.separates):
            if len(block.values):
                is_empty = False
                yield block
    except OSError as error:
        raise NarmaxError(f"cannot read {name}: {error.strerror or error}") from error
    except NarmaxError as error:
        error.where = error.where or name
        raise
    if is_empty:
        raise NarmaxError("there are no samples", where=name)


def name_of(source: str) -> str:
    """What messages call a file."""
    return "<stdin>" if source == "-" else printable(str(source))


def is_file(source: str) -> bool:
    """Whether `source` names an ordinary file, or a sheet of one, and so can be read twice."""
    return source != "-" and os.path.isfile(_path_and_sheet(source)[0])  # noqa: PTH113, which never raises


def _blocks(source: str, name: str, request: Request) -> Iterator[Block]:
    """A file's first bytes say what it is, since standard input has no suffix and a suffix can be wrong."""
    path, sheet = _path_and_sheet(source)
    with ExitStack() as stack:
        file = _standard_input() if source == "-" else stack.enter_context(path.open("rb"))
        start = file.read(CHUNK_BYTES)
        for magic, what, hint in _REFUSED:
            if start.startswith(magic):
                raise NarmaxError(f"this is {what}", hint)
        # MATLAB puts a header of 512 bytes before its HDF5.
        is_hdf5 = _HDF5 in (start[:8], start[512:520])
        is_mat = b"\0" in start[:200] and (start.startswith(b"MATLAB") or path.suffix.lower() == ".mat")
        if not (is_hdf5 or is_mat or start.startswith((_NPY, _ZIP))):
            from .text.delimited import read_delimited

            yield from read_delimited(file, start, name, request)
            return
        if source == "-" or not path.is_file():
            # The libraries need to seek, which a pipe cannot.
            # Windows cannot delete the copy while an array is still mapped from it.
            path = Path(stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))) / "data"
            with path.open("wb") as copy:
                copy.write(start)
                shutil.copyfileobj(file, copy)
        yield from _binary(path, name, sheet, request, start, is_hdf5)


def _binary(
    path: Path, name: str, sheet: str, request: Request, start: bytes, is_hdf5: bool
) -> Iterator[Block]:
    from .binary.matlab import read_hdf5, read_mat
    from .binary.numpy_files import read_npy

    if is_hdf5:
        return read_hdf5(path, name, request)
    if start.startswith(_NPY):
        return read_npy(path, name, request)
    return _archive(path, name, sheet, request) if start.startswith(b"PK") else read_mat(path, name, request)


def _archive(path: Path, name: str, sheet: str, request: Request) -> Iterator[Block]:
    from .binary.arrays import damaged
    from .binary.numpy_files import read_npz
    from .text.excel import read_xlsx

    with damaged(".xlsx or .npz"), zipfile.ZipFile(path) as archive:
        members = archive.namelist()
    if "xl/workbook.xml" in members:
        return read_xlsx(path, name, sheet, request)
    if any(member.endswith(".npy") for member in members):
        return read_npz(path, name, request)
    raise NarmaxError("this archive is neither .xlsx nor .npz", "unpack it, or save the data as .xlsx or CSV")


def _path_and_sheet(source: str) -> tuple[Path, str]:
    path = as_path(source)
    book, _, sheet = str(source).rpartition(":")
    if book.lower().endswith((".xlsx", ".xlsm")) and not path.is_file():
        return Path(book), sheet
    return path, ""


def _standard_input() -> BinaryIO:
    if sys.stdin is None:
        raise NarmaxError("standard input is closed")
    return sys.stdin.buffer
