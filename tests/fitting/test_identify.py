"""identify finds a plant's terms, whatever the units and offsets of its data."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

import narmaxc
from narmaxc import NarmaxError, NarmaxWarning
from narmaxc._cli import main
from narmaxc._data.pieces import Piece
from narmaxc._fitting.identifying import identify as identifying
from narmaxc._fitting.identifying.naming import blank_model
from narmaxc._fitting.identifying.signals import scaled
from narmaxc._fitting.identifying.terms import Lagged
from narmaxc._fitting.identifying.trials import Pool
from narmaxc._fitting.records import Records
from tests.fitting.first_order import press_ctrl_c
from tests.support import need_module

need_module("fastcan")
TRUE = {"y[k-1]": 0.6, "u[k-1]": 1, "y[k-1]*u[k]": -0.2}


def plant(u):
    y = np.zeros(len(u))
    for k in range(1, len(u)):
        y[k] = 0.6 * y[k - 1] + u[k - 1] - 0.2 * y[k - 1] * u[k]
    return y


def measured(rows=200, seed=0):
    random = np.random.default_rng(seed)
    u = random.uniform(-1, 1, rows)
    return u, plant(u) + random.normal(0, 0.02, rows)


U, Y = measured()


def test_the_true_terms_are_found_through_noise_gaps_and_odd_units():
    other_u, other_y = measured(100, seed=1)
    other_y[::3] = np.nan
    result = narmaxc.identify([1e-20 * U, 1e-20 * other_u], [1e9 * Y, 1e9 * other_y], lags=2, degree=2)
    units = {"y[k-1]": 1, "u[k-1]": 1e29, "y[k-1]*u[k]": 1e20}
    assert result.params == pytest.approx({name: TRUE[name] * units[name] for name in TRUE}, rel=0.05)
    (chosen,) = (size for size in result.sizes if size.is_chosen)
    assert (chosen.terms, chosen.degree, chosen.survives) == (3, 2, True)
    assert chosen.error["y"] == pytest.approx(2e7, rel=0.25)
    assert all(size.error["y"] > 5e7 for size in result.sizes if size.terms < 3)
    assert result.coverage["y"] == pytest.approx(0.95, abs=0.04) and "chosen" in str(result)


def test_from_a_csv_file_with_offsets_and_odd_headings_to_c(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    u = np.sign(U)
    table = np.c_[u + 1e4, np.full(len(u), 3), plant(u) + 300 + Y - plant(U)]
    np.savetxt("run.csv", table, delimiter=",", header="Valve (%open),n,T (K)", comments="")
    words = ["identify", "run.csv", "-o", "m.narmax", "--inputs", "Valve (%open),n", "--outputs", "T (K)"]
    assert main([*words, "--lags", "1", "--degree", "2", "--terms", "4", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert [size["terms"] for size in result["sizes"] if size["is_chosen"]] == [4]
    assert result["after"]["held_out"]["T_K"] < 0.03 and "in no term: n_" in result["notes"][0]
    text = Path("m.narmax").read_text()
    assert "input Valve_open, n_" in text and "(T_K[k-1] - 300" in text and "Identified by narmaxc" in text
    assert main(["compile", "m.narmax", "-o", "out", "--data", "run.csv"]) == 0
    assert "warning" not in capsys.readouterr().err


def test_with_no_input_the_prediction_chooses_for_each_output():
    y, e = np.zeros((600, 2)), np.random.default_rng(0).normal(size=(600, 2))
    for k in range(1, 600):
        y[k] = 0.9 * y[k - 1, 0] + e[k, 0], -0.7 * y[k - 1, 0] + e[k, 1]
    result = narmaxc.identify(None, {"a": y[:, 0], "b": y[:, 1]}, lags=2, degree=1)
    assert result.params == pytest.approx({"a: a[k-1]": 0.9, "b: a[k-1]": -0.7}, abs=0.05)
    assert result.error == "prediction"


@pytest.mark.usefixtures("heeds_ctrl_c")
def test_ctrl_c_keeps_the_best_model_so_far(monkeypatch):
    calls = press_ctrl_c(monkeypatch, Pool, "fitted", at_call=2)
    result = narmaxc.identify(U, Y, lags=1, degree=2)
    assert (result.stopped, result.iterations, len(calls)) == ("interrupted", 0, 2)
    assert result.params == pytest.approx({"y[k-1]": 0.6, "u[k-1]": 1}, abs=0.05)


def test_a_lower_degree_is_taken_if_the_winner_cannot_be_fitted(monkeypatch):
    fit_pieces = identifying.fit_pieces

    def only_linear(model, *arguments, **keywords):
        if "y[k-1]*u[k]" in model._text:
            raise NarmaxError("too many operations")
        return fit_pieces(model, *arguments, **keywords)

    monkeypatch.setattr(identifying, "fit_pieces", only_linear)
    with pytest.warns(NarmaxWarning, match="degree 2 cannot be fitted: too many operations"):
        assert list(narmaxc.identify(U, Y, lags=1, degree=2).params) == ["y[k-1]", "u[k-1]"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"lags": 0}, "lags must be a whole number of 1 or more"),
        ({"degree": 11}, "degree is 11; the limit is 10"),
        ({"terms": 2.5}, "terms must be a whole number"),
        ({"terms": 4, "lags": 1, "degree": 1}, "terms is 4, but .* only 3"),
        ({"terms": 590, "lags": 9}, "603 terms at once; the limit is 600"),
        ({"lags": 50}, "182,103 candidate terms; the limit is 100,000"),
        ({"holdout": 0}, "nothing can choose the number of terms"),
        ({"holdout": 0.001}, "no measurement is held out"),
        ({"method": "gauss"}, "did you mean gaussian"),
        ({"y": None}, "no output"),
        ({"u": U[:-1]}, "u has 199 samples, but y has 200"),
        ({"u": np.ones((2, 200))}, "transpose it"),
        ({"u": {"y": U}}, "y is both an input and an output"),
        ({"u": {"a b": U, "a-b": U}}, "two signals have the same name"),
        ({"u": U[:12], "y": Y[:12]}, "y has 4 measurements to fit"),
        ({"y": Y * np.nan}, "y has no measurement in the rows to fit"),
        ({"u": U * 1e100}, "u varies by about 6e.99, so its powers are beyond float64"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(NarmaxError, match=message):
        narmaxc.identify(**{"u": U, "y": Y, **arguments})


def test_without_fastcan_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "fastcan", None)
    with pytest.raises(NarmaxError, match=r"(?s)needs fastcan.*install .fastcan>="):
        narmaxc.identify(U, Y)


def test_of_two_models_that_fit_alike_the_one_that_takes_other_inputs_wins():
    blank, y1 = blank_model(["u"], ["y"]), Lagged(1, 1)
    (signals,) = scaled(Records(blank, [Piece(U[:, None], Y[:, None])], 0.25, 1), "uy", 0.25, 3)
    pool = Pool(signals, [[(), (y1,), (Lagged(0, 1),), (y1,) * 7]], 1, 0.25)
    with np.errstate(all="ignore"):
        safe, frail = (pool.tried([np.array([0, 0.6, 0.8, last])]) for last in (-1e-9, 2e-4))
    assert frail.survives and frail.errors == pytest.approx(safe.errors, rel=0.05)
    assert safe.frailty == 1 < frail.frailty and safe.score < frail.score - 0.05
    # This one fits as well with the measured input, but is unstable if that is small.
    y = plant(np.sign(U))
    (signals,) = scaled(Records(blank, [Piece(np.sign(U)[:, None], y[:, None])], 0.25, 1), "uy", 0.25, 3)
    u1, unit = Lagged(0, 1), signals.scales[0]
    pool = Pool(signals, [[(), (y1,), (u1,), (y1, u1, u1)]], 1, 0.25)
    with np.errstate(all="ignore"):
        safe, frail = (pool.tried([np.array([0, 0.6 + c, 0.8, -c * unit**2])]) for c in (1e-9, 0.9))
    assert frail.errors == pytest.approx(safe.errors) and frail.survives
    assert safe.is_sturdy and not frail.is_sturdy and frail.score > safe.score + np.log(3.9)
