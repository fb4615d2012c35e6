"""The cffi target: as a wheel in a clean environment, and built in place for the finer points."""

import importlib
import json
import sys
import venv

import numpy as np
import pytest

import narmaxc
from tests.c.zoo import SENSOR
from tests.filtering.truths import filtered, with_gaps
from tests.support import NARMAXC, need_module, run
from tests.targets.models import (
    AWKWARD,
    EXPLOSIVE,
    HOSTILE_NAME,
    LAGGED,
    NO_INPUT,
    TOLERANCE,
    expected,
    inputs,
)

need_module("setuptools")
OPTIONS = {"y0": [[0.1, -0.2], [0.3, 0.0]], "params": {"class": 0.3, "σ": 0.4}}


def build(folder, text, name, **options):
    """The imported package. An extension module cannot be unloaded, so each needs its own name."""
    narmaxc.generate(narmaxc.parse(text), folder, "cffi", name=name, **options)
    run(sys.executable, "setup.py", "build_ext", "--inplace", cwd=folder)
    (package,) = (folder / "src").glob("*/__init__.py")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder / "src")
        return importlib.import_module(package.parent.name)


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    return build(tmp_path_factory.mktemp("awkward"), AWKWARD, HOSTILE_NAME, method="gaussian")


def test_the_wheel_simulates_in_an_environment_without_narmaxc(tmp_path):
    """This needs the package index, as a user's build does. The wheel is built from the sdist."""
    need_module("build")
    (tmp_path / "my-plant.narmax").write_text(AWKWARD, encoding="utf-8")
    run(*NARMAXC, "compile", "my-plant.narmax", "-o", "a package", "--target", "cffi", cwd=tmp_path)
    run(sys.executable, "-m", "build", "--outdir", "dist", "a package", cwd=tmp_path)
    (wheel,) = (tmp_path / "dist").glob("my_plant-*-abi3-*.whl")
    venv.create(tmp_path / "clean")
    python = tmp_path / "clean" / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", wheel)
    model = narmaxc.parse(AWKWARD)
    u = inputs(model, 40)
    script = (
        "import importlib.util, json, sys, numpy, my_plant\n"
        "assert not importlib.util.find_spec('narmaxc')\n"
        "u, options = json.load(sys.stdin)\n"
        "print(my_plant.simulate(numpy.array(u), **options).tolist())"
    )
    printed = run(python, "-I", "-c", script, input=json.dumps([u.tolist(), OPTIONS])).stdout
    np.testing.assert_allclose(json.loads(printed), expected(model, u, **OPTIONS), atol=1e-12)


def test_a_run_starts_at_an_operating_point(awkward):
    model = narmaxc.parse(AWKWARD)
    options = {"start": {"int": 0.2, "Δp": 0.4, "y1": 0.5}, "params": {"class": 0.3}, "return_std": True}
    u, simulator = inputs(model, 30), narmaxc.compile(model, "gaussian", backend="python")
    np.testing.assert_allclose(awkward.simulate(u, **options), simulator.simulate(u, **options), atol=1e-12)
    with pytest.raises(ValueError, match="every input"):
        awkward.simulate(u, start={"y1": 0.5})


@pytest.mark.parametrize("samples_a_call", [1, 7, 1000])
def test_gaussian_gives_the_standard_deviation(awkward, monkeypatch, samples_a_call):
    monkeypatch.setattr(awkward, "_SAMPLES_A_CALL", samples_a_call)
    model = narmaxc.parse(AWKWARD)
    u = inputs(model, 40)
    result = awkward.simulate(u, return_std=True, **OPTIONS)
    np.testing.assert_allclose(np.hstack(result), expected(model, u, "gaussian", **OPTIONS), atol=1e-12)
    assert (model.inputs, model.outputs, model.params) == (awkward.INPUTS, awkward.OUTPUTS, awkward.PARAMS)


def test_y0_may_leave_out_an_unmeasured_output_but_not_misspell_it(awkward):
    model = narmaxc.parse(AWKWARD)
    u, y0 = inputs(model, 10), {model.outputs[0]: [0.1, 0.3]}
    stream = narmaxc.compile(model, "gaussian", backend="reference").stream()
    stream.observe(u[0], [0.1, np.nan])
    stream.observe(u[1], [0.3, np.nan])
    np.testing.assert_allclose(awkward.simulate(u, y0)[2], stream.step(u[2]), atol=1e-12)
    with pytest.raises(ValueError, match="no column named"):
        awkward.simulate(u, {**y0, "misspelt": [0.0, 0.0]})


def test_float32_with_one_signal_gives_flat_arrays(tmp_path):
    package = build(tmp_path, LAGGED, "class", method="gaussian", dtype="float32")
    model = narmaxc.parse(LAGGED)
    u = inputs(model, 40)
    y, std = package.simulate(u[:, 0], 0.5, return_std=True)
    assert (y.shape, y.dtype, std.shape, std.dtype) == ((40,), np.float32) * 2
    wanted = expected(model, u, "gaussian", y0=0.5)
    np.testing.assert_allclose(np.column_stack([y, std]), wanted, atol=TOLERANCE["float32"])
    with pytest.raises(ValueError, match="finite in float32"):
        package.simulate([1e39])


