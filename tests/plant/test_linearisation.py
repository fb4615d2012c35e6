"""Slopes, poles, time scales and gains, against closed forms and 50-digit arithmetic."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose
from scipy import signal

import narmaxc
from narmaxc._model.polynomial import Signal
from narmaxc._plant.linear import linearise
from narmaxc._plant.point import rest
from narmaxc._plant.steady import steady_states
from tests.random_models import model_texts, seeded
from tests.slow_plants import FAMILIES, NUMERICS, is_stable_as_typed, low_pass, model_text, true_run, true_std
from tests.support import crossed

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def about(text, **values):
    model = narmaxc.parse(text)
    return linearise(model, {**rest(model), **values})


def true_poles(a):
    with mpmath.workdps(50):
        roots = mpmath.polyroots([mpmath.mpf(c) for c in a], maxsteps=500, extraprec=300)
    return np.array([complex(root) for root in roots])


def true_peak(b, a, angles):
    with mpmath.workdps(40):
        b, a = ([mpmath.mpf(c) for c in reversed(taps)] for taps in (b, a))
        return float(max(abs(mpmath.polyval(b, q) / mpmath.polyval(a, q)) for q in map(mpmath.expj, angles)))


def assert_same_poles(found, expected, tolerance):
    assert len(found) == len(expected)
    distances = np.abs(found[:, None] - expected)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < tolerance


def test_slopes_are_exact_with_parameters_and_noise_at_its_mean():
    text = "param g = 2\ny[k] = 0.1*g*y[k-1]*u[k-2]^2 + 0.3*y[k-2]*e[k-1] + e[k]\ne ~ Uniform(0, 0.2)"
    assert about(text, y=5, u=3, g=0.5).slopes == {
        ("y", Signal("y", 1)): Fraction("0.45"),
        ("y", Signal("u", 2)): Fraction("1.5"),
        ("y", Signal("y", 2)): Fraction("0.03"),
        ("y", Signal("e", 1)): Fraction("1.5"),
        ("y", Signal("e", 0)): 1,
    }


def test_a_noise_with_no_mean_is_at_zero():
    assert about("y[k] = 0.5*y[k-1] + y[k-1]*e[k]\ne ~ StudentT(1, 3)").radius == pytest.approx(0.5)


def test_an_offset_costs_no_digits():
    text = "y[k] = 101325 + 0.9*(y[k-1] - 101325) - 0.01*(y[k-1] - 101325)^5"
    assert about(text, y=101325).slopes == {("y", Signal("y", 1)): Fraction("0.9")}


@pytest.mark.parametrize(
    ("term", "u", "slope"),
    [
        ("sin(2*u[k])", 101325, 2 * math.cos(202650)),
        ("exp(u[k])", 1e-12, 1),
        ("log(u[k])", 1e-9, 1e9),
        ("tanh(u[k]^2)^2", 0.5, 2 * math.tanh(0.25) / math.cosh(0.25) ** 2),
        ("abs(u[k])", -1e-9, -1),
        ("sign(u[k])", 0, 0),
        ("sqrt(max(u[k], 0))", -1, 0),
        ("min(3, 2*u[k])", 1, 2),
    ],
)
def test_slopes_pass_through_functions(term, u, slope):
    linear = about(f"y[k] = {term}", u=u)
    assert linear.is_finite
    assert float(linear.slopes.get(("y", Signal("u", 0)), 0)) == pytest.approx(slope, rel=1e-8)


@pytest.mark.parametrize(
    ("family", "design"), crossed(FAMILIES, [(6, 0.998), (4, 0.01), (6, 0.002), (2, 0.3)])
)
def test_poles_and_gains_of_low_passes(family, design):
    order, cutoff = design
    b, a = low_pass(family, order, cutoff)
    linear, poles = about(model_text(b, a)), true_poles(a)
    assert_same_poles(linear.poles, poles, 1e-11)
    assert linear.is_stable == is_stable_as_typed(a)
    if linear.is_stable:
        assert linear.memory == pytest.approx(max(order, -1 / math.log(np.abs(poles).max())), rel=1e-6)
        edge = min(cutoff, 1 - cutoff)
        near = np.geomspace(0.01 * math.pi * edge, math.pi, 400)
        angles = [0, *(near if cutoff < 0.5 else math.pi - near), *np.angle(poles)]
        assert linear.peak_gain[0, 0] == pytest.approx(true_peak(["1"], a, angles), rel=0.03)
        assert linear.input_gain[0, 0] == pytest.approx(true_peak(b, a, angles), rel=0.03)
        energy = true_std(["1"], a, 1, math.ceil(8 * linear.memory))[-1] ** 2
        assert linear.noise_gain[0, 0] == pytest.approx(energy, rel=0.15)


def test_slow_poles_are_found_beside_a_long_feedback_lag():
    b, a = low_pass("butterworth", 6, 0.004)
    linear = about(model_text(b, a, "+ 1e-30*y[k-200]"))
    assert linear.radius == pytest.approx(np.abs(true_poles(a)).max(), abs=1e-9)


@pytest.mark.parametrize("name", ["slow_filter", "triple_pole"])
def test_a_step_response_settles_when_it_is_said_to(name):
    model = narmaxc.load(NUMERICS / f"{name}.narmax")
    y = true_run(model, np.ones(3000))
    settled = np.flatnonzero(np.abs(y / y[-1] - 1) > 1e-3)[-1]
    assert 0.95 * settled <= linearise(model, rest(model)).settling <= 1.4 * settled


def test_a_triple_pole():
    linear = about((NUMERICS / "triple_pole.narmax").read_text())
    assert_allclose(linear.poles, 0.98, atol=1e-6)
    assert_allclose([linear.peak_gain[0, 0], linear.input_gain[0, 0]], [50**3, 1], rtol=1e-9)
    assert 1e-4 * math.sqrt(linear.noise_gain[0, 0]) == pytest.approx(0.769348, rel=0.03)


def test_rounding_moves_the_poles():
    b, a = low_pass("butterworth", 4, 0.002)
    linear = about(model_text(b, a))
    narrow = [mpmath.mpf(float(np.float32(c))) for c in a]
    assert_same_poles(linear.rounded("float32").poles, true_poles(narrow), 1e-11)
    assert linear.rounded("float64").is_stable
    assert not linear.rounded("float32").is_stable
    assert not about("y[k] = 1e50*u[k]").rounded("float32").is_finite


def test_a_fitted_positioning_system_is_barely_unstable_at_rest():
    linear = about((NUMERICS / "emps.narmax").read_text())
    poles = true_poles(["1", "-1.3292146941032899", "-0.3346989404646931", "0.6639125541938224"])
    assert_same_poles(linear.poles, poles, 1e-13)
    assert not linear.is_stable
    assert 1e6 < linear.peak_gain[0, 0] < 1e8


@pytest.mark.parametrize(
    ("text", "peak"),
    [
        ("y[k] = y[k-1] + u[k]", 1e5),
        ("y[k] = 2*y[k-1] - y[k-2] + u[k]", 1e10),
        ("y[k] = 1.3*y[k-1] - 0.3*y[k-2] + u[k]", 1e5 / 0.7),
        ("y[k] = y[k-1] - y[k-2] + u[k]", 1e5 / math.sqrt(3)),
        ("y[k] = 0.9*y[k-1] + 0.1*z[k-1]; z[k] = 0.1*y[k-1] + 0.9*z[k-1]", 5e4),
        ("y[k] = 0.5*y[k-1] + 0.5*y[k-400]", 1e5 / 200.5),
    ],
)
def test_poles_on_the_circle_gather_over_a_horizon(text, peak):
    linear = about(text)
    assert (linear.radius, linear.is_stable, linear.memory, linear.settling) == (1, False, math.inf, math.inf)
    assert linear.peak_gain[0, 0] == pytest.approx(peak, rel=0.01)


def test_an_unstable_output_leaves_the_gain_of_the_one_that_feeds_it():
    linear = about("y[k] = 0.999*y[k-1] + u[k]; z[k] = 1.01*z[k-1] + y[k-1]")
    assert linear.radius == pytest.approx(1.01)
    assert_allclose(linear.peak_gain, [[1e3, 0], [1e8, 1e5]], rtol=0.02)


def test_coupled_outputs():
    a = np.array([[0.9, 0.3, 0], [-0.2, 0.8, 0.1], [0.05, 0, -0.6]])
    b = np.array([[1, 0], [0, 0], [0.5, 2]])
    lines = [
        f"y{i}[k] = "
        + " + ".join(f"({c})*y{j}[k-1]" for j, c in enumerate(a[i]))
        + f" + {b[i, 0]}*u[k] + {b[i, 1]}*v[k]"
        for i in range(3)
    ]
    linear = about("\n".join(lines))
    inverses = np.linalg.inv(np.eye(3) - a * np.exp(2j * np.pi * np.arange(4000) / 4000)[:, None, None])
    assert_same_poles(linear.poles, np.linalg.eigvals(a), 1e-13)
    assert_allclose(linear.peak_gain, np.abs(inverses).max(axis=0), rtol=0.02)
    assert_allclose(linear.noise_gain, (np.abs(inverses) ** 2).mean(axis=0), rtol=0.02)
    assert_allclose(linear.input_gain, np.abs(inverses @ b).max(axis=0), rtol=0.02)


def test_slow_filters_in_series_with_a_long_delay():
    b, a = low_pass("elliptic", 6, 0.004)
    single = about(model_text(b, a))
    linear = about(model_text(b, a, delay=50_000) + model_text(b, a, output="z", source="y", delay=1000))
    assert linear.radius == pytest.approx(single.radius, abs=1e-14)
    assert_allclose(linear.input_gain[:, 0], single.input_gain[0, 0] ** np.array([1, 2]), rtol=0.02)
    assert linear.peak_gain[0, 1] == 0
    assert linear.settling > single.settling + 51_000


@pytest.mark.parametrize(("lag", "gain"), [(400, 0.3), (400, -0.6), (5000, -0.45), (100_000, 0.3)])
def test_a_long_feedback_lag(lag, gain):
    linear = about(f"y[k] = 0.5*y[k-1] + ({gain})*y[k-{lag}] + u[k]")
    assert linear.poles is None
    assert math.log(linear.radius) == pytest.approx(math.log(2 * abs(gain)) / lag, rel=0.05)
    if linear.is_stable:
        assert linear.peak_gain[0, 0] == pytest.approx(1 / (0.5 - abs(gain)), rel=0.5)


def test_the_noise_gain_of_an_echo():
    assert about("y[k] = 0.99*y[k-65536] + u[k]").noise_gain[0, 0] == pytest.approx(50.25, rel=0.1)


def test_a_long_lag_between_two_outputs():
    linear = about("y[k] = 0.5*y[k-1] + 0.2*z[k-3000]; z[k] = 0.5*y[k-1000] + u[k]")
    assert math.log(linear.radius) == pytest.approx(math.log(0.2) / 4000, rel=0.05)


def test_a_long_moving_average():
    taps = signal.firwin(1500, [0.3, 0.31], pass_zero=False)
    linear = about(model_text([repr(tap) for tap in taps.tolist()], ["1"]))
    assert (len(linear.poles), linear.radius, linear.memory, linear.settling) == (0, 0, 1499, 1499)
    assert linear.input_gain[0, 0] == pytest.approx(1, rel=0.02)


@pytest.mark.parametrize("lag", [1, 6])
def test_a_ring_of_a_hundred_outputs(lag):
    linear = about("\n".join(f"y{i}[k] = 0.5*y{i}[k-1] + 0.4*y{(i + 1) % 100}[k-{lag}]" for i in range(100)))
    largest = np.abs(np.roots(np.polysub([1, -0.5, *[0] * (lag - 1)], [0.4]))).max()
    assert linear.radius == pytest.approx(largest, abs=2e-3)
    assert linear.peak_gain[0, :2] == pytest.approx([2, 1.6], rel=0.01)


def test_an_undefined_input_slope_leaves_the_feedback_known():
    linear = about("y[k] = 0.5*y[k-1] + log(u[k]) + v[k]; z[k] = v[k]")
    assert not linear.is_finite
    assert linear.radius == pytest.approx(0.5)
    assert_allclose(linear.input_gain, [[math.inf, 2], [0, 1]])


def test_an_undefined_feedback_slope_leaves_nothing_known():
    linear = about("y[k] = sqrt(y[k-1]) + u[k]")
    assert (linear.is_finite, linear.is_stable, linear.poles) == (False, False, None)
    assert linear.radius == linear.memory == linear.peak_gain[0, 0] == linear.input_gain[0, 0] == math.inf


def check_everything_has_a_value(model, value):
    point = {**rest(model), **dict.fromkeys((*model.inputs, *model.outputs), value)}
    for linear in (linearise(model, point), linearise(model, point).rounded("float32")):
        assert linear.radius >= 0
        assert min(linear.memory, linear.settling) >= model.max_lag
        assert linear.input_gain.shape == (len(model.outputs), len(model.inputs))
        assert all((gain >= 0).all() for gain in (linear.peak_gain, linear.noise_gain, linear.input_gain))
    for steady in steady_states(model, point):
        assert steady.keys() == point.keys()


@pytest.mark.parametrize("value", [0.0, -1.0, 1e-300, 1e300, math.inf, math.nan])
@pytest.mark.parametrize(
    "text",
    [
        "y[k] = 1.5",
        "y[k] = 0*u[k]",
        "y[k] = y[k-1]*log(u[k]) + exp(exp(y[k-2]))",
        "y[k] = 1e300*y[k-1] - 1e308*y[k-2] + 1e308*y[k-3] + 1e308*u[k] + 1e308*u[k-1]",
        "y[k] = 1e-300*y[k-1]^20 + 1e300*y[k-2]^2 + u[k]",
        "y[k] = 1e300*z[k-1] + 1e-320*y[k-400]; z[k] = 1e300*y[k-1] + u[k]",
        "y[k] = 1e200*y[k-1] + 1e-200*y[k-500]",
        "y[k] = abs(abs(abs(abs(y[k-1] + 0.1)^30 + 0.1)^30 + 0.1)^30 + 0.1)",
        "param p = 1\ny[k] = y[k-1]/(p - 1 + p^2) + e[k]\ne ~ Exponential(p)",
    ],
)
def test_extreme_models_raise_nothing(text, value):
    check_everything_has_a_value(narmaxc.parse(text), value)


@seeded(40)
@given(text=model_texts(degree=3))
def test_random_models_raise_nothing(text):
    check_everything_has_a_value(narmaxc.parse(text), 0.7)
