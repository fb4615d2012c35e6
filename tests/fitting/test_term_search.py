"""The parts of identify that need no compiler."""

import numpy as np
import pytest

from narmaxc._data.names import match
from narmaxc._data.pieces import Piece
from narmaxc._fitting.identifying.choosing import added
from narmaxc._fitting.identifying.naming import blank_model, name_for, names_in
from narmaxc._fitting.identifying.regression import Regression, free_run, one_step
from narmaxc._fitting.identifying.signals import scaled
from narmaxc._fitting.identifying.terms import Lagged, factors, products
from narmaxc._fitting.identifying.thinning import Quadratic, thinned
from narmaxc._fitting.records import Record, Records
from tests.support import need_module

need_module("fastcan")
U, Y1, Y2 = Lagged(0, 0), Lagged(1, 1), Lagged(1, 2)


def test_a_constant_is_no_factor_and_two_levels_have_no_square():
    levels = [2, 1, 99]
    u, u1, y1 = Lagged(0, 0), Lagged(0, 1), Lagged(2, 1)
    found = set(products(factors(2, levels, 1), levels, 2))
    assert found == {(y1,), (u,), (u1,), (y1, y1), (y1, u), (y1, u1), (u, u1)}


def test_a_candidates_effect_is_the_derivative_of_the_free_run():
    def run(u, extra):
        y = np.zeros(len(u))
        for k in range(2, len(u)):
            y[k] = u[k] + 0.5 * y[k - 1] - 0.1 * y[k - 1] * y[k - 2] ** 2 + extra * u[k] * y[k - 2]
        return y[:, None]

    inputs = np.random.default_rng(0).uniform(-1, 1, (2, 40))
    runs = [(Record(0, u[:, None], run(u, 0), np.zeros((2, 1)), 30), run(u, 0)) for u in inputs]
    regression = free_run(runs, 0, {(U,): 1, (Y1,): 0.5, (Y1, Y2, Y2): -0.1}, [U, Y1, Y2], 100)
    slopes = np.concatenate([(run(u, 1e-6) - run(u, -1e-6))[2:30] / 2e-6 for u in inputs])
    assert regression.columns([(Y2, U)]) == pytest.approx(slopes, abs=1e-8)


def test_one_step_rows_span_no_gap_and_no_two_experiments():
    first, second = (np.c_[np.zeros(20), start + np.arange(20.0) ** 2] for start in (0, 1000))
    first[10, 1] = np.nan
    regression = one_step([first, second], 1, [Y1, Y2], 100)
    assert regression.rows == 15 + 18
    assert np.all(regression.target - regression.columns([(Y1,), (Y2,)]) @ [2, -1] == 2)


def test_fastcan_finds_terms_among_many_and_takes_no_copy():
    columns = np.random.default_rng(0).normal(size=(700, 200))
    columns[5] = columns[650]
    values = {Lagged(0, lag): column for lag, column in enumerate(columns)}
    regression = Regression(values, 200, 2 * columns[650] + columns[400])
    lags = [product[0].lag for product in added(regression, [()], [(each,) for each in values], 6)]
    assert lags[0] in (5, 650) and lags[1] == 400 and not {5, 650} <= set(lags)


def test_thinning_stops_at_the_needed_terms_and_solves_for_them():
    random = np.random.default_rng(0)
    columns = np.c_[np.ones(300), random.normal(size=(300, 4)) + random.normal(size=(300, 1))]
    target = columns @ [0, 1, 0, -2, 0] + random.normal(0, 0.1, 300)
    values, (error,), *_ = np.linalg.lstsq(columns, target, rcond=None)
    quadratic = Quadratic(columns, error, 300)
    for _ in range(5):
        values = thinned(quadratic, values, None, only_idle=True)
    assert list(np.flatnonzero(values)) == [1, 3]
    assert values[[1, 3]] == pytest.approx(np.linalg.lstsq(columns[:, [1, 3]], target, rcond=None)[0])
    assert list(np.flatnonzero(thinned(quadratic, values, None, only_idle=False))) == [3]


def test_trials_on_a_long_record_are_bounded_and_fit_no_held_out_row():
    rows, blank = np.arange(200_001.0)[:, None], blank_model(["u"], ["y"])
    records = Records(blank, [Piece(rows, np.sin(rows))], 0.3, 5)
    signals = scaled(records, "uy", 0.3, 3)[0]
    (run,) = Records(blank, signals.trial, 0.3, 5).runs
    first_held_out = run.u[run.split, 0] * signals.scales[0] + signals.origins[0]
    assert len(run.u) <= 32_000 and round(first_held_out) == len(signals.tables[0]) == 140_001


@pytest.mark.parametrize(
    ("heading", "name"),
    [("Flow rate", "Flow_rate"), ("T (K)", "T_K"), ("2nd", "_2nd"), ("n", "n_"), ("v [m/s²]", "v_m_s2")],
)
def test_a_heading_becomes_a_name_that_finds_it_again(heading, name):
    assert blank_model([], [name_for(heading)]).outputs == (name,)
    assert match(["T (C)", heading], [name], "") == {name: 1}


def test_a_mark_on_a_heading_still_makes_it_another_signal():
    assert match(["u*", "-u", "u(k-1)"], ["u"], "") == {}


def test_unnamed_columns_are_numbered():
    assert names_in([[1, 2]] * 9, "u") == names_in([np.ones((9, 2))] * 3, "u") == ["u1", "u2"]
    assert names_in([1.0] * 9, "u") == names_in([[1.0] * 9] * 2, "u") == names_in([[1]] * 9, "u") == ["u"]
