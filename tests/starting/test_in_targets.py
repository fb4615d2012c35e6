"""The start at an operating point in generated C and Python, and in an FMU."""

import ctypes
import runpy

import numpy as np
import pytest

import narmaxc
from tests.starting.plants import HIDDEN, NOISY, SLOW, WALK, at_the_end, in_python, rows
from tests.support import STRICT, need_module, need_tool, run

NAN = float("nan")
# The model, the method, and which outputs are passed. Between them they take every way through the start.
CASES = [
    (NOISY, "truncated", [1]),
    (NOISY, "l-approx", [1]),
    (NOISY, "l-stable", [1]),
    (NOISY, "gaussian", [1]),
    (HIDDEN, "l-stable", [1, 1, 1]),
    (HIDDEN, "l-stable", [NAN, NAN, 1]),
    (HIDDEN, "gaussian", [NAN, NAN, 1]),
]
each_case = pytest.mark.parametrize(
    ("text", "method", "passed"), CASES, ids=[f"{case[1]}-{number}" for number, case in enumerate(CASES)]
)
U = np.r_[np.full(25, 0.7), np.full(5, -0.4)]


def expectations(text, method, passed):
    """Outputs to start at, with the run from there: the steady ones, and others."""
    simulator = in_python(text, method)
    outputs, long_run = simulator.model.outputs, rows(simulator, np.r_[np.full(400, 0.7), U])
    steady = long_run[399, : len(outputs)] * passed
    aside = {"u": 0.7, **dict(zip(outputs, steady + 0.3, strict=True))}
    return [(steady, long_run[400:]), (steady + 0.3, rows(simulator, U, start=aside))]


class Plant:
    """The generated C of a model with one input, over a state that begins as garbage."""

    def __init__(self, folder, text, method, dtype="float64", **options):
        model = narmaxc.parse(text)
        narmaxc.generate(model, folder, name="plant", method=method, dtype=dtype, **options)
        run(need_tool("cc"), *STRICT, "-shared", "-fPIC", "plant.c", "-o", "plant.so", "-lm", cwd=folder)
        self.library, self.outputs = ctypes.CDLL(str(folder / "plant.so")), len(model.outputs)
        self.real = ctypes.c_double if dtype == "float64" else ctypes.c_float
        self.state = (self.real * 500)(*[NAN] * 500)

    def call(self, function, u, y):
        outputs = (self.real * len(y))(*y) if len(y) > 1 else self.real(y[0])
        return getattr(self.library, f"plant_{function}")(self.state, self.real(u), outputs)

    def run(self, u):
        y = (self.real * (len(u) * self.outputs))()
        self.library.plant_run(self.state, (self.real * len(u))(*u), y, ctypes.c_size_t(len(u)))
        return np.reshape(y, (len(u), -1))


@each_case
def test_c_starts_as_narmaxc_does(tmp_path, text, method, passed):
    plant = Plant(tmp_path, text, method)
    for y, expected in expectations(text, method, passed):
        assert plant.call("init_at", 0.7, y) == 0
        np.testing.assert_allclose(plant.run(U), expected[:, : len(y)], 1e-10)


@each_case
def test_a_python_module_starts_as_narmaxc_does(tmp_path, text, method, passed):
    (path,) = narmaxc.generate(narmaxc.parse(text), tmp_path, "python", method=method)
    module = runpy.run_path(str(path))
    for y, expected in expectations(text, method, passed):
        result = module["simulate"](U, start={"u": 0.7, **dict(zip(module["OUTPUTS"], y, strict=True))})
        np.testing.assert_allclose(np.reshape(result, (len(U), -1)), expected[:, : len(y)], 1e-10)


def test_c_restarts_with_the_present_parameters_after_a_run_that_diverged(tmp_path):
    plant = Plant(tmp_path, NOISY, "gaussian")
    y, _ = at_the_end(in_python(NOISY, "gaussian"), 0.7, params={"a": 0.3})
    plant.library.plant_init(plant.state)
    plant.state[0] = 0.3
    assert not np.isfinite(plant.run([1e200] * 25)[-1])
    assert plant.call("restart_at", 0.7, [y]) == 0
    np.testing.assert_allclose(plant.run(U[:25]), y, 1e-11)


