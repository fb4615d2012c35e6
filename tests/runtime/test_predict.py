"""The one-step prediction recovers the noise that made the data."""

import numpy as np
import pytest

import narmaxc

RANDOM = np.random.default_rng(0)


@pytest.mark.parametrize("compiler", [None, "no-such-cc"])
def test_residuals_are_fed_back_as_lagged_noise(monkeypatch, compiler):
    if compiler:
        monkeypatch.setenv("CC", compiler)
    model = narmaxc.parse(
        "y[k] = 0.5*y[k-1] + u[k] + 0.3*u[k-1]*e[k-2] + 0.2*e[k-1]^2 + 2*e[k]\ne ~ Normal(0.1, 0.2)"
    )
    u, e, y = RANDOM.normal(size=60), np.r_[0.1, 0.1, RANDOM.normal(0.1, 0.2, 58)], np.ones(60)
    for k in range(2, 60):
        y[k] = 0.5 * y[k - 1] + u[k] + 0.3 * u[k - 1] * e[k - 2] + 0.2 * e[k - 1] ** 2 + 2 * e[k]
    np.testing.assert_allclose(y - narmaxc.predict(model, u, y), np.r_[0, 0, 2 * (e[2:] - 0.1)], atol=1e-12)


def test_coupled_noises_are_solved_for_in_turn():
    model = narmaxc.parse("y[k] = w[k-1] + e[k]\nz[k] = e[k] + w[k]\ne ~ Normal(0, 1)\nw ~ Normal(0, 1)")
    e, w = np.c_[[0, 0], RANDOM.normal(size=(2, 9))]
    measured = np.column_stack([np.r_[0, w[:-1]] + e, e + w])
    np.testing.assert_allclose(narmaxc.predict(model, None, measured)[1:, 0], w[:-1], atol=1e-12)


def test_noise_that_no_measurement_reveals_is_averaged_with_a_warning():
    model = narmaxc.parse("y[k] = e[k-1]^2 + e[k]^3\ne ~ Normal(0, 2)")
    with pytest.warns(narmaxc.NarmaxWarning, match="averages"):
        np.testing.assert_array_equal(narmaxc.predict(model, None, [1, 2, 3]), [1, 4, 4])


@pytest.mark.parametrize(
    ("u", "y", "message"), [([1, 2], [1, 2, 3], "u has 2 samples"), ([1], [1], "leaves none")]
)
def test_data_that_does_not_fit_is_refused(u, y, message):
    with pytest.raises(narmaxc.NarmaxError, match=message):
        narmaxc.predict(narmaxc.parse("y[k] = u[k-1]"), u, y)


def test_the_noise_of_the_warm_up_is_at_its_mean():
    model = narmaxc.parse("y[k] = e[k] + 0.9*e[k-1]\ne ~ Normal(10, 0.1)")
    np.testing.assert_allclose(narmaxc.predict(model, None, np.full(6, 19.0)), 19)


def test_noise_with_a_gain_of_zero_stays_at_its_mean():
    model = narmaxc.parse("y[k] = u[k]*e[k] + 0.5*e[k-1]\ne ~ Normal(0, 1)")
    np.testing.assert_array_equal(narmaxc.predict(model, [1, 2, 0, 1], [0, 8, 5, 1]), [0, 0, 2, 0])
