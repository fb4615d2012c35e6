"""Starts that diverge, models that escape, and steps in ill-conditioned directions."""

import numpy as np
import pytest

import narmaxc

OSCILLATOR = """param a = {}; param b = {}; param c = {}; param d = {}
    y[k] = a*y[k-1] + b*y[k-2] + c*y[k-1]^3 + d*u[k-1]"""
TRUE = [1.5, -0.9, -0.02, 0.4]


def oscillations(u, a, b, c, d):
    y = np.zeros(len(u))
    for k in range(2, len(u)):
        y[k] = a * y[k - 1] + b * y[k - 2] + c * y[k - 1] ** 3 + d * u[k - 1]
    return y


@pytest.fixture(scope="module")
def record():
    random = np.random.default_rng(0)
    u = random.normal(0, 0.5, 1500)
    y = oscillations(u, *TRUE) + random.normal(0, 0.1, len(u))
    y[10:][random.random(len(u) - 10) < 0.05] = np.nan
    return u, y


@pytest.mark.parametrize("start", [(2.5, -0.9, 0, 0.4), (1.5, -0.9, 0.05, 0.4), (100, -30, 50, 1)])
def test_a_start_that_diverges_is_brought_home_through_segments(record, start):
    result = narmaxc.fit(narmaxc.parse(OSCILLATOR.format(*start)), *record)
    assert result.before.fitted == {"y": np.inf}
    assert result.stopped == "converged"
    np.testing.assert_allclose(list(result.params.values()), TRUE, atol=0.005)
    assert result.after.held_out["y"] == pytest.approx(0.1, rel=0.1)


def test_a_start_in_the_wrong_valley_is_too(record):
    result = narmaxc.fit(narmaxc.parse(OSCILLATOR.format(-1, -0.5, 0, 0.1)), *record)
    np.testing.assert_allclose(list(result.params.values()), TRUE, atol=0.005)


def test_a_run_that_no_values_within_the_bounds_can_save_is_reported(record):
    model = narmaxc.parse("param a = 3 in [2.5, 4]; param d = 1; y[k] = a*y[k-1] + d*u[k-1]")
    with pytest.warns(narmaxc.NarmaxWarning, match="still diverges"):
        result = narmaxc.fit(model, *record)
    assert (result.stopped, result.after.fitted) == ("diverges", {"y": np.inf})


def test_a_model_that_survives_a_larger_input_is_preferred():
    """The input is 2% short of the fold, beyond which the plant runs away."""
    text = "param a = 0.5; param b = 0.1; param c = 0.5; y[k] = a*y[k-1] + b*y[k-1]^2 + c*u[k-1]"
    random = np.random.default_rng(0)
    u, y = np.tile(np.repeat([0.0, 0.61, -0.61], 60), 6), np.zeros(1080)
    for k in range(1, len(u)):
        y[k] = 0.5 * y[k - 1] + 0.2 * y[k - 1] ** 2 + 0.5 * u[k - 1]
    result = narmaxc.fit(narmaxc.parse(text), u, y + random.normal(0, 0.1, len(u)))
    assert np.abs(narmaxc.compile(result.model).simulate(1.25 * u)).max() < 20
    assert result.after.held_out["y"] < 0.6 * result.before.held_out["y"]

    # With no noise the evidence is overwhelming, and the plant's own values are kept, with a note.
    exact = narmaxc.fit(narmaxc.parse(text), u, y)
    np.testing.assert_allclose(list(exact.params.values()), [0.5, 0.2, 0.5], rtol=1e-6)
    assert any("escapes" in note for note in exact.notes)


def test_slow_poles_about_a_large_offset_are_found_though_the_normal_equations_are_singular():
    random = np.random.default_rng(0)
    u = np.repeat(random.normal(size=30), 100)
    a, y = -np.poly([0.99, 0.98, 0.97])[1:], np.zeros(len(u))
    for k in range(3, len(u)):
        y[k] = a @ y[k - 3 : k][::-1] + 6e-6 * u[k - 1]
    start = -np.poly([0.985, 0.975, 0.96])[1:]
    text = f"y[k] = {1000 * (1 - start.sum())} + 1e-5*u[k-1]"
    text += "".join(f" + ({value})*y[k-{lag}]" for lag, value in enumerate(start, 1))
    result = narmaxc.fit(narmaxc.parse(text), u, 1000 + y, holdout=0)
    assert result.after.fitted["y"] < 1e-5 * result.before.fitted["y"]
    np.testing.assert_allclose([result.params[f"y[k-{lag}]"] for lag in (1, 2, 3)], a, atol=1e-5)


def test_a_noise_model_that_is_not_invertible_at_the_start_is_rescued_too():
    u, e = np.random.default_rng(0).normal(size=(2, 3000))
    y = np.zeros(len(u))
    for k in range(1, len(u)):
        y[k] = 0.7 * y[k - 1] + u[k - 1] + 0.3 * (e[k] + 0.5 * e[k - 1])
    model = narmaxc.parse("y[k] = 0.1*y[k-1] + u[k-1] + 3*e[k-1] + e[k]; e ~ Normal(0, 1)")
    result = narmaxc.fit(model, u, y, error="prediction")
    assert result.before.fitted == {"y": np.inf}
    np.testing.assert_allclose(list(result.params.values()), [0.7, 1, 0.5], atol=0.04)


def test_an_early_iterate_that_is_a_little_luckier_on_the_held_out_rows_is_not_kept():
    model = narmaxc.parse(OSCILLATOR.format(1.4, -0.85, 0, 0.3))
    for seed in range(8):
        u, noise = np.random.default_rng(seed).normal(0, 0.5, (2, 4000))
        result = narmaxc.fit(model, u, oscillations(u, *TRUE) + 0.2 * noise)
        assert result.kept_iteration == result.iterations
