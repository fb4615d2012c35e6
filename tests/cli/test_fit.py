"""narmaxc fit writes the fitted model, and loses nobody's text."""

import json
import os
import re
import select
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from narmaxc import load
from narmaxc._cli import fitting
from narmaxc._cli.fitted_file import FittedFile
from narmaxc._fitting.objective import Objective
from tests.cli.test_process import heed_ctrl_c
from tests.fitting.first_order import HOPELESS, START, measured, press_ctrl_c
from tests.support import need_module

FIT = "fit plant.narmax run.csv"
TRUE = pytest.approx({"a": 0.8, "b": 0.4}, abs=0.02)


@pytest.fixture(autouse=True)
def files(narmaxc):
    Path("plant.narmax").write_text(START)
    for name, seed, header in (("run.csv", 0, "u,y"), ("other.csv", 1, "volts,y")):
        np.savetxt(name, np.transpose(measured(seed=seed)), delimiter=",", header=header, comments="")


@pytest.fixture
def no_work(monkeypatch):
    monkeypatch.setattr(fitting, "load", lambda _: pytest.fail("the work has begun"))


def test_from_a_csv_file_to_c(narmaxc):
    need_module("matplotlib")
    status, out, err = narmaxc(f"{FIT} -o new/fitted.narmax --plot new/fit.svg")
    assert (status, err) == (0, "wrote new/fitted.narmax\n") and "It converged after" in out
    assert load("new/fitted.narmax").params == TRUE and "held out" in Path("new/fit.svg").read_text()
    assert re.search(r"# My plant.\nparam a = \S+   # the pole\n", Path("new/fitted.narmax").read_text())
    assert narmaxc("compile new/fitted.narmax -o out").status == 0


def test_the_options_reach_the_fit(narmaxc):
    options = "--column u=volts --error prediction --free b --holdout 0.5 --warmup 10 --json"
    found = json.loads(narmaxc(f"fit plant.narmax other.csv other.csv -o f.narmax {options}").out)
    assert (found["error"], found["method"], list(found["params"])) == ("prediction", None, ["b"])
    assert (found["experiments"], found["fitted_rows"], found["held_out_rows"]) == (2, 380, 400)
    assert load("f.narmax").params == {"a": 0.5, **found["params"]}


def test_the_model_can_go_to_standard_output(narmaxc):
    status, out, err = narmaxc(f"{FIT} -o - --method noise-free")
    assert status == 0 and out.startswith("# Fitted for --method noise-free.") and "RMSE on the" in err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("-o run.csv --force", "which this command reads"),
        ("-o other.csv --column y=other.csv --force", "which this command reads"),
        ("-o other.csv", "--force"),
        ("-o duffing.narmax", "--force"),
        ("-o .", "it is a folder"),
        ("-o out/", "it is a folder"),
        ("-o plant.c", "narmaxc compile"),
        ("-o run.csv/f.narmax", "run.csv is not a folder"),
        ("-o - --json", "standard output"),
        ("-o f.narmax --plot f.gif", ".png"),
        ("-o f.narmax --plot f.png", 'pip install "matplotlib>='),
        ("-o f.narmax --plot run.csv/f.png", "run.csv is not a folder"),
        ("-o f.png --plot ./f.png", "both name"),
    ],
)
def test_where_the_results_go_is_checked_before_the_work(narmaxc, no_work, monkeypatch, options, words):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    status, _, err = narmaxc(f"{FIT} {options}")
    assert status == 1 and words in err


def test_a_fitted_file_is_replaced_until_it_is_edited(narmaxc):
    path = Path("f.narmax")
    path.touch()
    for line in (FIT, "fit f.narmax run.csv", FIT):
        assert narmaxc(f"{line} -o f.narmax").status == 0 and path.read_text().count("Checksum") == 1
    path.write_text(path.read_text() + "# Tried on the rig.\n")
    assert "was edited" in narmaxc(f"{FIT} -o f.narmax").err and "the rig" in path.read_text()
    assert narmaxc(f"{FIT} -o f.narmax --force").status == 0 and "the rig" not in path.read_text()


