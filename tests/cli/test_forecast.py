import io
import json
from pathlib import Path

import numpy as np
import pytest

from narmaxc import forecast, predict, validate
from narmaxc._analysis import plots
from tests.forecasting.plants import ARMAX, ARMAX_TEXT, armax_run
from tests.support import each_program_once, need_module

U, Y = armax_run(40)


@pytest.fixture(scope="module", autouse=True)
def programs_are_reused():
    with each_program_once():
        yield


@pytest.fixture(autouse=True)
def files(narmaxc):
    Path("armax.narmax").write_text(ARMAX_TEXT)
    write("past.csv", u=U, y=Y)
    write("plan.csv", u=U, y=[*Y[:30], *[""] * 10])


def write(name, **columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    Path(name).write_text("".join(",".join(map(str, row)) + "\n" for row in rows))


def table(text):
    return np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1, unpack=True)


def test_rows_with_empty_outputs_are_forecast(narmaxc):
    result, expected = narmaxc("forecast armax.narmax plan.csv"), forecast(ARMAX, U, Y[:30])
    assert result.out.startswith("y,y_std\n") and result.err == f"{expected}\n"
    np.testing.assert_array_equal(table(result.out), [expected.mean, expected.std])


def test_json_goes_beside_the_table_and_the_picture(narmaxc):
    need_module("matplotlib")
    result = narmaxc(
        "forecast armax.narmax plan.csv --json -o out.csv --plot out.svg --param a=0.79 --warmup 3"
    )
    found, expected = json.loads(result.out), forecast(ARMAX, U, Y[:30], 3, params={"a": 0.79})
    assert [found["mean"], found["std"]] == table(Path("out.csv").read_text()).tolist()
    assert (found["mean"], found["warmup"]) == (expected.mean.tolist(), 3)
    assert "past the measurements" in Path("out.svg").read_text()


def test_a_horizon_holds_the_inputs_of_each_experiment_and_says_so(narmaxc):
    assert "--horizon N" in narmaxc("forecast armax.narmax past.csv").err
    result = narmaxc("forecast armax.narmax past.csv plan.csv --horizon 5")
    first, second = (forecast(ARMAX, [*U, *[U[-1]] * 5], y).mean for y in (Y, Y[:30]))
    np.testing.assert_array_equal(table(result.out)[0], [*first, np.nan, *second])
    assert "hold u at its last value" in result.err and "15 steps past" in result.err


def test_a_model_with_no_input_takes_a_horizon(narmaxc):
    Path("decay.narmax").write_text("y[k] = 0.5*y[k-1]")
    write("decay.csv", y=[1, 8])
    result = narmaxc("forecast decay.narmax decay.csv --horizon 2")
    assert table(result.out)[0].tolist() == [1, 0.5, 4, 2]
    assert "no noise" in result.err and "hold" not in result.err


@pytest.mark.parametrize(
    ("times", "later"),
    [
        (["0.0", "0.1", "0.2"], ["0.3", "0.4"]),
        (["10", "20", "30"], ["40", "50"]),
        (["2024-02-26", "2024-02-27", "2024-02-28"], ["2024-02-29", "2024-03-01"]),
        (
            [f"2024-01-01 23:{minute}:00" for minute in (20, 35, 50)],
            ["2024-01-02 00:05:00", "2024-01-02 00:20:00"],
        ),
        (["2024-01-01", "2024-02-01", "2024-03-01"], ["", ""]),
        ([f"2024-01-01T0{hour}:00:00+02:00" for hour in (3, 4, 5)], ["", ""]),
    ],
)
def test_an_even_time_goes_on_through_the_horizon(narmaxc, times, later):
    write("timed.csv", time=times, u=U[:3], y=Y[:3])
    lines = narmaxc("forecast armax.narmax timed.csv --horizon 2 --time").out.splitlines()
    assert [line.split(",")[0] for line in lines[-2:]] == later


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("forecast armax.narmax", "give a DATA file"),
        ("forecast armax.narmax past.csv --horizon 0", "--horizon must be a whole number of 1 or more"),
        ("forecast armax.narmax past.csv --horizon 10000001", "the limit is 10,000,000"),
        ("forecast armax.narmax plan.csv --warmup 31", "takes 31 measured rows, but the data has 30"),
        ("forecast armax.narmax past.csv -o plan.csv", "columns that forecast does not write"),
        ("forecast armax.narmax past.csv --time", "finds no time column"),
        ("forecast armax.narmax past.csv --param a=1e9 --horizon 99 -o out.csv", "stopped being finite"),
        ("validate armax.narmax past.csv --steps 0", "--steps must be a whole number of 1 or more"),
    ],
)
def test_a_failure_writes_nothing(narmaxc, line, message):
    result = narmaxc(line)
    assert (result.status, result.out) == (1, "") and message in result.err
    assert not Path("out.csv").exists()


def test_validate_scores_some_steps_ahead(narmaxc):
    found = json.loads(narmaxc("validate armax.narmax past.csv --steps 4 --json").out)
    expected = validate(ARMAX, U, Y, steps=4).outputs["y"]
    assert (found["steps"], found["outputs"]["y"]["steps_rmse"]) == (4, expected.steps_rmse)


def test_the_picture_of_validate_has_the_prediction_ahead(narmaxc, monkeypatch):
    need_module("matplotlib")
    figures = []
    monkeypatch.setattr(plots, "save", lambda figure, _path: figures.append(figure))
    write("gaps.csv", u=U, y=[*Y[:20], "", Y[21], "", *Y[23:]])
    assert narmaxc("validate armax.narmax gaps.csv --steps 5 --plot out.png").status == 0
    lines = {line.get_label(): line for line in figures[0].axes[0].lines}
    expected = predict(ARMAX, U, lines["measured"].get_ydata(), steps=5)
    np.testing.assert_array_equal(lines["5-step prediction"].get_ydata(), [*[np.nan] * 5, *expected[5:]])
    assert np.flatnonzero(lines["measured"].get_markevery()).tolist() == [21]