def test_float32_c_has_no_transient_on_a_slow_plant_with_an_offset(tmp_path):
    y, _ = at_the_end(in_python(SLOW, "gaussian"), 1.0, 8000, y0=[300, 300])
    plant = Plant(tmp_path, SLOW, "gaussian", "float32")
    assert plant.call("init_at", 1, [y]) == 0
    assert np.abs(plant.run(np.ones(3000)) - y).max() < 1e-4


def test_the_predictor_starts_with_a_past_that_stands_still(tmp_path):
    plant = Plant(
        tmp_path, "y[k] = 0.5*y[k-3] + u[k-2] + 0.3*e[k-1] + e[k]\ne ~ Normal(0, 1)", None, predictor=True
    )
    plant.library.plant_predict.restype = plant.real
    assert plant.call("predictor_init_at", 2, [6]) == 0
    assert plant.library.plant_predict(plant.state, plant.real(0)) == 5


def test_generated_code_tells_of_a_plant_that_does_not_settle(tmp_path):
    plant = Plant(tmp_path, WALK, "gaussian")
    assert plant.call("init_at", 1, [5]) == 1
    assert plant.run([1, 1]).tolist() == [[6], [7]]
    (path,) = narmaxc.generate(narmaxc.parse(WALK), tmp_path, "python", method="gaussian")
    simulate = runpy.run_path(str(path))["simulate"]
    with pytest.warns(UserWarning, match="does not settle"):
        assert simulate([1], start={"u": 1, "y": 5}, return_std=True) == ([6], [0.5])
    for bad in ({"u": 1}, {"y": 1}, {"u": 1, "y": 1, "z": 1}, {"u": 1, "y": "1"}, "steady"):
        with pytest.raises(ValueError, match="start"):
            simulate([1], start=bad)


def fmu_runner(folder, text):
    fmpy = need_module("fmpy")
    (path,) = narmaxc.generate(narmaxc.parse(text), folder, "fmu", method="gaussian", sample_time=1)
    assert need_module("fmpy.validation").validate_fmu(str(path)) == []

    def simulate(start_values, **options):
        result = fmpy.simulate_fmu(str(path), stop_time=25, start_values=start_values, **options)
        return np.column_stack([result[name] for name in result.dtype.names[1:]])

    return simulate


def test_an_fmu_starts_at_its_start_values_only_if_an_output_has_one(tmp_path):
    simulate, simulator, params = fmu_runner(tmp_path, NOISY), in_python(NOISY, "gaussian"), {"a": 0.3}
    u, end = np.full(26, 0.7), at_the_end(simulator, 0.7, params=params)
    np.testing.assert_allclose(simulate({"u": 0.7, "y": end[0], **params}), [end] * 26, 1e-11)
    np.testing.assert_allclose(simulate({"u": 0.7, "y": 0}), rows(simulator, u, start={"u": 0.7, "y": 0}))
    for sets_defaults in (False, True):
        from_rest = simulate({"u": 0.7}, apply_default_start_values=sets_defaults)
        np.testing.assert_allclose(from_rest, rows(simulator, u))
    # An input that differs from its start value at time 0 is a step.
    step = simulate({"u": 0.1, "y": 1}, input=np.rec.fromarrays([[0.0], [0.7]], names=["time", "u"]))
    np.testing.assert_allclose(step, rows(simulator, u, start={"u": 0.1, "y": 1}))


def test_an_fmu_with_an_input_at_lag_0_shows_the_point_from_time_0(tmp_path):
    end = at_the_end(in_python(HIDDEN, "gaussian"), 0.8)
    np.testing.assert_allclose(fmu_runner(tmp_path, HIDDEN)({"u": 0.8, "y": end[2]}), [end] * 26, 1e-10)


def test_an_fmu_warns_of_a_plant_that_does_not_settle(tmp_path, capfd):
    result = fmu_runner(tmp_path, WALK)({"u": 0, "y": 5})
    np.testing.assert_allclose(result[1:5], [[5, 0.5 * k**0.5] for k in range(1, 5)])
    assert "does not settle" in capfd.readouterr().out
