import shutil
from typing import NamedTuple

import pytest

from narmaxc._cli import main
from tests.support import MODELS


class Result(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def narmaxc(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds the example models and a small data file."""
    shutil.copytree(MODELS, tmp_path, dirs_exist_ok=True)
    rows = "".join(f"{(k * 7) % 5 - 2},{(k * 3) % 4 / 2}\n" for k in range(40))
    (tmp_path / "data.csv").write_text(f"u,y\n{rows}")
    monkeypatch.chdir(tmp_path)

    def run(line, *more):
        status = main([*line.split(), *map(str, more)])
        return Result(status, *capsys.readouterr())

    return run
