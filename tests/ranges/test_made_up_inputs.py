"""compare, verify and the self-test keep to the ranges, and cover them."""

import re
from unittest import mock

import numpy as np
import pytest

import narmaxc
from narmaxc._analysis.comparing.made_up import made_up_trial
from narmaxc._analysis.verify.build import Build
from narmaxc._backends.selftest.candidates import candidates
from narmaxc._backends.selftest.schedule import DRAWS
from narmaxc._cli import main
from narmaxc._conditioning.region import region_of
from narmaxc._driver.writing import Request
from narmaxc._reference.simulator import Reference
from tests.support import example, need_tool

NOISE = "e ~ Normal(0, 0.01)"
# It has no value at rest, nor just outside the range of u or c.
PLANT = f"""u in [1.1, 2.3]
y in [1, 30]
param c = 0.5 in [0.4, 0.55]
y[k] = y[k-1] + 0.5/u[k-1] + 0.1*sqrt(u[k] - 1) + 0.1*sqrt(c - 0.4) - 0.3*log(y[k-1]) + e[k]
{NOISE}"""
FRAGILE = f"u in [-1e6, 1e6]\ny[k] = 0.5*y[k-1] - 0.1*y[k-1]^2 + u[k] + e[k]\n{NOISE}"


def trial_of(text):
    trial = made_up_trial(region_of(narmaxc.parse(text)), 300, None, None, 0)
    return trial.stretches[0].setup, trial.description


def assert_covers(values, low, high, share=0.95):
    assert low <= min(values) <= max(values) <= high
    assert max(values) - min(values) > share * (high - low)


@pytest.fixture
def verify(tmp_path, capsys):
    def run(text, *options):
        (tmp_path / "plant.narmax").write_text(text)
        assert main(["verify", str(tmp_path / "plant.narmax"), *options, "--method", "noise-free"]) == 0
        return dict(re.findall(r"^(.+?): +(.*)", capsys.readouterr().out, re.M))

    need_tool("cc")
    return run


def test_compare_covers_the_range_from_a_start_within_the_ranges():
    setup, description = trial_of(PLANT)
    assert_covers(setup.u[:, 0], 1.1, 2.3)
    steady = np.exp((0.5 / 1.7 + 0.1 * 0.7**0.5 + 0.1 * 0.1**0.5) / 0.3)
    assert setup.y0.tolist() == [[pytest.approx(steady)]]
    assert "uniform noise, u from 1.1 to 2.3, seed 0, starting at y = 3.91" in description


def test_compare_leaves_an_input_with_no_range_as_it_was():
    setup, _ = trial_of(f"v in [3, 4]\ny[k] = 0.5*y[k-1] + u[k]*v[k] + e[k]\n{NOISE}")
    assert (setup.u[:, 0] == np.random.default_rng(0).standard_normal((300, 2))[:, 0]).all()
    assert_covers(setup.u[:, 1], 3, 4)


def test_compare_keeps_an_output_within_its_range():
    setup, description = trial_of(f"y in [-1, 1]\ny[k] = 0.5*y[k-1] + u[k] + e[k]\n{NOISE}")
    assert "standard deviation 0.1," in description
    assert setup.u.std() == pytest.approx(0.1, rel=0.1)


def test_compare_says_if_it_covers_only_a_part():
    assert "u from -1 to 1 (0.0001% of the range" in trial_of(FRAGILE)[1]


def test_compare_starts_a_given_input_within_the_ranges():
    result = narmaxc.compare(narmaxc.parse(PLANT), np.linspace(1.2, 2.2, 100), runs=1000, max_cost=12)
    assert result.escaped == 0
    assert "starting at y = 3.91" in result.input


def test_verify_covers_the_range_in_float32(verify):
    with mock.patch.object(Build, "run", autospec=True, side_effect=Build.run) as run:
        report = verify(PLANT, "--max-drift", "1e-4")
    narrow = [
        signals for build, signals in (call.args for call in run.mock_calls) if build.dtype == "float32"
    ]
    assert_covers(narrow[0].rows[:, 0], 1.1, 2.3)
    assert "not tried" not in report


