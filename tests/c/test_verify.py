"""narmaxc verify"""

import re

import numpy as np
import pytest

import narmaxc
from narmaxc._cli import main
from tests.c import zoo
from tests.conditioning.support import as_written
from tests.slow_plants import NUMERICS
from tests.support import MODELS, need_posix, need_tool

VERDICT = "float32 is good enough"


@pytest.fixture
def verify(capsys, tmp_path):
    def run(model, *options):
        path = MODELS / f"{model}.narmax"
        if "=" in model:
            path = tmp_path / "model.narmax"
            path.write_text(model)
        status = main(["verify", str(path), *map(str, options)])
        printed = capsys.readouterr()
        return status, dict(re.findall(r"^(.+?): +(.*)", printed.out, re.M)), printed.err

    need_tool("cc")
    return run


def miscompile(monkeypatch, folder, edit):
    """A compiler that gets one thing wrong."""
    need_posix("the faulty compiler is a shell script")
    compiler = folder / "faulty-cc"
    compiler.write_text(f"#!/bin/sh\nsed -i.old '{edit}' model.c && exec cc \"$@\"\n")
    compiler.chmod(0o755)
    monkeypatch.setenv("CC", str(compiler))


def test_the_drift_is_that_of_float32_on_the_whole_of_the_data(verify, tmp_path):
    u = np.random.default_rng(0).normal(size=3000)
    np.savetxt(tmp_path / "data.csv", np.c_[u, u], delimiter=",", header="volts,y", comments="")
    status, report, _ = verify("y[k] = 0.9*y[k-1] + u[k]", tmp_path / "data.csv", "--column", "u=volts")
    wide, narrow, errors = u[0], np.float32(u[0]), []
    for value in u[1:]:
        wide, narrow = 0.9 * wide + value, np.float32(0.9) * narrow + np.float32(value)
        errors.append(abs(float(narrow) - wide))
    assert (status, report["input"]) == (0, "2,999 samples, after 1 of warm-up")
    assert report["float64 against the reference"].startswith("within")
    assert f"at most {max(errors):.2g} " in report["float32 drift of y"]
    assert report["float32 drift of y"].endswith(f"at sample {1 + np.argmax(errors):,})")


def drift_of(report, name="y"):
    return float(re.search(r"\((\S+) of the range", report[f"float32 drift of {name}"])[1])


@pytest.mark.parametrize("name", ["slow_filter", "kelvin"])
def test_max_drift_passes_conditioned_code_and_fails_the_same_model_as_written(verify, name):
    text = (NUMERICS / f"{name}.narmax").read_text()
    status, report, _ = verify(text, "--max-drift", 1e-4)
    assert (status, report["limit of 0.0001"]) == (0, "met")
    assert report[VERDICT].startswith("yes:") and drift_of(report) < 1e-5

    with as_written():
        status, report, errors = verify(text, "--max-drift", 1e-4)
        assert status == 1 and "does not meet --max-drift" in errors
        # Over its offset of 300, the error of kelvin would be below 1e-3.
        assert report[VERDICT].startswith("no:") and drift_of(report) > 5e-3


def test_without_max_drift_a_drift_is_a_verdict_and_no_failure(verify):
    with as_written():
        status, report, _ = verify((NUMERICS / "slow_filter.narmax").read_text())
    assert status == 0 and report[VERDICT].startswith("no:")
    assert report["float32 self-test"] == "FAILED: the steady-state gain is wrong"


def test_max_drift_is_the_largest_error_over_the_range(verify):
    drift = drift_of(verify("duffing")[1])
    assert verify("duffing", "--max-drift", 1.1 * drift)[0] == 0
    assert verify("duffing", "--max-drift", 0.9 * drift)[0] == 1


def test_a_run_outlasts_the_slowest_pole_even_on_short_data(verify, tmp_path):
    narrow = np.float32(0)
    for _ in range(200_000):
        narrow = np.float32(0.9999) * narrow + np.float32(0.0001)
    final_error = abs(narrow - 1)
    assert final_error > 1e-4

    (tmp_path / "data.csv").write_text("u\n" + "1\n" * 100)
    with as_written():
        _, report, _ = verify("y[k] = 0.9999*y[k-1] + 0.0001*u[k]", tmp_path / "data.csv", "--samples", 50)
    assert drift_of(report) > 0.9 * final_error and "the slowest pole shows" in report["then"]


def test_it_says_when_float32_is_good_only_with_the_data(verify, tmp_path):
    # A plant about u = 1000 and y = 0, multiplied out.
    text = "y[k] = 0.9*y[k-1] + 0.1*u[k]^2 - 199*u[k] + 99000"
    np.savetxt(tmp_path / "data.csv", 1000 + np.sin(np.arange(300) / 9), header="u", comments="")
    status, report, _ = verify(text, tmp_path / "data.csv")
    assert status == 0 and report[VERDICT].startswith("yes, but only if you compile with --data")


