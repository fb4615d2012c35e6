"""The targets, by name. Each is a function from a Job to its files."""

from collections.abc import Callable
from typing import NamedTuple

from ..job import Files, Job
from . import arduino, c, cffi, fmu, python


class Target(NamedTuple):
    files: Callable[[Job], Files]
    options: tuple[str, ...]  # those of predictor, selftest and sample_time that it takes
    dtype: str = "float64"  # its default


TARGETS = {
    "c": Target(c.files, ("predictor", "selftest")),
    "python": Target(python.files, ("predictor",)),
    "cffi": Target(cffi.files, ()),
    "arduino": Target(arduino.files, ("predictor", "selftest"), "float32"),
    "fmu": Target(fmu.files, ("sample_time",)),
}
