"""Built libraries, kept by the hash of all that went into them.

A library is built in a folder of its own and renamed into place, so there is no lock to leave behind.
Its digest lies beside it and is checked before each load, since loading a damaged library can crash.
Windows lets nobody delete or replace a library while a program has it loaded.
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
from .._base.toolchain import BuildError, Compiler, Ladder, find_compiler, library_suffix

_ENTRY = re.compile(r"[0-9a-f]{40}\.(so|dll|sha256)")
_WORKSHOP, _STAND_IN = "narmaxc-build-", "narmaxc-cache-"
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
        raise BuildError(
            f"cannot build and load a library in {cache_folder()} or in a temporary folder: {error}",
            "check that CC builds for this machine, or set NARMAXC_CACHE_DIR",
        ) from error


def clear() -> tuple[int, int]:
    """Delete all that narmaxc put in the cache, and nothing else. Returns the bytes freed, and those left."""
    folder = cache_folder()
    return _trim(folder, 0) if folder.is_dir() else (0, 0)


def _entry(folder: Path, key: str, compiler: Compiler, files: Mapping[str, str], ladder: Ladder) -> Path:
    """The library of this key in `folder`. It is built if it is missing or damaged."""
    library, digest = folder / f"{key}{library_suffix()}", folder / f"{key}.sha256"
    if _is_intact(library, digest):
        with suppress(OSError):
            os.utime(digest)  # so that it counts as recently used
        return library
    _trim(folder, limits.CACHE_BYTES)
    with tempfile.TemporaryDirectory(prefix=_WORKSHOP, dir=folder, ignore_cleanup_errors=True) as name:
        workshop = Path(name)
        for file, text in files.items():
            (workshop / file).write_text(text, encoding="utf-8")
        built = compiler.build(workshop, [file for file in files if file.endswith(".c")], ladder)
        (workshop / "digest").write_bytes(_digest(built))
        try:
            built.replace(library)
            (workshop / "digest").replace(digest)
        except PermissionError:
            # Another process may have built it meanwhile, and loaded it.
            if not _is_intact(library, digest):
                raise
    return library


def _is_intact(library: Path, digest: Path) -> bool:
    try:
        return digest.read_bytes() == _digest(library)
    except OSError:
        return False


def _digest(library: Path) -> bytes:
    return hashlib.sha256(library.read_bytes()).hexdigest().encode()


def _private(folder: Path) -> Path:
    """The folder, made if need be. It is refused if others can write to it: they could plant code there."""
    folder = folder.absolute()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    # Windows has no such modes. It keeps a user's own folders private by their access lists.
    if hasattr(os, "getuid"):
        stat = folder.stat()
        is_own = stat.st_uid == os.getuid()
        others_may_write = stat.st_mode & (S_IWGRP | S_IWOTH)
        if not is_own or others_may_write:
            raise PermissionError(f"others can write to {folder}")
    return folder


def _temporary_folder() -> Path:
    process = os.getpid()
    if process not in _temporary or not _temporary[process].is_dir():
        folder = _temporary[process] = Path(tempfile.mkdtemp(prefix=_STAND_IN))
        atexit.register(_remove_if_own, folder, process)
        if os.name == "nt":  # where a process cannot remove its own, since its libraries are still loaded
            _sweep(folder.parent, _STAND_IN)
    return _temporary[process]


def _remove_if_own(folder: Path, process: int) -> None:
    """A forked child inherits its parent's exit handlers, and must leave the parent's folder alone."""
    if os.getpid() == process:
        shutil.rmtree(folder, ignore_errors=True)


def _trim(folder: Path, budget: int) -> tuple[int, int]:
    """Delete the least recently used entries until the rest fit `budget`, and what killed builds left.

    Returns the bytes that were deleted, and those that could not be.
    """
    _sweep(folder, _WORKSHOP)
    entries: dict[str, _Files] = {}
    for path in sorted(folder.iterdir(), key=lambda path: path.suffix == ".sha256"):
        # Another process may be trimming too.
        with suppress(OSError):
            if _ENTRY.fullmatch(path.name):
                entries.setdefault(path.stem, []).append((path, path.stat()))
    freed = left = 0
    for entry in sorted(entries.values(), key=_last_use, reverse=True):
        size = sum(stat.st_size for _, stat in entry)
        budget -= size
        if budget >= 0:
            continue
        try:
            # The library is first, so one that is in use keeps its digest.
            for path, _ in entry:
                path.unlink(missing_ok=True)
            freed += size
        except OSError:
            left += size
    return freed, left


def _sweep(parent: Path, prefix: str) -> None:
    """Remove the folders that other processes have abandoned."""
    for path in parent.glob(f"{prefix}*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                shutil.rmtree(path)


def _last_use(entry: _Files) -> int:
    return max(stat.st_mtime_ns for _, stat in entry)
