"""A fit that would mislead says so."""

import numpy as np
import pytest

import narmaxc
from tests.fitting.first_order import START, free_run, measured

U, Y = measured()
MODEL = narmaxc.parse(START)


def notes(*arguments, **keywords):
    return " ".join(narmaxc.fit(*arguments, **keywords).notes)


def test_a_start_from_rest_that_is_far_from_the_measurements():
    u = U + 50
    assert "warm-up is shorter than the lags of y" in notes(MODEL, u, free_run(u, 100, 0.8, 0.4), warmup=0)
    assert "warm-up" not in notes(MODEL, u, free_run(u, 100, 0.8, 0.4))
    assert "warm-up" not in notes(MODEL, U, Y, warmup=0)


def test_a_model_that_lacks_the_offset_is_poor_and_does_not_escape():
    said = notes(MODEL, U, Y + 300, free="b")
    assert "mean of the measurements fits y better" in said and "input 25% larger" not in said


def test_an_iterate_that_is_kept_far_from_the_closest_fit():
    y = np.where(np.arange(400) < 300, Y, free_run(U, 0, 0.5, 1))  # the start suits the held-out rows
    assert "two standard errors from the closest fit, in a, b" in notes(MODEL, U, y)
    assert "closest fit" not in notes(MODEL, U, y, holdout=0) + notes(MODEL, *measured(seed=1))


def test_the_default_method_may_be_named_in_a_fit_by_prediction_error():
    result = narmaxc.fit(MODEL, U, Y, error="prediction", method="l-stable", depth=None)
    assert result.method is None and result.params == pytest.approx({"a": 0.8, "b": 0.4}, abs=0.02)


def test_the_hint_for_a_term_that_lacks_its_operating_point():
    with pytest.raises(narmaxc.NarmaxError, match=r"did you mean \(y\[k-1\] - 300\)\?"):
        narmaxc.fit(narmaxc.parse("y[k] = 0.5*(y[k-1] - 300) + 2*u[k-1]"), U, Y, free="y[k-1]")


def test_a_threshold_has_an_effect_but_no_slope():
    model = narmaxc.parse("param a = 0.5; param b = 1; y[k] = b*(u[k] > a)")
    assert "as a small change has no effect: a." in notes(model, U, 2.0 * (U > 0))
