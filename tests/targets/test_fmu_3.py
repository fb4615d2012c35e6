"""The fmu target with FMI 3.0. What it shares with 2.0 is tested there."""

import ctypes
import re
import sys
from pathlib import Path

import numpy as np
import pytest

import narmaxc
from narmaxc._backends.render import render
from narmaxc._backends.targets.fmu import _STANDARDS
from tests.support import NARMAXC, STRICT, need_tool, run
from tests.targets.fmus import (
    HEADERS,
    CallFailed,
    T,
    fmpy,
    generate,
    running,
    simulate,
    standard_functions,
    validate_fmu,
)
from tests.targets.models import AWKWARD, HOSTILE_NAME, LAGGED, expected, inputs

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="builds for Linux")


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    return generate(tmp_path_factory.mktemp("awkward"), AWKWARD, name=HOSTILE_NAME, method="gaussian", fmi=3)


@pytest.fixture(scope="module")
def lagged(tmp_path_factory):
    """Its references are u, a, y and the time."""
    folder = tmp_path_factory.mktemp("lagged")
    (folder / "plant.narmax").write_text(f"{LAGGED}u in [-1, 2]")
    options = ["--target", "fmu", "--sample-time", T, "--fmi", "3"]
    run(*NARMAXC, "compile", "plant.narmax", *options, cwd=folder)
    return folder / "plant.fmu"


def test_outputs_and_deviations_with_parameters_that_are_set(awkward):
    model, params = narmaxc.parse(AWKWARD), {"class": 0.3, "σ": 0.4}
    assert validate_fmu(str(awkward)) == []
    u = inputs(model, 40)
    y = simulate(awkward, model, u, start=-3.33, start_values=params)
    np.testing.assert_allclose(y[1:], expected(model, u, "gaussian", params=params), atol=1e-12)


def test_the_description_adds_the_time_after_the_other_variables(lagged):
    assert validate_fmu(str(lagged)) == []
    description = fmpy.read_model_description(str(lagged))
    assert description.fmiVersion == "3.0"
    assert [(v.valueReference, v.name, v.causality, v.max) for v in description.modelVariables] == [
        (0, "u", "input", "2.0"),
        (1, "a", "parameter", None),
        (2, "y", "output", None),
        (3, "time", "independent", None),
    ]
    assert [v.name for v in description.initialUnknowns[0].dependencies] == ["a"]


def test_a_start_value_of_an_output_asks_for_an_operating_point(lagged):
    model, point = narmaxc.parse(LAGGED), {"u": 0.4, "y": 1.1}
    u, simulator = inputs(model, 20), narmaxc.compile(model, backend="python")
    y = simulate(lagged, model, u, start_values=point)
    np.testing.assert_allclose(y[:-1, 0], simulator.simulate(u, start=point), atol=1e-12)
    y = simulate(lagged, model, u, apply_default_start_values=True)
    np.testing.assert_allclose(y[:-1], expected(model, u), atol=1e-12)


def test_before_the_initialisation_each_variable_reads_as_its_start_value(tmp_path, lagged):
    with running(lagged, tmp_path) as fmu:
        fmu.reset()
        assert fmu.getFloat64([0, 1, 2]) == [0, 0.6, 1e-30]
        fmu.setFloat64([2], [4.0])
        assert fmu.getFloat64([2]) == [4]


def test_a_step_gives_the_time_and_a_serialised_state_repeats_the_run(tmp_path, lagged):
    with running(lagged, tmp_path, start=8.0) as fmu:
        fmu.setFloat64([0], [0.3])
        assert fmu.doStep(8.0, 0.25) == (False, False, False, 8.25)
        state = fmu.getFMUState()
        content = fmu.serializeFMUState(state)
        fmu.freeFMUState(state)
        fmu.doStep(8.25, 0.5)
        first = fmu.getFloat64(range(4))
        assert first[3] == 8.75
        fmu.setFloat64([1], [0.1])
        fmu.doStep(8.75, 0.5)
        assert fmu.getFloat64([2]) != first[2:3]
        with pytest.raises(CallFailed):
            fmu.deserializeFMUState(bytes([content[0] ^ 1]) + content[1:])
        state = fmu.deserializeFMUState(content)
        fmu.setFMUState(state)
        fmu.freeFMUState(state)
        fmu.doStep(8.25, 0.5)
        assert fmu.getFloat64(range(4)) == first


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        ("getFloat64", ([4],), "no variable has the value reference 4"),
        ("setFloat64", ([3], [1.0]), "no input or parameter"),
        ("setFloat64", ([0, 1], [1.0]), "need 2 values"),
        ("getFloat32", ([0],), "no Float32"),
        ("doStep", (5.0, T), "where the last one ended"),
        ("enterInitializationMode", (), "FMI 3.0 does not allow"),
        ("enterEventMode", (), "no event mode"),
    ],
)
def test_a_wrong_call_is_an_error_with_a_reason(tmp_path, lagged, capfd, function, arguments, message):
    with running(lagged, tmp_path) as fmu, pytest.raises(CallFailed):
        getattr(fmu, function)(*arguments)
    assert message in capfd.readouterr().out


