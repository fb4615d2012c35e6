"""narmaxc steady"""

import json
import math
from pathlib import Path

import pytest


def test_it_lists_every_equilibrium_with_its_gain_poles_and_stability(narmaxc):
    status, out, err = narmaxc("steady quadratic.narmax --input u=2.4")
    assert (status, err) == (0, "")
    assert " ".join(out.split()) == (
        "2 steady states at u = 2.4, by noise-free "
        "output value gain from u y -12 -0.714286 Stability: unstable Poles: 2.4 "
        "output value gain from u y 2 0.714286 Stability: stable Poles: -0.4"
    )


def test_json_with_a_guess_and_a_parameter(narmaxc):
    out = narmaxc("steady pendulum.narmax --input torque=1 --guess theta=3 --param friction=0.5 --json").out
    listing = json.loads(out)
    (point,) = listing["equilibria"]
    assert point["outputs"] == pytest.approx({"omega": 0, "theta": math.pi - math.asin(1 / 9.81)})
    assert point["gain"]["theta"]["torque"] == pytest.approx(-1 / math.sqrt(9.81**2 - 1))
    assert math.prod(real for real, _ in point["poles"]) == pytest.approx(1 - 0.05 * 0.5)
    assert point["stability"] == "unstable" and not listing["complete"]


def test_a_method_gives_its_own_point_and_spread(narmaxc):
    out = narmaxc("steady offset.narmax --input u=1 --method gaussian --json").out
    (point,) = json.loads(out)["equilibria"]
    assert (point["outputs"]["y"], point["std"]["y"]) == pytest.approx((2, math.sqrt(3)))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("y[k] = y[k-1]", "continuum"),
        ("y[k] = 0.5*cos(y[k-1])", "cannot be complete"),
        ("y[k] = y[k-1]^2; y in [-0.5, 0.5]", "Outside the ranges: y = 1 (unstable)"),
        ("y[k] = 0.99999999*y[k-1]", "Poles: 0.99999999\n"),
        ("y[k] = 0.5*y[k-400] + 1", "too many poles to list"),
    ],
)
def test_what_a_user_must_know_is_printed(narmaxc, text, said):
    Path("plant.narmax").write_text(text)
    assert said in narmaxc("steady plant.narmax").out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "add --input u=VALUE"),
        ("--input 1", "write it as in --input u=0.5"),
        ("--input v=1", "no input 'v'"),
        ("--input u=1 --guess y=nan", "finite"),
        ("--input u=-3", "no steady state at u = -3"),
    ],
)
def test_failures_name_their_cause(narmaxc, options, message):
    status, out, err = narmaxc(f"steady quadratic.narmax {options}")
    assert (status, out) == (1, "") and message in err
