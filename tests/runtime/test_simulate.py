"""One run, and a stream, with input as people have it."""

import copy
import pickle
import threading

import numpy as np
import pytest

import narmaxc
from narmaxc._runtime import engines
from tests.support import example, need_module

U = np.array([1.0, 0.0, 2.0, -1.0, 3.0, 0.0])
TWO = (
    "param a = 0.5\ny[k] = a*y[k-1] + u[k] + 0.1*z[k-1]^2 + e[k]\nz[k] = v[k-1] + e[k-1]\ne ~ Normal(0, 0.2)"
)


@pytest.fixture(scope="module", params=["c", "python", "reference"])
def backend(request):
    return request.param


@pytest.fixture(scope="module")
def quadratic(backend):
    return narmaxc.compile(example("quadratic"), "noise-free", backend=backend)


@pytest.fixture(scope="module")
def two(backend):
    return narmaxc.compile(narmaxc.parse(TWO), "gaussian", backend=backend)


def unaligned(values):
    array = np.frombuffer(bytearray(8 * len(values) + 1), offset=1)
    array[:] = values
    return array


@pytest.mark.parametrize(
    "form",
    [
        list,
        tuple,
        unaligned,
        lambda u: u.astype(int),
        lambda u: u.astype(np.float32),
        lambda u: u.astype(">f8"),
        lambda u: u.astype(object),
        lambda u: np.repeat(u, 3)[::3],
        lambda u: u[::-1].copy()[::-1],
        lambda u: u[:, None],
        lambda u: np.frombuffer(u.tobytes()),
    ],
)
def test_any_form_of_input_gives_the_same_result(quadratic, form):
    expected = [0.0]
    for u in U:
        expected.append(u - 0.1 * expected[-1] ** 2)
    np.testing.assert_allclose(quadratic.simulate(form(U)), expected[1:], rtol=1e-14)


def test_several_inputs_may_be_in_any_memory_order_or_a_data_frame(two):
    u = np.column_stack([U, U[::-1]])
    expected = two.simulate(u)
    assert expected.shape == (6, 2)
    np.testing.assert_array_equal(two.simulate(np.asfortranarray(u)), expected)
    frame = need_module("pandas").DataFrame({"time": range(6), "v": U[::-1], "u": U})
    np.testing.assert_array_equal(two.simulate(frame), expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"u": np.ones((2, 6))}, r"(?s)shape \(2, 6\).*\(n, 2\).*transpose"),
        ({"u": U}, r"shape \(6,\)"),
        ({"u": [[1, 2], [3]]}, "not a rectangular array"),
        ({"u": [["1", "2"]]}, "real numbers"),
        ({"u": [[1j, 2]]}, "real numbers"),
        ({"u": None}, "real numbers"),
        ({"u": np.ma.masked_equal([[1, 2]], 2)}, "masked"),
        ({"u": [[1, 2], [3, 4], [5, np.nan]]}, r"u \(v\) is NaN at sample 2"),
        ({"u": [[1, 2]], "y0": [[1, 2], [3, 4]]}, "y0 has 2 samples"),
        ({"u": [[1, 2]], "y0": [[1, np.inf]]}, r"y0 \(z\) is infinite"),
        ({"u": [[1, 2]], "y0": [1, 2, 3]}, r"y0 has shape \(3,\)"),
        ({"u": [[1, 2]], "params": {"A": 1}}, "did you mean a"),
        ({"u": [[1, 2]], "params": {"a": np.nan}}, "must be finite"),
        ({"u": [[1, 2]], "params": {"a": [1, 2]}}, "one number"),
        ({"u": [[1, 2]], "params": [1]}, "dict"),
        ({"u": np.broadcast_to(1.0, (10**10, 2))}, "over the limit"),
    ],
)
def test_bad_input_says_where(two, arguments, message):
    with pytest.raises(narmaxc.NarmaxError, match=message) as caught:
        two.simulate(**arguments)
    assert not isinstance(caught.value, narmaxc.DivergenceError)


def test_an_empty_input_gives_an_empty_output(quadratic, two):
    assert quadratic.simulate([]).shape == (0,)
    assert two.simulate(np.empty((0, 2))).shape == (0, 2)


def test_a_model_with_no_input_takes_the_number_of_samples(backend):
    simulator = narmaxc.compile(narmaxc.parse("y[k] = 0.5*y[k-1]"), backend=backend)
    np.testing.assert_array_equal(simulator.simulate(3, y0=8), [8, 4, 2])
    with pytest.raises(narmaxc.NarmaxError, match="number of samples"):
        simulator.simulate(U)


def test_a_parameter_changes_with_no_new_build(two):
    changed = narmaxc.compile(
        narmaxc.parse(TWO.replace("param a = 0.5", "a = -0.3")), "gaussian", backend="python"
    )
    u = np.column_stack([U, U])
    np.testing.assert_allclose(two.simulate(u, params={"a": -0.3}), changed.simulate(u))


def test_a_parameter_is_found_by_the_spelling_in_the_model():
    simulator = narmaxc.compile(narmaxc.parse("param a₁ = 1\ny[k] = a₁*u[k]"), backend="python")
    assert simulator.simulate([2], params={"a₁": 3}) == [6]


def test_a_parameter_cannot_make_a_negative_variance():
    model = narmaxc.parse("param v = 1\ny[k] = e[k]^2\ne ~ Normal(0, var=v)")
    with pytest.raises(narmaxc.NarmaxError, match="cannot be negative"):
        narmaxc.compile(model, backend="python").simulate(3, params={"v": -1})


