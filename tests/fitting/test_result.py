"""The result of a fit reads well, is drawn, and travels."""

import json
import math
import pickle
import re
from dataclasses import replace

import numpy as np
import pytest

import narmaxc
from narmaxc._analysis.reports import as_json
from narmaxc._fitting.marquardt import Stop
from narmaxc._fitting.picture import FitPicture
from narmaxc._fitting.records import Record
from tests.fitting.first_order import HOPELESS, START, free_run, measured
from tests.support import need_module

U, Y = measured()


@pytest.fixture(scope="module")
def result():
    return narmaxc.fit(narmaxc.parse(START), U, Y)


@pytest.fixture(scope="module")
def hidden():
    """Two experiments of a state that is unmeasured, and starts at 3 and at -2."""
    model = narmaxc.parse("param a = 0.5; x[k] = a*x[k-1] + u[k-1]; y[k] = x[k-1]; z[k] = 100*x[k-1]")
    outputs = []
    for first in (3, -2):
        y = np.r_[0, free_run(U[:60], first, 0.8, 1)[:-1]]
        outputs.append(np.column_stack([np.full(60, np.nan), y, 100 * y]))
    return narmaxc.fit(model, [U[:60]] * 2, outputs)


@pytest.fixture
def pyplot():
    need_module("matplotlib")
    from matplotlib import pyplot

    yield pyplot
    pyplot.close("all")


def cells(report, label):
    return [
        line.removeprefix(label).split() for line in str(report).splitlines() if line.startswith(f"{label}  ")
    ]


