"""`narmaxc import`, and data files on the command line."""

from pathlib import Path
from subprocess import CompletedProcess
from unittest import mock

import numpy as np
import pytest
from scipy.signal import lfilter

import narmaxc
from narmaxc._cli import main
from tests.support import NARMAXC, run

PRINTED = Path(__file__).parent / "printed"
TABLE = PRINTED / "r_narmax.txt"


def sigma_in(text):
    return float(text.rpartition(", ")[2].rstrip(")\n"))


@pytest.fixture
def command(capsys):
    """Runs a command line in this process, and gives what `run` would."""

    def run_here(*words, check=True):
        result = CompletedProcess(words, main([str(word) for word in words]), *capsys.readouterr())
        assert not (check and result.returncode), result.stderr
        return result

    return run_here


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    """The table's own model, driven by noise whose level is known, in a clean and in a European file."""
    random = np.random.default_rng(3)
    u, e, y = random.uniform(-1, 1, 500), random.normal(0, 0.1, 500), np.zeros(500)
    e[:2] = 0
    for k in range(2, 500):
        y[k] = 0.0312 + 0.6204 * y[k - 1] + 0.8117 * u[k - 1] - 0.2051 * u[k - 2] ** 2
        y[k] += (0.379 + 0.0946 * y[k - 2]) * e[k - 1] + e[k]
    folder = tmp_path_factory.mktemp("data")
    pairs = list(zip(u.tolist(), y.tolist(), strict=True))
    (folder / "clean.csv").write_text("u,y\n" + "".join(f"{a},{b}\n" for a, b in pairs))
    rows = "".join(f"{k};{b};{a}\r\n" for k, (a, b) in enumerate(pairs)).replace(".", ",")
    (folder / "scope.csv").write_bytes(
        f"Prüfstand\r\n\r\nZeit;Y;Spannung\r\ns;mm;V\r\n{rows}".encode("utf-16")
    )
    return folder, e[2:].std()


def test_the_model_file_is_clean(tmp_path):
    result = run(*NARMAXC, "import", TABLE, "-o", tmp_path / "plant.narmax", "--sigma", "0.25")
    assert not result.stdout and "(u) -> (y)" in result.stderr and "significant digits" in result.stderr
    assert (tmp_path / "plant.narmax").read_text().splitlines()[1:] == [
        "input u",
        "",
        "y[k] = 0.0312",
        "     + 0.6204*y[k-1]",
        "     + 0.8117*u[k-1]",
        "     - 0.2051*u[k-2]^2",
        "     + 0.3790*e[k-1]",
        "     + 0.0946*y[k-2]*e[k-1]",
        "     + e[k]",
        "",
        "e ~ Normal(0, 0.25)",
    ]


def test_with_no_noise_level_the_noise_terms_stay():
    result = run(*NARMAXC, "import", "-", input=TABLE.read_text())
    assert "no correction is possible" in result.stderr
    assert "e[k-1]" in str(narmaxc.parse(result.stdout)) and sigma_in(result.stdout) == 0


def test_lagged_noise_is_fed_back_to_estimate_the_level(data, command):
    folder, sigma = data
    assert sigma_in(command("import", TABLE, "--data", folder / "clean.csv").stdout) == pytest.approx(sigma)


@pytest.mark.parametrize("name", ["simulate", "validate", "import"])
def test_every_command_reads_data_as_it_was_saved(data, name, tmp_path, command):
    folder, _ = data
    model = tmp_path / "plant.narmax"
    model.write_text("y[k] = 0.62 y[k-1] + 0.81 u[k-1] + e[k]\ne ~ Normal(0, 0.1)\n")
    start = [name, *([TABLE, "--data"] if name == "import" else [model])]
    with (folder / "clean.csv").open() as clean, mock.patch("sys.stdin", clean):
        expected = command(*start, "-").stdout
    with (folder / "scope.csv").open() as scope:
        assert run(*NARMAXC, *start, "-", "--column", "u=Spannung", stdin=scope).stdout == expected


def test_the_wrong_columns_are_noticed(data, command):
    result = command("import", TABLE, "--data", data[0] / "scope.csv", "--column", "u=Zeit")
    assert "one-step residuals of y" in result.stderr


