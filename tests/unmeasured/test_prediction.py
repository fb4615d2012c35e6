"""The one-step predictor with unmeasured outputs is right, says that it is rough, or refuses."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import narmaxc
from narmaxc._base.toolchain import NoCompilerError
from narmaxc._driver import loading, predictors
from narmaxc._program.numbers import FLOAT64
from narmaxc._reference.predictor import ReferencePredictor
from narmaxc._runtime.python_engines import PythonEngine
from tests.unmeasured.plants import STATE_SPACE, inputs

U, Y = inputs(60).reshape(2, 30)
NOISE = "; e ~ Normal(0, 1)"


@pytest.fixture(autouse=True)
def without_c(monkeypatch):
    """Building a kernel would take longer than all the rest."""

    def no_compiler(*_):
        raise NoCompilerError("none")

    monkeypatch.setattr(loading, "CEngine", no_compiler)


def assert_follows_the_reference(model, predicted):
    unmeasured = [name for name in model.outputs if name != "y"]
    reference = ReferencePredictor(model, {}, unmeasured)
    for u, y, row in zip(U, Y, predicted, strict=True):
        assert_allclose(
            row, reference.step(u, [y if name == "y" else math.nan for name in model.outputs]), atol=1e-12
        )


@pytest.mark.parametrize(
    ("chain", "flat"),
    [
        ("v[k] = u[k]^2; y[k] = 0.5*y[k-1] + v[k] + v[k-1] + e[k]", "0.5*y[k-1] + u[k]^2 + u[k-1]^2 + e[k]"),
        (
            "v[k] = tanh(u[k] - y[k]); y[k] = v[k-1] + e[k] + 0.3*e[k-1]",
            "tanh(u[k-1] - y[k-1]) + e[k] + 0.3*e[k-1]",
        ),
        ("v[k] = u[k] + e[k]; y[k] = v[k] + 0.3*v[k-1]", "u[k] + 0.3*u[k-1] + e[k] + 0.3*e[k-1]"),
        ("n[k] = 0.8*n[k-1] + e[k]; y[k] = u[k] + n[k]", "u[k] + 0.8*(y[k-1] - u[k-1]) + e[k]"),
        # The innovation form, whose predictor is its Kalman filter.
        (
            "x[k+1] = 0.9*x[k] + u[k] + 0.5*e[k]; y[k] = x[k] + e[k]",
            "0.9*y[k-1] + u[k-1] + e[k] - 0.4*e[k-1]",
        ),
    ],
)
def test_it_predicts_as_the_one_equation_in_the_measured_output_does(chain, flat):
    model = narmaxc.parse(chain + NOISE)
    predicted = narmaxc.predict(model, U, {"y": Y}, warmup=0)
    assert_allclose(
        predicted[:, 1], narmaxc.predict(narmaxc.parse(f"y[k] = {flat}{NOISE}"), U, Y, warmup=0), atol=1e-12
    )
    assert_follows_the_reference(model, predicted)


def test_with_process_and_sensor_noise_it_takes_the_state_from_the_sensor_and_says_so():
    with pytest.warns(narmaxc.NarmaxWarning, match="Kalman.*takes x from y"):
        predicted = narmaxc.predict(STATE_SPACE, U, {"y": Y}, warmup=0)
    assert_allclose(predicted[1:, 0], (0.9 * (Y - 0.5 * U) / 2 + U)[:-1], atol=1e-12)
    assert_follows_the_reference(STATE_SPACE, predicted)


def test_a_state_that_would_run_away_is_refused():
    model = narmaxc.parse("y[k] = b[k-1] + e[k]; b[k] = -0.9*y[k-1] + 1.8*b[k-1] + u[k-1]" + NOISE)
    with pytest.raises(narmaxc.NarmaxError, match=r"b would run away, by a factor of 1\.8"):
        narmaxc.predict(model, U, {"y": Y}, warmup=0)


def test_the_generated_predictor_fills_in_only_what_the_other_outputs_determine():
    def second_prediction(text):
        engine = PythonEngine(predictors.predictor(narmaxc.parse(text + NOISE)), FLOAT64)
        predicted = np.zeros((2, 2))
        engine.start([]).bind(np.full((2, 1), 3.0), np.array([[math.nan, 5.0]] * 2), 0, predicted, None)()
        return predicted[1, 1]

    assert second_prediction("v[k] = u[k] - y[k]; y[k] = v[k-1] + e[k] + 0.5*e[k-1]") == -2 + 0.5 * 5
    assert second_prediction("x[k] = 0.5*x[k-1] + u[k] + e[k]; y[k] = 2*x[k]") == 2 * (0.5 * 2.5 + 3)
    assert math.isnan(second_prediction("x[k] = 0.5*x[k-1] + u[k] + e[k]; y[k] = x[k-1]"))


def test_a_process_noise_beside_a_shifted_left_side_is_averaged_without_a_warning():
    model = narmaxc.parse("x[k+1] = 0.5*x[k] + u[k] + w[k]; w ~ Normal(0.25, 1)")
    assert_allclose(narmaxc.predict(model, U, Y)[1:], 0.5 * Y[:-1] + U[:-1] + 0.25)


def test_a_moving_average_that_lags_its_left_side_is_told_how_to_be_fed_back():
    with pytest.warns(narmaxc.NarmaxWarning, match=r"averages .* as in y\[k\+1\] = \.\.\. \+ e\[k\+1\]"):
        narmaxc.predict(narmaxc.parse("y[k+1] = u[k] + e[k] + 0.5*e[k-1]" + NOISE), U, Y)
    narmaxc.predict(narmaxc.parse("y[k+1] = u[k] + e[k+1] + 0.5*e[k]" + NOISE), U, Y)
