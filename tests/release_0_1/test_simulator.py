"""compile, and what a Simulator does with whole runs."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import narmaxc
from tests.release_0_1.recorded import (
    COUPLED,
    FREE,
    PARAMS,
    PARAMS2,
    PLANT,
    U2,
    Y2,
    U,
    Y,
    assert_close,
    assert_recorded,
)

DEFAULT_DEPTHS = {"noise-free": 0, "truncated": 1, "l-approx": 1, "l-stable": 1, "gaussian": 0}


@pytest.mark.parametrize("backend", ["reference", "python", "c"])
@pytest.mark.parametrize(("method", "depth"), DEFAULT_DEPTHS.items())
def test_each_method_on_each_backend(method, depth, backend):
    simulator = narmaxc.compile(PLANT, method, backend=backend)
    assert (simulator.model, simulator.method, simulator.depth) == (PLANT, method, depth)
    assert_recorded(f"{method} from rest", simulator.simulate(U))
    assert_recorded(method, simulator.simulate(U, Y[:2], PARAMS))


def test_the_defaults():
    simulator = narmaxc.compile(PLANT)
    assert isinstance(simulator, narmaxc.Simulator)
    assert (simulator.method, simulator.depth, simulator.exact) == ("l-stable", 1, False)
    y = simulator.simulate(u=U.reshape(-1, 1), y0=Y[:2].reshape(-1, 1), params=PARAMS, return_std=False)
    assert y.dtype == np.float64
    assert_recorded("l-stable", y)


def test_compile_by_position_and_by_keyword():
    by_position = narmaxc.compile(PLANT, "l-approx", 2, "float64", "python", max_ops=10**6)
    assert_recorded("l-approx 2", by_position.simulate(U, Y[:2], PARAMS))
    by_keyword = narmaxc.compile(model=PLANT, method="l-approx", depth=2, dtype="float32", backend="c")
    y = by_keyword.simulate(U, Y[:2], PARAMS)
    assert y.dtype == np.float32
    assert_recorded("l-approx 2", y, "float32")


def test_a_linear_model_is_exact_at_depth_0():
    linear = narmaxc.parse("y[k] = 0.5*y[k-1] + u[k] + e[k]; e ~ Normal(0, 1)")
    simulator = narmaxc.compile(linear, depth=3, backend="python")
    assert (simulator.exact, simulator.depth) == (True, 0)
    assert 0 < simulator.ops <= 2


def test_standard_deviations():
    assert_recorded(
        "gaussian with std", narmaxc.compile(PLANT, "gaussian").simulate(U, Y[:2], PARAMS, return_std=True)
    )


def test_several_signals_by_position_and_by_name():
    simulator = narmaxc.compile(COUPLED, "gaussian")
    for u in (U2, U2.tolist(), np.asfortranarray(U2), {"heat": U2[:, 1], "valve": U2[:, 0]}):
        assert_recorded("coupled with std", simulator.simulate(u, Y2[:2], PARAMS2, return_std=True))


def test_no_input():
    assert_recorded("free", narmaxc.compile(FREE).simulate(8))


def test_simulate_batch():
    simulator = narmaxc.compile(PLANT)
    runs, starts, values = np.stack([U, -U, U / 2]), np.stack([Y[:2], Y[2:4], Y[4:6]]), [-0.15, 0, 0.1]
    assert_recorded("batch", simulator.simulate_batch(runs, starts, {"a": values}, 1))
    assert_recorded("batch", simulator.simulate_batch(U=runs, y0=starts, params={"a": values}, threads=2))
    with ThreadPoolExecutor(2) as pool:
        assert_recorded("batch", simulator.simulate_batch(runs, starts, {"a": values}, executor=pool))
    assert_close(simulator.simulate_batch(runs)[1], simulator.simulate(-U))
    assert_recorded("l-stable", simulator.simulate_batch(U, Y[:2], {"a": values})[0])


def test_a_batch_of_several_signals():
    simulator = narmaxc.compile(COUPLED, "gaussian")
    assert_close(simulator.simulate_batch([U2, -U2]), [simulator.simulate(U2), simulator.simulate(-U2)])


def test_a_simulator_is_pickled_and_copied():
    simulator = narmaxc.compile(PLANT)
    for twin in (pickle.loads(pickle.dumps(simulator)), copy.copy(simulator), copy.deepcopy(simulator)):
        assert_recorded("l-stable from rest", twin.simulate(U))
