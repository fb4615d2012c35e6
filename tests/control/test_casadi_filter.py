"""The filter as CasADi functions."""

import numpy as np
import pytest

import narmaxc
from tests.support import example, need_module

casadi = need_module("casadi")

ARMAX = narmaxc.parse("y[k] = 0.8*y[k-1] + u[k] + 0.7*e[k-1] + e[k]; e ~ Normal(0, 0.3)")
SENSED = narmaxc.parse(
    "x[k] = 1.5*x[k-1] - 0.9*x[k-2] - 0.02*x[k-1]^3 + 0.4*u[k-1] + w[k]; y[k] = x[k] + e[k]\n"
    "w ~ Normal(0, 0.1); e ~ Normal(0, 0.3)"
)
# At rest its outputs have no variance.
SCALED = narmaxc.parse(
    "x[k] = 0.8*x[k-1] + u[k] + u[k]*w[k]; y[k] = x[k] + x[k-1]*e[k]; w ~ Normal(0, 0.3); e ~ Normal(0, 0.3)"
)
MODELS = {"lagged noise": ARMAX, "a sensor": SENSED, "no variance": SCALED, "links": example("servo")}
each_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)


@each_model
def test_it_follows_a_filtering_stream_through_gaps(model):
    plant, random = narmaxc.to_casadi(model, filter=True), np.random.default_rng(0)
    stream, x = narmaxc.compile(model, "gaussian", backend="python").stream(filter=True), plant.x0
    for u in random.normal(0.2, 0.1, 20):
        x, predicted = plant.step(x, u)
        expected = [stream.step(u)]
        measured = np.atleast_1d(expected[0] + stream.std * random.normal(size=len(model.outputs)))
        measured[random.random(len(measured)) < 0.4] = np.nan
        x, innovation = plant.update(x, measured)
        expected += [stream.update(measured), stream.mean, stream.std**2]
        found = casadi.vertcat(predicted, innovation, plant.mean(x), plant.variance(x))
        np.testing.assert_allclose(found.full().ravel(), np.hstack(expected), rtol=1e-9, atol=1e-12)


@each_model
def test_derivatives_are_finite_at_rest_and_through_a_skipped_measurement(model):
    plant = narmaxc.to_casadi(model, filter=True)
    u, measured = casadi.MX.sym("u", 3), casadi.MX.sym("measured", len(model.outputs))
    x, cost = plant.x0, 0
    for k in range(3):
        x, y = plant.step(x, u[k])
        cost += casadi.sumsqr(y - 1) + casadi.sum1(plant.variance(x))
        x, _ = plant.update(x, measured)
    derivatives = casadi.Function("derivatives", [u, measured], casadi.hessian(cost, u))
    for last in (0.1, np.nan):
        assert all(each.is_regular() for each in derivatives(0, [np.nan] * (len(model.outputs) - 1) + [last]))


def test_a_controller_with_the_filter_cancels_lagged_noise():
    """The least variance is that of e[k] alone. `observe` leaves 0.7*e[k-1] as well."""
    plant, noise = narmaxc.to_casadi(ARMAX, filter=True), np.random.default_rng(0).normal(0, 0.3, 30)
    x, y = plant.x0, 0.0
    for before, e in zip([0, *noise], noise, strict=False):
        u = 1 - float(plant.step(x, 0)[1])
        y = 0.8 * y + u + 0.7 * before + e
        x, _ = plant.update(plant.step(x, u)[0], y)
        assert y - 1 == pytest.approx(e)


def test_only_a_filter_has_an_update_and_only_gaussian_is_one():
    with pytest.raises(narmaxc.NarmaxError, match="pass filter=True"):
        narmaxc.to_casadi(ARMAX, "gaussian").update(0, 0)
    with pytest.raises(narmaxc.NarmaxError, match="has no filter"):
        narmaxc.to_casadi(ARMAX, "noise-free", filter=True)
