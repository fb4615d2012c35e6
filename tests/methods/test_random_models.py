"""The compiler against the reference implementation, on random models."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import narmaxc
from narmaxc._reference.simulator import Reference
from tests.random_models import model_texts, seeded

pytestmark = pytest.mark.filterwarnings("ignore:.*spurious pole")


def check(text, method, depth, given_rows, backend):
    model = narmaxc.parse(text)
    random = np.random.default_rng(1)
    u = random.uniform(-1, 1, (10, len(model.inputs)))
    y0 = random.uniform(-1, 1, (given_rows, len(model.outputs)))
    simulator = narmaxc.compile(model, method, depth, backend=backend)
    # Driven directly, so that it works at the depth asked for even where the compiler finds depth 0 exact.
    reference = Reference(model, method, depth, {"a": 0.4})
    expected, variance = list(y0), [0 * row for row in y0]
    for row, measured in zip(u, y0, strict=False):
        reference.observe(row, measured)
    for row in u[given_rows:]:
        expected.append(reference.step(row))
        variance.append(reference.variance())
    y = simulator.simulate(u, y0, {"a": 0.4})
    np.testing.assert_allclose(y.reshape(10, -1), expected, rtol=1e-9, atol=1e-11)
    if method == "gaussian":
        _, std = simulator.simulate(u, y0, {"a": 0.4}, return_std=True)
        np.testing.assert_allclose(std.reshape(10, -1) ** 2, variance, rtol=1e-9, atol=1e-11)
    if backend == "c":
        batch = simulator.simulate_batch(np.stack([u] * 3), y0[None], {"a": 0.4})
        np.testing.assert_allclose(batch[2], y, rtol=1e-9, atol=1e-11)


@pytest.mark.parametrize("method", ["noise-free", "truncated", "l-approx", "l-stable"])
@seeded(40)
@given(text=model_texts(), depth=st.integers(0, 2), given_rows=st.integers(0, 4))
def test_python_agrees_with_the_reference(method, text, depth, given_rows):
    check(text, method, depth, given_rows, "python")


@seeded(60)
@given(text=model_texts(most_terms=4), depth=st.integers(0, 1), given_rows=st.integers(0, 4))
def test_gaussian_agrees_with_the_reference(text, depth, given_rows):
    check(text, "gaussian", depth, given_rows, "python")


@seeded(30)
@given(
    text=model_texts(degree=3), method=st.sampled_from(["l-stable", "gaussian"]), given_rows=st.integers(0, 4)
)
def test_cubic_models_agree_with_the_reference(text, method, given_rows):
    check(text, method, int(method == "l-stable"), given_rows, "python")


@pytest.mark.parametrize("method", ["noise-free", "truncated", "l-approx", "l-stable", "gaussian"])
@seeded(5)
@given(text=model_texts(most_terms=4), given_rows=st.integers(0, 4))
def test_c_agrees_with_the_reference(method, text, given_rows):
    check(text, method, 1, given_rows, "c")


@pytest.mark.parametrize("method", ["truncated", "l-approx", "l-stable", "gaussian"])
@seeded(25)
@given(
    text=model_texts(most_terms=4), depth=st.integers(0, 1), given_at=st.sets(st.integers(0, 11), max_size=4)
)
def test_outputs_given_in_mid_run_agree_with_the_reference(method, text, depth, given_at):
    model = narmaxc.parse(text)
    rows = np.random.default_rng(1).uniform(-1, 1, (14, 4))
    results = []
    for backend in ("python", "reference"):
        stream, outputs = narmaxc.compile(model, method, depth, backend=backend).stream(), []
        for k, row in enumerate(rows):
            if k in given_at:
                stream.observe(row[: len(model.inputs)], row[2 : 2 + len(model.outputs)])
            else:
                outputs.append(stream.step(row[: len(model.inputs)]))
                outputs += [stream.std**2] if method == "gaussian" else []
        results.append(outputs)
    np.testing.assert_allclose(*results, rtol=1e-9, atol=1e-11)
