"""Functions of random signals in random models: against the reference, and written as a chain."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import narmaxc
from narmaxc._base import limits
from narmaxc._driver import predictors
from narmaxc._program.interpreter import Interpreter
from narmaxc._quadrature.arguments import AveragingError
from narmaxc._reference.predictor import ReferencePredictor
from tests.methods.test_random_models import check
from tests.random_models import function_texts, seeded
from tests.support import crossed

pytestmark = pytest.mark.filterwarnings("ignore:.*spurious pole")
CHOICES = [("gaussian", 0), ("l-stable", 1)]


@pytest.mark.parametrize(("method", "depth"), CHOICES)
@seeded(8)
@given(text=function_texts(), given_rows=st.integers(0, 3))
def test_the_compiler_agrees_with_the_reference(method, depth, text, given_rows):
    try:
        with mock.patch.object(limits, "OPERATIONS", 20_000):  # the reference takes seconds on a larger one
            check(text, method, depth, given_rows, "python")
    except narmaxc.NarmaxError as error:
        if not isinstance(error, AveragingError) and "operations to derive" not in str(error):
            raise


@pytest.mark.parametrize(
    ("method", "depth", "backend"), [("gaussian", 0, "c"), ("gaussian", 1, "python"), ("l-approx", 1, "c")]
)
def test_each_kind_of_program_agrees_with_the_reference(method, depth, backend):
    text = """param a = 0.5; e ~ Normal(0.1, a/2); w ~ Uniform(-0.2, 0.4)
        y[k] = 0.5*tanh(a*y[k-1] - 0.3*y[k-2]) + u[k] + e[k]
        z[k] = 0.3*z[k-1] + w[k]*cos(w[k])"""
    check(text, method, depth, 1, backend)


@pytest.mark.filterwarnings("ignore:no equation can be solved")
@seeded(15)
@given(text=function_texts())
def test_the_predictor_agrees_with_the_reference(text):
    model, random = narmaxc.parse(text), np.random.default_rng(0)
    run, reference = (
        Interpreter(predictors.predictor(model), float, [0.4]),
        ReferencePredictor(model, {"a": 0.4}),
    )
    for k in range(6):
        u, y = random.uniform(-1, 1, 1), random.uniform(-1, 1, len(model.outputs))
        if k < 2:
            run.call("observe", u=u, measured=y)
            reference.observe(u, y)
        else:
            np.testing.assert_allclose(run.call("step", u=u, measured=y), reference.step(u, y), 1e-8, 1e-9)


CHAINS = [
    ("u[k] - 2*y[k-1] + e[k]", "0.8*y[k-1] + 0.3*clip(V, -0.5, 0.5)"),
    ("y[k-1] - y[k-2]", "0.8*y[k-1] - 0.2*V*abs(V) + u[k] + e[k]"),
    ("tanh(y[k-1] + e[k-1])", "0.5*V + 0.2*V^2*y[k-1] + u[k] + e[k]"),
    ("1 + y[k-1]^2", "y[k-1]/V + u[k] + e[k]"),
]


@pytest.mark.parametrize(
    ("texts", "choice", "noise"), crossed(CHAINS, CHOICES, ["Normal(0.1, 0.2)", "Gamma(2, 0.1)"])
)
def test_a_chain_gives_what_its_flattened_equation_gives(texts, choice, noise):
    inner, outer = texts
    flat = narmaxc.parse(f"y[k] = {outer.replace('V', f'({inner})')}; e ~ {noise}")
    chain = narmaxc.parse(f"y[k] = {outer.replace('V', 'v[k]')}; v[k] = {inner}; e ~ {noise}")
    u = np.random.default_rng(0).normal(0, 0.5, 12)
    expected, found = (narmaxc.compile(each, *choice, backend="python").simulate(u) for each in (flat, chain))
    np.testing.assert_allclose(found[:, 0], expected, atol=1e-10)
