"""The compiled filter against the reference's, with gaps, given samples and changing parameters."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import narmaxc
from tests.random_models import model_texts, seeded
from tests.support import sized

SAMPLES = 12
events = {"given_at": st.sets(st.integers(0, SAMPLES - 1), max_size=3), "seed": st.integers(0, 999)}


def followed(model, backend, given_at, seed):
    """The rows of a run. Each sample has up to two updates, and the parameter changes before any call."""
    stream, rows = narmaxc.compile(model, "gaussian", backend=backend).stream(filter=True), []
    random = np.random.default_rng(seed)

    def outputs(missing):
        values = random.uniform(-0.5, 0.5, len(model.outputs))
        return np.where(random.random(len(values)) < missing, np.nan, values)

    def record(innovation=0.0):
        # That of a certain output is an error, over a tiny number.
        innovation = np.where(np.ravel(rows[-1][1] if rows else 0) > 1e-20, innovation, 0.0)
        rows.append(np.broadcast_arrays(np.ravel(stream.mean), stream.std**2, innovation))
        if random.random() < 0.3:
            stream.set_params({"a": random.uniform(0.3, 0.6)})

    for k in range(SAMPLES):
        u = random.uniform(-1, 1, len(model.inputs))
        if k in given_at:
            y = outputs(0.3)
            stream.observe(u, outputs(0) if np.isnan(y).all() else y)
        else:
            stream.step(u)
        record()
        for _ in range(random.choice([0, 1, 1, 1, 2])):
            record(stream.update(outputs(0.4)))
    return np.array(rows)


def check(text, given_at, seed):
    model = narmaxc.parse(text)
    found, expected = (followed(model, each, given_at, seed) for each in ("python", "reference"))
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-9, err_msg=text)


@seeded(10)
@given(text=model_texts(most_terms=4), **events)
def test_polynomial_models(text, given_at, seed):
    check(text, given_at, seed)


MODELS = {
    "functions": "y[k] = a*tanh(y[k-1] + e[k-1]) + 0.3*abs(e[k-1]) + u[k] + e[k] + w[k]",
    "sensor": "x[k] = a*x[k-1] - 0.1*x[k-2]^2 + u[k] + w[k]; y[k] = 2*x[k] + e[k] + 0.3*e[k-1]^2",
    "exact sensor": "x[k] = a*x[k-1] + 0.2*x[k-1]*e[k-1] + e[k] + w[k]; y[k] = x[k]/3 + u[k]",
    "product of links": "v[k] = y[k-1] + e[k-1] + u[k]; y[k] = 0.2*v[k]^2 - a*v[k] + e[k] + w[k]",
    "certain chain": "x[k] = a*x[k-1] + u[k]; v[k] = 2*x[k]; z[k] = a*v[k]^2; y[k] = z[k-1] + e[k]*w[k]",
    "noisy sensor of a certain state": "x[k] = a*x[k-2] + u[k]; y[k] = x[k] + 0.5*y[k-1] + e[k] + w[k-1]",
}


@pytest.mark.parametrize("name", MODELS)
def test_models_with_links_and_functions(name):
    for seed in range(sized(2, 1)):
        check(f"param a = 0.5; {MODELS[name]}; e ~ Uniform(-0.2, 0.4); w ~ Normal(0, a)", {3, 4, 9}, seed)
