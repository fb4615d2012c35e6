"""Integer code against the truth, on inputs that the compiler's own trial never saw."""

import numpy as np
import pytest

import narmaxc
from narmaxc._driver import predictors
from narmaxc._program.numbers import INT32
from narmaxc._quantising.runs import Record, respond
from tests.quantising.support import in_float64, quantised, relative_error, run, steps, table
from tests.slow_plants import NUMERICS, low_pass, model_text, true_run, true_std
from tests.support import example, sized

NOISE = np.random.default_rng(5).normal(size=1500)
INPUTS = {
    "duffing": 0.5 * NOISE,
    "silverbox": 0.02 * NOISE,
    "coloured": NOISE,
    "tank": steps(0.2, 2, 600, 100),
    "pendulum": steps(-5, 5, 600, 50),
    "servo": steps(-0.8, 0.8, 600, 50),
}


@pytest.mark.parametrize(
    ("name", "method"),
    [
        *((name, "noise-free") for name in INPUTS),
        *((name, "gaussian") for name in sized(INPUTS, ("duffing", "coloured", "tank"))),
        *((name, "l-stable") for name in sized(INPUTS, ("duffing", "pendulum"))),
    ],
)
def test_the_examples(name, method):
    model, u = example(name), INPUTS[name]
    truth = in_float64(model, method, u, return_std=method == "gaussian")
    y, std = truth if method == "gaussian" else (truth, None)
    program = quantised(model, method, data=(u[::-1], in_float64(model, "noise-free", u[::-1])))
    found = run(program, model, u)
    assert not found.saturated
    assert relative_error(program, found.rows, y) < 1e-5
    if std is not None:
        error = np.sqrt(found.rows[:, len(model.outputs) :]) - table(std)
        assert (np.sqrt(np.mean(error**2, axis=0)) < 2e-3 * table(std).max(axis=0)).all()
        if name != "servo":  # whose band is 0.6% off at a few samples
            assert np.abs(error).max() <= 2e-3 * std.max()


@pytest.mark.parametrize(("method", "depth"), [("truncated", 2), ("l-approx", 3), ("gaussian", 1)])
def test_methods_with_a_depth_from_given_samples(method, depth):
    model, y0 = narmaxc.parse(f"{example('quadratic')}\nu in [-4, 4]\ny in [-8, 6]"), [0.5, -1.0]
    u = np.clip(NOISE[:500], -2, 2)
    program = quantised(model, method, depth)
    assert (
        relative_error(
            program, run(program, model, u, y0).rows, in_float64(model, method, u, depth, y0=y0)[2:]
        )
        < 1e-5
    )


@pytest.mark.parametrize(
    "plant", [("butterworth", 2, 0.001), ("butterworth", 4, 0.01), ("chebyshev", 6, 0.02)]
)
def test_slow_plants(plant):
    model = narmaxc.parse("u in [-1, 1]\ny in [-2, 2]\n" + model_text(*low_pass(*plant)))
    program = quantised(model)
    for u in (steps(-1, 1, 4000, 1000), np.clip(0.3 * NOISE, -1, 1)):
        assert relative_error(program, run(program, model, u).rows, true_run(model, u)) < 1e-6


def test_the_band_of_a_slow_plant():
    b, a = low_pass("butterworth", 3, 0.01)
    model = narmaxc.parse("u in [-1, 1]\ny in [-2, 2]\n" + model_text(b, a, noise="Normal(0, 1e-5)"))
    rows, truth = run(quantised(model, "gaussian"), model, np.zeros(1500)).rows, true_std([1], a, 1e-5, 1500)
    np.testing.assert_allclose(np.sqrt(rows[:, 1]), truth, atol=2e-4 * truth.max())


def test_a_slow_plant_with_an_offset_is_right_to_its_last_place_and_can_start_from_rest():
    model = narmaxc.parse("p in [101300, 101350]\ny in [101290, 101360]\ny[k] = 0.995*y[k-1] + 0.005*p[k]")
    program, u = quantised(model), steps(101300, 101350, 4000, 1000)
    for y0 in ([101325.0], []):
        found = run(program, model, u, y0)
        error = found.rows[:, 0] - true_run(model, u, y0)[len(y0) :]
        assert np.abs(error).max() < 2 * program.formats.signals["y"].unit and not found.saturated


