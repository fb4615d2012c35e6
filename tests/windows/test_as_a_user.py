"""The main job on Windows itself, through narmaxc.exe, with awkward paths and Notepad's line ends."""

import ctypes
import io
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest

import narmaxc
from tests.support import STRICT, need_module, need_tool, run

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="it runs on Windows, or by .ci/windows")

NARMAXC = Path(sysconfig.get_path("scripts"), "narmaxc.exe")
PLANT = (
    "# Prüfstand\ny[k] = 0.6*y[k-1] + 0.5*u[k-1] - 0.05*u[k-2]^2 + 0.2*ξ[k-1]^2 + ξ[k]\nξ ~ Normal(0, 0.1)\n"
)
MODEL, DATA = r"mes modèles\plant ξ.narmax", r"mes modèles\essai n°1.csv"
U = np.random.default_rng(0).uniform(-1, 1, 2000)


def response(u, noise, variance=0.0):
    u, noise, y = np.r_[0, 0, u], np.r_[0, 0, noise], np.zeros(len(u) + 2)
    for k in range(2, len(y)):
        y[k] = 0.6 * y[k - 1] + 0.5 * u[k - 1] - 0.05 * u[k - 2] ** 2
        y[k] += 0.2 * (noise[k - 1] ** 2 + variance * (k > 2)) + noise[k]
    return y[2:]


MEAN = response(U, 0 * U, variance=0.01)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """The working folder, which also holds the cache and the temporary files."""
    home = tmp_path / "Zoë 张 (x86) & co"
    (home / "mes modèles").mkdir(parents=True)
    monkeypatch.chdir(home)
    for name in ("NARMAXC_CACHE_DIR", "TEMP", "TMP"):
        (home / name).mkdir()
        monkeypatch.setenv(name, str(home / name))
    for name in ("PYTHONIOENCODING", "PYTHONUTF8"):
        monkeypatch.delenv(name, raising=False)
    Path(MODEL).write_text(PLANT, "utf-8-sig", newline="\r\n")
    y = response(U, np.random.default_rng(1).normal(0, 0.1, len(U)))
    rows = "".join(f"{a:.17g},{b:.17g}\n" for a, b in zip(U, y, strict=True))
    Path(DATA).write_text(f"u,y\n{rows}", newline="\r\n")
    return home


def test_compile_and_verify(home):
    run(NARMAXC, "compile", MODEL, "-o", r"sortie é\c", "--name", "plant", "--selftest")
    folder = home / "sortie é" / "c"
    assert b"\r" not in (folder / "plant.c").read_bytes()
    run(need_tool("gcc"), *STRICT, "-shared", "plant.c", "plant_selftest.c", "-o", "plant.dll", cwd=folder)
    assert ctypes.CDLL(str(folder / "plant.dll")).plant_selftest() == 0
    assert run(NARMAXC, "verify", MODEL).stdout.count("passed") == 2


def test_simulate_into_a_pipe_and_a_file_and_clear_the_cache(home):
    Path("u.csv").write_text("u\n" + "".join(f"{value:.17g}\n" for value in U), "utf-16", newline="\r\n")
    printed = run(NARMAXC, "simulate", MODEL, "u.csv").stdout
    np.testing.assert_allclose(np.loadtxt(io.StringIO(printed), skiprows=1), MEAN, atol=1e-12)
    run(NARMAXC, "simulate", MODEL, "u.csv", "-o", "résultat.csv")
    assert Path("résultat.csv").read_text() == printed
    run(NARMAXC, "simulate", MODEL, "u.csv", "-o", "NUL")
    # As Excel does, this keeps the file from being replaced.
    with Path("résultat.csv").open():
        refused = run(NARMAXC, "simulate", MODEL, "u.csv", "-o", "résultat.csv", check=False)
    assert "cannot write résultat.csv" in refused.stderr and "has it open" in refused.stderr
    assert not list(home.glob("*.tmp"))

    cache = home / "NARMAXC_CACHE_DIR"
    assert run(NARMAXC, "cache").stdout == f"{cache}\n"
    (closed,) = cache.glob("*.dll")
    loaded = narmaxc.compile(narmaxc.parse("y[k] = 3*u[k]"))
    assert loaded.simulate([2.0])[0] == 6
    assert "a running program has loaded" in run(NARMAXC, "cache", "--clear").stderr
    assert not closed.exists() and sorted(path.suffix for path in cache.iterdir()) == [".dll", ".sha256"]


def test_a_reader_that_leaves_is_no_error():
    np.savetxt("long.csv", np.resize(U, 100_000), header="u", comments="")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-m", "narmaxc", "simulate", MODEL, "long.csv"], **pipes) as child:
        child.stdout.readline()
        child.stdout.close()
        assert (child.stderr.read(), child.wait()) == (b"", 141)


def test_derive_into_a_pipe_and_on_a_console_that_has_only_cp1252():
    command = NARMAXC, "derive", MODEL, "--form", "hermite"
    assert "ξ[k] = " in run(*command).stdout
    assert r"\xi[k] = " in run(*command, env={**os.environ, "PYTHONIOENCODING": "cp1252"}).stdout


def test_validate_compare_and_fit():
    assert "1,998 samples" in run(NARMAXC, "validate", MODEL, DATA, "--plot", "aperçu.png").stdout
    assert Path("aperçu.png").read_bytes().startswith(b"\x89PNG")
    assert "l-stable" in run(NARMAXC, "compare", MODEL, DATA).stdout
    Path(MODEL).write_text(PLANT.replace("0.6*", "0.3*").replace("0.5*", "0.8*"), "utf-8", newline="\r\n")
    run(NARMAXC, "fit", MODEL, DATA, "-o", "ajusté.narmax")
    content = Path("ajusté.narmax").read_bytes()
    assert content.count(b"\n") == content.count(b"\r\n")
    assert np.std(narmaxc.compile(narmaxc.load("ajusté.narmax")).simulate(U) - MEAN) < 0.02


def test_monte_carlo_on_threads():
    model = narmaxc.load(MODEL)
    alone, shared = (narmaxc.monte_carlo(model, U[:200], 40_000, threads=count) for count in (1, 4))
    np.testing.assert_array_equal(alone.mean, shared.mean)
    np.testing.assert_allclose(shared.mean, MEAN[:200], atol=0.004)


def test_an_fmu(home):
    fmpy = need_module("fmpy")
    run(NARMAXC, "compile", MODEL, "--target", "fmu", "--name", "plant", "--sample-time", 1, "-o", ".")
    y = fmpy.simulate_fmu("plant.fmu", stop_time=30, start_values={"u": 0.5})["y"]
    assert y[-1] == pytest.approx((0.25 - 0.0125 + 0.002) / 0.4, abs=1e-5)


def test_a_stand_in_for_the_cache_is_removed_by_a_later_process(home, monkeypatch):
    monkeypatch.setenv("NARMAXC_CACHE_DIR", str(home / DATA / "cache"))
    run(NARMAXC, "simulate", MODEL, DATA)
    (left,) = (home / "TEMP").iterdir()
    os.utime(left, (0, 0))
    run(NARMAXC, "simulate", MODEL, DATA)
    assert not left.exists()
