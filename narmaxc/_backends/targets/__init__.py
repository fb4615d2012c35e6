"""The targets, by name. Each is a module of this package with a function `files(job)`.

A module is imported only when it is used, so that the command's help need not wait for Jinja2.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ..job import Files, Job


class Target(NamedTuple):
    """What a user can ask of a target."""

    options: tuple[str, ...]  # those of OPTIONS that it takes
    dtype: str = "float64"  # its default
    has_int32: bool = False


OPTIONS = ("predictor", "filter", "selftest", "c90", "fmi", "platforms")
TARGETS = {
    "c": Target(("predictor", "filter", "selftest", "c90"), has_int32=True),
    "python": Target(("predictor", "filter")),
    "cffi": Target(("filter",)),
    "arduino": Target(("predictor", "filter", "selftest"), "float32", has_int32=True),
    "fmu": Target(("fmi", "platforms")),
}
# What an FMU can be built for from any machine, with the system and the processor of each binary.
PLATFORMS = {
    "linux64": [("linux", "x86_64")],
    "win64": [("windows", "x86_64")],
    "darwin64": [("darwin", "x86_64"), ("darwin", "aarch64")],
}


def files_of(target: str, job: Job) -> Files:
    """The files that a target writes, by their paths."""
    files: Files = import_module(f"{__name__}.{target}").files(job)
    return files