@pytest.mark.parametrize("quiet", [0, 700])
def test_divergence_holds_the_index_and_the_outputs_so_far(quadratic, quiet):
    with pytest.raises(narmaxc.DivergenceError, match=f"sample {quiet + 2}") as caught:
        quadratic.simulate([0.0] * quiet + [1e100] + [0.0] * 600)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.index == quiet + 2
    np.testing.assert_allclose(error.outputs, [0.0] * quiet + [1e100, -1e199])


def test_a_function_outside_its_domain_is_a_divergence(backend):
    simulator = narmaxc.compile(narmaxc.parse("y[k] = log(u[k])"), backend=backend)
    with pytest.raises(narmaxc.DivergenceError, match="sample 1"):
        simulator.simulate([1, -1, 1])


def test_only_gaussian_gives_a_standard_deviation(quadratic):
    with pytest.raises(narmaxc.NarmaxError, match="gaussian"):
        quadratic.simulate(U, return_std=True)


def test_a_run_in_many_slices_is_the_same_run(monkeypatch):
    model, u = narmaxc.parse(TWO), np.random.default_rng(0).normal(size=(3000, 2))
    simulator = narmaxc.compile(model, "gaussian", 1)
    whole = simulator.simulate(u, u[:40], return_std=True)
    monkeypatch.setattr(engines, "SLICE_NANOSECONDS", 7 * simulator._cost)
    np.testing.assert_allclose(simulator.simulate(u, u[:40], return_std=True), whole, rtol=1e-12)


def test_a_stream_gives_what_simulate_gives(two):
    u, y0 = np.column_stack([U, U[::-1]]), [[0.3, 0.1]]
    y, std = two.simulate(u, y0, {"a": 0.2}, return_std=True)
    stream = two.stream({"a": 0.2})
    stream.observe(u[0], y0[0])
    for k in range(1, 6):
        np.testing.assert_allclose([stream.step(u[k]), stream.std], [y[k], std[k]], rtol=1e-13)


def test_a_stream_survives_a_bad_sample(quadratic):
    stream = quadratic.stream()
    assert stream.step(2) == 2.0
    for bad, message in ((np.nan, "NaN at sample 1"), ([1, 2], "one sample"), ("1", "real numbers")):
        with pytest.raises(narmaxc.NarmaxError, match=message):
            stream.step(bad)
    assert stream.step(1.0) == pytest.approx(0.6)


def test_float32_returns_float32_and_refuses_what_it_cannot_hold():
    simulator = narmaxc.compile(example("quadratic"), dtype="float32")
    y = simulator.simulate(U)
    assert y.dtype == np.float32
    np.testing.assert_allclose(y, narmaxc.compile(example("quadratic")).simulate(U), rtol=1e-6)
    with pytest.raises(narmaxc.NarmaxError, match="too large for float32, at sample 1"):
        simulator.simulate([0, 1e300])


def test_a_decaying_state_reaches_zero_and_the_callers_mode_is_kept():
    simulator = narmaxc.compile(narmaxc.parse("y[k] = 0.75*y[k-1] + u[k]"))
    u = np.r_[1.0, np.zeros(3000)]
    for y in (simulator.simulate(u), simulator.simulate_batch([u] * 4, threads=1)[0]):
        assert y[-1] == 0 and y[y > 0].min() >= np.finfo(float).tiny
    assert float("5e-324") * 2 > 0


def test_threads_can_share_a_simulator():
    simulator = narmaxc.compile(example("coloured"), "gaussian")
    inputs = np.random.default_rng(0).normal(0, 0.3, size=(4, 200_000))
    results = {}
    threads = [
        threading.Thread(target=lambda i=i: results.update({i: simulator.simulate(inputs[i])}))
        for i in range(4)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    for i in range(4):
        np.testing.assert_array_equal(results[i], simulator.simulate(inputs[i]))


def test_a_simulator_pickles(two):
    u = np.column_stack([U, U])
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(two)).simulate(u), two.simulate(u))


def test_labels_count_in_a_list_of_runs_and_in_a_streams_samples():
    simulator = narmaxc.compile(narmaxc.parse("y[k] = a[k] + 100*b[k] + z[k-1]\nz[k] = 0"), backend="python")
    frame = need_module("pandas").DataFrame(
        {"b": [1.0, 1], "t": [7, 8], "a": [0.0, 0], "z": [5, 5], "y": [2, 2]}
    )
    records = frame.to_records(index=False)
    for runs in ([frame] * 2, [frame.to_dict("list")] * 2, np.stack([records] * 2)):
        y = simulator.simulate_batch(runs, y0=[frame[:1]] * 2)
        np.testing.assert_array_equal(y[1], [[2, 5], [105, 0]])
    for row in (frame.iloc[0], frame.iloc[0].to_dict(), records[0]):
        stream = simulator.stream()
        stream.observe(row, row)
        np.testing.assert_array_equal(stream.step(row), [105, 0])


def test_the_hint_names_a_start_from_zero_only_if_there_was_one():
    simulator = narmaxc.compile(narmaxc.parse("y[k] = log(u[k-1])"), backend="python")
    with pytest.raises(narmaxc.DivergenceError, match="before sample 0, when every signal is 0"):
        simulator.simulate([1, 1])
    with pytest.raises(narmaxc.DivergenceError, match="hint: check the input"):
        simulator.simulate([0, 1], y0=[1])


@pytest.mark.parametrize("fork", [copy.copy, copy.deepcopy])
def test_a_copy_of_a_stream_forks_the_run(two, fork):
    stream = two.stream()
    stream.step([1, 2])
    twin = fork(stream)
    np.testing.assert_array_equal(twin.std, stream.std)
    np.testing.assert_array_equal(stream.step([3, 4]), twin.step([3, 4]))
    with pytest.raises(narmaxc.NarmaxError, match="cannot be pickled"):
        pickle.dumps(stream)