def strictly(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_the_report_gives_the_errors_of_a_run_computed_by_hand(result):
    before, after = Y - free_run(U, Y[0], 0.5, 1), Y - free_run(U, Y[0], **result.params)
    shown = [
        *cells(result, "RMSE on the fitted rows: before"),
        *cells(result, "RMSE on the held-out rows: before"),
        *cells(result, "  after"),
    ]
    parts = before[1:300], before[300:], after[1:300], after[300:]
    assert [float(cell) for (cell,) in shown] == pytest.approx([np.mean(e**2) ** 0.5 for e in parts], 1e-5)
    assert "to 299 rows, with 100 more held out" in str(result) and repr(result) == str(result)


def test_the_report_gives_each_number_before_and_after(result):
    ((start, value, stderr),) = cells(result, "a")
    assert start == "0.5" and float(value) == pytest.approx(0.8, abs=0.02)
    assert float(stderr) == pytest.approx(result.stderr["a"], 0.05)
    written = float(re.search(r"Normal\(0, (.*)\)", str(result.model))[1])
    assert (result.noise["e"].before, result.noise["e"].after) == pytest.approx((1, written), 1e-3)
    assert cells(result, "e") == [["1", f"{result.noise['e'].after:.4g}"]]
    assert cells(result, "Share of measurements in the 95% band") == [[f"{result.coverage['y']:.3f}"]]


def test_a_value_has_as_many_digits_as_its_standard_error_needs(result):
    slow = replace(result, params={"a": 0.99999912345}, stderr={"a": 3e-9})
    assert cells(slow, "a") == [["0.5", "0.999999123", "3e-09"]]


@pytest.mark.parametrize("stop", Stop)
def test_every_reason_to_stop_is_put_in_words(result, stop):
    ending = str(replace(result, stopped=stop.value, iterations=12, kept_iteration=7)).replace("\n", " ")
    assert "12 iterations" in ending and "Iteration 7 is kept" in ending


def test_parameters_on_a_bound_or_beyond_the_data_are_marked_and_their_json_is_strict():
    text = "param a = 0.5 in [0, 0.6]; param b = 1; param c = 1; param d = 1\n"
    model = narmaxc.parse(text + "y[k] = a*y[k-1] + b*c*u[k-1] + d*max(u[k] - 100, 0)")
    result = narmaxc.fit(model, U, Y, holdout=0)
    marks = [" ".join(cells(result, name)[0][2:]) for name in "abd"]
    assert marks == ["- on a bound", "- cannot be told from c", "- not fixed by the data"]
    assert "with none held out" in str(result) and "held-out" not in str(result)
    found = strictly(as_json(result))
    assert found["stderr"] == dict.fromkeys("abcd") and found["after"]["held_out"] == {}
    assert narmaxc.parse(found["model"]) == result.model and found["y0"] == [[Y[0]]]


@pytest.mark.parametrize("line", ["param s = 1", "s = 1"])
def test_a_parameter_of_the_noise_is_marked_as_set_by_the_errors(line):
    model = narmaxc.parse(f"{line}\n" + START.replace("(0, 1)", "(0, s)"))
    result = narmaxc.fit(model, U, Y, free="a, b, s")
    assert (
        result.params["s"] == pytest.approx(0.05, 0.3) and f"s = {result.params['s']}" in result.model._text
    )
    assert " ".join(cells(result, "s")[0][2:]) == "- set by the size of the errors" and not result.confounded


def test_the_fitted_starts_are_listed_and_only_measured_outputs_scored(hidden):
    assert float(cells(hidden, "x[0] of experiment 1")[0][0]) == pytest.approx(3)
    assert float(cells(hidden, "x[0] of experiment 2")[0][0]) == pytest.approx(-2)
    assert cells(hidden, "")[0] == ["y", "z"] and "88 rows in 2 experiments, with 30 more" in str(hidden)


def test_a_result_pickles(result):
    twin = pickle.loads(pickle.dumps(result))
    assert twin == result and str(twin) == str(result) and as_json(twin) == as_json(result)


def test_a_fit_that_diverges_warns_and_can_still_be_read_and_drawn(pyplot):
    with pytest.warns(narmaxc.NarmaxWarning, match="still diverges"):
        result = narmaxc.fit(narmaxc.parse(HOPELESS), U, Y)
    assert result.stopped == "diverges" and cells(result, "  after") == [["diverges"]] * 2
    assert strictly(as_json(result))["after"]["fitted"] == {"y": None} and math.isnan(result.stderr["b"])
    low, high = result.plot().axes[0].get_ylim()
    assert -20 < low < Y.min() and Y.max() < high < 20


def test_the_picture_holds_the_runs_and_marks_the_held_out_rows(result, pyplot):
    figure, axes = pyplot.subplots()
    assert result.plot(axes) is figure
    lines = {line.get_label(): line.get_ydata() for line in axes.lines}
    assert lines["measured"] == pytest.approx(Y) and lines["before"] == pytest.approx(free_run(U, 0, 0.5, 1))
    assert lines["after"] == pytest.approx(free_run(U, 0, **result.params))
    assert axes.collections[0].get_paths()[0].get_extents().intervalx.tolist() == [300, 400]
    with pytest.raises(narmaxc.NarmaxError, match="ax must be Matplotlib axes"):
        result.plot("fit.png")


def test_the_picture_has_every_output_and_experiment(hidden, pyplot):
    panels = hidden.plot().axes
    assert [axes.get_ylabel() for axes in panels] == ["x", "y", "error of y", "z", "error of z"]
    assert [path.get_extents().x0 for path in panels[1].collections[0].get_paths()] == [45, 105]


def test_a_long_run_is_kept_small_with_its_peaks():
    y, picture = np.zeros((300_000, 1)), FitPicture(narmaxc.parse(START))
    y[123_457] = 7
    picture.add(Record(0, y, y, y[:1], len(y)), y, y)
    assert len(pickle.dumps(picture)) < y.nbytes and picture.views()[0].line("measured", 0)[1].max() == 7


def test_a_second_fit_keeps_the_method_of_the_first():
    first = narmaxc.fit(narmaxc.parse(START), U, Y, method="noise-free")
    assert narmaxc.fit(first.model, U, Y).method == "noise-free"


def test_the_depth_that_a_linear_model_does_not_need_is_not_stated(result):
    assert json.loads(as_json(result))["model"].startswith("# Fitted for --method l-stable.\n")
