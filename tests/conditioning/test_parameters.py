"""Run-time parameters, which are judged as the type stores them."""

import numpy as np
import pytest

import narmaxc
from tests.conditioning.support import error, steps, stored
from tests.slow_plants import low_pass, model_text, true_run


def as_stored(params):
    return dict(zip(params, stored(list(params.values())).tolist(), strict=True))


def with_feedback_parameters(order, cutoff):
    b, a = low_pass("butterworth", order, cutoff)
    declared = "".join(f"param a{lag} = {c}\n" for lag, c in enumerate(a[1:], 1))
    return narmaxc.parse(declared + model_text(b, ["1", *(f"a{lag}" for lag in range(1, order + 1))]))


@pytest.mark.parametrize("gain", [1.0, 3.7, -0.002])
def test_a_gain_may_change_freely(gain):
    b, a = low_pass("elliptic", 6, 0.01)
    model, u = narmaxc.parse("param g = 1\n" + model_text([f"g*{c}" for c in b], a)), steps(800)
    found = narmaxc.compile(model, dtype="float32").simulate(u, params={"g": gain})
    assert error(found, true_run(model, u, params=as_stored({"g": gain}))) < 1e-5


@pytest.mark.slow
@pytest.mark.parametrize("rate", [0.001, 0.0004, 0.01])
def test_a_physical_constant_may_change_freely(rate):
    text = "param w = 0.001\ny[k] = 2*y[k-1] - y[k-2] - w*(y[k-1] - y[k-2]) + w^2*(u[k] - y[k-1])"
    model, u = narmaxc.parse(text), steps(10_000)
    found = narmaxc.compile(model, dtype="float32").simulate(u, params={"w": rate})
    assert error(found, true_run(model, u, params=as_stored({"w": rate}))) < 2e-5


@pytest.mark.parametrize(("order", "cutoff"), [(2, 0.002), (4, 0.02)])
def test_coefficients_as_parameters_are_right_as_stored_and_their_rounding_is_reported(order, cutoff):
    model, u = with_feedback_parameters(order, cutoff), steps(int(8 / cutoff))
    with pytest.warns(narmaxc.NarmaxWarning, match="rounding the run-time parameters to float32 is harmful"):
        simulator = narmaxc.compile(model, dtype="float32")
    truth = true_run(model, u, params=as_stored(model.params))
    assert error(simulator.simulate(u), truth) < 2e-5
    assert error(truth, true_run(model, u)) > 1e-4


def test_parameters_of_a_fast_plant_get_no_warning():
    model, u = with_feedback_parameters(2, 0.2), steps(100)
    assert error(narmaxc.compile(model, dtype="float32").simulate(u), true_run(model, u)) < 1e-5


def test_an_operating_point_may_be_a_parameter():
    text = "param T = 300\ny[k] = T + 0.9*(y[k-1] - T) - 0.01*(y[k-1] - T)^3 + 0.5*u[k-1]"
    model, u = narmaxc.parse(text), steps(100)
    simulator = narmaxc.compile(model, dtype="float32")
    for point in (300.0, 303.5):
        truth = true_run(model, u, [point], {"T": point})
        assert error(simulator.simulate(u, [point], {"T": point}), truth) < 1e-5


def test_each_run_of_a_batch_has_its_own():
    model, u = narmaxc.parse("param c = 0.001\ny[k] = y[k-1] + c*(u[k] - y[k-1])"), steps(8000)
    rates = stored([0.001, 0.002, 0.0005])
    runs = narmaxc.compile(model, dtype="float32").simulate_batch(u, params={"c": rates})
    for rate, found in zip(rates, runs, strict=True):
        assert error(found, true_run(model, u, params={"c": rate})) < 1e-4
    assert np.ptp(runs[:, 500]) > 0.1
