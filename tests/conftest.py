import gc
import os
import signal
import sys

import pytest

from tests.platforms import reason_to_skip

# Before narmaxc is imported: the checker then runs after every pass, in subprocesses too.
os.environ["NARMAXC_CHECK"] = "1"
# Each worker has one core. Threads of the linear algebra library would spin while they wait for another.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Containers often set this, and then each of some hundred subprocesses compiles narmaxc from its source.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# Most of the time that pip takes would go on bytecode for modules that are never imported.
os.environ["PIP_COMPILE"] = "false"
# On Windows and macOS, pyplot would open windows.
if sys.platform != "linux":
    os.environ.setdefault("MPLBACKEND", "Agg")
# By default the garbage collector starts after every 700 new objects, and takes a fifth of some tests' time.
gc.set_threshold(20_000)

# `pytest -n auto -m "not slow"` leaves these out. What remains needs no tool but a C compiler, touches
# every stage, and takes under a minute on two cores. A single test can carry the mark itself.
SLOW = [
    "analysis/",
    "averaging/test_node_choice.py",
    "averaging/test_normal_tail.py",
    "averaging/test_random_functions.py",
    "averaging/test_rounding.py",
    "averaging/test_waves.py",
    "c/test_c90.py",
    "c/test_compilers.py",
    "c/test_selftest.py",
    "c/test_text.py",
    "c/test_verify.py",
    "cli/test_commands.py",
    "cli/test_data_sources.py",
    "cli/test_extending.py",
    "cli/test_fit.py::test_a_terminal",
    "cli/test_process.py",
    "cmake/",
    "conditioning/test_forms.py",
    "conditioning/test_offsets.py",
    "conditioning/test_slow_plants.py",
    "conditioning/test_verdicts.py",
    "data/test_json.py::test_memory_does_not_grow",
    "data/test_matlab_objects.py",
    "data/test_text_files.py::test_a_late_fault_has_the_right_row",
    "data/test_text_files.py::test_memory_does_not_grow",
    "data/test_text_forms.py::test_rows_may_be_longer_than_a_table_is_wide",
    "domains/test_at_the_sample.py",
    "equations/test_simulation_form.py::test_what_nobody_could_read_is_refused",
    "equations/test_typesetting.py::test_pdflatex",
    "filtering/test_against_the_reference.py",
    "filtering/test_certain_outputs.py",
    "filtering/test_float32.py",
    "filtering/test_streams.py",
    "firmware/",
    "fitting/test_band.py",
    "fitting/test_identify.py",
    "fitting/test_minimum.py::TestPredictionError",
    "fitting/test_term_search.py",
    "importers/test_from_linear.py",
    "importers/test_import_command.py",
    "importers/test_linear_displays.py",
    "importers/test_printed.py",
    "importers/test_scalers.py",
    "importers/test_summaries.py",
    "integers/test_any_bits.py",
    "integers/test_commands.py",
    "integers/test_in_c.py",
    "language/test_limits.py",
    "links/test_flattening.py",
    "methods/test_changes_in_mid_run.py",
    "methods/test_gaussian.py",
    "methods/test_random_models.py",
    "operating/test_settling.py",
    "plant/test_linearisation.py::test_a_ring_of_a_hundred_outputs",
    "plant/test_linearisation.py::test_poles_and_gains_of_low_passes",
    "program/test_thresholds.py",
    "project/test_docstrings.py",
    "project/test_examples.py",
    "project/test_manual.py",
    "project/test_notebook.py",
    "project/test_packaging.py",
    "project/test_site.py",
    "quantising/test_accuracy.py",
    "ranges/test_made_up_inputs.py",
    "reference/test_accuracy.py::test_a_slow_sixth_order_filter",
    "reference/test_interventions.py",
    "release_0_1/test_c.py::test_every_name",
    "release_0_1/test_cmake.py",
    "release_0_1/test_python_targets.py",
    "release_0_1/test_running_commands.py",
    "runtime/test_batch.py::test_narrower_vectors",
    "runtime/test_cache.py",
    "runtime/test_executors.py",
    "runtime/test_jacobian.py::test_random",
    "runtime/test_kernels.py",
    "runtime/test_large_models.py",
    "runtime/test_long_runs.py",
    "runtime/test_monte_carlo.py",
    "starting/test_in_python.py",
    "targets/test_arduino.py",
    "targets/test_cffi.py",
    "targets/test_filter.py",
    "targets/test_fmu",
    "targets/test_zig.py",
    "windows/",
]


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Tests neither read nor fill the user's cache. The workers of one run share theirs."""
    own = tmp_path_factory.getbasetemp()
    os.environ["NARMAXC_CACHE_DIR"] = str(
        (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "cache"
    )


@pytest.fixture(autouse=True)
def checker_in_a_sample(request):
    """Checking after every pass takes a tenth of the time. Without CI=true, the slow tests do without."""
    from narmaxc._program import check
    from tests.support import IN_CI

    check.CHECK_EVERY_PASS = IN_CI or not request.node.get_closest_marker("slow")


@pytest.fixture
def heeds_ctrl_c():
    """A background job inherits an ignored SIGINT."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler


def pytest_addoption(parser):
    parser.addoption("--update-golden", action="store_true", help="rewrite tests/golden from today's output")


def pytest_collection_modifyitems(items):
    slow = tuple(f"tests/{name}" for name in SLOW)
    for item in items:
        if item.nodeid.startswith(slow):
            item.add_marker(pytest.mark.slow)
        if reason := reason_to_skip(item.nodeid):
            item.add_marker(pytest.mark.skip(reason=reason))


def pytest_collection_finish():
    """Spare the garbage collector from walking through every library and every test, again and again."""
    gc.freeze()