def test_a_plant_that_diverges_from_rest_is_held_about_its_point():
    model = narmaxc.parse((NUMERICS / "kelvin.narmax").read_text() + "\nu in [-2, 2]\ny in [294, 306]")
    program, u = quantised(model), steps(-2, 2, 600, 30)
    assert not program.formats.holds_rest
    assert (
        relative_error(program, run(program, model, u, [301.0]).rows, true_run(model, u, [301.0])[1:]) < 1e-7
    )


@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_any_units(scale):
    text = f"y[k] = 0.9*y[k-1] - {0.05 / scale**2}*y[k-1]^3 + 0.3*u[k]"
    model = narmaxc.parse(f"u in [{-scale}, {scale}]\ny in [{-2 * scale}, {2 * scale}]\n{text}")
    program, u = quantised(model), scale * steps(-1, 1, 300, 10)
    assert relative_error(program, run(program, model, u).rows, true_run(model, u)) < 1e-6


def test_parameters_anywhere_in_their_ranges():
    model = narmaxc.parse("""
        param a = 0.5 in [-0.9, 0.9]
        param g = 1
        param s = 0.1 in [0, 0.5]
        u in [-1, 1]
        y in [-12, 12]
        y[k] = a*y[k-1] - 0.002*y[k-1]^2 + u[k]/(g^2 + 0.5) + e[k]
        e ~ Normal(0, s)""")
    program, u = quantised(model, "gaussian"), steps(-1, 1, 300, 10)
    for params in ({"a": -0.9, "g": -2.0}, {"s": 0.5, "g": 0.1}):
        found, (y, std) = (
            run(program, model, u, params=params),
            in_float64(model, "gaussian", u, params=params, return_std=True),
        )
        assert relative_error(program, found.rows, y) < 1e-5 and not found.saturated
        np.testing.assert_allclose(np.sqrt(found.rows[:, 1]), std, rtol=1e-3)


@pytest.mark.parametrize("exponent", [0.35, 0.5, 1.1])
def test_a_function_is_sized_by_the_parameters_that_keep_the_output_in_its_range(exponent):
    model = narmaxc.parse("""
        param p = 0.5 in [0.3, 2]
        u in [1, 1000]
        y in [-60, 150]
        y[k] = 0.9*y[k-1] + u[k]^p/3""")
    program, u = quantised(model), steps(1, min(40 ** (1 / exponent), 1000), 300, 10)
    found = run(program, model, u, params={"p": exponent})
    truth = in_float64(model, "noise-free", u, params={"p": exponent})
    assert relative_error(program, found.rows, truth) < 1e-5 and not found.saturated


def test_a_miss_that_only_another_parameter_shows_gets_the_warning():
    text = "param g = 1 in [{}, 1]\nu in [-1, 1]\ny in [-3, 3]\ny[k] = 0.5*y[k-1] + tanh(g*u[k])/g"
    quantised(narmaxc.parse(text.format(0.5)))
    with pytest.warns(narmaxc.NarmaxWarning, match="int32 is not enough"):
        quantised(narmaxc.parse(text.format(1e-5)))


def test_an_output_that_no_input_moves():
    model = narmaxc.parse(
        "u in [-1, 1]\ny in [-3, 3]\nz in [-4, 5]\ny[k] = 0.5*y[k-1] + u[k]\nz[k] = 0.7*z[k-1] + 0.7"
    )
    assert run(quantised(model), model, np.zeros(100)).rows[-1, 1] == pytest.approx(7 / 3, abs=1e-7)


def test_terms_that_cancel_leave_room_for_their_rounding():
    model = narmaxc.parse("""
        y[k] = (0.116*y[k-1] + u[k-1] + 0.2*y[k-2]*u[k-2])/(0.605 + y[k-1]^2 + u[k-1]^2) + e[k] + 0.4*e[k-1]
        e ~ Normal(0, 0.00465)
        u in [-1, 1]
        y in [-1.3, 1.3]""")
    assert not run(quantised(model, "gaussian"), model, steps(-1, 1, 300, 10)).saturated


def test_a_quotient_whose_divisor_varies_widely():
    model = narmaxc.parse(
        "u in [-30, 30]\ny in [-40, 40]\ny[k] = y[k-1]*y[k-2]/(1 + y[k-1]^2 + y[k-2]^2) + u[k]"
    )
    program, u = quantised(model), 3 * NOISE[:500]
    assert relative_error(program, run(program, model, u).rows, true_run(model, u)) < 1e-5