def test_verify_starts_data_without_outputs_within_the_ranges(verify, tmp_path):
    np.savetxt(tmp_path / "u.csv", np.linspace(1.2, 2.2, 100), header="u", comments="")
    assert verify(PLANT, str(tmp_path / "u.csv"))["start"].startswith("y = 3.91")


def test_verify_says_if_it_covers_only_a_part(verify):
    assert verify(FRAGILE)["not tried"].startswith("the rest of the range of u")


def test_verify_refuses_to_make_up_signals_beyond_float32(tmp_path, capsys):
    (tmp_path / "m.narmax").write_text("y in [1e40, 1e41]\nx[k] = 0.5*x[k-1] + u[k]\ny[k] = tanh(x[k])")
    need_tool("cc")
    assert main(["verify", str(tmp_path / "m.narmax")]) == 1
    assert "cannot hold the range of y" in capsys.readouterr().err


def test_the_selftest_gives_the_reference_nothing_outside_the_ranges():
    need_tool("cc")
    with (
        mock.patch.object(Reference, "__init__", autospec=True, side_effect=Reference.__init__) as made,
        mock.patch.object(Reference, "step", autospec=True, side_effect=Reference.step) as step,
        mock.patch.object(Reference, "observe", autospec=True, side_effect=Reference.observe) as observe,
    ):
        request = Request(method="gaussian", dtype="float32", selftest=True)
        build = Build(narmaxc.parse(PLANT.replace("0.3*log", "0.31*log")), request)
    assert_covers([call.args[1][0] for call in step.mock_calls + observe.mock_calls], 1.1, 2.3, share=0.7)
    assert all(1 <= call.args[2][0] <= 30 for call in observe.mock_calls)
    assert all(0.4 <= call.args[4]["c"] <= 0.55 for call in made.mock_calls if len(call.args) > 4)
    assert "model_test_held" in build._files["model_selftest.c"]
    assert build.selftest().text == "passed"


def test_the_selftest_varies_a_parameter_within_its_range():
    need_tool("cc")
    # Its default hides the term, and half would be the usual variation.
    model = narmaxc.parse("param a = 0 in [-0.25, 0.1]\ny[k] = u[k] + 0.3*a*y[k-1]")
    build = Build(model, Request(selftest=True))
    assert "s.param_a = -0.125;" in build._files["model_selftest.c"]
    assert build.selftest().text == "passed"


@pytest.mark.parametrize(("low", "high"), [(0.1, 0.3), (-5, 5), (101000, 101600), (-1e-9, 0), (-1e30, 1e30)])
def test_each_episode_is_within_the_range_and_exact_in_float32(low, high):
    episodes = candidates(narmaxc.parse(f"u in [{low}, {high}]\ny[k] = u[k]"), 60)
    assert episodes[0].covers_ranges
    for episode in episodes:
        start, step = episode.ranges[0]
        u = start + step * np.arange(DRAWS)
        assert (np.float32(start) + np.float32(step) * np.arange(DRAWS, dtype=np.float32) == u).all()
        assert_covers(u, low, high, share=0.98 if episode.covers_ranges else -1)


@pytest.mark.parametrize(
    "model",
    [
        # Near its limit, the drive's variance is all rounding, and may be cut off at 0.
        lambda: example("servo"),
        # One sample after a start, b has no variance yet.
        lambda: narmaxc.parse(
            "a in [0, 10]\nb in [0, 10]\nu in [0, 10]\n"
            "a[k] = a[k-1] + 0.1*(u[k-1] - 0.5*sqrt(a[k-1])) + e[k]\n"
            f"b[k] = b[k-1] + 0.05*sqrt(a[k-1]) - 0.06*sqrt(b[k-1])\n{NOISE}"
        ),
    ],
)
def test_the_selftest_passes_where_a_variance_vanishes(model):
    need_tool("cc")
    with mock.patch("narmaxc._backends.selftest.held.held_episode", return_value=None):
        assert Build(model(), Request(method="gaussian", selftest=True)).selftest().text == "passed"
