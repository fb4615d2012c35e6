"""What the header says of int32's errors, against runs in 60 digits or in float64."""

import re

import numpy as np
import pytest

import narmaxc
from narmaxc._driver import programs
from narmaxc._program.numbers import INT32
from narmaxc._quantising.bounds.gains import Recurrence, gains_of
from narmaxc._quantising.bounds.slopes import NoBoundError
from tests.quantising.support import in_float64, run, steps, table
from tests.slow_plants import low_pass, model_text, true_run
from tests.support import example

RANGES = "u in [-1, 1]\ny in [-2, 2]\n"
DUFFING = f"{example('duffing')}\nu in [-1, 1]\ny in [-6, 6]"


def compiled(text, method="noise-free"):
    model = narmaxc.parse(text)
    simulation = programs.simulation(model, method, None, None, INT32)
    return model, simulation.program, simulation.origin.integer_errors


def header(text, tmp_path):
    """Its first comment, as one line."""
    narmaxc.generate(narmaxc.parse(text), tmp_path, name="plant", method="noise-free", dtype="int32")
    return re.sub(r"\s*\n \*\s*", " ", (tmp_path / "plant.h").read_text())


def rough_input(model, program, samples=1200):
    low, high = program.formats.signals[model.inputs[0]].bounds
    return 0.9 * steps(low, high, samples, 150) + 0.1 * steps(low, high, samples, 1, seed=1)


@pytest.mark.parametrize(
    ("text", "method", "y0"),
    [
        (RANGES + "y[k] = 0.5*y[k-1] + 0.7*u[k]", "noise-free", [1.2345678912]),
        (RANGES + model_text(*low_pass("butterworth", 4, 0.01)), "noise-free", []),
        ("u in [9000, 9050]\ny in [8990, 9060]\ny[k] = 0.995*y[k-1] + 0.005*u[k]", "noise-free", [9025.1]),
        (RANGES + "y[k] = 0.7*y[k-1]/(1 + y[k-1]^2) + u[k-3]", "noise-free", [0.1, 0.2, 0.3]),
        (
            RANGES + "y[k] = 0.9*y[k-1] - 0.05*y[k-1]^3 + 0.3*u[k] + e[k]\ne ~ Normal(0, 0.05)",
            "l-stable",
            [1],
        ),
        (
            RANGES + "y[k] = 0.8*y[k-1] + 0.3*u[k] + e[k] + u[k-1]*e[k-1]^2\ne ~ Normal(0, 0.1)",
            "gaussian",
            [],
        ),
        (
            RANGES + "x in [-3, 3]\nx[k] = 1.5*x[k-1] - 0.7*x[k-2] + 0.2*u[k]\ny[k] = tanh(x[k])",
            "noise-free",
            [],
        ),
    ],
)
def test_a_bound_holds_and_is_not_far_above_the_error(text, method, y0):
    model, program, errors = compiled(text, method)
    assert errors.bound.from_given if y0 else errors.bound.from_rest
    u = rough_input(model, program)
    found = run(program, model, u, y0)
    if model.noises:
        truth = in_float64(model, method, u, y0=y0 or None)
    else:
        truth = true_run(model, u, y0) if len(model.outputs) == 1 else in_float64(model, method, u)
    largest = np.abs(found.rows[:, : len(model.outputs)] - table(truth)[len(y0) :]).max(axis=0)
    assert not found.saturated
    assert (largest <= errors.bound.errors).all() and (errors.bound.errors < 100 * largest).all()


def test_a_bound_covers_a_parameters_range_or_says_that_it_does_not():
    equation = "\ny[k] = a*y[k-1] + 0.2*u[k]"
    model, program, errors = compiled(RANGES + "param a = 0.1 in [0, 0.9]" + equation)
    u, params = rough_input(model, program), {"a": 0.8999}
    error = run(program, model, u, params=params).rows[:, 0] - in_float64(
        model, "noise-free", u, params=params
    )
    assert not errors.bound.at_defaults and np.abs(error).max() <= errors.bound.errors[0]
    assert compiled(RANGES + "param a = 0.9" + equation)[2].bound.at_defaults


@pytest.mark.parametrize(
    ("equation", "reason"),
    [
        ("y[k] = 0.5*y[k-1] + u[k]*y[k-1] + 0.1", "cannot be shown to damp"),
        ("y[k] = 0.5*y[k-1] - 0.3*y[k-1]^2 + 0.2*u[k]", "cannot be shown to damp"),
        ("y[k] = 0.5*y[k-1] + 0.3*sign(u[k])", "across a jump"),
        ("y[k] = 0.5*y[k-1] + 0.3*sqrt(abs(u[k]))", "a slope has no limit"),
    ],
)
def test_the_header_says_why_there_is_no_bound(equation, reason, tmp_path):
    assert re.search(f"Bound: +none, since [^.]*{reason}", header(RANGES + equation, tmp_path))