def test_a_model_with_no_input_takes_a_count(tmp_path):
    package = build(tmp_path, NO_INPUT, "Wheel", method="truncated")
    assert package.__name__ == "Wheel_model"
    wanted = expected(narmaxc.parse(NO_INPUT), np.empty((9, 0)), "truncated", y0=[2.0])
    np.testing.assert_allclose(package.simulate(9, [2.0]), wanted[:, 0], atol=1e-12)
    for bad in (-1, 2.5, [1.0]):
        with pytest.raises(ValueError, match="number of samples"):
            package.simulate(bad)


def test_divergence_names_the_sample(tmp_path):
    package = build(tmp_path, EXPLOSIVE, "explosive", method="noise-free")
    package._SAMPLES_A_CALL = 4
    with pytest.raises(OverflowError, match="at sample 9"):
        package.simulate(np.full(20, 10))


def test_any_layout_of_the_input_gives_the_same_output(awkward):
    u = np.arange(-10.0, 10.0).reshape(10, 2)
    unaligned = np.frombuffer(b"\0" + u.tobytes(), float, offset=1).reshape(u.shape)
    named = {"Δp": u[:, 1], "other": 0, "int": u[:, 0]}
    backwards = u[::-1].copy()[::-1]
    for same in (
        u.tolist(),
        u.astype(int),
        u.astype(">f8"),
        np.asfortranarray(u),
        backwards,
        unaligned,
        named,
    ):
        np.testing.assert_array_equal(awkward.simulate(same), awkward.simulate(u))
    assert awkward.simulate([]).shape == (0, 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"u": np.ones(6)}, r"must have shape \(n, 2\)"),
        ({"u": np.ones((3, 1))}, r"must have shape \(n, 2\)"),
        ({"u": np.ones((3, 2, 1))}, r"must have shape \(n, 2\)"),
        ({"u": 3}, r"must have shape \(n, 2\)"),
        ({"u": [["1", "2"]]}, "real numbers"),
        ({"u": [[1j, 2]]}, "real numbers"),
        ({"u": np.ma.masked_equal([[1, 2]], 1)}, "none missing"),
        ({"u": [[1, np.nan]]}, "finite"),
        ({"u": {"int": [1.0]}}, "no column named Δp"),
        ({"y0": [1.0, 2.0]}, "y0 has shape"),
        ({"y0": np.ones((4, 2))}, "the run has only 3"),
        ({"params": {"klass": 1}}, "unknown parameters"),
        ({"params": {"class": [1, 2]}}, "one number"),
        ({"params": [0.5, 0.2]}, "must be a dict"),
    ],
)
def test_bad_arguments_are_refused(awkward, arguments, message):
    with pytest.raises(ValueError, match=message):
        awkward.simulate(**{"u": np.ones((3, 2)), **arguments})


def test_changing_the_public_names_cannot_shrink_what_the_c_reads(awkward, monkeypatch):
    before = awkward.simulate(np.ones((3, 2)))
    monkeypatch.setattr(awkward, "INPUTS", ("int",))
    monkeypatch.setattr(awkward, "OUTPUTS", ("y1",))
    monkeypatch.delitem(awkward.PARAMS, "σ")
    np.testing.assert_array_equal(awkward.simulate(np.ones((3, 2))), before)
    with pytest.raises(ValueError, match="shape"):
        awkward.simulate(np.ones(3))


def test_a_second_compile_replaces_every_file(tmp_path):
    first = narmaxc.generate(narmaxc.parse(LAGGED), tmp_path, "cffi", name="x" * 100)
    assert narmaxc.generate(narmaxc.parse(NO_INPUT), tmp_path, "cffi", name="x" * 100) == first


def test_estimate_filters_and_then_forecasts(tmp_path):
    model, package = narmaxc.parse(SENSOR), build(tmp_path, SENSOR, "follower", filter=True)
    u, y = inputs(model, 20), with_gaps(np.random.default_rng(2).normal(size=(20, 2)), 0.5)
    y[15:] = np.nan
    truth = filtered(narmaxc.compile(model, backend="reference"), u, y)[2:]
    np.testing.assert_allclose(package.estimate(u, y[:15]), truth, atol=1e-12)
    started = package.estimate(u, {"y": []}, y0=[[1.0, 2.0]])[:2]
    np.testing.assert_array_equal(started, package.simulate(u, y0=[[1.0, 2.0]], return_std=True))
    with pytest.raises(ValueError, match="y has 20 samples"):
        package.estimate(u[:3], y)
    with pytest.raises(OverflowError, match="at sample 1"):
        package.estimate([1.5e308] * 3, [])