def test_a_model_that_is_fitted_in_place_keeps_its_text_and_stays_the_users_own(narmaxc):
    path = Path("plant.narmax")
    path.write_bytes(START.replace("\n", "\r\n").encode())
    for _ in range(2):
        assert narmaxc(f"{FIT} -o plant.narmax").status == 0
    text = path.read_bytes()
    assert load(path).params == TRUE and text.count(b"Fitted for") == 1 and b"   # the pole\r\n" in text
    assert text.count(b"\n") == text.count(b"\r\n")
    assert "--force" in narmaxc("fit duffing.narmax run.csv -o plant.narmax").err


def test_what_was_typed_during_the_fit_is_kept(narmaxc, monkeypatch):
    def edit_and_fit(*arguments, **keywords):
        Path("plant.narmax").write_text(START + "# A thought.\n")
        return fit_pieces(*arguments, **keywords)

    fit_pieces = fitting.fit_pieces
    monkeypatch.setattr(fitting, "fit_pieces", edit_and_fit)
    assert "wrote plant-2.narmax" in narmaxc(f"{FIT} -o plant.narmax").err
    assert "A thought" in Path("plant.narmax").read_text() and load("plant-2.narmax").params == TRUE


def test_a_fit_that_diverges_fails_and_replaces_nothing(narmaxc):
    Path("plant.narmax").write_text(HOPELESS)
    status, out, err = narmaxc(f"{FIT} -o plant.narmax")
    assert status == 1 and "still diverges" in out and "plant.narmax is left as it was" in err
    assert Path("plant.narmax").read_text() == HOPELESS
    assert narmaxc(f"{FIT} -o f.narmax").status == 1 and "still diverges" in Path("f.narmax").read_text()


@pytest.mark.usefixtures("heeds_ctrl_c")
@pytest.mark.parametrize("in_the_search", [True, False])
def test_ctrl_c_cannot_stop_the_writing(narmaxc, monkeypatch, in_the_search):
    if in_the_search:
        press_ctrl_c(monkeypatch, Objective, "linear", at_call=3)
    press_ctrl_c(monkeypatch, FittedFile, "write")
    status, out, err = narmaxc(f"{FIT} -o f.narmax --json")
    assert (
        status == 130 and load("f.narmax").params == json.loads(out)["params"] != load("plant.narmax").params
    )
    assert ("wrote the best model so far to f.narmax" in err) == in_the_search


def test_a_terminal_shows_the_steps_and_its_ctrl_c_keeps_the_best_model():
    # The third step never ends, and the bar is not put off.
    program = """
import sys, time, tqdm
from narmaxc._cli import main
from narmaxc._fitting.objective import Objective
bar, linear, calls = tqdm.tqdm, Objective.linear, []
tqdm.tqdm = lambda **options: bar(**options | {"delay": 0, "mininterval": 0})
def endless(*arguments, **keywords):
    calls.append(1)
    while len(calls) > 2:
        time.sleep(0.01)
    return linear(*arguments, **keywords)
Objective.linear = endless
sys.exit(main())
"""
    screen, terminal = pytest.importorskip("pty").openpty()
    command = [sys.executable, "-c", program, *FIT.split(), "-o", "f.narmax", "--json"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, preexec_fn=heed_ctrl_c
    ) as process:
        try:
            shown, wanted = b"", rb"fitting: 2 steps in \S+, best held-out RMSE ([\d.]+)\s"
            while not re.search(wanted, shown + b" ") and select.select([screen], [], [], 60)[0]:
                shown += os.read(screen, 1000)
            process.send_signal(signal.SIGINT)
            found = json.loads(process.communicate(timeout=60)[0])
        finally:
            process.kill()
            os.close(screen)
            os.close(terminal)
    assert (process.returncode, found["stopped"], found["iterations"]) == (130, "interrupted", 2)
    assert float(re.search(wanted, shown + b" ")[1]) == pytest.approx(found["after"]["held_out"]["y"], 1e-3)
    assert load("f.narmax").params == found["params"]
