"""`forecast`, and `steps` in `predict` and `validate`."""

import numpy as np
import pytest

import narmaxc
from narmaxc import DivergenceError, NarmaxError, NarmaxWarning, forecast, predict, validate
from narmaxc._analysis import starts
from tests.forecasting.plants import ARMAX, SENSORS, SIGMA, A, B, C, armax_run, sensors_run
from tests.support import need_module

U, Y = armax_run(200)
SMALL = {"_MOST_VALUES": 12, "_MOST_DELAY": 6}


@pytest.fixture
def small_pieces(monkeypatch):
    """Call it, and the data is taken 31 rows at a time."""
    return lambda: [monkeypatch.setattr(starts, name, size) for name, size in SMALL.items()]


def test_an_armax_forecast_is_the_one_derived_by_hand():
    result = forecast(ARMAX, [1, 0, 2, 0, 0, 0], [1, 1.5, 1.1])
    # Row 1 is 0.8*1 + 0.5*1 = 1.3, so e[1] = 0.2. Row 2 is 0.8*1.5 + 0.6*0.2 = 1.32, so e[2] = -0.22.
    # Row 3 is 0.8*1.1 + 0.5*2 - 0.6*0.22 = 1.748, and from there no noise is known.
    np.testing.assert_allclose(result.mean, [1, 1.3, 1.32, 1.748, 1.748 * 0.8, 1.748 * 0.64], rtol=1e-12)
    # The response to one noise is 1, 1.4, 1.12.
    np.testing.assert_allclose(result.std, 0.2 * np.sqrt([0, 1, 1, 1, 2.96, 4.2144]), rtol=1e-12)
    assert result.innovation_rms == {"y": pytest.approx(np.sqrt((1 + 1.1**2) / 2))}
    assert "3 steps past the measurements" in str(result) and "y: 1.11872" in str(result)


def test_two_steps_ahead_is_one_more_step_without_noise():
    one = predict(ARMAX, U, Y, params={"a": 0.7})
    two = predict(ARMAX, U, Y, params={"a": 0.7}, steps=2)
    np.testing.assert_allclose(predict(ARMAX, U, Y, params={"a": 0.7}, steps=1), one, atol=1e-12)
    np.testing.assert_allclose(two, [*one[:2], *(0.7 * one + B * U)[1:-1]], atol=1e-12)


@pytest.mark.parametrize("steps", [199, 200, 5000])
def test_more_steps_than_rows_are_a_free_run(steps):
    free = [Y[0]]
    for u in U[:-1]:
        free.append(A * free[-1] + B * u)
    np.testing.assert_allclose(predict(ARMAX, U, Y, steps=steps), free, atol=1e-12)


