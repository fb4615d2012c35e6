"""`fit` finds what SciPy finds for a loop that is written by hand."""

import numpy as np
import pytest
from scipy.signal import lfilter

import narmaxc
from tests.fitting.truths import assert_minimum, first_order, minimum, noisy, rms, run, values

HIDDEN = "param a = 0.5\nparam b = 1\nx[k] = a*x[k-1] + b*u[k-1]\ny[k] = x[k-1]"


def by_hand(*experiments, **options):
    def residuals(*theta):
        return np.concatenate([y - run(u, y[0], *theta) for u, y in experiments])

    return minimum(residuals, [0.5, 1, 0], **options)


def test_with_no_rows_held_out_it_is_the_least_squares_fit():
    u, y = noisy(300, 0, process=0.1)
    result = narmaxc.fit(first_order(), u, y, holdout=0)
    assert_minimum(result, by_hand((u, y)))
    assert result.stopped == "converged" and result.after.held_out == {}
    assert result.before.fitted["y"] == pytest.approx(rms((y - run(u, y[0], 0.5, 1))[1:]))


@pytest.mark.parametrize("start", [0.5, 0.7])
def test_a_bound_holds_and_the_others_make_up_for_it(start):
    u, y = noisy(300, 0, sensor=0.1)
    result = narmaxc.fit(first_order(start, bounds="in [0, 0.7]"), u, y, holdout=0)
    assert_minimum(result, [0.7, *minimum(lambda b, c: y - run(u, y[0], 0.7, b, c), [1, 0])])
    assert result.on_bounds == ("a",) and np.isnan(result.stderr["a"])


def test_every_parameter_may_end_on_a_bound():
    result = narmaxc.fit(first_order(0.1, bounds="in [0, 0.2]"), *noisy(100, 0), free=["a"], holdout=0)
    assert result.params == {"a": 0.2} and result.on_bounds == ("a",)


def test_experiments_as_lists_with_nan_rows_and_with_sizes():
    (u1, y1), (u2, y2) = noisy(200, 1, sensor=0.1), noisy(90, 2, sensor=0.1)
    y2 = y2 + 5 * 0.8 ** np.arange(90)
    expected, model = by_hand((u1, y1), (u2, y2)), first_order()
    assert_minimum(narmaxc.fit(model, [u1, u2], [y1, y2], holdout=0), expected)
    assert_minimum(narmaxc.fit(model, np.r_[u1, np.nan, u2], np.r_[y1, np.nan, y2], holdout=0), expected)
    assert_minimum(
        narmaxc.fit(model, np.r_[u1, u2], np.r_[y1, y2], holdout=0, session_sizes=[200, 90]), expected
    )


def test_missing_measurements_also_in_the_warm_up():
    u, y = noisy(400, 3, sensor=0.1)
    y[3:][np.random.default_rng(0).random(397) < 0.5] = y[:2] = np.nan
    assert_minimum(narmaxc.fit(first_order(), u, y, holdout=0), by_hand((u[2:], y[2:])))


def test_the_last_quarter_of_each_experiment_is_scored_though_it_starts_in_a_gap():
    experiments = [noisy(400, 4, process=0.1), noisy(200, 5, process=0.1)]
    experiments[0][1][295:310] = np.nan
    result = narmaxc.fit(first_order(), *map(list, zip(*experiments, strict=True)))
    first, second = (y - run(u, y[0], *values(result)) for u, y in experiments)
    assert result.after.fitted["y"] == pytest.approx(rms(np.r_[first[1:300], second[1:150]]))
    assert result.after.held_out["y"] == pytest.approx(rms(np.r_[first[300:], second[150:]]))


def test_slow_poles_about_a_large_offset():
    u, w = np.random.default_rng(0).normal(size=(2, 5000))
    y = run(u, 1e6, 0.9995, 0.01, 500) + 0.01 * w
    result = narmaxc.fit(first_order(0.999, 0.02, 1000), u, y, holdout=0)
    a, b, c = minimum(lambda *theta: y - 1e6 - run(u, y[0] - 1e6, *theta), [0.9995, 0.01, 0])
    assert_minimum(result, [a, b, c + 1e6 * (1 - a)])


def test_a_model_with_no_input():
    y = run(np.zeros(60), 5, 0.9, 0, 0.2) + 0.02 * np.random.default_rng(0).normal(size=60)
    result = narmaxc.fit(narmaxc.parse("y[k] = 0.5*y[k-1] + 1"), 60, y, holdout=0)
    assert_minimum(result, minimum(lambda a, c: y - run(0 * y, y[0], a, 0, c), [0.5, 1]))


