"""`Simulator.jacobian`, against finite differences of `simulate` and against closed forms."""

import warnings

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.signal import lfilter

import narmaxc
from narmaxc._backends import host
from tests.random_models import function_texts, model_texts, seeded

METHODS = ("noise-free", "truncated", "l-approx", "l-stable", "gaussian")
# Links, an unmeasured output, a function, a long lag, lagged noise, and parameters in the noise.
MIXED = """
param a = 0.5
param b = 0.3
param mean = 0.1
param s = 0.2
x[k] = a*x[k-1] + b*x[k-40] + tanh(b*u[k-1]) + e[k] + a*e[k-1]
y[k] = x[k] - 0.1*x[k-1]^2 + b*y[k-2]
e ~ Normal(mean, s)
"""


def inputs(model, rows):
    return 0.4 * np.random.default_rng(0).normal(size=(rows, len(model.inputs))) if model.inputs else rows


def differences(simulator, u, y0=None, params=None, step=1e-6):
    values = simulator.model.params | (params or {})
    ends = [
        [simulator.simulate(u, y0, values | {name: value + side}) for side in (step, -step)]
        for name, value in values.items()
    ]
    return np.stack([(above - below) / (2 * step) for above, below in ends], axis=-1)


def check(simulator, u, y0=None, params=None):
    y, dy = simulator.jacobian(u, y0, params)
    np.testing.assert_array_equal(y, simulator.simulate(u, y0, params))
    np.testing.assert_allclose(dy, differences(simulator, u, y0, params), rtol=1e-5, atol=1e-7)
    return dy


def check_random(text, method, given_rows):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", narmaxc.NarmaxWarning)
        model = narmaxc.parse(text.replace("0.3*", "b*").replace("(0.2)", "b") + "\nparam b = 0.3")
        y0 = np.full((given_rows, len(model.outputs)), 0.2) if given_rows else None
        try:
            simulator = narmaxc.compile(model, method, backend="python", max_ops=3000)
            assume(np.abs(simulator.simulate(inputs(model, 12), y0)).max() < 10)
        except narmaxc.NarmaxError:
            assume(False)
        assume(check(simulator, inputs(model, 12), y0).any())


@pytest.mark.parametrize("method", METHODS)
@seeded(4)
@given(text=model_texts(most_terms=3), given_rows=st.sampled_from([0, 3]))
def test_random_polynomial_models(method, text, given_rows):
    check_random(text, method, given_rows)


@seeded(8)
@given(text=function_texts(), method=st.sampled_from(METHODS), given_rows=st.sampled_from([0, 2]))
def test_random_models_with_functions(text, method, given_rows):
    check_random(text, method, given_rows)


@pytest.mark.parametrize("backend", ["c", "python"])
def test_links_long_lags_and_the_noises_parameters(backend):
    simulator = narmaxc.compile(narmaxc.parse(MIXED), "l-stable", 1, backend=backend)
    u, y0 = inputs(simulator.model, 150), np.random.default_rng(1).normal(size=(40, 2))
    assert np.abs(check(simulator, u)).max(axis=(0, 1)).min() > 0.01
    assert not check(simulator, u, y0, {"a": 0.4, "s": 0.3})[:40].any()


def test_a_start_that_is_filled_in_moves_with_the_parameters():
    text = "param a = 0.8\nparam b = 0.5\nx[k] = a*x[k-1] + u[k-1]\ny[k] = b*x[k] + 0.1*y[k-1]"
    simulator = narmaxc.compile(narmaxc.parse(text), backend="python")
    check(simulator, inputs(simulator.model, 30), np.c_[np.full(3, np.nan), [1, 2, 1.5]])


def test_a_step_that_is_run_from_a_table(monkeypatch):
    monkeypatch.setattr(host, "TABLE_ABOVE", 3)
    simulator = narmaxc.compile(narmaxc.parse(MIXED), "l-stable", 1)
    check(simulator, inputs(simulator.model, 100))


@pytest.mark.parametrize("backend", ["c", "python"])
def test_at_a_kink_it_lies_between_the_two_slopes_and_below_a_floor_it_is_zero(backend):
    rights = [
        "sqrt(max(a*u[k], 0))",
        "abs(a - u[k])",
        "min(a, u[k])",
        "clip(a*u[k], -1, 1)",
        "sign(a - u[k])",
    ]
    text = "param a = 1\n" + "\n".join(f"y{number}[k] = {right}" for number, right in enumerate(rights))
    _, dy = narmaxc.compile(narmaxc.parse(text), backend=backend).jacobian([-4, 0, 1, 4])
    root, distance, least, clipped, sign = dy[:, :, 0].T.tolist()
    assert root == [0, 0, 0.5, 1] and sign == [0] * 4
    assert [distance[0], distance[3], least[0], least[3], clipped[0], clipped[3]] == [1, -1, 0, 1, 0, 0]
    assert -1 <= distance[2] <= 1 and 0 <= least[2] <= 1 and 0 <= clipped[2] <= 1


@pytest.mark.parametrize(("dtype", "tolerance"), [("float64", 1e-8), ("float32", 1e-4)])
def test_slow_poles_about_a_large_offset(dtype, tolerance):
    text = "param b = 1e-4\nparam c = 0.1\ny[k] = 1.98*y[k-1] - 0.9801*y[k-2] + b*u[k-1] + c"
    u = np.random.default_rng(0).normal(size=1500)
    simulator = narmaxc.compile(
        narmaxc.parse(text), dtype=dtype, backend="c" if dtype == "float32" else "python"
    )
    y, dy = simulator.jacobian(u, [1000, 1000])
    sources = np.c_[np.roll(u, 1), np.ones(len(u))]
    sources[:2] = 0
    expected = lfilter([1], [1, -1.98, 0.9801], sources, axis=0)
    assert (y.dtype, dy.dtype) == (dtype, "float64")
    assert np.all(np.abs(dy - expected).max(axis=0) < tolerance * np.abs(expected).max(axis=0))


@pytest.mark.parametrize(
    ("text", "backend", "params", "words"),
    [
        ("y[k] = 0.5*y[k-1] + u[k]", "python", None, "no parameters"),
        ("param a = 1\ny[k] = a*u[k]", "reference", None, "gives no derivatives"),
        ("param a = 1\ny[k] = a*u[k]", "python", {"b": 1}, "b"),
        ("param a = 3\ny[k] = a*y[k-1] + u[k]", "python", None, "output .* stopped being finite"),
        ("param r = 4\ny[k] = r*y[k-1]*(1 - y[k-1]) + 0*u[k]", "python", None, "derivatives stopped being"),
    ],
)
def test_errors(text, backend, params, words):
    simulator = narmaxc.compile(narmaxc.parse(f"input u\n{text}"), backend=backend)
    with pytest.raises(narmaxc.NarmaxError, match=words):
        simulator.jacobian(np.ones(1200), [0.3], params)
