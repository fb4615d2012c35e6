"""What a forecast starts from, and which rows of `u` and `y` it pairs."""

import math

import numpy as np
import pytest

import narmaxc
from narmaxc import NarmaxError, NarmaxWarning, forecast
from tests.forecasting.plants import ARMAX, SENSORS, armax_run, sensors_run
from tests.support import need_module

U, Y = armax_run(60)
DRIFT = narmaxc.parse(
    "param s = 0.001; x[k] = x[k-1] + w[k]; y[k] = x[k] + v[k]; w ~ Normal(0, s); v ~ Normal(0, 2)"
)


@pytest.mark.parametrize("rows", [60, 1200])
def test_a_start_that_is_not_forgotten_is_warned_of(rows):
    y = 50 + np.random.default_rng(0).normal(0, 2, rows)
    # The first measurement is off by the sensor's 2, and each Kalman update keeps 1 - gain of that.
    error, variance = 2.0, 1e-6
    for _ in range(rows - 1):
        kept = 4 / (4 + variance)
        error, variance = error * kept, variance * kept + 1e-6
    expected = f"sample {rows:,}, .* moves x by about {error:.2g}, which its std of {math.sqrt(variance):.2g}"
    with pytest.warns(NarmaxWarning, match=expected):
        forecast(DRIFT, rows + 5, {"y": y})


def test_a_start_that_is_forgotten_is_not():
    w, v = np.random.default_rng(0).normal(size=(2, 60))
    assert not forecast(DRIFT, 65, {"y": np.cumsum(w) + 2 * v}, params={"s": 1}).notes


@pytest.mark.parametrize("late", [30, 1100])
def test_a_late_sensor_does_not_hold_up_the_filter(late):
    u, y = sensors_run(1200)
    y[:, 0] = y[:late, 2] = np.nan
    result, alone = forecast(SENSORS, u, y), forecast(SENSORS, u, {"y": y[:, 1]})
    np.testing.assert_array_equal(result.mean[: late + 1], alone.mean[: late + 1])
    assert result.warmup == 1 and result.std[-1, 0] < 0.95 * alone.std[-1, 0]


def test_the_warmup_counts_the_rows_that_a_gap_added():
    with pytest.warns(NarmaxWarning, match="missing in the warm-up"):
        result = forecast(ARMAX, U, [np.nan] * 3 + list(Y[3:]))
    assert result.warmup == 4 == np.count_nonzero(result.std == 0)


def test_a_missing_planned_input_starts_no_experiment():
    with pytest.raises(NarmaxError, match="u is NaN at sample 50, which is to be forecast"):
        forecast(ARMAX, np.where(np.arange(60) == 50, np.nan, U), Y[:40], warmup=0)


@pytest.mark.parametrize("what", ["time", "index"])
def test_rows_that_pandas_would_pair_otherwise_are_warned_of(what):
    pd = need_module("pandas")
    index = pd.date_range("2024", periods=60, freq="h") if what == "time" else None
    frame = pd.DataFrame({"u": U, "y": Y}, index=index)
    assert not forecast(ARMAX, frame.u, frame.y[:40]).notes
    with pytest.warns(NarmaxWarning, match=f"row 39 .*the {what} of y differs"):
        forecast(ARMAX, frame.u, frame.y.iloc[[*range(39), 40]])


def test_the_time_of_y_is_checked_too():
    pd = need_module("pandas")
    times = pd.date_range("2024", periods=61, freq="h")
    with pytest.warns(NarmaxWarning, match="row 20: the time .* has a gap"):
        forecast(ARMAX, U, pd.Series(Y[:40], times.delete(20)[:40]))
    with pytest.warns(NarmaxWarning, match="row 0 .*the time of y differs"):
        forecast(ARMAX, pd.Series(U, times[1:]), pd.Series(Y, times[:-1]))
