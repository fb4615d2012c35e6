"""The argument start, and the option --start."""

import copy
import pickle

import numpy as np
import pytest

import narmaxc
from narmaxc._cli import main
from tests.slow_plants import low_pass, model_text, true_run
from tests.starting.plants import HIDDEN, NOISY, SLOW, WALK, at_the_end, in_python, rows

STEP = np.r_[np.full(30, 0.7), np.full(30, -0.4)]


@pytest.mark.parametrize(
    ("method", "depth"),
    [
        ("noise-free", None),
        ("truncated", 2),
        ("l-approx", 1),
        ("l-stable", 0),
        ("l-stable", 2),
        ("gaussian", 0),
        ("gaussian", 1),
    ],
)
def test_a_run_from_the_steady_state_goes_on_as_a_long_run_does(method, depth):
    simulator, params = in_python(NOISY, method, depth), {"a": 0.4}
    long_run = rows(simulator, np.r_[np.full(300, 0.7), STEP], params=params)
    for start in ({"u": 0.7, "y": long_run[299, 0]}, {"u": 0.7}, "steady"):
        np.testing.assert_allclose(rows(simulator, STEP, params=params, start=start), long_run[300:], 1e-11)


@pytest.mark.parametrize("method", ["noise-free", "l-stable", "gaussian"])
def test_float32_has_no_transient_on_a_slow_plant_with_an_offset(method):
    end = at_the_end(in_python(SLOW, method), 1.0, 8000, y0=[300, 300])
    simulator = narmaxc.compile(narmaxc.parse(SLOW), method, dtype="float32")
    errors = np.abs(rows(simulator, np.ones(3000), start={"u": 1, "y": end[0]}) - end)
    assert errors.max() < 1e-4


def test_outputs_that_are_not_steady_are_the_past_of_the_run():
    model = narmaxc.parse(model_text(*low_pass("butterworth", 4, 0.01), noise="Normal(0, 1e-7)"))
    u = np.full(400, 0.5)
    y, std = narmaxc.compile(model, "gaussian", dtype="float32").simulate(
        u, start={"u": 0.25, "y": 2.0}, return_std=True
    )
    np.testing.assert_allclose(y, true_run(model, np.r_[[0.25] * 4, u], [2.0] * 4)[4:], atol=2e-5)
    assert np.ptp(std) < 1e-4 * std[0]


def test_an_output_that_rounding_keeps_astir_near_zero_settles():
    text = "y[k] = 2.9*y[k-1] - 2.8035*y[k-2] + 0.90345*y[k-3] + 0.7*u[k] - 1.1*u[k-1] + 0.4*u[k-2] + e[k]"
    simulator = in_python(f"{text}\ne ~ Normal(0, 1e-3)", "gaussian")
    assert np.abs(simulator.simulate([1.7] * 50, start={"u": 1.7, "y": 0})).max() < 1e-9


@pytest.mark.parametrize("method", ["noise-free", "gaussian"])
def test_unmeasured_outputs_start_at_their_steady_state(method):
    simulator = in_python(HIDDEN, method)
    end = at_the_end(simulator, 0.8)
    start = {"u": 0.8, "y": end[2], "x": np.nan}
    np.testing.assert_allclose(rows(simulator, np.full(20, 0.8), start=start), [end] * 20, 1e-10)


def test_a_stream_starts_with_its_deviation_and_forks():
    simulator = pickle.loads(pickle.dumps(in_python(NOISY, "gaussian")))
    stream, end = simulator.stream(start={"u": 0.7}), at_the_end(simulator, 0.7)
    assert stream.std == pytest.approx(end[1], 1e-11)
    assert [copy.copy(stream).step(0.7), stream.step(0.7)] == pytest.approx([end[0]] * 2, 1e-11)


@pytest.mark.parametrize(("text", "output"), [(NOISY, 0), (HIDDEN, 2)], ids=["noisy", "hidden"])
def test_a_filter_starts_as_after_many_samples_with_no_measurement(text, output):
    simulator = narmaxc.compile(narmaxc.parse(text), backend="python")
    old = simulator.stream(filter=True)
    for _ in range(400):
        y = np.ravel(old.step(0.7))[output]
    streams = [simulator.stream(filter=True, start=start) for start in ({"u": 0.7}, {"u": 0.7, "y": y})]
    assert streams[1].mean == pytest.approx(old.mean, 1e-9)
    results = [
        [(stream.step(u), stream.update({"y": 1 + u}), stream.std) for u in (0.7, 0.1, 0.3)]
        for stream in (old, *streams)
    ]
    np.testing.assert_allclose(results[1:], [results[0]] * 2, 1e-9)


