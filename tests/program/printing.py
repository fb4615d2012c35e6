"""Running what the C and Python targets print for a program that a test has made or changed."""

import ctypes

from narmaxc._backends.job import SIMULATOR, Job
from narmaxc._backends.targets import files_of
from narmaxc._program.numbers import real_named
from tests.support import STRICT, need_tool, run


def printed(target, origin, program, dtype="float64"):
    return files_of(target, Job(origin, {SIMULATOR: program}, "plant", real_named(dtype)))


def python_module(origin, program):
    """The names that the generated module defines."""
    names = {}
    exec(printed("python", origin, program)["plant.py"], names)
    return names


def c_library(folder, origin, program, dtype="float64"):
    """The portable C, built without a warning and loaded, and a state at rest."""
    for name, text in printed("c", origin, program, dtype).items():
        (folder / name).write_text(text)
    run(need_tool("cc"), *STRICT, "-shared", "-fPIC", "plant.c", "-lm", "-o", "plant.so", cwd=folder)
    library = ctypes.CDLL(str(folder / "plant.so"))
    state = (ctypes.c_double * 1000)()
    library.plant_init(state)
    return library, state
