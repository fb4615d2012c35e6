"""What only a real process shows: imports, signals, pipes and terminals."""

import io
import os
import select
import signal
import subprocess
import sys
import time

import pytest

from narmaxc._backends.targets import TARGETS
from narmaxc._cli import main, streams
from narmaxc._frontend.methods import METHODS
from tests.support import MODELS, NARMAXC, run

QUADRATIC = MODELS / "quadratic.narmax"


def heed_ctrl_c():
    """A background job inherits an ignored SIGINT."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def imported(*arguments):
    lines = run(sys.executable, "-X", "importtime", "-m", "narmaxc", *arguments).stderr.splitlines()
    return {line.rpartition("|")[2].strip() for line in lines}


def test_heavy_libraries_load_only_where_they_are_needed(tmp_path):
    assert not {"sympy", "numpy", "jinja2"} & imported("--help")
    modules = imported("compile", QUADRATIC, "-o", tmp_path)
    assert "jinja2" in modules and not {"sympy", "matplotlib"} & modules


def test_help_names_every_method_and_target():
    words = run(*NARMAXC, "compile", "--help").stdout.replace(",", " ").split()
    assert {*METHODS, *TARGETS} <= set(words)


def test_a_missing_extra_gives_the_command_that_installs_it(tmp_path):
    hide = "import sys; sys.modules['matplotlib'] = None; from narmaxc._cli import main; sys.exit(main())"
    result = run(sys.executable, "-c", hide, "compare", QUADRATIC, "--plot", tmp_path / "a.png", check=False)
    assert result.returncode == 1 and 'pip install "matplotlib>=' in result.stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_command_leaves_earlier_output_intact(tmp_path, number):
    (tmp_path / "nar.narmax").write_text("y[k] = 0.5*y[k-1] + 1")
    (tmp_path / "y.csv").write_text("earlier")
    command = [*NARMAXC, "simulate", "nar.narmax", "--samples", "1000000000", "-o", "y.csv"]
    with subprocess.Popen(
        command, cwd=tmp_path, stderr=subprocess.PIPE, text=True, preexec_fn=heed_ctrl_c
    ) as process:
        while process.poll() is None and not any(path.stat().st_size for path in tmp_path.glob(".narmaxc*")):
            time.sleep(0.05)
        process.send_signal(number)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == 128 + number
    assert sorted(path.name for path in tmp_path.iterdir()) == ["nar.narmax", "y.csv"]
    assert (tmp_path / "y.csv").read_text() == "earlier"


def test_long_work_shows_progress_on_a_terminal_and_stops_on_ctrl_c():
    screen, terminal = pytest.importorskip("pty").openpty()
    process = subprocess.Popen(
        [*NARMAXC, "compare", QUADRATIC, "--runs", "100000000000"], stderr=terminal, preexec_fn=heed_ctrl_c
    )
    try:
        shown = b""
        while b"Monte Carlo" not in shown and select.select([screen], [], [], 60)[0]:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=30) == 130 and b"Monte Carlo" in shown
    finally:
        process.kill()
        os.close(screen)
        os.close(terminal)


def test_a_reader_that_stops_early_is_no_error_to_report(tmp_path):
    (tmp_path / "u.csv").write_text("u\n" + "0.5\n" * 200_000)
    command = [*NARMAXC, "simulate", QUADRATIC, tmp_path / "u.csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"y\n"
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.parametrize(
    ("is_windows", "chosen", "shown"), [(True, "", "ξ"), (True, "cp1252", r"\xi"), (False, "", r"\xi")]
)
def test_derive_into_a_stream_that_has_only_cp1252(tmp_path, monkeypatch, is_windows, chosen, shown):
    (tmp_path / "plant.narmax").write_text("y[k] = ж[k] + ξ[k]\nξ ~ Normal(0, 1)", encoding="utf-8")
    monkeypatch.setattr(streams, "_IS_WINDOWS", is_windows)
    monkeypatch.setenv("PYTHONIOENCODING", chosen)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert main(["derive", str(tmp_path / "plant.narmax"), "--form", "hermite"]) == 0
    other = "ж" if shown == "ξ" else r"\u0436"
    assert f"y[k] = {other}[k] + He1({shown}[k])" in sys.stdout.buffer.getvalue().decode()