def test_the_header_gives_the_bound_rounded_up(tmp_path):
    text = RANGES + "y[k] = 0.9*y[k-1] + 0.1*u[k]"
    (proven,), stated = compiled(text)[2].bound.errors, header(text, tmp_path)
    assert proven <= float(re.search(r"Bound: +y within (\S+) ", stated)[1]) <= 1.1 * proven
    assert "At rest: with any constant input" in stated


@pytest.mark.parametrize(
    ("text", "is_proven"),
    [
        (DUFFING, True),
        (RANGES + "y[k] = 1.9*y[k-1] - 0.98*y[k-2] + 0.01*u[k]", True),
        (
            RANGES
            + "y[k] = y[k-1] - 0.2*sqrt(abs(y[k-1] - 0.5))*(y[k-1] - 0.5) + 0.3*(0.5 - y[k-1]) + 0.1*u[k]",
            False,
        ),
    ],
)
def test_a_released_plant_ends_within_the_stated_limit_cycle(text, is_proven):
    model, program, errors = compiled(text)
    u = np.concatenate([steps(-0.5, 0.5, 100, 10), np.zeros(3000)])
    apart = np.abs(run(program, model, u).rows[:, 0] - in_float64(model, "noise-free", u))[-200:]
    assert errors.limit_cycle.is_proven == is_proven and errors.limit_cycle.inputs in (None, (0.0,))
    assert apart.max() <= errors.limit_cycle.errors[0] * (1 if is_proven else 2) < 1e-5


def test_a_plant_too_slow_to_settle_in_a_trial_has_a_limit_cycle_too():
    text = RANGES + "y[k] = y[k-1] + 0.0001*(u[k] + 0.2 - y[k-1] - 0.3*y[k-1]^2*sign(y[k-1] + 1))"
    errors = compiled(text)[2]
    assert not errors.bound and errors.limit_cycle.is_proven and errors.limit_cycle.errors[0] < 1e-7


def test_a_limit_cycle_from_a_trial_is_at_least_a_last_place():
    _, program, errors = compiled(RANGES + "y[k] = 0.5*y[k-1] - 0.1*abs(y[k-1])^1.5 + 0.5*u[k]^3")
    assert not errors.limit_cycle.is_proven
    assert errors.limit_cycle.errors[0] >= program.formats.signals["y"].unit


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::narmaxc.NarmaxWarning")
def test_a_variance_that_grows_for_ever_does_not_upset_the_proof():
    text = "y[k] = 0.8*y[k-1] + 0.9*y[k-1]*e[k-1] + 0.1*u[k] + e[k]\ne ~ Normal(0, 1)"
    assert compiled(f"u in [-1, 1]\ny in [-20, 20]\n{text}", "gaussian")[2].bound.from_rest


@pytest.mark.parametrize(("declared", "is_limited"), [("0.9", True), ("0.1 in [0, 0.9]", False)])
def test_the_limit_cycle_says_if_it_is_only_for_the_default_parameters(declared, is_limited, tmp_path):
    stated = header(f"{RANGES}param a = {declared}\ny[k] = a*y[k-1] + 0.2*u[k]", tmp_path)
    assert ("default parameters" in re.search("At rest:(.*?)Cost:", stated)[1]) == is_limited


def test_a_plant_that_never_rests_has_no_figure(tmp_path):
    text = RANGES + "y[k] = 0.8*y[k-1] - 0.05*sign(y[k-1]) + 0.3*u[k]"
    assert "At rest: no figure" in header(text, tmp_path)


@pytest.mark.parametrize("pole", [0.0, -0.5, 0.99999])
def test_the_gain_of_one_pole(pole):
    a, one = np.array([[pole]]), np.ones((1, 1))
    driven, started = gains_of(Recurrence(a, one, a, one))
    assert 1 <= driven.item() * (1 - abs(pole)) * (1 + 1e-9) < 1.001
    assert started.item() == pytest.approx(abs(pole), rel=1e-5)


def test_an_unstable_recurrence_has_no_gain():
    with pytest.raises(NoBoundError, match="damp"):
        gains_of(Recurrence(np.array([[1.001]]), *[np.ones((1, 1))] * 3))
