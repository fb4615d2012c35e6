"""simulate_batch against simulate, a run at a time."""

import numpy as np
import pytest

import narmaxc
from narmaxc._runtime import batch, kernels
from tests.support import example, need_tool

RANDOM = np.random.default_rng(0)
MODEL = """
param a = 0.5
param s = 0.2
y[k] = a*y[k-1] - 0.1*y[k-2]*z[k-1] + sin(u[k]) + 0.3*e[k-1]^2 + e[k]
z[k] = 0.2*v[k-20] + abs(w[k-1]) + 0.5*e[k]
e ~ Normal(0, s)
"""


@pytest.fixture(scope="module", params=["float64", "float32"])
def simulator(request):
    return narmaxc.compile(narmaxc.parse(MODEL), dtype=request.param)


def check(simulator, runs, samples, given=0):
    u, y0, a = (RANDOM.uniform(-0.9, 0.9, shape) for shape in ((runs, samples, 3), (runs, given, 2), runs))
    y = simulator.simulate_batch(u, y0, {"a": a})
    assert y.shape == (runs, samples, 2)
    for run in range(runs):
        expected = simulator.simulate(u[run], y0[run], {"a": a[run]})
        np.testing.assert_allclose(y[run], expected, atol=200 * np.finfo(y.dtype).eps)


@pytest.mark.parametrize("runs", [0, 1, 2, 3, 7, 8, 17, 33, 70])
@pytest.mark.parametrize(("samples", "given"), [(0, 0), (1, 0), (2, 2), (7, 1), (65, 64), (150, 70)])
def test_any_number_of_runs_and_samples(simulator, runs, samples, given):
    check(simulator, runs, samples, given)


@pytest.mark.parametrize("compiler", ["clang", "tcc"])
def test_other_compilers(monkeypatch, compiler):
    monkeypatch.setenv("CC", need_tool(compiler))
    check(narmaxc.compile(narmaxc.parse(MODEL)), 19, 100, 3)


@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize("flags", [["-O1"], ["-O1", "-march=native", "-mno-avx512f"]])
def test_narrower_vectors(monkeypatch, dtype, flags):
    monkeypatch.setattr(kernels, "HOST_FLAGS", [flags, ["-O1"]])
    check(narmaxc.compile(narmaxc.parse(MODEL), dtype=dtype), 19, 100, 3)


def test_the_python_backend_runs_batches_too():
    check(narmaxc.compile(narmaxc.parse(MODEL), backend="python"), 4, 30, 2)


def test_a_parameter_sweep_shares_the_input_and_the_start():
    simulator = narmaxc.compile(narmaxc.parse("param a = 0\ny[k] = a*y[k-1] + u[k]"))
    a, u = np.array([0.0, 1, 2, 3]), [0, 1, 1]
    expected = np.column_stack([a * 0 + 2, 2 * a + 1, (2 * a + 1) * a + 1])
    for shared in (u, [u], np.broadcast_to(u, (4, 3))):
        for y0 in ([2], [[2]], 2):
            np.testing.assert_array_equal(simulator.simulate_batch(shared, y0, {"a": a}), expected)


def test_a_model_with_no_input_varies_its_start():
    simulator = narmaxc.compile(narmaxc.parse("y[k] = 0.5*y[k-1]"))
    np.testing.assert_array_equal(simulator.simulate_batch(2, [[2], [4], [6]]), [[2, 1], [4, 2], [6, 3]])


def test_huge_finite_values_are_no_divergence():
    u = np.full((4, 40), 1e308)
    simulator = narmaxc.compile(narmaxc.parse("y[k] = u[k]"))
    np.testing.assert_array_equal(simulator.simulate_batch(u), u)
    np.testing.assert_array_equal(simulator.simulate(u[0]), u[0])


@pytest.mark.parametrize("slice_nanoseconds", [0, 1e9])
def test_threads_do_not_change_the_result(monkeypatch, slice_nanoseconds):
    monkeypatch.setattr(batch, "SLICE_NANOSECONDS", slice_nanoseconds)
    monkeypatch.setattr(batch, "_LEAST_SHARE_NANOSECONDS", 1)
    simulator, u = narmaxc.compile(example("silverbox")), RANDOM.normal(0, 0.02, (301, 99))
    for threads in (2, 5):
        np.testing.assert_array_equal(
            simulator.simulate_batch(u, threads=threads), simulator.simulate_batch(u, threads=1)
        )


@pytest.mark.parametrize("runs", [2, 20])
def test_a_run_that_diverges_is_nan_from_there_on_and_alone(runs):
    simulator, u = narmaxc.compile(narmaxc.parse("y[k] = exp(u[k])")), np.zeros((runs, 90))
    u[1, 70] = 1000
    with pytest.warns(narmaxc.NarmaxWarning, match=rf"1 of {runs} runs.*run 1 at sample 70") as caught:
        y = simulator.simulate_batch(u)
    expected = np.ones_like(u)
    expected[1, 70:] = np.nan
    np.testing.assert_array_equal(y, expected)
    assert len(caught) == 1


@pytest.mark.parametrize("sample", [3, 89])
def test_a_nan_in_the_input_says_where(sample):
    u = np.zeros((9, 90))
    u[8, sample] = np.nan
    with pytest.raises(narmaxc.NarmaxError, match=f"NaN at sample {sample} of run 8"):
        narmaxc.compile(example("silverbox")).simulate_batch(u)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"U": np.zeros((5, 3))}, "one run's input"),
        ({"U": np.zeros((4, 5, 2))}, r"\(runs, n, 3\)"),
        ({"U": np.zeros((4, 5, 3)), "params": {"a": [1, 2]}}, "parameter a has 2, U has 4"),
        ({"U": np.zeros((4, 5, 3)), "params": {"s": [1, 1, -1, 1]}}, "cannot be negative"),
        ({"U": np.zeros((4, 5, 3)), "y0": np.zeros((3, 1, 2))}, "y0 has 3"),
        ({"U": np.zeros((4, 5, 3)), "y0": np.zeros((4, 6, 2))}, "y0 has 6 samples"),
        ({"U": np.zeros((4, 5, 3)), "threads": 0}, "threads"),
        ({"U": np.zeros((4, 5, 3)), "executor": 4}, "Executor"),
    ],
)
def test_a_wrong_shape_is_named(simulator, arguments, message):
    with pytest.raises(narmaxc.NarmaxError, match=message):
        simulator.simulate_batch(**arguments)


def test_the_first_axis_counts_the_runs_whatever_their_number():
    simulator, y0 = narmaxc.compile(narmaxc.parse("y[k] = u[k] + 0.5*y[k-1]")), [[1], [2]]
    np.testing.assert_array_equal(simulator.simulate_batch(np.zeros((2, 2)), y0), [[1, 0.5], [2, 1]])
    with pytest.raises(narmaxc.NarmaxError, match="first axis counts the runs"):
        simulator.simulate_batch(np.zeros((3, 2)), y0)