def test_each_run_of_a_batch_starts_at_its_own_steady_state():
    simulator, levels, gains = in_python(NOISY, "l-stable"), [0.1, 0.7, 0.7], [0.5, 0.5, 0.3]
    y = simulator.simulate_batch(np.outer(levels, np.ones(9)), params={"a": gains}, start="steady")
    ends = [at_the_end(simulator, u, 300, params={"a": a}) for u, a in zip(levels, gains, strict=True)]
    np.testing.assert_allclose(y, np.tile(ends, 9), 1e-11)


def test_a_plant_that_is_slower_than_it_was_compiled_still_settles():
    model = narmaxc.parse("param a = 0.5\ny[k] = a*y[k-1] + e[k]\ne ~ Normal(0, 1)")
    stream = narmaxc.compile(model, "gaussian").stream({"a": 0.9999}, start={"y": 3})
    assert (stream.std, stream.step()) == pytest.approx(((1 - 0.9999**2) ** -0.5, 3 * 0.9999), 1e-9)


def test_a_variance_that_grows_without_end_starts_at_zero_with_a_warning():
    with pytest.warns(narmaxc.NarmaxWarning, match="does not settle"):
        result = rows(in_python(WALK, "gaussian"), np.zeros(4), start={"u": 0, "y": 5})
    np.testing.assert_allclose(result, [[5, 0.5 * k**0.5] for k in range(1, 5)])
    assert in_python(WALK, "l-stable").simulate([1, 1], start={"u": 0, "y": 5}).tolist() == [6, 7]


def test_a_term_that_leaves_its_domain_after_the_start_is_named():
    simulator, start = in_python("y[k] = log(y[k-1]) + u[k-1]", "noise-free"), {"u": 1, "y": 1}
    assert simulator.simulate([1, 1], start=start).tolist() == [1, 1]
    with pytest.raises(narmaxc.DivergenceError, match=r"log\(y\[k-1\]\).*sample 3|sample 3.*log"):
        simulator.simulate([1, -2, 1, 1], start=start)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": 1.5}, 'must be "steady" or name signals'),
        ({"start": {"y": 1}}, "no value for the input u"),
        ({"start": {"u": 1, "Y": 1}}, "'Y', which is no input or output"),
        ({"start": {"u": np.nan, "y": 1}}, "u is nan in start"),
        ({"start": {"u": 1, "y": np.inf}}, "y is inf in start"),
        ({"start": {"u": 1, "y": np.nan}}, "no output in start has a value"),
        ({"start": {"u": [1, 2]}}, "must be one number"),
        ({"start": {"u": "1"}}, "must hold real numbers"),
        ({"start": {"u": 1}}, "no steady state"),
        ({"start": "steady", "y0": [1]}, "both say how the run begins"),
    ],
)
def test_a_bad_start_is_refused(options, message):
    with pytest.raises(narmaxc.NarmaxError, match=message):
        in_python(WALK, "noise-free").simulate([1.0, 2.0], **options)


def test_what_cannot_start_at_a_point_says_so():
    with pytest.raises(narmaxc.NarmaxError, match="needs the inputs of a first sample"):
        in_python(WALK, "noise-free").stream(start="steady")
    with pytest.raises(narmaxc.NarmaxError, match="reference implementation cannot"):
        narmaxc.compile(narmaxc.parse(WALK), backend="reference").stream(start={"u": 0, "y": 1})


def test_the_command_starts_at_a_point(tmp_path, capsys):
    (tmp_path / "m.narmax").write_text("y[k] = 0.5*y[k-1] + u[k-1]")
    (tmp_path / "u.csv").write_text("u\n2\n2\n")
    command = ["simulate", str(tmp_path / "m.narmax"), str(tmp_path / "u.csv"), "--backend", "python"]
    for point, outputs in {"steady": [4, 4], "u=1": [2, 3], "u=1,y=6": [4, 4]}.items():
        assert main([*command, "--start", point]) == 0
        assert list(map(float, capsys.readouterr().out.split()[1:])) == outputs
    assert main([*command, "--start", "stedy"]) != 0
    assert "--start steady" in capsys.readouterr().err


@pytest.mark.parametrize("backend", ["c", "python"])
def test_an_output_with_a_constant_mean_leaves_the_value_that_it_started_at(backend):
    model = narmaxc.parse("y[k] = e[k] - 0.3*e[k-2]\nz[k] = 0.3*y[k-1] + u[k]\ne ~ Normal(0, 0.3)")
    simulator = narmaxc.compile(model, "gaussian", backend=backend)
    assert simulator.simulate(np.zeros(3), start={"u": 0, "y": 1, "z": 0})[:, 1].tolist() == [0.3, 0, 0]


def test_an_empty_dict_has_every_input_of_a_model_with_none():
    simulator = narmaxc.compile(narmaxc.parse("y[k] = 0.5*y[k-1] + 1"), backend="python")
    assert simulator.simulate(2, start={}).tolist() == [2, 2]
