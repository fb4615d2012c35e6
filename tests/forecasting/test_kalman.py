"""On a linear model the filter is the Kalman filter, which statsmodels has too."""

import numpy as np
import pytest

import narmaxc
from tests.forecasting.plants import ARMAX, SENSORS, SIGMA, A, B, C, armax_run, sensors_run
from tests.support import need_module

ROWS = 60
CLOSE = {"rtol": 0, "atol": 1e-8}


def kalman(y, first_state, **matrices):
    """Each row's mean and std, given the rows before it. Only its own noise is unknown of the first."""
    module = need_module("statsmodels.tsa.statespace.kalman_filter")
    model = module.KalmanFilter(y.shape[1], len(first_state), k_posdef=1, tolerance=0)
    model.bind(y.copy())
    for name, matrix in matrices.items():
        model[name] = np.array(matrix, float)
    noise = model["selection"] @ model["state_cov"] @ model["selection"].T
    model.initialize_known(np.array(first_state, float), noise)
    result, design = model.filter(), model["design"]
    covariances = np.einsum("ij,jkt,ik->ti", design, result.predicted_state_cov[..., :-1], design)
    mean = (design @ result.predicted_state[:, :-1]).T + model["obs_intercept"]
    return mean, np.sqrt(covariances + np.diag(model["obs_cov"]))


def armax_by_kalman(u, y):
    """After one row of warm-up. The state is y[k] and C e[k]."""
    matrices = {"transition": [[A, 1], [0, 0]], "selection": [[1], [C]], "state_cov": [[SIGMA**2]]}
    matrices |= {"design": [[1, 0]], "state_intercept": [B * u[1:], 0 * u[1:]]}
    return np.squeeze(kalman(y[1:, None], [A * y[0] + B * u[0], 0], **matrices))


def sensors_by_kalman(u, y):
    """From rest."""
    matrices = {"transition": [[0.9]], "selection": [[1]], "state_cov": [[0.01]], "design": [[1], [1], [2]]}
    matrices |= {"obs_intercept": [0, 0, 300], "obs_cov": np.diag([0, 0.09, 0.25])}
    return kalman(y, [u[0]], state_intercept=[np.roll(u, -1)], **matrices)


def with_gaps(y):
    return np.where(np.random.default_rng(1).random(y.shape) < 0.25, np.nan, y)


def until(y, row):
    """With no measurement after that row."""
    kept = y.copy()
    kept[max(row + 1, 0) :] = np.nan
    return kept


def test_an_armax_forecast_with_gaps():
    u, y = armax_run(ROWS)
    y[1:] = with_gaps(y[1:])
    result = narmaxc.forecast(ARMAX, u, y[:45])
    np.testing.assert_allclose([result.mean[1:], result.std[1:]], armax_by_kalman(u, until(y, 44)), **CLOSE)


def test_an_unmeasured_state_behind_two_sensors_with_gaps():
    u, y = sensors_run(ROWS)
    y, y[:, 0] = with_gaps(y), np.nan
    result = narmaxc.forecast(SENSORS, u, {"z": y[:45, 2], "y": y[:45, 1]}, 0)
    np.testing.assert_allclose([result.mean, result.std], sensors_by_kalman(u, until(y, 44)), **CLOSE)


@pytest.mark.parametrize("steps", [1, 2, 7])
def test_predictions_and_scores_some_steps_ahead(steps):
    u, y = armax_run(ROWS)
    y[1:] = with_gaps(y[1:])
    rows = range(1, ROWS)
    mean, std = np.transpose([armax_by_kalman(u, until(y, max(k - steps, 0)))[:, k - 1] for k in rows])
    np.testing.assert_allclose(narmaxc.predict(ARMAX, u, y, steps=steps), [y[0], *mean], **CLOSE)

    errors, std = (y[1:] - mean)[steps - 1 :], std[steps - 1 :]
    scores = narmaxc.validate(ARMAX, u, y, steps=steps).outputs["y"]
    assert scores.steps_rmse == pytest.approx(np.sqrt(np.nanmean(errors**2)), abs=1e-8)
    assert scores.steps_coverage == pytest.approx(
        np.sum(abs(errors) < 1.96 * std) / np.isfinite(errors).sum()
    )


def test_an_unmeasured_state_some_steps_ahead():
    u, y = sensors_run(30)
    y, y[:, 0] = with_gaps(y), np.nan
    expected = [sensors_by_kalman(u, until(y, k - 4))[0][k] for k in range(30)]
    np.testing.assert_allclose(narmaxc.predict(SENSORS, u, y, warmup=0, steps=4), expected, **CLOSE)