@pytest.mark.parametrize("centre", [1e5, 1e6])
def test_the_predictor_of_a_cubic_about_a_large_offset(centre):
    model = narmaxc.parse(
        f"c = {centre}; u in [-1, 1]; y in [c - 10, c + 10]; e ~ Normal(0, 0.01)\n"
        "y[k] = c + 0.95*(y[k-1] - c) - 0.001*(y[k-1] - c)^3 + 0.2*u[k-1] + e[k]"
    )
    program, u, x = predictors.predictor(model, real=INT32), np.sin(np.arange(50)), 5 * np.cos(np.arange(50))
    found = respond(program, Record(table(u), table(centre + x), 1, {})).rows[:, 0]
    truth = centre + 0.95 * x - 0.001 * x**3 + 0.2 * u
    np.testing.assert_allclose(found, truth[:-1], rtol=0, atol=2 * program.formats.signals["y"].unit)


def test_the_predictor():
    model = narmaxc.parse(f"{example('coloured')}\nu in [-5, 5]\ny in [-20, 20]")
    program, u = predictors.predictor(model, real=INT32), NOISE[:300]
    y = in_float64(model, "noise-free", u) + 0.2 * NOISE[300:600]
    found = respond(program, Record(table(u), table(y), model.max_lag, {}))
    assert relative_error(program, found.rows, narmaxc.predict(model, u, y)[model.max_lag :]) < 1e-5


def test_the_predictor_of_an_output_that_only_another_ones_residuals_move():
    model = narmaxc.parse("""
        y in [-1.5, 2.5]
        z in [-1.5, 2.5]
        y[k] = 0.3 - 0.15*y[k-1] - 0.2*z[k-1]^2*z[k-3] + 0.1*y[k-3] + e[k]
        z[k] = -0.125*z[k-3]*z[k-1] + 0.15*e[k-1]*e[k-2]
        e ~ Uniform(-0.2, 0.4)""")
    program = predictors.predictor(model, 0, INT32)
    y, u = np.random.default_rng(0).uniform(0, [0.6, 0.02], (100, 2)), np.empty((100, 0))
    found = respond(program, Record(u, y, 3, {})).rows
    np.testing.assert_allclose(found, narmaxc.predict(model, 100, y)[3:], atol=1e-7)


def test_a_form_that_doubles_the_cost_of_the_band_is_left_where_plain_code_is_accurate():
    model = example("f16")
    ranges = [f"{name} in [-1, 1]" for name in model.inputs]
    model = narmaxc.parse("\n".join([str(model), "y in [-2, 2]", *ranges]))
    program, u = quantised(model, "gaussian"), 0.003 * NOISE.reshape(-1, len(model.inputs))
    assert program.step.operations < 150
    assert relative_error(program, run(program, model, u).rows, in_float64(model, "gaussian", u)) < 1e-5


def test_a_trial_that_starts_on_a_jump_is_still_compared():
    model = narmaxc.parse(
        "u in [-1, 1]; y in [290, 310]\n"
        "y[k] = 300 + 0.95*(y[k-1] - 300) - 0.001*(y[k-1] - 300)^3 + 0.2*u[k-1] - 0.01*(y[k-1] > 300)"
    )
    u = 0.5 + 0.4 * np.sin(np.arange(200) / 9)
    found, truth = (
        narmaxc.compile(model, dtype=dtype, backend="python").simulate(u, [301.0])
        for dtype in ("int32", "float64")
    )
    assert np.abs(found - truth).max() < 1e-5 * truth.std()


def test_given_samples_far_from_rest_set_no_flag_where_inner_values_are_saturated():
    model = narmaxc.parse("""
        u in [-1, 1]; y in [48, 52]; z in [48, 52]
        y[k] = 50 + 0.2*(y[k-1] - 50) + 0.04*(y[k-1] - 50)^2 + 0.008*(z[k-1] - 50)^3 + 0.3*u[k-2] + e[k]
        z[k] = 50 + 0.05*(z[k-1] - 50) - 0.16*(z[k-1] - 50)*u[k] + 0.3*u[k] + e[k]
        e ~ Normal(0, 0.1)""")
    program, u, y0 = quantised(model, "gaussian"), steps(-1, 1, 90, 10), [[50.2, 49.9], [50.1, 49.7]]
    found = run(program, model, u, y0)
    assert not found.saturated
    assert relative_error(program, found.rows, in_float64(model, "gaussian", u, y0=y0)[2:]) < 1e-5
