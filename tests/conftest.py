import gc
import os
import sys

import pytest

# Before narmaxc is imported: the checker then runs after every pass, in subprocesses too.
os.environ["NARMAXC_CHECK"] = "1"
# Each worker has one core. Threads of the linear algebra library would spin while they wait for another.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Containers often set this, and then each of some hundred subprocesses compiles narmaxc from its source.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# Most of the time that pip takes would go on bytecode for modules that are never imported.
os.environ["PIP_COMPILE"] = "false"
# By default the garbage collector starts after every 700 new objects, and takes a fifth of some tests' time.
gc.set_threshold(20_000)

# `pytest -n auto -m "not slow"` leaves these out. What remains needs no tool but a C compiler, touches
# every stage, and takes under a minute on two cores. A single test can carry the mark itself.
SLOW = [
    "analysis/",
    "averaging/test_random_functions.py",
    "averaging/test_rounding.py",
    "c/test_compilers.py",
    "c/test_selftest.py",
    "c/test_text.py",
    "c/test_verify.py",
    "cli/test_commands.py",
    "cli/test_data_sources.py",
    "cli/test_process.py",
    "cmake/",
    "conditioning/test_forms.py",
    "conditioning/test_slow_plants.py",
    "data/test_matlab_objects.py",
    "firmware/",
    "importers/test_from_linear.py",
    "importers/test_import_command.py",
    "importers/test_linear_displays.py",
    "importers/test_scalers.py",
    "importers/test_summaries.py",
    "language/test_limits.py",
    "methods/test_random_models.py",
    "plant/test_linearisation.py::test_a_ring_of_a_hundred_outputs",
    "project/test_docstrings.py",
    "project/test_examples.py",
    "project/test_manual.py",
    "project/test_packaging.py",
    "release_0_1/test_cmake.py",
    "release_0_1/test_python_targets.py",
    "runtime/test_cache.py",
    "runtime/test_executors.py",
    "runtime/test_kernels.py",
    "runtime/test_large_models.py",
    "runtime/test_monte_carlo.py",
    "targets/test_arduino.py",
    "targets/test_cffi.py",
    "targets/test_fmu.py",
    "targets/test_zig.py",
]


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Tests neither read nor fill the user's cache."""
    os.environ["NARMAXC_CACHE_DIR"] = str(tmp_path_factory.mktemp("cache"))


def pytest_addoption(parser):
    parser.addoption("--update-golden", action="store_true", help="rewrite tests/golden from today's output")


def pytest_collection_modifyitems(items):
    slow = tuple(f"tests/{name}" for name in SLOW)
    for item in items:
        if item.nodeid.startswith(slow):
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    """Spare the garbage collector from walking through every library and every test, again and again."""
    gc.freeze()