class TestTwoOutputs:
    """They share their pole, and disagree about it."""

    model = narmaxc.parse("param a = 0.5\ny[k] = a*y[k-1] + 0.4*u[k-1]\nz[k] = a*z[k-1] + 4e5*u[k-1]")
    u = np.random.default_rng(0).normal(size=400)
    y = np.c_[run(u, 0, 0.8, 0.4), run(u, 0, 0.6, 4e5)]

    def test_each_counts_in_units_of_its_own_spread(self):
        def residuals(a):
            return np.ravel((self.y - np.outer(run(self.u, 0, a, 0.4), [1, 1e6])) / self.y.std(axis=0))

        result = narmaxc.fit(self.model, self.u, self.y, holdout=0)
        assert result.params["a"] == pytest.approx(minimum(residuals, [0.5])[0], abs=1e-4)
        assert 0.65 < result.params["a"] < 0.78

    def test_the_held_out_rows_never_influence_the_steps(self):
        # Both hold-outs want a pole beyond the fitted rows' own, so both keep the last iterate.
        fitted = []
        for pole in (0.85, 0.97):
            y = np.r_[self.y[:300], np.outer(run(self.u, 0, pole, 0.4), [1, 1e6])[300:]]
            fitted.append(narmaxc.fit(self.model, self.u, y))
        assert fitted[0].iterations == fitted[1].iterations > 2
        assert fitted[0].params == fitted[1].params != {"a": 0.5}


def test_each_experiments_unmeasured_start_is_fitted():
    u, w = np.random.default_rng(0).normal(size=(2, 2, 80))

    def sensor(a, b, *firsts):
        return np.array([run(own, first, a, b)[:-1] for own, first in zip(u, firsts, strict=True)])

    y = np.c_[[0, 0], sensor(0.9, 0.4, 3, -2)] + 0.05 * w
    tables = [np.c_[np.full(80, np.nan), own] for own in y]
    result = narmaxc.fit(narmaxc.parse(HIDDEN), list(u), tables, holdout=0)
    expected = minimum(lambda *theta: np.ravel(y[:, 1:] - sensor(*theta)), [0.5, 1, 0, 0])
    assert_minimum(result, expected[:2])
    np.testing.assert_allclose([start[0, 0] for start in result.y0], expected[2:], atol=1e-3)


def test_lagged_noise_counts_by_its_mean():
    text = "param b = 1\nparam c = 0\ny[k] = b*u[k] + c*e[k-1]^2 + e[k]\ne ~ Moments(0, 0.25, 0, 0.1875)"
    u, e = np.random.default_rng(0).normal(size=(2, 3000))
    y = 2 * u + 0.8 * (0.5 * np.roll(e, 1)) ** 2 + 0.5 * e
    result = narmaxc.fit(narmaxc.parse(text), u, y, holdout=0)
    # The noise of the given row counts as 0.
    assert_minimum(result, np.linalg.lstsq(np.c_[u, 0.25 * (np.arange(3000) > 1)][1:], y[1:], rcond=None)[0])


class TestPredictionError:
    armax = narmaxc.parse(
        "param a = 0.5\nparam b = 1\nparam c = 0\n"
        "y[k] = a*y[k-1] + b*u[k-1] + c*e[k-1] + e[k]\ne ~ Normal(0, 1)"
    )

    def test_arx_is_linear_least_squares(self):
        u, y = noisy(400, 0, process=0.1)
        result = narmaxc.fit(self.armax, u, y, "prediction", free=["a", "b"], holdout=0)
        expected, (squares,), *_ = np.linalg.lstsq(np.c_[y, u][:-1], y[1:], rcond=None)
        assert_minimum(result, expected)
        assert result.noise["e"].after == pytest.approx(np.sqrt(squares / 399), rel=1e-3)

    @pytest.mark.parametrize("missing", [0, 0.1])
    def test_armax_is_consistent_and_says_what_gaps_cost(self, missing):
        u, e, draws = np.random.default_rng(0).normal(size=(3, 5000))
        y = run(u, 0, 0.8, 0.4, e=lfilter([0.3, 0.18], [1], e))
        y[1:][draws[1:] < np.quantile(draws, missing)] = np.nan
        result = narmaxc.fit(self.armax, u, y, "prediction", holdout=0)
        np.testing.assert_allclose(values(result)[:2], [0.8, 0.4], rtol=0.02)
        assert result.params["c"] == pytest.approx(0.6, abs=0.15 if missing else 0.03)
        assert any("lagged noise come out too small" in note for note in result.notes) == bool(missing)
        assert result.noise["e"].after == pytest.approx(0.3, rel=0.06)
        errors = y - narmaxc.predict(result.model, u, y)
        assert result.after.fitted["y"] == pytest.approx(rms(errors[1:]), rel=1e-9)
        assert result.coverage["y"] == pytest.approx(0.95, abs=0.03)

    def test_an_unmeasured_state_is_taken_from_its_sensor(self):
        text = (
            "param a = 0.5\nparam b = 1\nx[k] = a*x[k-1] + b*u[k-1] + e[k]\ny[k] = 2*x[k]\ne ~ Normal(0, 1)"
        )
        u, e = np.random.default_rng(0).normal(size=(2, 400))
        x = run(u, 1, 0.8, 0.4, e=0.1 * e)
        result = narmaxc.fit(narmaxc.parse(text), u, np.c_[np.nan * x, 2 * x], "prediction", holdout=0)
        expected = np.linalg.lstsq(np.c_[x, u][:-1], x[1:], rcond=None)[0]
        np.testing.assert_allclose(values(result), expected, atol=1e-3)
        assert result.noise["e"].after == pytest.approx(0.1, rel=0.1)