def test_a_run_that_diverges_cannot_meet_max_drift(verify, tmp_path):
    (tmp_path / "data.csv").write_text("u\n" + "2\n" * 20)
    status, report, errors = verify("y[k] = u[k]*y[k-1]^2 + 1", tmp_path / "data.csv", "--max-drift", 1)
    assert status == 1 and report[VERDICT].startswith("unknown") and "cannot be checked" in errors


def test_several_outputs_their_variances_and_the_predictor_are_checked(verify):
    status, report, _ = verify(zoo.COUPLED, "--method", "gaussian", "--predictor", "--samples", 30)
    assert (status, report["float64 self-test"], report["float32 self-test"]) == (0, "passed", "passed")
    drifts = [key.split()[-1] for key in report if "drift" in key]
    assert drifts == ["level", "flow", "std(level)", "std(flow)"]


def test_a_wrong_coefficient_is_a_mismatch(verify, tmp_path, monkeypatch):
    miscompile(monkeypatch, tmp_path, r"s/0\.5\b/0.5000001/")
    status, report, errors = verify("y[k] = 0.5*y[k-1] + u[k]")
    assert (status, report["float64 self-test"], report["float32 self-test"]) == (1, "FAILED", "passed")
    assert report["float64 against the reference"].startswith("MISMATCH at sample 1: y is ")
    assert errors.startswith("narmaxc: error:")


def test_a_fault_in_float32_alone_fails(verify, tmp_path, monkeypatch):
    miscompile(monkeypatch, tmp_path, r"s/0\.5f/0.501f/")
    status, report, _ = verify("y[k] = 0.5*y[k-1] + u[k]")
    assert (status, report["float64 self-test"], report["float32 self-test"]) == (1, "passed", "FAILED")


def test_chaos_is_not_a_mismatch(verify):
    status, report, _ = verify("y[k] = 1 - 1.9*y[k-1]^2 + 0.1*y[k-2]*y[k-1] + 0.01*y[k-1]")
    assert status == 0
    assert "amplified rounding" in report["float64 against the reference"]


def test_a_run_that_escapes_is_compared_while_it_is_finite(verify, tmp_path):
    (tmp_path / "data.csv").write_text("u\n" + "2\n" * 20)
    status, report, _ = verify("y[k] = u[k]*y[k-1]^2 + 1", tmp_path / "data.csv")
    with pytest.raises(narmaxc.DivergenceError) as escape:
        narmaxc.compile(narmaxc.load(tmp_path / "model.narmax"), backend="python").simulate([2] * 20)
    assert status == 0
    assert report["float64 against the reference"].endswith(f"finite at sample {escape.value.index}")
    assert report["float32"] == "stops being finite at sample 7, before float64"


def test_a_model_beyond_float32_is_still_checked_in_float64(verify):
    status, report, _ = verify("y[k] = 1e-60*u[k] + 0.5*y[k-1]")
    assert (status, report["float64 self-test"]) == (0, "passed")
    assert "1e-60 does not fit float32" in report["float32"]


@pytest.mark.parametrize("term", ["log(u[k-1])", "log(u[k-1])*e[k]"])
def test_a_model_that_cannot_start_at_rest_gets_a_warm_up(verify, term):
    status, report, _ = verify(f"y[k] = u[k] + 0.5*y[k-1] + {term}; e ~ Normal(0, 1)")
    assert (status, report["input"]) == (0, "200 random samples, after 1 of warm-up")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--samples", 0], "--samples must be"),
        (["--warmup", 2], "need a DATA file"),
        *((["--max-drift", value], "--max-drift must be") for value in (0, -1, "nan", "inf")),
    ],
)
def test_bad_options_are_explained(verify, options, message):
    status, report, errors = verify("quadratic", *options)
    assert (status, report) == (1, {})
    assert message in errors


@pytest.mark.filterwarnings("ignore:float32 is not enough")
def test_verify_names_a_jump_that_rounding_decides(verify, tmp_path):
    # In floating point, ten tenths fall short of 1.
    np.savetxt(tmp_path / "data.csv", np.ones(30), header="u", comments="")
    status, report, _ = verify("y[k] = (y[k-1] + 0.1*u[k])*(y[k-1] < 1)", tmp_path / "data.csv")
    assert status == 0
    assert report["float64 against the reference"].endswith(
        "on 10 samples; at sample 10, rounding decides (y[k-1] < 1)"
    )
    assert report["at a jump"] == "at sample 10, rounding decides (y[k-1] < 1)"


def test_verify_excuses_nothing_at_a_threshold_of_an_input(verify, tmp_path, monkeypatch):
    np.savetxt(tmp_path / "data.csv", np.arange(-50, 50) / 100, header="u", comments="")
    status, report, _ = verify(zoo.RELAY, tmp_path / "data.csv", "--max-drift", "1e-5")
    assert status == 0 and report["float64 against the reference"].endswith("on 100 samples")
    miscompile(monkeypatch, tmp_path, "s/_greater(u_k0, 0.1)/_at_least(u_k0, 0.1)/")
    status, report, _ = verify(zoo.RELAY, tmp_path / "data.csv")
    assert status == 1 and report["float64 against the reference"].startswith("MISMATCH at sample 60")
