"""narmaxc.compile in int32: both backends give the same bits, near those of float64, or say why not."""

import copy
import pickle
from functools import cache

import numpy as np
import pytest

import narmaxc
from narmaxc import NarmaxError, NarmaxWarning
from tests.integers.support import OFFSET, SENSOR, SPRING

BACKENDS = ["c", "python"]
NOISE = np.random.default_rng(0).uniform(0, 1, (100, 2))


@cache
def compiled(text, dtype="int32", backend="c"):
    return narmaxc.compile(narmaxc.parse(text), "gaussian", dtype=dtype, backend=backend)


def every_use(simulator, u, y0, params, start):
    stream = simulator.stream(start=start)
    stepped = [stream.step(each) for each in u[:20]]
    stream.set_params(params)
    fork = copy.copy(stream)
    stream.observe(u[0], y0[0])
    per_run = {name: [value, 0.9 * value] for name, value in params.items()}
    results = [
        *simulator.simulate(u, y0, params, return_std=True),
        pickle.loads(pickle.dumps(simulator)).simulate(u, start="steady"),
        simulator.simulate_batch(np.stack([u, u[::-1]]), y0, per_run),
        simulator.simulate_batch(np.stack([u, u[::-1]]), start=start),
        stepped + [fork.step(each) for each in u[20:]] + [fork.std, stream.step(u[0])],
    ]
    return np.concatenate([np.ravel(each) for each in results])


@pytest.mark.parametrize(
    ("text", "arguments"),
    [
        (SPRING, (NOISE[:, 0], [0.1, 0.2], {"a": 0.7}, {"u": 0.5})),
        (SENSOR, (NOISE, np.tile([np.nan, 1], (31, 1)), {"g": 1.5}, {"u": 1, "v": 0, "y": 1.7})),
        (OFFSET, (301 + NOISE[:, 0], [1011, 1011], {"g": 0.15}, {"u": 302})),
    ],
    ids=["spring", "sensor", "offset"],
)
def test_runs_batches_streams_starts_and_copies_follow_float64(text, arguments):
    in_c, in_python = (every_use(compiled(text, backend=backend), *arguments) for backend in BACKENDS)
    np.testing.assert_array_equal(in_c, in_python)
    truth = every_use(compiled(text, "float64", "python"), *arguments)
    np.testing.assert_allclose(in_c, truth, rtol=0, atol=5e-6)


@pytest.mark.parametrize("backend", BACKENDS)
def test_saturation_gives_one_warning_with_the_signal_and_the_sample(backend):
    simulator, u = compiled(SPRING, backend=backend), np.array([0, 0, 3, 1e308, 0, 0])
    stream = simulator.stream()
    uses = {
        "at sample 2: u is 3, outside": lambda: simulator.simulate(u),
        "at sample 2: u is 3, outside its": lambda: list(map(stream.step, u)),
        "at sample 1: y is 7, outside": lambda: simulator.simulate(0 * u, [0, 7]),
        "at sample 3: y reached the end": lambda: simulator.simulate(0 * u + 2.5, params={"a": 1}),
        "in 1 of 3 runs, of which the first is run 1, .* sample 2": lambda: simulator.simulate_batch(
            [0 * u, u, 0 * u]
        ),
        "do not hold this model's state at rest": lambda: compiled(OFFSET, backend=backend).simulate([300.0]),
    }
    results = []
    for message, use in uses.items():
        with pytest.warns(NarmaxWarning, match=message) as caught:
            results.append(use())
        assert len(caught) == 1
    np.testing.assert_array_equal(results[0], simulator.simulate(np.clip(u, -2.5, 2.5)))


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda simulator: simulator.jacobian([0.0]), "int32 gives no derivatives"),
        (lambda simulator: simulator.stream(filter=True), "int32 has no filter"),
        (lambda simulator: simulator.simulate([0.0, np.nan]), "u is NaN at sample 1"),
        (lambda simulator: simulator.simulate([0.0], params={"a": 2}), "a is 2, outside its range"),
        (lambda simulator: simulator.stream().set_params({"a": -1}), "a is -1, outside its range"),
        (lambda simulator: simulator.simulate([0.0], start={"u": 3}), "at the start, u is 3, outside"),
        (lambda _: compiled(SPRING, backend="reference"), "float64 only"),
        (
            lambda simulator: narmaxc.generate(simulator.model, ".", "cffi", dtype="int32"),
            "cffi has no int32",
        ),
    ],
)
def test_what_it_cannot_do_is_refused(use, message):
    with pytest.raises(NarmaxError, match=message):
        use(compiled(SPRING))


def test_a_variance_that_saturates_gets_advice_that_helps():
    text = "u in [-1, 1]; y in [-3, 3]; e ~ Normal(0, 0.001); y[k] = 1.94*y[k-1] - 0.9409*y[k-2] + e[k]"
    stream = compiled(f"{text} + 0.0009*u[k]", backend="python").stream()

    def observed(samples):
        for _ in range(200):
            stream.step(0.0)
        for _ in range(samples):
            stream.observe(0.0, 0.0)
        return [stream.step(0.0) for _ in range(50)]

    assert np.abs(observed(2)).max() < 1e-6
    with pytest.warns(NarmaxWarning, match="may be a variance.*fewer samples than its largest lag"):
        observed(1)
