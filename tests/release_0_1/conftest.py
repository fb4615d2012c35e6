"""Programs, command lines and files written against release 0.1, which every later release must accept.

These files are never edited to make a change pass, and recorded.json is never recorded again. If a test
here fails, the change breaks somebody's program: mend the change. A later release gets a folder of its own.

They use public names only. They leave free what a release may improve: the wording of messages and tables,
the random numbers, the order of compare's rows and how much data it reads, the state's size and private
members, and the exact count of operations. Nor do they hold the results after observing fewer samples in
mid-run than the largest lag, or after changing a parameter in mid-run at a depth above 0.
"""

import runpy
import shlex
import shutil
import sys

import pytest

from tests.release_0_1.recorded import HERE


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs `python -m narmaxc LINE` beside a copy of the models and the data, and returns its output."""
    for path in (*HERE.glob("*.narmax"), HERE / "data.csv", HERE / "table.txt"):
        shutil.copy(path, tmp_path)
    monkeypatch.chdir(tmp_path)

    def run(line, fails=False):
        # In this process, since starting Python for each line would take most of the time.
        monkeypatch.setattr(sys, "argv", ["narmaxc", *shlex.split(line)])
        status = 0
        try:
            runpy.run_module("narmaxc", run_name="__main__")
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        assert bool(status) == fails, err
        return err if fails else out

    return run