def test_experiments_are_kept_apart():
    first, second = forecast(ARMAX, U[:80], Y[:70]), forecast(ARMAX, U[80:], Y[80:190])
    both = forecast(ARMAX, [U[:80], U[80:]], [Y[:70], Y[80:190]])
    np.testing.assert_equal([both.mean, both.std], [[first.mean, second.mean], [first.std, second.std]])
    y = np.where(np.arange(190) // 10 == 7, np.nan, Y[:190])
    joined = forecast(ARMAX, U, y, session_sizes=[80, 120])
    np.testing.assert_array_equal(joined.mean, np.concatenate(both.mean))
    ahead = predict(ARMAX, [U[:80], U[80:]], [Y[:80], Y[80:]], steps=3)
    np.testing.assert_array_equal(ahead[1], predict(ARMAX, U[80:], Y[80:], steps=3))


def test_an_experiment_with_no_start_is_left_out():
    with pytest.warns(NarmaxWarning, match="experiment 1 ends within the warm-up"):
        result = forecast(ARMAX, [U[:5], U], [Y[:1], Y], 2)
    assert np.isnan(result.mean[0]).all() and np.isfinite(result.mean[1]).all()


@pytest.mark.parametrize("steps", [1, 5, 70])
def test_pieces_change_nothing(steps, small_pieces):
    whole = forecast(ARMAX, U, Y[:120]), validate(ARMAX, U, Y, steps=steps).outputs["y"]
    small_pieces()
    parts = forecast(ARMAX, U, Y[:120]), validate(ARMAX, U, Y, steps=steps).outputs["y"]
    np.testing.assert_array_equal([parts[0].mean, parts[0].std], [whole[0].mean, whole[0].std])
    assert str(parts[0]) == str(whole[0])
    assert parts[1].steps_coverage == pytest.approx(whole[1].steps_coverage)
    errors = (predict(ARMAX, U, Y, steps=steps) - Y)[steps:]
    assert parts[1].steps_rmse == pytest.approx(np.sqrt(np.mean(errors**2)))


def test_the_filter_beats_the_plain_prediction_of_an_unmeasured_state():
    u, y = sensors_run(2000)
    result = validate(SENSORS, u, {"y": y[:, 1]}, steps=1)
    scores = result.outputs["y"]
    assert scores.steps_rmse < 0.85 * scores.one_step_rmse and 0.93 < scores.steps_coverage < 0.97
    assert "1-step prediction by the filter" in str(result) and "steps=1" in " ".join(result.notes)


class TestWarmUp:
    def test_it_may_be_all_of_the_measurements(self):
        result = forecast(ARMAX, U[:3], Y[:1])
        assert result.mean[1] == pytest.approx(A * Y[0] + B * U[0])
        assert result.std[2] == pytest.approx(SIGMA * np.hypot(1, A + C))

    def test_a_gap_in_it_makes_it_longer(self):
        with pytest.warns(NarmaxWarning, match="missing in the warm-up"):
            result = forecast(ARMAX, U, [np.nan, *Y[1:]])
        np.testing.assert_allclose(result.mean[1:], forecast(ARMAX, U[1:], Y[1:]).mean, atol=1e-12)

    def test_it_may_grow_to_the_last_measurement(self):
        with pytest.warns(NarmaxWarning, match="missing in the warm-up"):
            result = forecast(ARMAX, np.zeros(5), [np.nan, np.nan, np.nan, 2])
        assert result.mean[4] == pytest.approx(2 * A) and result.std[4] == pytest.approx(SIGMA)

    def test_too_few_measurements_are_refused(self):
        with pytest.raises(NarmaxError, match="takes 5 measured rows, but the data has 3"):
            forecast(ARMAX, U, Y[:3], 5)
        with pytest.raises(NarmaxError, match="starts from rest"):
            forecast(ARMAX, U, [])
        assert forecast(ARMAX, [2, 0], [], 0).mean.tolist() == [0, 2 * B]


class TestTheBandIsDoubted:
    @pytest.mark.parametrize(("factor", "word"), [(3, "narrow"), (0.3, "wide")])
    def test_if_the_noise_is_of_another_size(self, factor, word):
        u, y = armax_run(200, sigma=factor * SIGMA)
        with pytest.warns(NarmaxWarning, match=f"band of y is too {word}"):
            result = forecast(ARMAX, u, y)
        assert result.innovation_rms["y"] == pytest.approx(factor, rel=0.1) and word in result.notes[0]
        assert any(
            "5-step prediction of y holds" in note for note in validate(ARMAX, u, y, steps=5).notes
        ) == (factor > 1)

    def test_if_the_plant_has_just_changed(self):
        u, y = armax_run(5000)
        y[-20:] += 8
        with pytest.warns(NarmaxWarning, match="last 50 measurements of y"):
            forecast(ARMAX, u, y)

    def test_never_for_short_records_of_the_true_plant(self):
        assert not any(forecast(ARMAX, *armax_run(2 + seed, seed)).notes for seed in range(60))

    def test_if_the_model_has_no_noise(self):
        with pytest.warns(NarmaxWarning, match="no noise, so the band has no width"):
            result = forecast(narmaxc.parse("y[k] = 0.5*y[k-1]"), 4, [1, 8])
        assert result.mean.tolist() == [1, 0.5, 4, 2] and not result.std.any()

    def test_if_no_noise_reaches_an_output(self):
        model = narmaxc.parse("x[k] = 0.5*x[k-1] + 1; y[k] = x[k] + e[k]; e ~ Normal(0, 1)")
        assert "unmeasured x" in forecast(model, 9, {"y": [2, 3, 1, 2]}).notes[0]
        with pytest.warns(NarmaxWarning, match="band of x has no width .* off by 1 "):
            forecast(model, 9, [[2, 2], [3, 3]])

    @pytest.mark.parametrize(("method", "notes"), [("noise-free", 1), ("gaussian", 0)])
    def test_if_the_model_was_fitted_for_another_method(self, method, notes):
        text = f"# Fitted for --method {method}.\ny[k] = 0.1*y[k-1]^2 + e[k]; e ~ Normal(0, {1 + notes})"
        assert len(forecast(narmaxc.parse(text), 3, [1]).notes) == notes


@pytest.mark.parametrize(
    ("u", "y", "message"),
    [
        (U, [1, np.inf], "y is infinite.* at sample 1"),
        ([1, np.nan], [1, 1], "u is NaN at sample 1"),
        (U[:5], Y, "y has 200 samples, but u has only 5"),
        ([U, U], Y, "u has 2 experiments, but y has 1"),
    ],
)
def test_bad_data_is_refused(u, y, message):
    with pytest.raises(NarmaxError, match=message):
        forecast(ARMAX, u, y)


def test_rows_with_no_input_are_said_to_have_no_forecast():
    with pytest.warns(NarmaxWarning, match="u is NaN in its last 2 rows"):
        assert np.isnan(forecast(ARMAX, [*U, np.nan, np.nan], Y).mean[-2:]).all()


@pytest.mark.parametrize("function", [predict, validate])
def test_bad_steps_are_refused(function):
    for steps in (0, -1, 2.5, "3", True):
        with pytest.raises(NarmaxError, match="steps must be a whole number of 1 or more"):
            function(ARMAX, U, Y, steps=steps)
    with pytest.raises(NarmaxError, match="over the limit of 1,000,000,000 steps"):
        function(ARMAX, np.zeros(100_000), np.zeros(100_000), steps=50_000)


def test_validate_says_when_no_row_is_so_far_ahead():
    result = validate(ARMAX, U, Y, steps=200)
    assert np.isnan(result.outputs["y"].steps_rmse) and "end too soon" in result.notes[-1]


def test_divergence_names_the_sample_and_keeps_the_rows_before_it(small_pieces):
    small_pieces()
    with pytest.raises(DivergenceError, match=r"at sample \d+ of experiment 2") as caught:
        forecast(ARMAX, [U[:9], U], [Y[:9], Y[:50]], params={"a": 100})
    index = caught.value.index
    with pytest.warns(NarmaxWarning, match="too narrow"):
        np.testing.assert_array_equal(
            caught.value.outputs, forecast(ARMAX, U[:index], Y[:50], params={"a": 100}).mean
        )


def test_a_term_that_leaves_its_domain_is_named():
    model = narmaxc.parse("y[k] = 0.5*y[k-1] + sqrt(u[k]) + e[k]; e ~ Normal(0, 1)")
    u = np.where(np.arange(20) == 12, -1.0, 1.0)
    with pytest.raises(DivergenceError, match=r"sqrt\(u\[k\]\)") as caught:
        predict(model, u, np.ones(20), steps=4)
    assert caught.value.index == len(caught.value.outputs) == 12


def test_the_picture_of_a_long_record_shows_where_the_measurements_end(small_pieces):
    figure = need_module("matplotlib.figure").Figure()
    u, y = armax_run(1000)
    small_pieces()
    result, axes = forecast(ARMAX, u, y[:960]), figure.subplots()
    assert result.plot(axes) is figure
    lines = {line.get_label(): line.get_xydata() for line in axes.lines}
    np.testing.assert_array_equal(lines["forecast"].T, [range(860, 1000), result.mean[860:]])
    np.testing.assert_array_equal(lines["measured"][:, 1], [*y[860:960], *[np.nan] * 40])
    assert len(result.plot().axes) == 4
    need_module("matplotlib.pyplot").close("all")
