"""Ranges show conditioning where a plant runs, and change nothing but rounding."""

from decimal import Decimal, localcontext

import numpy as np
import pytest

import narmaxc
from narmaxc._conditioning.probes import probes
from narmaxc._conditioning.region import region_of
from narmaxc._conditioning.survey import survey
from tests.conditioning.support import error, stored

BILINEAR = "y[k] = 0.95*y[k-1] + 0.01*u[k-1] - 10 + 0.002*(u[k-1]^2 - 2000*u[k-1] + 1000000)"
FILTER = "y[k] = 0.99*y[k-1] + 0.01*u[k-1]"
TANK = "y[k] = y[k-1] + u[k-1] - 0.05*sqrt(y[k-1])"
# A slow pair of poles, which a level of 55 makes unstable.
SLOW = "y[k] = 1.99*y[k-1] - 0.99003*y[k-2] + 0.00003*u[k-1] + 0.00001*y[k-1]^2"
D = Decimal
STEPS = {
    BILINEAR: lambda y, _, u: D("0.95") * y + (u - 1000) / 100 + (u - 1000) ** 2 / 500,
    FILTER: lambda y, _, u: y + (u - y) / 100,
    TANK: lambda y, _, u: y + u - y.sqrt() / 20,
    SLOW: lambda y, older, u: D("1.99") * y - D("0.99003") * older + D("3e-5") * u + D("1e-5") * y * y,
}


def float32_error(ranges, text, centre, span, start):
    """On steps and noise, against the recursion in 60 digits."""
    u = stored(
        centre + span * np.r_[np.repeat([1, -1, 0.3], 500), np.random.default_rng(0).uniform(-1, 1, 99)]
    )
    with localcontext() as context:
        context.prec = 60
        truth = [D(start)] * 2
        for value in u[1:-1]:
            truth.append(STEPS[text](truth[-1], truth[-2], D(value)))
    simulator = narmaxc.compile(narmaxc.parse(f"{ranges}\n{text}"), "noise-free", dtype="float32")
    return error(simulator.simulate(u, [start] * 2), np.array(truth, float))


@pytest.mark.parametrize(
    ("ranges", "text", "centre", "span", "start"),
    [
        ("u in [990, 1010]", BILINEAR, 1000, 10, 0),
        ("u in [101300, 101350]", FILTER, 101325, 25, 101325),
        ("y in [101300, 101350]", FILTER, 101325, 25, 101325),
        ("y in [15, 17]", TANK, 0.2, 0.001, 16),
    ],
)
def test_a_range_makes_float32_accurate_where_the_plant_runs(ranges, text, centre, span, start):
    assert float32_error(ranges, text, centre, span, start) < 1e-5


def test_without_its_range_such_a_model_is_far_off():
    assert float32_error("", FILTER, 101325, 25, 101325) > 1e-3


@pytest.mark.parametrize("ranges", ["y in [50, 60]", "u in [-1e9, 1e9]"])
def test_a_range_that_the_plant_cannot_fill_does_no_harm(ranges):
    assert float32_error(ranges, SLOW, 0, 0.5, 0) < 2e-5


def test_a_run_outside_the_ranges_is_not_clipped():
    text = "y[k] = 0.5*y[k-1] + 0.5*u[k] + 1e-12*y[k-1]^2 + e[k]\ne ~ Normal(0, 0.1)"
    u = 3000 * np.random.default_rng(0).normal(size=300)
    ranged = narmaxc.parse(f"u in [999.9999, 1000.0001]\ny in [999, 1001]\n{text}")
    found, plain = (narmaxc.compile(m, backend="python") for m in (ranged, narmaxc.parse(text)))
    assert found.ops != plain.ops  # so the ranges did change the form
    assert np.allclose(found.simulate(u), plain.simulate(u), rtol=0, atol=1e-10)


@pytest.mark.parametrize(
    ("text", "point"),
    [
        # The steady state at the input's middle, whatever the middle of a generous range of the output.
        (f"u in [1, 2]\ny in [0, 5000]\n{TANK}", {"u": 1.5, "y": 900}),
        # That state is outside, so the input moves.
        (f"u in [0, 10]\ny in [0, 800]\n{TANK}", {"u": 1, "y": 400}),
        ("y in [0.5, 2]\ny[k] = y[k-1] + 0.1*(y[k-1] - y[k-1]^3) + u[k]", {"u": 0, "y": 1}),
        ("y in [-2, -0.5]\ny[k] = y[k-1] + 0.1*(y[k-1] - y[k-1]^3) + u[k]", {"u": 0, "y": -1}),
        ("y in [10, 12]\nx[k] = x[k-1] + u[k]\ny[k] = 2*x[k]", {"u": 0, "x": 5.5, "y": 11}),
        ("u in [0, 2000]\ny[k] = 0.5*y[k-1] + (u[k] - 1500)^3", {"u": 1500, "y": 0}),
        ("u in [1498, 1499]\ny[k] = 0.5*y[k-1] + (u[k] - 1500)^3", {"u": 1498.5, "y": -6.75}),
    ],
)
def test_the_operating_point_lies_within_the_ranges(text, point):
    assert region_of(narmaxc.parse(text)).point == pytest.approx(point, abs=1e-9)


def test_trial_inputs_stay_within_the_range_and_reach_its_ends():
    region = region_of(narmaxc.parse(f"u in [0, 10]\ny in [0, 800]\n{TANK}"))
    u = np.concatenate([probe.u for probe in probes(region, 50, 1.0)])
    assert (u.min(), u.max()) == (0, pytest.approx(10))


def test_data_overrules_a_range():
    model = narmaxc.parse(f"u in [0, 10]\n{FILTER}")
    region = region_of(model, survey(model, [(np.array([[499.0], [501.0]]), None)]))
    assert region.offsets == {"u": 500, "y": 500}


def test_an_input_with_no_range_is_still_doubted():
    model = narmaxc.parse(f"p in [-1, 1]\n{BILINEAR} + 0.5*p[k-1]")
    with pytest.warns(narmaxc.NarmaxWarning, match="large constant term.*give each input a range"):
        narmaxc.compile(model, "noise-free", dtype="float32")


@pytest.mark.parametrize(
    ("terms", "u"), [("1/u[k-1] + 1/u[k-2]", 2), ("log(u[k] + 1)", 1), ("log(-u[k]) + log(-u[k-1])", -2)]
)
def test_with_no_range_a_model_is_not_tried_on_its_pole(terms, u):
    model = narmaxc.parse(f"y[k] = 0.5*y[k-1] + {terms}")
    assert region_of(model).point["u"] == u
    narmaxc.compile(model, backend="python")  # with no warning that float64 is not enough
