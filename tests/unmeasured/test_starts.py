"""A state that no sensor shows is fitted to the first rows."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import narmaxc
from narmaxc._analysis.starts import Starts
from narmaxc._data.pieces import Piece
from tests.unmeasured.plants import COMPANION, SLOW, STATE_SPACE, in_python, inputs, slow_run


def start_of(model, u, y, warmup=None, params=None):
    measured = np.full((len(u), len(model.outputs)), np.nan)
    measured[:, model.outputs.index("y")] = y
    starts = Starts(model, warmup, params)
    return starts.of(Piece(u[:, None], measured)), list(starts.notes())


def test_y0_finds_the_state_of_a_slow_plant_far_from_rest():
    u = inputs(200)
    truth = slow_run(u)
    assert_allclose(in_python(SLOW).simulate(u, {"y": truth[:8, 2]}), truth, rtol=1e-7)


def test_a_long_y0_serves_where_a_state_is_unstable_by_itself():
    simulator, u = in_python(COMPANION), inputs(300)
    truth = simulator.simulate(u, [[20.0, 15.0]])
    assert_allclose(simulator.simulate(u, {"a": truth[:250, 0]}), truth, atol=1e-7)


def test_a_state_behind_a_root_is_found_though_rest_has_no_slope():
    tanks = in_python(
        "param drain = 0.1; upper[k] = upper[k-1] - drain*sqrt(max(upper[k-1], 0.001)) + 0.2*u[k-1]^2\n"
        "y[k] = y[k-1] + 0.1*sqrt(max(upper[k-1], 0.001)) - 0.1*sqrt(max(y[k-1], 0.001))"
    )
    u, params = inputs(40), {"drain": 0.2}
    truth = tanks.simulate(u, [[7.0, 3.0]], params)
    assert_allclose(tanks.simulate(u, {"y": truth[:5, 1]}, params), truth, rtol=1e-6)


def test_a_quantiser_that_is_filled_in_jumps_where_the_simulators_does():
    simulator = in_python("v[k] = floor(u[k]/0.01); y[k] = v[k-1]")
    assert simulator.simulate([0.29, 0.0], {"y": [0.0]})[1, 1] == 29


def test_each_run_of_a_batch_is_filled_in_from_its_own_inputs_and_parameters():
    simulator = in_python("param c = 1; x[k] = x[k-1]; y[k] = c*x[k] + u[k]")
    runs = simulator.simulate_batch([[1.0, 0.0], [3.0, 0.0]], {"y": [7.0]}, {"c": [2.0, 4.0]})
    assert runs[:, 1, 0].tolist() == [3.0, 1.0]
    assert simulator.simulate_batch([1.0, 0.0], [{"y": [2.0]}, {"y": [5.0]}])[:, 1, 0].tolist() == [1.0, 4.0]


def test_states_that_the_noise_hides_are_not_fitted_to_it():
    lags = zip("abc", (0.99, 0.991, 0.992), strict=True)
    text = "; ".join(f"{x}[k] = {pole}*{x}[k-1] + 0.1*u[k-1]" for x, pole in lags)
    model, u = narmaxc.parse(text + "; y[k] = a[k] + b[k] + c[k] + e[k]; e ~ Normal(0, 0.05)"), inputs(300)
    truth = in_python(model).simulate(u)
    start, _ = start_of(model, u, truth[:, 3] + 0.05 * np.random.default_rng(3).normal(size=300))
    assert_allclose(start[:, :3], truth[: len(start), :3], atol=0.02)


def test_the_warm_up_averages_a_sensors_noise_where_the_state_would_keep_it():
    model = narmaxc.parse("x[k] = 0.9999*x[k-1] + 0.03 + u[k-1]; y[k] = x[k] + e[k]; e ~ Normal(0, 1)")
    u = inputs(100)
    x = in_python(model).simulate(u, [[280.0, 280.0]])[:, 0]
    start, _ = start_of(model, u, x + (-1.0) ** np.arange(100))
    assert len(start) == 21 and start[-1, 0] == pytest.approx(x[20], abs=0.1)


def test_the_default_warm_up_grows_only_as_far_as_is_needed():
    u = inputs(100)
    assert len(start_of(STATE_SPACE, u, u)[0]) == 1
    start, _ = start_of(narmaxc.parse("v[k] = u[k-2]^2; y[k] = v[k-2]"), u, np.roll(u, 4) ** 2)
    assert len(start) == 4 and start[2:, 0] == pytest.approx(u[:2] ** 2)


def test_a_warm_up_that_shows_nothing_takes_the_steady_state_and_says_so():
    start, notes = start_of(SLOW, np.zeros(9), np.full(9, 299.0), warmup=1)
    assert_allclose(start, [[300, 299, 299]], atol=0.1)
    assert "too short to show the start of a" in notes[0]


def test_a_start_that_is_too_large_or_not_finite_is_refused():
    with pytest.raises(narmaxc.NarmaxError, match="limit of 1,000 values"):
        start_of(narmaxc.parse("x[k] = 0.5*x[k-900] + u[k]; y[k] = x[k-1]"), inputs(2000), inputs(2000), 1500)
    with pytest.raises(narmaxc.NarmaxError, match=r"v is not measured.* at sample 1"):
        in_python("v[k] = sqrt(u[k]); y[k] = v[k-1]").simulate([1.0, -1.0, 1.0], {"y": [0.0, 1.0]})


@pytest.mark.parametrize("unit", [1e-8, 1e8])
def test_a_states_unit_does_not_matter(unit):
    states = f"a[k] = 0.99*a[k-1] + {unit}*u[k-1]; b[k] = 0.9*b[k-1] + u[k-1]"
    simulator, u = in_python(f"{states}; y[k] = a[k]/{unit} + b[k]"), inputs(50)
    truth = simulator.simulate(u, [[5 * unit, 3, 8]])
    assert_allclose(simulator.simulate(u, {"y": truth[:8, 2]}), truth, rtol=1e-6)


def test_rows_in_which_no_equation_applies_yet_leave_the_state_at_rest():
    simulator = in_python("x[k] = 0.5*x[k-3] + u[k-1]; y[k] = x[k-1]")
    assert simulator.simulate([2.0, 0.0, 0.0], {"y": [0.0]}).tolist() == [[0, 0], [2, 0], [0, 2]]


def test_a_fit_whose_errors_overflow_is_an_error_that_names_the_state():
    model = narmaxc.parse("x[k] = exp(x[k-1]) + u[k]; y[k] = x[k-1] + e[k]; e ~ Normal(0, 1)")
    with pytest.raises(narmaxc.NarmaxError, match="x is not measured, and its equation has no finite value"):
        narmaxc.compile(model, "noise-free", backend="python").simulate(np.ones(8), y0={"y": [2] * 8})
