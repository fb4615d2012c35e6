"""The fmu target, under FMPy, with FMI 2.0."""

import ctypes
import re
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import narmaxc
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
from tests.targets.models import (
    AWKWARD,
    EXPLOSIVE,
    HOSTILE_NAME,
    LAGGED,
    METHODS,
    NO_INPUT,
    TOLERANCE,
    expected,
    inputs,
)


@pytest.fixture(scope="module")
def lagged(tmp_path_factory):
    return generate(tmp_path_factory.mktemp("lagged"), LAGGED, name="plant")


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    return generate(tmp_path_factory.mktemp("awkward"), AWKWARD, name=HOSTILE_NAME, method="gaussian")


@pytest.mark.filterwarnings("ignore:.*spurious pole")
@pytest.mark.parametrize(
    ("method", "dtype"), [*((method, "float64") for method in METHODS), ("gaussian", "float32")]
)
def test_an_input_at_lag_0_shows_in_the_output_after_the_step(tmp_path, method, dtype):
    model, params = narmaxc.parse(AWKWARD), {"class": 0.3, "σ": 0.4}
    path, u = generate(tmp_path, AWKWARD, method=method, dtype=dtype), inputs(model, 40)
    assert validate_fmu(str(path)) == []
    y = simulate(path, model, u, start_values=params)
    assert not y[0].any()
    np.testing.assert_allclose(y[1:], expected(model, u, method, params=params), atol=TOLERANCE[dtype])


@pytest.mark.parametrize("text", [LAGGED, NO_INPUT], ids=["lagged", "no input"])
@pytest.mark.parametrize(("method", "dtype"), [("l-stable", "float32"), ("gaussian", "float64")])
def test_other_models_show_each_sample_at_its_own_instant(tmp_path, text, method, dtype):
    model = narmaxc.parse(text)
    path, u = generate(tmp_path, text, method=method, dtype=dtype), inputs(model, 40)
    assert validate_fmu(str(path)) == []
    y = simulate(path, model, u, start=-3.33)
    np.testing.assert_allclose(y[:-1], expected(model, u, method), atol=TOLERANCE[dtype])


