"""A Simulator, a sample at a time."""

import copy

import numpy as np
import pytest

import narmaxc
from tests.release_0_1.recorded import COUPLED, FREE, PARAMS, PARAMS2, PLANT, U2, Y2, U, Y, assert_recorded


def test_observe_step_and_std():
    stream = narmaxc.compile(PLANT, "gaussian").stream(PARAMS)
    stream.observe(U[0], Y[0])
    stream.observe(u=U[1], y=Y[1])
    rows = [(Y[0], 0), (Y[1], 0), *((stream.step(u), stream.std) for u in U[2:])]
    assert all(isinstance(value, float) for value in rows[-1])
    assert_recorded("gaussian with std", np.transpose(rows))


def test_several_signals():
    stream = narmaxc.compile(COUPLED, "gaussian").stream(params=PARAMS2)
    stream.observe(U2[0], Y2[0])
    stream.observe({"heat": U2[1, 1], "valve": U2[1, 0]}, list(Y2[1]))
    rows = [(Y2[0], [0, 0]), (Y2[1], [0, 0]), *((stream.step(u=u), stream.std) for u in U2[2:])]
    assert_recorded("coupled with std", np.swapaxes(rows, 0, 1))


def test_no_input():
    stream = narmaxc.compile(FREE).stream()
    assert_recorded("free", [stream.step() for _ in range(8)])


@pytest.mark.parametrize("method", ["l-stable", "gaussian"])
def test_a_restart_from_as_many_measurements_as_the_largest_lag(method):
    stream = narmaxc.compile(PLANT, method).stream()
    before = [stream.step(u) for u in U[:3]]
    stream.observe(U[3], Y[3])
    stream.observe(U[4], Y[4])
    assert_recorded(f"{method} restarted", before + [stream.step(u) for u in U[5:]])


@pytest.mark.parametrize("fork", [copy.copy, copy.deepcopy])
def test_a_copy_forks_the_run(fork):
    stream = narmaxc.compile(PLANT).stream()
    before = [stream.step(u) for u in U[:4]]
    for branch in (fork(stream), stream):
        assert_recorded("l-stable from rest", before + [branch.step(u) for u in U[4:]])
