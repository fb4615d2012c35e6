"""What is raised, and what an error carries. The wording is free."""

import pickle

import numpy as np
import pytest

import narmaxc
from tests.release_0_1.recorded import HERE, PLANT, U2, U, Y, assert_close

EXPLOSIVE = narmaxc.parse("y[k] = u[k] + y[k-1]^2")
MISTAKES = {
    "a future output": lambda: narmaxc.parse("y[k] = y[k+1]"),
    "a missing file": lambda: narmaxc.load(HERE / "absent.narmax"),
    "an unknown method": lambda: narmaxc.compile(PLANT, "no such method"),
    "a negative depth": lambda: narmaxc.derive(PLANT, depth=-1),
    "an unknown parameter": lambda: narmaxc.compile(PLANT).simulate(U, params={"b": 1}),
    "a negative deviation": lambda: narmaxc.compile(PLANT).simulate(U, params={"sigma": -1}),
    "too many columns": lambda: narmaxc.compile(PLANT).simulate(U2),
    "a missing value": lambda: narmaxc.compile(PLANT).simulate([np.nan]),
    "unequal lengths": lambda: narmaxc.predict(PLANT, U, Y[:5]),
    "no estimator": lambda: narmaxc.from_fastcan(object(), sigma=1),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_is_a_narmax_error(mistake):
    with pytest.raises(narmaxc.NarmaxError, match=r"\w"):
        MISTAKES[mistake]()


def test_divergence_carries_the_samples_before_it():
    with pytest.raises(narmaxc.DivergenceError) as caught:
        narmaxc.compile(EXPLOSIVE).simulate([1e100, 0, 0, 0])
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert isinstance(error, narmaxc.NarmaxError)
        assert error.index == 2
        assert_close(error.outputs, [1e100, 1e200])


def test_a_stream_diverges_in_the_same_way():
    stream = narmaxc.compile(EXPLOSIVE).stream()
    stream.step(1e200)
    with pytest.raises(narmaxc.DivergenceError) as caught:
        stream.step(0.0)
    assert caught.value.index == 1


def test_a_batch_warns_once_and_gives_nan_in_that_run_alone():
    with pytest.warns(narmaxc.NarmaxWarning) as caught:
        y = narmaxc.compile(EXPLOSIVE).simulate_batch([[1e200, 0, 0], [2, 0, 0]])
    assert len(caught) == 1
    assert_close(y, [[1e200, np.nan, np.nan], [2, 4, 16]])
