"""verify and simulate with --dtype int32."""

import numpy as np
import pytest

import narmaxc
from narmaxc._cli import main
from tests.integers.support import SPRING


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs one on a model and an input, and gives its status and all that it prints."""
    monkeypatch.chdir(tmp_path)

    def command(name, text, u, *options):
        (tmp_path / "m.narmax").write_text(text)
        np.savetxt("u.csv", u, "%.17g", header="u", comments="")
        status = main([name, "m.narmax", "u.csv", "--dtype", "int32", *options])
        return status, " ".join("".join(capsys.readouterr()).split())

    return command


def test_verify_measures_the_error_and_holds_it_to_a_limit(command):
    status, report = command("verify", SPRING, np.sin(np.arange(300)), "--max-drift", "1e-10")
    assert status == 1
    assert "int32 self-test: passed" in report
    assert "saturation: none" in report
    assert 1e-9 < float(report.split("int32 drift of y: RMS ")[1].split(",")[0]) < 1e-7
    assert "int32 is good enough: yes" in report
    assert "int32 does not meet --max-drift 1e-10" in report


def test_verify_reports_saturation(command):
    status, report = command("verify", SPRING, np.arange(300) / 100)
    assert status == 0
    assert "saturated at sample 251: u is 2.51" in report
    assert "int32 is good enough: no" in report


def test_verify_says_no_to_data_that_is_lost_in_its_range(command):
    text = "u in [-1, 1]\ny in [-999, 999]\ny[k] = 0.5*y[k-1] + 400*u[k]"
    _, report = command("verify", text, 1e-5 * np.sin(np.arange(300)))
    assert "int32 is good enough: no: y has an RMS error of more than 1e-05" in report


def test_simulate_takes_its_ranges_from_all_of_a_long_file(command):
    u = np.r_[np.tile([0.1, 0.7], 35_000), 50]
    status, report = command("simulate", "y[k] = 2*u[k]\ny in [-200, 200]", u, "-o", "y.csv")
    assert (status, report) == (0, "")
    assert np.loadtxt("y.csv", skiprows=1)[-1] == pytest.approx(100)


@pytest.mark.parametrize(
    ("options", "micros"),
    [
        ({"dtype": "int32", "sample_time": 0.0025}, "2500UL"),
        ({"filter": True, "sample_time": 3600}, "3600000000UL"),
        ({"sample_time": 86400}, "20000"),
    ],
)
def test_a_sketch_keeps_the_sample_time_if_a_board_can_count_it(tmp_path, options, micros):
    model = narmaxc.parse("u, y in [-2, 2]; y[k] = 0.5*y[k-1] + 0.4*u[k] + e[k]; e ~ Normal(0, 0.1)")
    narmaxc.generate(model, tmp_path, "arduino", name="lag", **options)
    sketches = [path.read_text() for path in tmp_path.rglob("*.ino")]
    assert sketches and all(f"sampleMicros = {micros};" in text for text in sketches)
    assert ("does not run in real time" in sketches[0]) == (micros == "20000")
