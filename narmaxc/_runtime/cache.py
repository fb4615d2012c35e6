"""Built libraries, kept by the hash of all that went into them.

A library is built in a folder of its own and renamed into place, so there is no lock to leave behind.
Its digest lies beside it and is checked before each load, since loading a damaged library can crash.
"""

from __future__ import annotations

import atexit
import hashlib
import os
import re
import shutil
import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from stat import S_IWGRP, S_IWOTH
from typing import Any

import cffi
import platformdirs

from .._base import limits
from .._base.errors import NarmaxError
from .._base.toolchain import Compiler, Ladder, find_compiler

_ENTRY = re.compile(r"[0-9a-f]{40}\.(so|sha256)")
_WORKSHOP = "narmaxc-build-"
_ABANDONED_AFTER_SECONDS = 3600
_temporary: dict[int, Path] = {}  # by process
# A library and its digest.
_Files = list[tuple[Path, os.stat_result]]


def cache_folder() -> Path:
    """NARMAXC_CACHE_DIR, or else the platform's place for this user's caches. It may not exist yet."""
    return Path(
        os.environ.get("NARMAXC_CACHE_DIR") or platformdirs.user_cache_path("narmaxc", appauthor=False)
    )


def load_library(ffi: cffi.FFI, files: Mapping[str, str], ladder: Ladder) -> Any:
    """Build the C files among `files`, unless that was done before, and load the result."""
    compiler = find_compiler()
    ingredients = repr((sorted(files.items()), ladder, compiler.identity))
    key = hashlib.sha256(ingredients.encode()).hexdigest()[:40]
    # The cache may be read-only, full, or on a file system that forbids running code.
    with suppress(OSError, RuntimeError):
        library = _entry(_private(cache_folder()), key, compiler, files, ladder)
        return ffi.dlopen(str(library))
    try:
        library = _entry(_temporary_folder(), key, compiler, files, ladder)
        return ffi.dlopen(str(library))
    except OSError as error:
        raise NarmaxError(
            f"cannot build and load a library in {cache_folder()} or in a temporary folder: {error}",
            'check that CC builds for this machine, set NARMAXC_CACHE_DIR, or use backend="python"',
        ) from error


def clear() -> int:
    """Delete all that narmaxc put in the cache, and nothing else. Returns the bytes freed."""
    folder = cache_folder()
    return _trim(folder, 0) if folder.is_dir() else 0


def _entry(folder: Path, key: str, compiler: Compiler, files: Mapping[str, str], ladder: Ladder) -> Path:
    """The library of this key in `folder`. It is built if it is missing or damaged."""
    library, digest = folder / f"{key}.so", folder / f"{key}.sha256"
    with suppress(OSError):
        if digest.read_bytes() == _digest(library):
            with suppress(OSError):
                os.utime(library)  # so that it counts as recently used
            return library
    _trim(folder, limits.CACHE_BYTES)
    with tempfile.TemporaryDirectory(prefix=_WORKSHOP, dir=folder) as name:
        workshop = Path(name)
        for file, text in files.items():
            (workshop / file).write_text(text, encoding="utf-8")
        built = compiler.build(workshop, [file for file in files if file.endswith(".c")], ladder)
        (workshop / "digest").write_bytes(_digest(built))
        built.replace(library)
        (workshop / "digest").replace(digest)
    return library


def _digest(library: Path) -> bytes:
    return hashlib.sha256(library.read_bytes()).hexdigest().encode()


def _private(folder: Path) -> Path:
    """The folder, made if need be. It is refused if others can write to it: they could plant code there."""
    folder = folder.absolute()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if hasattr(os, "getuid"):
        stat = folder.stat()
        is_own = stat.st_uid == os.getuid()
        others_may_write = stat.st_mode & (S_IWGRP | S_IWOTH)
        if not is_own or others_may_write:
            raise PermissionError(f"others can write to {folder}")
    return folder


def _temporary_folder() -> Path:
    process = os.getpid()
    if process not in _temporary:
        folder = _temporary[process] = Path(tempfile.mkdtemp(prefix="narmaxc-"))
        atexit.register(_remove_if_own, folder, process)
    return _temporary[process]


def _remove_if_own(folder: Path, process: int) -> None:
    """A forked child inherits its parent's exit handlers, and must leave the parent's folder alone."""
    if os.getpid() == process:
        shutil.rmtree(folder, ignore_errors=True)


def _trim(folder: Path, budget: int) -> int:
    """Delete the least recently used entries until the rest fit `budget`, and what killed builds left."""
    entries: dict[str, _Files] = {}
    for path in folder.iterdir():
        # Another process may be trimming too.
        with suppress(OSError):
            if _ENTRY.fullmatch(path.name):
                entries.setdefault(path.stem, []).append((path, path.stat()))
            elif _is_abandoned(path):
                shutil.rmtree(path)
    freed = 0
    for entry in sorted(entries.values(), key=_last_use, reverse=True):
        budget -= sum(stat.st_size for _, stat in entry)
        if budget >= 0:
            continue
        for path, stat in entry:
            with suppress(OSError):
                path.unlink()
                freed += stat.st_size
    return freed


def _is_abandoned(path: Path) -> bool:
    if not path.name.startswith(_WORKSHOP):
        return False
    return time.time() - path.stat().st_mtime > _ABANDONED_AFTER_SECONDS


def _last_use(entry: _Files) -> int:
    return max(stat.st_mtime_ns for _, stat in entry)
