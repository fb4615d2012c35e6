"""An executor gives the very result that threads give."""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import narmaxc
from tests.support import example, need_module, run


@pytest.fixture(scope="module", params=["processes", "dask"])
def executor(request):
    if request.param == "processes":
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            yield pool
        return
    distributed = need_module("dask.distributed")
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        yield client.get_executor()


def test_monte_carlo(executor):
    model, u = example("coloured"), np.random.default_rng(0).normal(size=200)
    there, here = (narmaxc.monte_carlo(model, u, 50_001, executor=where) for where in (executor, None))
    np.testing.assert_array_equal([there.mean, there.std], [here.mean, here.std])


@pytest.mark.parametrize("backend", ["c", "python"])
def test_batch(executor, backend):
    model = narmaxc.parse("param a = 0\ny[k] = a*y[k-1] - 0.01*y[k-2]^2 + u[k] + e[k]\ne ~ Normal(0, 1)")
    simulator, u = narmaxc.compile(model, backend=backend), np.random.default_rng(0).normal(size=(97, 50))
    params = {"a": np.linspace(0, 0.5, 97)}
    there, here = (simulator.simulate_batch(u, [1], params, executor=where) for where in (executor, None))
    np.testing.assert_array_equal(there, here)


def test_a_simulator_is_built_again_on_the_worker(executor):
    simulator, u = narmaxc.compile(example("duffing"), "gaussian"), np.linspace(0, 1, 20)
    np.testing.assert_array_equal(executor.submit(simulator.simulate, u).result(), simulator.simulate(u))


def test_an_executor_that_cannot_work_is_named():
    closed = ThreadPoolExecutor()
    closed.shutdown()
    for wrong in (closed, ThreadPoolExecutor):
        with pytest.raises(narmaxc.NarmaxError, match="executor"):
            narmaxc.monte_carlo(example("offset"), [1], executor=wrong)


def test_a_thread_that_outlives_the_main_one_can_still_work():
    program = """
import threading, narmaxc
def late():
    threading.main_thread().join()
    print(narmaxc.monte_carlo(narmaxc.parse("y[k] = 2"), 100, runs=100_000, threads=2).mean[-1])
threading.Thread(target=late).start()
"""
    assert run(sys.executable, "-c", program).stdout == "2.0\n"
