"""The arduino target, built for the Uno and run in simavr."""

import json
import re
import subprocess
import threading
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

import narmaxc
from tests.support import MODELS, NARMAXC, example, missing, need_tool, run
from tests.targets.models import AWKWARD, HOSTILE_NAME, LAGGED, NO_INPUT, TOLERANCE, expected

# Where Debian's arduino-core-avr and arduino-builder put their board definitions.
HARDWARE = [Path("/usr/share/arduino/hardware"), Path("/usr/share/arduino-builder")]
SECONDS_BEFORE_GIVING_UP = 120


@pytest.fixture
def library(tmp_path):
    return tmp_path / "libraries" / "plant"


@pytest.fixture(scope="module")
def core_cache(tmp_path_factory):
    return tmp_path_factory.mktemp("core")


@pytest.fixture
def build(tmp_path, library, core_cache):
    """Builds one of the library's examples for the Uno."""
    builder = need_tool("arduino-builder")
    if not all(folder.is_dir() for folder in HARDWARE):
        missing("arduino-core-avr is not installed")
    (tmp_path / "build").mkdir()

    def build(sketch, check=True):
        result = run(
            *(builder, "-compile", "-fqbn", "arduino:avr:uno", "-tools", "/usr/bin", "-warnings", "all"),
            *(word for folder in HARDWARE for word in ("-hardware", folder)),
            *("-libraries", library.parent, "-build-path", tmp_path / "build", "-build-cache", core_cache),
            *("-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__"),
            library / "examples" / sketch / f"{sketch}.ino",
            check=check,
        )
        log = result.stdout + result.stderr
        assert not re.findall(rf"{re.escape(str(library))}.*warning.*|WARNING.*", log)
        return tmp_path / "build" / f"{sketch}.ino.elf" if check else log

    return build


def serial_lines(program, count):
    """The first lines that a sketch prints. It never ends, so the simulator is stopped."""
    command = [need_tool("simavr"), "-m", "atmega328p", "-f", "16000000", program]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as simavr:
        watchdog = threading.Timer(SECONDS_BEFORE_GIVING_UP, simavr.kill)
        watchdog.start()
        try:
            # simavr colours each line, and shows its CR and LF as dots.
            found = (re.search(r"\x1b\[32m(.*)\.\.$", line) for line in simavr.stderr)
            return [match[1] for match in islice(filter(None, found), count)]
        finally:
            watchdog.cancel()
            simavr.kill()


@pytest.mark.parametrize(
    ("text", "name", "method", "labels"),
    [
        (LAGGED, "Stream", "l-stable", ["y"]),
        (AWKWARD, HOSTILE_NAME, "gaussian", ["y1", "y1_std", "I", "I_std"]),
        (NO_INPUT, "int", "gaussian", ["y", "y_std"]),
    ],
    ids=["lagged", "awkward", "no input"],
)
def test_the_example_prints_the_reference_values(library, build, text, name, method, labels):
    model = narmaxc.parse(text)
    narmaxc.generate(model, library, "arduino", name=name, method=method, predictor=True)
    rows = [dict(pair.split(":") for pair in line.split(",")) for line in serial_lines(build("Simulate"), 55)]
    assert list(rows[0]) == labels
    u = np.outer(np.arange(55) % 50 < 25, [0.1] * len(model.inputs))
    columns = sorted(labels, key=lambda label: label.endswith("_std"))
    printed = [[float(row[label]) for label in columns] for row in rows]
    np.testing.assert_allclose(printed, expected(model, u, method), atol=TOLERANCE["float32"])


def test_the_self_test_passes_on_the_uno_until_a_coefficient_is_altered(library, build):
    run(*NARMAXC, "compile", MODELS / "duffing.narmax", "-o", library, "--target", "arduino", "--selftest")
    assert serial_lines(build("SelfTest"), 1) == ["self-test passed"]
    source = library / "src" / "duffing.c"
    altered, count = re.subn(r"\b1\.5f", "1.51f", source.read_text())
    assert count
    source.write_text(altered)
    assert serial_lines(build("SelfTest"), 1) == ["self-test FAILED"]


def test_the_filters_example_prints_its_estimates_and_a_fault_and_its_self_test_passes(library, build):
    narmaxc.generate(example("duffing"), library, "arduino", filter=True, selftest=True)
    sketch = library / "examples" / "Filter" / "Filter.ino"
    sensor = "static int k; const float y[] = {0.2, NAN, 9}; measured[0] = y[k++ % 3];"
    sketch.write_text(sketch.read_text().replace("measured[0] = NAN;", sensor))
    assert serial_lines(build("Filter"), 3) == [
        "y:0.200000,y_std:0.000000,fault:0",
        f"y:{1.5 * 0.2 - 0.02 * 0.2**3 + 0.4 * 0.1:.6f},y_std:0.100000,fault:0",
        "y:9.000000,y_std:0.000000,fault:1",
    ]
    assert serial_lines(build("SelfTest"), 1) == ["self-test passed"]


def test_float64_stops_the_build_where_double_has_four_bytes(library, build):
    narmaxc.generate(example("quadratic"), library, "arduino", dtype="float64")
    assert "generate it with --dtype float32" in build("Simulate", check=False)
    assert not list(library.parent.parent.rglob("*.elf"))
    run(need_tool("gcc"), "-fsyntax-only", library / "src" / "quadratic.c")


def test_the_manifests_name_the_header_and_can_be_written_again(library):
    for _ in range(2):
        narmaxc.generate(narmaxc.parse(LAGGED), library, "arduino", name=HOSTILE_NAME)
    manifest = json.loads((library / "library.json").read_text())
    _, *lines = (library / "library.properties").read_text().splitlines()
    properties = dict(line.split("=", 1) for line in lines)
    (header,) = (library / "src").glob("*.h")
    assert manifest["headers"] == [properties["includes"]] == [header.name]
    assert manifest["name"] == properties["name"] == header.stem
    assert "double" not in header.read_text()


def test_int32_gives_the_uno_the_bits_of_the_host(library, build):
    model = narmaxc.parse(AWKWARD + "int in [-1, 1]\nΔp in [-1, 1]\ny1 in [-4, 4]\nI in [-2, 2]")
    options = {"method": "gaussian", "dtype": "int32"}
    narmaxc.generate(model, library, "arduino", name=HOSTILE_NAME, selftest=True, **options)
    assert serial_lines(build("SelfTest"), 1) == ["self-test passed"]
    rows = [dict(pair.split(":") for pair in line.split(",")) for line in serial_lines(build("Simulate"), 55)]
    u = np.outer(np.where(np.arange(55) % 50 < 25, 0.125, -0.125), [1, 1])
    printed = [[float(row[label]) for label in ("y1", "I", "y1_std", "I_std", "saturated")] for row in rows]
    np.testing.assert_allclose(printed, np.c_[expected(model, u, "gaussian"), np.zeros(55)], atol=1e-5)