@pytest.mark.parametrize(("token", "event_mode"), [("{other}", False), (None, True)])
def test_another_token_and_event_mode_are_refused(tmp_path, lagged, capfd, token, event_mode):
    folder = fmpy.extract(str(lagged), str(tmp_path))
    token = token or fmpy.read_model_description(folder).guid
    fmu = fmpy.fmi3.FMU3Slave("plant", guid=token, unzipDirectory=folder, modelIdentifier="plant")
    with pytest.raises(Exception, match="instantiate"):
        fmu.instantiate(eventModeUsed=event_mode)
    assert "co-simulation with no event mode" in capfd.readouterr().out


@on_linux
def test_the_sources_build_as_described_with_the_standard_headers(tmp_path, awkward):
    folder = Path(fmpy.extract(str(awkward), str(tmp_path)))
    assert not list(folder.rglob("fmi3*"))
    (files,) = fmpy.read_model_description(str(folder)).buildConfigurations[0].sourceFileSets
    (binary,) = (folder / "binaries" / fmpy.platform_tuple).iterdir()
    binary.unlink()
    flags = [*STRICT, *(f"-D{each.name}={each.value}" for each in files.preprocessorDefinitions)]
    flags += ["-shared", "-fPIC", "-I", HEADERS, "-o", binary]
    run(need_tool("gcc"), *flags, *files.sourceFiles, "-lm", cwd=folder / "sources")
    model, library = narmaxc.parse(AWKWARD), ctypes.CDLL(str(binary))
    assert [name for name in standard_functions(3) if not hasattr(library, name)] == []
    u = inputs(model, 30)
    np.testing.assert_allclose(simulate(folder, model, u), simulate(awkward, model, u), atol=1e-12)


@on_linux
def test_our_types_are_those_of_the_standard_headers(tmp_path):
    """C11 lets a typedef be repeated only with the same type. Of an enum, the values are compared."""
    ours = render("fmu/fmi3/types.h.j2", fmi=_STANDARDS[3])
    typedefs = re.findall(r"(?m)^typedef (?!enum).*", ours)
    values = re.findall(r"(fmi3\w+) = (\d+)", ours)
    assert len(typedefs) == 21 and len(values) == 5
    checks = [f'_Static_assert({name} == {value}, "");' for name, value in values]
    # The standard leaves the parameters of its two callbacks for preemption unstated.
    lines = ['#include "fmi3Functions.h"', *(line.replace("(void)", "()") for line in typedefs), *checks]
    (tmp_path / "types.c").write_text("\n".join(lines))
    run(need_tool("gcc"), "-std=c11", "-Werror", "-fsyntax-only", "-I", HEADERS, tmp_path / "types.c")


@pytest.mark.parametrize(
    ("target", "options", "message"),
    [
        ("fmu", {"fmi": 1}, "unknown version of FMI 1"),
        ("fmu", {"fmi": False}, "unknown version of FMI False"),
        ("fmu", {"platforms": ["win64", "win32"]}, r"(?s)unknown platform 'win32'.*linux64, win64, darwin64"),
        ("fmu", {"platforms": 64}, "unknown platform 64"),
        ("c", {"fmi": 2}, r"(?s)the target c has no fmi.*for: fmu"),
        ("c", {"platforms": ["win64"]}, "the target c has no platforms"),
    ],
)
def test_a_bad_option_is_refused(tmp_path, target, options, message):
    with pytest.raises(narmaxc.NarmaxError, match=message):
        narmaxc.generate(narmaxc.parse(LAGGED), tmp_path / "out", target, sample_time=T, **options)
    assert not (tmp_path / "out").exists()
