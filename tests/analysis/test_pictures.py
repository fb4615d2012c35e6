"""What each result draws, and how it shows in a notebook."""

import pickle
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

import narmaxc
from narmaxc._analysis import plots
from narmaxc._analysis.sketch import MEASURED, SIMULATED, Sketch
from narmaxc._data.block import Time
from tests.support import need_module

MODEL = narmaxc.parse(
    "y[k] = 0.5*y[k-1] + u[k] + e[k]; z_2[k] = 300 + y[k-1] + w[k]; e ~ Normal(0, 0.1); w ~ Normal(0, 0.1)"
)
U = np.random.default_rng(0).normal(size=100_000)
SPIKE, GAP = 12_345, slice(20_000, 55_000)


@pytest.fixture(scope="module")
def y():
    rows = narmaxc.sample(MODEL, U)
    rows[SPIKE, 0], rows[GAP] = 40, np.nan
    return rows


@pytest.fixture(scope="module")
def results(y):
    return {
        "validate": narmaxc.validate(MODEL, U[:200], y[:200]),
        "compare": narmaxc.compare(MODEL, U[:30], runs=1000, max_cost=10),
        "monte_carlo": narmaxc.monte_carlo(MODEL, U[:200], 100),
        "fit": narmaxc.fit(MODEL, U[:200], y[:200]),
        "forecast": narmaxc.forecast(MODEL, U[:200], y[:150]),
        "linearize": narmaxc.linearize(MODEL, 1),
    }


@pytest.fixture
def pyplot():
    module = need_module("matplotlib.pyplot")
    module.switch_backend("agg")
    yield module
    module.close("all")


def lines(axes):
    return {line.get_label(): line.get_xydata() for line in axes.lines}


def panels(figure, label):
    """The whole run and the close-up beside it."""
    (whole,) = (axes for axes in figure.axes if axes.get_ylabel() == label)
    row = whole.get_subplotspec().rowspan
    return [axes for axes in figure.axes if axes.get_subplotspec().rowspan == row][:2]


@pytest.mark.parametrize("kind", ["validate", "compare", "monte_carlo", "fit", "forecast"])
def test_a_result_draws_on_a_figure_that_pyplot_shows_or_on_the_given_axes(results, kind, pyplot):
    result = pickle.loads(pickle.dumps(results[kind]))
    figure = result.plot()
    assert [pyplot.figure(number) for number in pyplot.get_fignums()] == [figure]
    own = pyplot.figure()
    axes = own.subfigures(1, 2)[0].subplots(2)
    assert result.plot(axes) is own and len(pyplot.get_fignums()) == 2
    np.testing.assert_equal(lines(axes[0]), lines(figure.axes[0]))
    assert axes[1].get_ylabel() == ("" if kind == "compare" else "z_2")


def test_monte_carlo_draws_its_mean_band_and_spread(results, pyplot):
    result = results["monte_carlo"]
    *_, mean, std = result.plot().axes
    np.testing.assert_array_equal(lines(mean)["mean of 100 runs"][:, 1], result.mean[:, 1])
    np.testing.assert_array_equal(lines(std)["standard deviation"][:, 1], result.std[:, 1])
    top = mean.collections[0].get_paths()[0].get_extents().y1
    assert top == pytest.approx((result.mean + 1.96 * result.std)[:, 1].max(), abs=1e-4)
    with pytest.raises(narmaxc.NarmaxError, match="no sample to draw"):
        narmaxc.monte_carlo(MODEL, [], 100).plot()
    assert len(pyplot.get_fignums()) == 1


def test_a_long_record_has_an_envelope_with_its_spike_and_gap_and_a_close_up_of_measurements(y, pyplot):
    result = narmaxc.validate(MODEL, U, y, method="noise-free", session_sizes=[80_000, 20_000])
    figure = result.plot()
    (whole, close), (errors, close_errors) = panels(figure, "y"), panels(figure, "error of y")
    x, measured = lines(whole)["measured"].T
    assert len(x) < 1000 and np.isnan(measured[(x > 21_000) & (x < 54_000)]).all()
    assert np.nanmin(measured) == np.nanmin(y[:, 0]) and lines(whole)["new experiment"][0, 0] == 80_000

    k, measured = lines(close)["measured"].T
    k = k.astype(int)
    assert np.isfinite(measured).sum() > 140 and k[-1] < 80_000
    np.testing.assert_array_equal(measured, y[k, 0])
    free_run = narmaxc.compile(MODEL, "noise-free").simulate(U, y0=y[:1])[k, 0]
    np.testing.assert_allclose(lines(close_errors)["free run, noise-free"][:, 1], measured - free_run)

    figure.canvas.draw()
    pixels = np.asarray(figure.canvas.buffer_rgba())[::-1, :, :3]
    for axes in (whole, errors):
        column, row = axes.transData.transform((SPIKE, 30)).astype(int)
        assert pixels[row, column - 3 : column + 4].min() < 200 < pixels[row, column + 6 : column + 30].min()


def test_a_run_with_an_offset_stays_in_the_close_up_of_a_slow_signal(pyplot):
    ramp = np.linspace(0, 100, 20_000)
    _, close = panels(narmaxc.validate(narmaxc.parse("y[k] = u[k] + 10"), ramp, ramp).plot(), "y")
    low, high = close.get_ylim()
    assert 45 < low < 49.5 and 60.5 < high < 65


def test_no_line_crosses_a_pause_in_time_and_huge_values_are_drawn(monkeypatch, tmp_path):
    need_module("matplotlib")
    sketch, values = Sketch(), np.array([[1.0], [-1.7e308], [1.7e308], [2.0]])
    for first in (0.0, 1000.0):
        time = Time("t", first + np.arange(4))
        sketch.add({SIMULATED: values, MEASURED: -values}, time, True)
    figures, save = [], plots.save
    monkeypatch.setattr(plots, "save", lambda figure, path: (figures.append(figure), save(figure, path)))
    plots.draw_run(tmp_path / "run.png", narmaxc.parse("y[k] = u[k]"), "run", sketch)
    assert np.isnan(lines(figures[0].axes[0])["run"]).any(axis=1).tolist() == [0] * 4 + [1] + [0] * 4


@pytest.mark.parametrize("kind", ["validate", "compare", "monte_carlo", "fit", "forecast", "linearize"])
def test_a_notebook_gets_a_table_with_the_figures_that_are_printed(results, kind):
    page = ElementTree.fromstring(results[kind]._repr_html_())
    assert all(len({len(row) for row in table.iter("tr")}) == 1 for table in page.iter("table"))
    assert page.find("table/thead/tr/th") is not None
    printed, shown = (
        re.findall(r"-?\d*\.\d+", text) for text in (str(results[kind]), " ".join(page.itertext()))
    )
    assert printed and set(printed) <= set(shown)


def test_text_stays_text_in_a_table(results):
    text = '<b>$1 & "2$</b>'
    scores = results["validate"].outputs["y"]
    page = ElementTree.fromstring(
        replace(results["validate"], notes=(text,), outputs={text: scores})._repr_html_()
    )
    assert page.findall("p")[-1].text == page.findall("table/thead/tr/th")[1].text == text
    assert "mathjax_ignore" in page.get("class")