def test_only_force_overwrites_someone_elses_file(tmp_path, command):
    path = tmp_path / "plant.narmax"
    path.write_text("mine")
    words = ["import", TABLE, "-o", path, "--sigma"]
    assert "--force" in command(*words, 1, check=False).stderr and path.read_text() == "mine"
    command(*words, 1, "--force")
    command(*words, 2)
    assert sigma_in(path.read_text()) == 2


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["import", "plant.syspy"], "from_sysidentpy"),
        (["import", TABLE, "--sigma=-1"], "sigma must be"),
        (["import", TABLE, "--column", "u=1"], "there is no --data"),
    ],
)
def test_a_failure_writes_nothing(tmp_path, words, message):
    result = run(*NARMAXC, *words, "-o", tmp_path / "out.narmax", check=False)
    assert result.returncode and message in result.stderr and "Traceback" not in result.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "path", sorted(p for p in PRINTED.iterdir() if "equation" not in p.name), ids=lambda p: p.stem
)
def test_a_table_given_as_a_model_points_to_import(path):
    with pytest.raises(narmaxc.NarmaxError, match="narmaxc import"):
        narmaxc.load(path)


def test_an_edited_import_is_kept(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "table.txt").write_text("Term Coefficient\nu(k-1) 0.12345\n")
    words = ["import", "table.txt", "-o", "plant.narmax", "--sigma"]
    for sigma in (1, 2):
        command(*words, sigma)
    path = tmp_path / "plant.narmax"
    path.write_text(path.read_text().replace("Normal(0, 2.0)", "Normal(0, 3.0)"))
    assert "--force" in command(*words, 1, check=False).stderr
    assert "Normal(0, 3.0)" in path.read_text()


@pytest.fixture
def runs(tmp_path, monkeypatch):
    """Two experiments far apart, a table of their plant with no header, and the level of their noise."""
    monkeypatch.chdir(tmp_path)
    random, noises = np.random.default_rng(0), []
    for name, level in (("a.csv", 50.0), ("b.csv", -50.0)):
        rows = ["pump,level"]
        for pump, e in random.normal(0, [1, 0.1], (100, 2)).tolist():
            level = 0.9 * level + 2 * pump + e
            rows.append(f"{pump},{level}")
            noises += [e] * (len(rows) > 2)
        Path(name).write_text("\n".join(rows))
    Path("fit.txt").write_text("level(k-1) 0.9731 0.9000\npump(k) 0.0212 2.0000\n")
    return np.std(noises)


@pytest.mark.parametrize(
    "words",
    [
        "fit.txt --data a.csv b.csv",
        "--data a.csv b.csv fit.txt",
        "--data a.csv fit.txt --data b.csv",
        "--data a.csv --data b.csv --time-column none fit.txt",
    ],
)
def test_several_experiments_give_the_column_and_the_noise_level(runs, words, capsys):
    assert main(["import", *words.split(), "--outputs", "level"]) == 0
    text, messages = capsys.readouterr()
    assert "level[k] = 0.9000*level[k-1]" in text and "column 3" in text and not messages
    assert sigma_in(text) == pytest.approx(runs)


def test_a_given_noise_level_stands_beside_data(runs, capsys):
    assert main(["import", "--data", "a.csv", "fit.txt", "--outputs", "level", "--sigma", "3"]) == 0
    text = capsys.readouterr().out
    assert "2.0000*pump[k]" in text and sigma_in(text) == 3


def test_the_question_about_the_column_can_be_answered(runs, capsys):
    command = ["import", "fit.txt", "--outputs", "level", "--sigma", "1"]
    assert main(command) == 1
    assert "2 (starts with 0.9731), 3 (starts with 0.9000)" in capsys.readouterr().err
    assert main([*command, "--coefficients", "3"]) == 0
    assert "2.0000*pump[k]" in capsys.readouterr().out


def test_data_alone_is_no_model(capsys):
    with pytest.raises(SystemExit):
        main(["import", "--data", "a.csv"])
    assert "required: FILE" in capsys.readouterr().err


def test_a_slow_output_error_model_gets_the_noise_of_its_output(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    u, e = np.random.default_rng(0).normal(0, [[[1]], [[0.1]]], (2, 2, 1000))
    for name, inputs, noise in zip("ab", u, e, strict=True):
        y = lfilter([0, 0.001], [1, -1.98, 0.9801], inputs) + noise
        np.savetxt(name, np.column_stack([inputs, y])[200:], header="u y", comments="")
    Path("oe.txt").write_text(
        "Discrete-time OE model: y(t) = [B(z)/F(z)]u(t) + e(t)\n"
        "  B(z) = 0.001 z^-1\n  F(z) = 1 - 1.980000 z^-1 + 0.980100 z^-2\n"
    )
    assert main(["import", "oe.txt", "--data", "a", "b"]) == 0
    text, messages = capsys.readouterr()
    assert sigma_in(text) == pytest.approx(e[:, 202:].std(), rel=0.01) and not messages
