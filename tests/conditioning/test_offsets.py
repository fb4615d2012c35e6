"""Models about an operating point, with brackets and multiplied out, against runs in 60 digits."""

import csv
from decimal import Decimal, localcontext

import numpy as np
import pytest

import narmaxc
from tests.conditioning.support import error, leak, numerics, steps, stored
from tests.slow_plants import low_pass, true_run
from tests.support import ROOT, crossed, need_module

EMPS_DATA = ROOT.parent / "shared" / "fit" / "emps_test.csv"
TERMS = ["(y[k-1] - Y)^3", "(y[k-1] - Y)^2", "(u[k-1] - U)^3", "(u[k-1] - U)^2", "(y[k-1] - Y)*(u[k-1] - U)"]


def bracketed(term, input_centre, output_centre, order=2, cutoff=0.1):
    b, a = low_pass("butterworth", order, cutoff)
    terms = [f"({c})*(u[k-{lag}] - U)" for lag, c in enumerate(b)]
    terms += [f"-({c})*(y[k-{lag}] - Y)" for lag, c in enumerate(a[1:], 1)]
    terms.append(f"{-0.02 * leak(a):.4g}*{term}")
    return narmaxc.parse(f"U = {input_centre}; Y = {output_centre}\ny[k] = Y + " + " + ".join(terms))


def multiplied_out(model):
    """The same model exactly, as a fitting tool would print it."""
    ((_, equation),) = model._equations
    terms = []
    with localcontext() as context:
        context.prec = 80
        for monomial, c in equation.terms.items():
            factors = "".join(f"*{signal.name}[k-{signal.lag}]^{power}" for signal, power in monomial)
            terms.append(f"({Decimal(c.numerator) / c.denominator}){factors}")
    return narmaxc.parse("y[k] = " + " + ".join(terms))


def experiment(model, input_centre, output_centre, hold=100):
    u = np.r_[[input_centre] * model.max_lag, steps(hold, input_centre)]
    y0 = [output_centre] * model.max_lag
    return u, y0, true_run(model, u, y0)


@pytest.mark.parametrize("method", ["noise-free", "l-approx", "l-stable", "gaussian"])
def test_a_temperature_in_kelvin_is_right_by_each_method_with_feedback(method):
    model, u = numerics("kelvin"), np.ones(200)
    depth = 0 if method == "l-approx" else None
    truth = narmaxc.compile(model, method, depth, backend="reference").simulate(u, [300])
    found = narmaxc.compile(model, method, depth, "float32").simulate(u, [300])
    assert found[-1] == pytest.approx(302.801, abs=1e-3)
    assert error(found, truth) < 1e-5


@pytest.mark.parametrize(
    ("centres", "cutoff"), crossed([(0, 300), (1500, 101325), (50, 101325)], [0.3, 0.02])
)
@pytest.mark.parametrize("term", ["(y[k-1] - Y)^3", "(u[k-1] - U)^3"])
def test_a_cubic_that_was_multiplied_out_still_shows_its_centre(term, centres, cutoff):
    model = multiplied_out(bracketed(term, *centres, cutoff=cutoff))
    u, y0, truth = experiment(model, *centres, hold=400)
    assert error(narmaxc.compile(model, dtype="float32").simulate(u, y0), truth) < 2e-5


def test_a_square_that_was_multiplied_out_runs_about_its_only_stable_state():
    model = multiplied_out(bracketed("(y[k-1] - Y)^2", 0, 101325))
    u, y0, truth = experiment(model, 0, 101325)
    assert error(narmaxc.compile(model, dtype="float32").simulate(u, y0), truth) < 2e-5


@pytest.mark.parametrize("term", TERMS)
def test_data_shows_the_operating_point(term):
    model = multiplied_out(bracketed(term, 1500, 300))
    u, y0, truth = experiment(model, 1500, 300)
    assert error(narmaxc.compile(model, dtype="float32", data=(u, truth)).simulate(u, y0), truth) < 2e-5


@pytest.mark.parametrize(
    "data",
    [
        lambda u, y: (u, None),
        lambda u, y: {"u": u},
        lambda u, y: need_module("pandas").DataFrame({"time": np.arange(len(u)), "y": y, "u": u}),
        lambda u, y: (u, np.where(np.arange(len(y)) % 3, y, np.nan)),
    ],
    ids=["inputs alone", "a dict", "a DataFrame", "missing outputs"],
)
def test_each_kind_of_data(data):
    model = multiplied_out(bracketed("(u[k-1] - U)^2", 1500, 300))
    u, y0, truth = experiment(model, 1500, 300)
    assert error(narmaxc.compile(model, dtype="float32", data=data(u, truth)).simulate(u, y0), truth) < 2e-5


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([1.0, 2.0, 3.0], r"must be the pair \(u, y\)"),
        ((None, None), "has no values"),
        (([1.0, np.inf], None), "infinite value of u"),
        ((np.ones((5, 3)), None), "the data's u"),
        ({"voltage": [1.0]}, "u"),
    ],
)
def test_bad_data_is_refused(data, message):
    with pytest.raises(narmaxc.NarmaxError, match=message):
        narmaxc.compile(numerics("kelvin"), data=data)


@pytest.mark.parametrize("term", ["(u[k-1] - U)^2", "(y[k-1] - Y)*(u[k-1] - U)"])
def test_without_data_a_point_that_nothing_shows_gets_a_warning_in_float32(term):
    model = multiplied_out(bracketed(term, 1500, 300))
    with pytest.warns(narmaxc.NarmaxWarning, match="multiplied out about an operating point.*--data"):
        narmaxc.compile(model, dtype="float32")
    u, y0, truth = experiment(model, 1500, 300)
    assert error(narmaxc.compile(model).simulate(u, y0), truth) < 1e-9


def test_a_fitted_model_whose_input_enters_as_a_square_is_not_doubted():
    model = narmaxc.parse("y[k] = 0.3 + 0.0006*u[k-1] + 0.8*y[k-1] + 0.007*u[k-2]^2 - 0.001*u[k-1]*y[k-1]")
    u = steps(100, 5.0)
    assert error(narmaxc.compile(model, dtype="float32").simulate(u), true_run(model, u)) < 1e-5


def test_the_predictor_is_centred_too(tmp_path):
    model = multiplied_out(bracketed("(y[k-1] - Y)^3", 0, 101325))
    u, _, y = experiment(model, 0, 101325)
    np.testing.assert_allclose(narmaxc.predict(model, u, y), y, rtol=0, atol=1e-9)


def test_a_servo_on_its_measured_input():
    if not EMPS_DATA.exists():
        pytest.skip("the EMPS benchmark's data is not beside this checkout")
    with EMPS_DATA.open() as file:
        rows = list(csv.DictReader(file))
    model = numerics("emps")
    u, y0 = stored([row["u"] for row in rows]), [float(row["y"]) for row in rows[:3]]
    found = narmaxc.compile(model, "noise-free", dtype="float32").simulate(u, y0)
    assert error(found, true_run(model, u, y0)) < 1e-5