@pytest.mark.parametrize("twentieths", [1, 6, 20, 27, 60])
@pytest.mark.parametrize("has_lag_0", [False, True])
def test_the_communication_step_may_differ_from_the_sample_time(
    tmp_path, lagged, awkward, has_lag_0, twentieths
):
    model = narmaxc.parse(AWKWARD if has_lag_0 else LAGGED)
    held, shown, time = inputs(model, 500), [], 0.0
    first_output = len(model.inputs) + len(model.params)
    with running(awkward if has_lag_0 else lagged, tmp_path) as fmu:
        for row in held[:-30]:
            fmu.setReal(range(len(row)), row)
            fmu.doStep(time, twentieths * T / 20)
            time += twentieths * T / 20
            shown += fmu.getReal([first_output])
    # Sample k reads the input that is held at its instant. Whole twentieths of T do not round.
    u = held[np.arange(0, 500 * twentieths, 20) // twentieths]
    ends = twentieths * np.arange(1, len(shown) + 1)
    simulator = narmaxc.compile(model, "gaussian" if has_lag_0 else "l-stable", backend="python")
    y = simulator.simulate(u).reshape(len(u), -1)[:, 0]
    np.testing.assert_allclose(shown, y[(ends - has_lag_0) // 20], atol=1e-12)


def test_a_clock_that_adds_up_its_steps_loses_no_sample(tmp_path):
    time = 0.0
    with running(generate(tmp_path, "y[k] = y[k-1] + u[k]"), tmp_path) as fmu:
        fmu.setReal([0], [1.0])
        for count in range(1, 30_001):
            fmu.doStep(time, T)
            time += T
            assert fmu.getReal([1]) == [count]


def test_a_parameter_can_be_tuned_during_the_run(tmp_path):
    with running(generate(tmp_path, "param gain = 2\ny[k] = gain*u[k]"), tmp_path) as fmu:
        fmu.setReal([0], [3.0])
        fmu.doStep(0.0, T)
        assert fmu.getReal([0, 1, 2]) == [3.0, 2.0, 6.0]
        fmu.setReal([1], [5.0])
        fmu.doStep(T, T)
        assert fmu.getReal([2]) == [15.0]
        fmu.reset()
        assert fmu.getReal([0, 1, 2]) == [0.0, 2.0, 0.0]


def test_a_tuned_parameter_leaves_alone_the_sample_whose_output_is_already_out(tmp_path):
    text = "param rate = 1\ny[k] = y[k-1] + rate + u[k-1]"
    with running(generate(tmp_path, text), tmp_path) as fmu:
        shown = fmu.getReal([2])
        for k in range(4):
            fmu.setReal([1], [1.0 if k < 2 else 10.0])
            fmu.doStep(k * T, T)
            shown += fmu.getReal([2])
        assert shown == [1, 2, 3, 13, 23]


def test_a_tuned_parameter_does_not_reach_the_samples_that_the_depth_works_through_again(tmp_path):
    text = "param g = 0\ny[k] = 0.9*y[k-1] - 0.001*y[k-1]^2 + g*u[k] + e[k]\ne ~ Normal(0, 0.01)"
    with running(generate(tmp_path, text), tmp_path) as fmu:
        shown = []
        for k in range(7):
            fmu.setReal([0, 1], [1.0, float(k >= 3)])
            fmu.doStep(k * T, T)
            shown += fmu.getReal([2])
        np.testing.assert_allclose(shown[3:], [1.000, 1.899, 2.705, 3.428], atol=1e-3)


def test_the_first_output_follows_a_parameter_during_initialisation(tmp_path):
    with running(generate(tmp_path, "param offset = 2\ny[k] = offset + u[k-1]"), tmp_path) as fmu:
        fmu.reset()
        fmu.enterInitializationMode()
        assert fmu.getReal([2]) == [2.0]
        fmu.setReal([1], [7.0])
        assert fmu.getReal([2]) == [7.0]


def test_variables_keep_their_names(awkward):
    assert validate_fmu(str(awkward)) == []
    variables = fmpy.read_model_description(str(awkward)).modelVariables
    assert [(variable.name, variable.causality) for variable in variables] == [
        *((name, "input") for name in ("int", "Δp")),
        *((name, "parameter") for name in ("class", "σ")),
        *((name, "output") for name in ("y1", "I", "y1_std", "I_std")),
    ]


@pytest.mark.parametrize("name", ["fmi2Functions", "fmu"])
def test_names_that_are_taken_give_way(tmp_path, name):
    text = "time[k] = 1 + e[k]\ntime_std[k] = 2\ne ~ Normal(0, 3)"
    result = fmpy.simulate_fmu(str(generate(tmp_path, text, name=name, method="gaussian")), stop_time=T)
    last = dict(zip(result.dtype.names, result[-1], strict=True))
    assert last == {"time": T, "time_": 1, "time_std": 2, "time_std_": 3, "time_std_std": 0}


@pytest.mark.parametrize("serialised", [False, True])
def test_a_saved_state_repeats_the_run(tmp_path, awkward, serialised):
    with running(awkward, tmp_path) as fmu:
        fmu.setReal([0, 1, 2], [0.3, 0.2, 0.4])
        fmu.doStep(0.0, 17.5 * T)
        state = fmu.getFMUstate()
        fmu.doStep(17.5 * T, 5 * T)
        first = fmu.getReal(range(8))
        fmu.setReal([0, 1, 2], [-0.1, 0.0, 0.1])
        fmu.doStep(22.5 * T, 5 * T)
        assert fmu.getReal(range(8)) != first
        if serialised:
            content = fmu.serializeFMUstate(state)
            fmu.freeFMUstate(state)
            for damaged in (content[:-1], content[:9] + bytes([content[9] ^ 1]) + content[10:]):
                with pytest.raises(CallFailed):
                    fmu.deSerializeFMUstate(damaged)
            state = fmu.deSerializeFMUstate(content)
        fmu.setFMUstate(state)
        fmu.freeFMUstate(state)
        fmu.doStep(17.5 * T, 5 * T)
        assert fmu.getReal(range(8)) == first


def test_divergence_is_an_error_that_names_the_sample(tmp_path, capfd):
    with running(generate(tmp_path, EXPLOSIVE), tmp_path) as fmu:
        fmu.setReal([0], [10.0])
        fmu.doStep(0.0, 2 * T)
        for _ in range(2):
            with pytest.raises(CallFailed, match="error"):
                fmu.doStep(2 * T, 20 * T)
        assert fmu.getRealStatus(fmpy.fmi2.fmi2LastSuccessfulTime) == 2 * T
    assert "stopped being finite at sample 9" in capfd.readouterr().out


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        ("getReal", ([3],), "no variable has the value reference 3"),
        ("setReal", ([2], [1.0]), "no input or parameter"),
        ("setReal", ([0], [np.nan]), "not finite"),
        ("getInteger", ([0],), "no Integer"),
        ("doStep", (0.0, -T), "cannot take a step"),
        ("doStep", (0.0, np.inf), "cannot take a step"),
        ("doStep", (5.0, T), "where the last one ended"),
        ("enterInitializationMode", (), "present mode"),
    ],
)
def test_a_wrong_call_is_an_error_with_a_reason(tmp_path, lagged, capfd, function, arguments, message):
    with running(lagged, tmp_path) as fmu, pytest.raises(CallFailed):
        getattr(fmu, function)(*arguments)
    assert message in capfd.readouterr().out


def test_the_binary_exports_every_function_and_hides_the_model(tmp_path, lagged):
    (binary,) = Path(fmpy.extract(str(lagged), str(tmp_path))).glob("binaries/*/plant.*")
    library = ctypes.CDLL(str(binary))
    assert [name for name in standard_functions(2) if not hasattr(library, name)] == []
    assert not hasattr(library, "plant_step")


@pytest.mark.skipif(sys.platform != "linux", reason="builds a library for Linux")
@pytest.mark.parametrize(
    ("compiler", "text"),
    [("gcc", AWKWARD), ("clang", LAGGED), ("gcc", NO_INPUT)],
    ids=["awkward", "lagged", "no input"],
)
def test_the_sources_build_with_the_standard_headers(tmp_path, compiler, text):
    model, path = narmaxc.parse(text), generate(tmp_path, text, method="gaussian", dtype="float32")
    folder = Path(fmpy.extract(str(path), str(tmp_path / "unpacked")))
    assert not list(folder.rglob("fmi2*"))
    listed = fmpy.read_model_description(str(path)).buildConfigurations[0].sourceFileSets[0].sourceFiles
    binary = folder / "binaries" / fmpy.platform / "model.so"
    binary.unlink()
    flags = [*STRICT, "-O1", "-shared", "-fPIC", "-I", HEADERS, "-o", binary]
    run(need_tool(compiler), *flags, *listed, "-lm", cwd=folder / "sources")
    u = inputs(model, 30)
    np.testing.assert_allclose(simulate(folder, model, u), simulate(path, model, u), atol=1e-6)


def test_the_archive_is_the_same_from_run_to_run(tmp_path):
    (tmp_path / "plant.narmax").write_text(AWKWARD, encoding="utf-8")
    command = [*NARMAXC, "compile", "plant.narmax", "-o", "out", "--target", "fmu", "--sample-time", T]
    run(*command, cwd=tmp_path)
    first = (tmp_path / "out" / "plant.fmu").read_bytes()
    (again,) = narmaxc.generate(
        narmaxc.load(tmp_path / "plant.narmax"), tmp_path / "out", "fmu", sample_time=T
    )
    assert again.read_bytes() == first
    with zipfile.ZipFile(tmp_path / "out" / "plant.fmu") as archive:
        assert {member.date_time for member in archive.infolist()} == {(1980, 1, 1, 0, 0, 0)}


def test_the_guid_tells_sample_times_apart(tmp_path, lagged):
    other = generate(tmp_path, LAGGED, name="plant", sample_time=2 * T)
    assert fmpy.read_model_description(str(other)).guid != fmpy.read_model_description(str(lagged)).guid


@pytest.mark.skipif(fmpy.platform_tuple != "x86_64-linux", reason="reads x86 instructions")
def test_the_binary_is_not_tuned_to_this_processor(tmp_path, monkeypatch):
    monkeypatch.setenv("CC", f"{need_tool('gcc')} -march=native")
    fmpy.extract(str(generate(tmp_path, LAGGED)), str(tmp_path))
    code = run(need_tool("objdump"), "-d", tmp_path / "binaries" / "linux64" / "model.so").stdout
    assert set(re.findall(r"\bv?mulsd", code)) == {"mulsd"}


@pytest.mark.skipif(sys.platform != "linux", reason="the check reads ELF")
def test_a_cross_compiler_in_cc_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("CC", need_tool("arm-none-eabi-gcc"))
    with pytest.raises(narmaxc.NarmaxError, match="another machine"):
        generate(tmp_path / "out", LAGGED)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("sample_time", [None, 0, -1.0, np.nan, np.inf, 10**400, "0.1", True])
def test_a_bad_sample_time_is_refused(tmp_path, sample_time):
    with pytest.raises(narmaxc.NarmaxError, match=r"(?s)sample time.*--sample-time"):
        generate(tmp_path / "out", LAGGED, sample_time=sample_time)
    assert not (tmp_path / "out").exists()


def test_a_model_with_no_value_at_rest_starts_at_a_steady_state_within_its_ranges(tmp_path):
    text = "u in [1, 3]; y[k] = 0.5*y[k-1] + 1/u[k-1] + 1/u[k-2]"
    path = generate(tmp_path, text)
    assert validate_fmu(str(path)) == []
    assert "Before sample 0, u = 2, y = 2." in fmpy.read_model_description(str(path)).description
    y = simulate(path, narmaxc.parse(text), np.ones((3, 1)), output_interval=T)
    assert y[:3, 0] == pytest.approx([2, 2.5, 3.25])


def test_an_fmu_that_cannot_start_says_so(tmp_path):
    with pytest.warns(narmaxc.NarmaxWarning, match=r"fail at its first sample, since .* 1/u\[k-1\].* ranges"):
        generate(tmp_path, "y[k] = 1/u[k-1]")
    with pytest.raises(narmaxc.NarmaxError, match="the ranges show no other start"):
        generate(tmp_path, "v in [1, 2]; y[k] = v[k]/u[k-1]")
    generate(tmp_path, "y[k] = exp(1.5*log(u[k-1]))")  # this is 0 at rest
