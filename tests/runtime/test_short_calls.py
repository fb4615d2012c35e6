"""Short runs and single samples skip the general checks, and must not differ from what goes through them."""

import copy
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest

import narmaxc
from tests.support import need_tool

ONE = """
param a = 0.5 in [0, 0.75]
param s = 0.1
y[k] = a*y[k-1]^2 + 0.1*sqrt(1 + u[k-40]) + u[k] + e[k]
e ~ Normal(0, s)
"""
TWO = """
param a = 0.5
param s = 0.1
x[k] = a*x[k-1] - 0.1*x[k-2]*y[k-1] + u[k]*v[k-1] + 0.3*e[k-1]^2 + e[k]
y[k] = x[k] + w[k]
e ~ Normal(0, var=s)
w ~ Normal(0, 0.1)
"""
NONE = "param a = 0.5\nparam s = 1\ny[k] = a*y[k-1] + s"
KINDS = [(ONE, "float64"), (ONE, "float32"), (TWO, "float64"), (NONE, "float64")]
PARAMS = [
    {},
    {"a": 0.25, "s": np.float64(0.2)},
    {"a": 0},
    *(
        {"a": a}
        for a in (0.8, np.nan, 1e39, 10**400, True, "0.5", None, [0.5], np.float32(0.1), np.ma.masked)
    ),
    {"s": -1.0},
    {"\N{FULLWIDTH LATIN SMALL LETTER A}": 0.25},
    {"b": 1.0},
    [],
]


@cache
def compiled(text, dtype="float64"):
    return narmaxc.compile(narmaxc.parse(text), "gaussian", dtype=dtype)


def outcome(call, *arguments):
    """All that a caller can see."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = call(*arguments)
            seen = type(result), np.shape(result), np.asarray(result).dtype, np.asarray(result).tobytes()
        except narmaxc.NarmaxError as error:
            seen = type(error), str(error)
    return seen, [str(warning.message) for warning in caught]


def with_value(rows, value):
    rows = rows.copy()
    rows.flat[-1:] = value
    return rows


def forms(rows):
    """The same numbers held in other ways, and wrong ones."""
    unaligned = np.frombuffer(b"\0" + rows.tobytes(), rows.dtype, offset=1).reshape(rows.shape)
    yield from (rows, rows[::-1], np.asfortranarray(rows), unaligned, pickle.loads(pickle.dumps(rows)))
    yield from (rows.astype(kind) for kind in (rows.dtype.newbyteorder(), "f4", "f8", int, complex, object))
    yield from (rows.ravel(), rows.T, rows[None], rows[:0], rows[:1], np.zeros((), rows.dtype), 0.25)
    yield from (rows.tolist(), tuple(rows.ravel().tolist()), rows.view(np.recarray), np.ma.array(rows))
    yield from (np.ma.array(rows, mask=True), [1e39], [10**400], [1, None], [np.ma.masked], "1", 3, -1, True)
    yield from (with_value(rows, value) for value in (np.nan, np.inf))
    yield from (rows - 2, rows * 1e30)


@pytest.mark.parametrize(("text", "dtype"), KINDS)
def test_a_short_run_gives_what_the_general_path_gives(text, dtype):
    simulator = compiled(text, dtype)
    general = copy.copy(simulator)
    general._short = None
    random, model = np.random.default_rng(0), simulator.model
    u = random.uniform(-0.2, 0.2, (60, len(model.inputs))).astype(dtype)
    y0 = random.uniform(-0.2, 0.2, (2, len(model.outputs))).astype(dtype)
    calls = [
        *((each, given, None) for each in forms(u) for given in (None, y0)),
        *((u, each, None) for each in forms(y0)),
        *(each for params in PARAMS for each in ((u, y0, params), (u, y0, None))),
    ]
    for arguments in calls:
        assert outcome(simulator.simulate, *arguments) == outcome(general.simulate, *arguments), arguments
    assert simulator._short.run(u[::-1] if model.inputs else 60, y0, PARAMS[1]) is not None


def test_a_result_is_the_callers_own_and_little_is_kept():
    simulator = compiled(NONE)
    first = simulator.simulate(3)
    assert simulator.simulate(3, [4.0], {"s": 2}).tolist() == [4, 4, 4]
    assert simulator.simulate(3, params={"a": 0}).tolist() == [1, 1, 1]
    assert first.tolist() == [1, 1.5, 1.75]
    simulator = compiled(ONE)
    for samples in (*range(100), 100_000):
        simulator.simulate(np.zeros(samples))
    assert len(simulator._short._idle) <= 16 and max(simulator._short._idle) < 100


def test_threads_share_a_simulator():
    simulator, levels = compiled(TWO), np.linspace(0, 0.5, 400).tolist()

    def run(level):
        return simulator.simulate(np.full((2000, 2), level), np.full((2, 2), level), {"a": level})

    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_array_equal(list(pool.map(run, levels)), list(map(run, levels)))


def test_a_run_may_begin_inside_another_or_be_interrupted():
    simulator = copy.copy(compiled(NONE))
    simulator.simulate(3)
    (call,) = simulator._short._idle.values()
    take = call.take

    def with_a_signal_handler():
        is_finite = take()
        assert simulator.simulate(3, params={"s": 2}).tolist() == [2, 3, 3.5]
        return is_finite

    def with_ctrl_c():
        take()
        raise KeyboardInterrupt

    call.take = with_a_signal_handler
    assert simulator.simulate(3).tolist() == [1, 1.5, 1.75]
    call.take = with_ctrl_c
    with pytest.raises(KeyboardInterrupt):
        simulator.simulate(3, params={"s": 5})
    call.take = take
    assert simulator.simulate(3).tolist() == [1, 1.5, 1.75]


@pytest.mark.parametrize(("text", "dtype"), KINDS[1:3])
def test_a_stream_takes_a_plain_sample_as_it_takes_any_other(text, dtype, monkeypatch):
    simulator = compiled(text, dtype)
    row = np.array([0.1, -0.2])[: len(simulator.model.inputs)]

    def outcomes():
        results = []
        for sample in forms(row):
            stream = simulator.stream(filter=True)
            stream.step(row)
            results += [outcome(call, sample) for call in (stream.update, stream.step)]
            results.append(outcome(lambda stream: (stream.mean, stream.std), stream))
        return results

    plain = outcomes()
    for module in ("stream", "filtering"):
        monkeypatch.setattr(f"narmaxc._runtime.{module}.put_numbers", lambda *_, **__: False)
    assert plain == outcomes()


def test_plain_c_has_the_same_entries(monkeypatch):
    monkeypatch.setenv("CC", need_tool("tcc"))
    simulator = narmaxc.compile(narmaxc.parse("param a = 0.5\ny[k] = a*y[k-1] + u[k]"))
    assert simulator.simulate(np.ones(3), [4.0], {"a": 0.25}).tolist() == [4, 2, 1.5]
    stream = simulator.stream()
    assert [stream.step(1.0), stream.step(1)] == [1, 1.5]
