"""What a filtering stream takes, gives and refuses."""

import copy
import math
import pickle

import numpy as np
import pytest

import narmaxc
from narmaxc import DivergenceError, NarmaxError
from tests.filtering.truths import DUFFING, filtered, noisy_run, with_gaps

MODEL = narmaxc.parse(DUFFING)
U = np.random.default_rng(0).normal(0, 0.5, (30, 1))
Y = with_gaps(noisy_run(MODEL, U), 0.6)


@pytest.fixture(scope="module")
def simulator():
    return narmaxc.compile(MODEL)


def after_a_step(simulator):
    stream = simulator.stream(filter=True)
    stream.step(0.5)
    return stream


def test_c_and_python_agree_and_a_pickled_simulator_can_filter(simulator):
    in_python = pickle.loads(pickle.dumps(narmaxc.compile(MODEL, backend="python")))
    np.testing.assert_allclose(filtered(simulator, U, Y), filtered(in_python, U, Y), atol=1e-12)


@pytest.mark.parametrize("backend", ["c", "python"])
def test_a_whole_record_gives_what_forks_of_a_stream_give(backend):
    simulator, expected = narmaxc.compile(MODEL, backend=backend), []
    stream = simulator.stream(filter=True)
    for k in range(len(U) - 2):
        fork = copy.copy(stream)
        ahead = [fork.step(row) for row in U[k : k + 3]]
        stream.step(U[k])
        expected.append([ahead[-1], fork.std, stream.update(Y[k])])
    found = simulator.stream(filter=True)._follow(U, Y[:-2], steps=3)
    np.testing.assert_allclose(found, np.transpose(expected, (1, 0, 2)), atol=1e-12)


def test_a_filter_whose_factors_lie_in_the_ring_gives_the_same():
    model = narmaxc.parse("y[k] = 0.5*y[k-1] + 0.3*y[k-20] + u[k-25] + e[k] + 0.4*e[k-1]\ne ~ Normal(0, 0.1)")
    u = np.tile(U, (2, 1))
    y = with_gaps(noisy_run(model, u))
    in_c, in_python = (filtered(narmaxc.compile(model, backend=b), u, y) for b in ("c", "python"))
    np.testing.assert_allclose(in_c, in_python, atol=1e-12)


@pytest.mark.parametrize("y", [[math.nan, 0.4], [None, 0.4], {"y": 0.4}, {"x": None, "y": 0.4}])
def test_an_unmeasured_output_has_several_spellings(simulator, y):
    stream = after_a_step(simulator)
    assert stream.update(y) == pytest.approx([0, 0.4 / math.sqrt(0.1)])
    assert stream.mean == pytest.approx([0.04, 0.4])
    assert stream.std == pytest.approx([math.sqrt(0.009), 0])


def test_sensors_may_be_passed_one_at_a_time(simulator):
    together, apart = after_a_step(simulator), after_a_step(simulator)
    together.update([0.1, 0.4])
    for y in ({"y": 0.4}, None, {}, {"x": 0.1}):
        apart.update(y)
    assert apart.step(0.0) == pytest.approx(together.step(0.0))
    assert apart.std == pytest.approx(together.std)


def test_after_observe_the_mean_has_the_outputs_that_were_filled_in(simulator):
    stream = simulator.stream(filter=True)
    stream.observe(0.0, {"y": 0.4})
    assert list(stream.mean) == [0.4, 0.4]


@pytest.mark.parametrize(
    ("y", "message"),
    [
        ([0.0, math.inf], "inf"),
        ({"y": math.inf}, "y is infinite\\n.*give NaN"),
        (0.4, "shape"),
        ({"Y2": 0.4}, "Y2|named"),
        (["a", "b"], "number"),
    ],
)
def test_a_bad_measurement_is_refused_and_changes_nothing(simulator, y, message):
    stream = after_a_step(simulator)
    with pytest.raises(NarmaxError, match=message):
        stream.update(y)
    assert stream.update({"y": 0.4})[1] == pytest.approx(0.4 / math.sqrt(0.1))


def test_an_update_needs_a_filter_and_a_step(simulator):
    with pytest.raises(NarmaxError, match=r"stream\(filter=True\)"):
        simulator.stream().update([0.0, 0.0])
    with pytest.raises(NarmaxError, match="call step first"):
        simulator.stream(filter=True).update([0.0, 0.0])


@pytest.mark.parametrize(("method", "depth"), [("noise-free", None), ("l-stable", None), ("gaussian", 1)])
def test_another_method_has_no_filter(method, depth):
    with pytest.raises(NarmaxError, match="has no filter"):
        narmaxc.compile(MODEL, method, depth, backend="python").stream(filter=True)


def test_too_long_a_memory_is_refused():
    model = narmaxc.parse("y[k] = 0.5*y[k-1000] + u[k] + e[k]\ne ~ Normal(0, 1)")
    with pytest.raises(NarmaxError, match="covariance of 1,000 past outputs"):
        narmaxc.compile(model, backend="python").stream(filter=True)


def test_a_term_that_a_measurement_takes_out_of_its_domain_is_named():
    model = narmaxc.parse("y[k] = sqrt(y[k-1]) + u[k]")
    simulator, y = narmaxc.compile(model, backend="python"), np.array([[1.0], [4.0], [-1.0], [1.0], [1.0]])
    with pytest.raises(DivergenceError, match=r"sqrt\(y\[k-1\]\)") as one_by_one:
        filtered(simulator, np.ones((5, 1)), y)
    with pytest.raises(DivergenceError, match=r"sqrt\(y\[k-1\]\)") as at_once:
        simulator.stream(filter=True)._follow(np.ones((5, 1)), y)
    assert one_by_one.value.index == at_once.value.index == 3
    assert list(at_once.value.outputs) == [1, 2, 3]


@pytest.mark.filterwarnings("ignore:.*does not settle")
@pytest.mark.parametrize("pole", [0.5, 1])
def test_the_mean_after_a_start_is_what_the_next_step_goes_on_from(pole):
    model = narmaxc.parse(
        f"x[k] = {pole}*x[k-1] + w[k]; y[k] = 2*x[k] + v[k]; w ~ Normal(0, 0.1); v ~ Normal(0, 0.3)"
    )
    stream = narmaxc.compile(model, backend="python").stream(filter=True, start={"y": 20})
    assert stream.mean.tolist() == [10, 20]
    assert stream.step().tolist() == [10 * pole, 20 * pole]
