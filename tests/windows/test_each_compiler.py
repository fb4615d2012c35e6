"""On Windows itself, every kind of build with each compiler. `.ci/windows` says which are mocks there."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import narmaxc
from narmaxc._base.toolchain import find_compiler, visual_studio
from narmaxc._cli import main
from narmaxc._driver import loading
from tests.support import missing, need_module

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="it runs on Windows, or by .ci/windows")

PLANT = """
u in [-1, 1]
y in [-4, 4]
param a = 0.5 in [0, 1]
y[k] = a*y[k-1] - 0.1*abs(u[k-30]) + 0.3*tanh(u[k]) + e[k-1]^2 + w[k]
e ~ Normal(0, 0.1)
w ~ Gamma(2, 0.05)
"""
U = np.random.default_rng(0).uniform(-1, 1, (19, 200))


def mean(u, a=0.5):
    forcing = 0.3 * np.tanh(u) + 0.1
    forcing[..., 1:] += 0.01
    forcing[..., 30:] -= 0.1 * np.abs(u[..., :-30])
    lags = np.subtract.outer(np.arange(200), np.arange(200))
    return forcing @ np.tril(a ** np.abs(lags)).T


@pytest.fixture(params=["gcc", "clang", "clang-cl", "Visual Studio"])
def compiler(request, tmp_path, monkeypatch):
    """Visual Studio is found unasked. The others are named, in quotes and with an option."""
    monkeypatch.setenv("NARMAXC_CACHE_DIR", str(tmp_path / "cache"))
    loading._sampler.cache_clear()
    if request.param == "Visual Studio":
        only_visual_studio(monkeypatch)
    else:
        llvm = Path(os.environ["PROGRAMFILES"], "LLVM", "bin")
        program = shutil.which(request.param, path=llvm) or shutil.which(request.param)
        if not program:
            missing(f"{request.param} is not installed")
        monkeypatch.setenv("CC", f'"{program}" -DNAMED')


def only_visual_studio(monkeypatch):
    if not visual_studio.find_vswhere():
        missing("Visual Studio is not installed")
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setenv("PATH", str(Path(os.environ["SYSTEMROOT"], "System32")))
    assert find_compiler().vswhere


def test_the_kernels(compiler):
    model = narmaxc.parse(PLANT)
    for dtype, tolerance in (("float64", 1e-12), ("float32", 1e-5)):
        simulator = narmaxc.compile(model, dtype=dtype)
        np.testing.assert_allclose(simulator.simulate(U[0]), mean(U[0]), atol=tolerance)
        np.testing.assert_allclose(simulator.simulate_batch(U, threads=3), mean(U), atol=tolerance)
    np.testing.assert_allclose(narmaxc.compile(model, dtype="int32").simulate(U[0]), mean(U[0]), atol=1e-4)
    np.testing.assert_allclose(narmaxc.monte_carlo(model, U[0], 10_000).mean, mean(U[0]), atol=0.005)
    y = mean(U[0], a=0.7) + np.random.default_rng(1).normal(0, 1e-3, 200)
    assert narmaxc.fit(model, U[0], y, free=["a"]).model.params["a"] == pytest.approx(0.7, abs=0.01)


def test_subnormals_are_flushed_and_divergence_is_seen(compiler):
    simulator = narmaxc.compile(narmaxc.parse("y[k] = u[k]^2"))
    assert simulator.simulate([1e-160, 3]).tolist() == [0, 9] and float("1e-160") ** 2 > 0
    with pytest.raises(narmaxc.DivergenceError):
        simulator.simulate([1e200])


def test_verify_and_an_fmu(compiler, tmp_path, capsys):
    (tmp_path / "plant.narmax").write_text(PLANT)
    assert main(["verify", str(tmp_path / "plant.narmax")]) == 0
    assert capsys.readouterr().out.count("passed") == 2
    (path,) = narmaxc.generate(narmaxc.parse(PLANT), tmp_path, "fmu", sample_time=1)
    y = need_module("fmpy").simulate_fmu(str(path), stop_time=50, start_values={"u": -0.5})["y"]
    assert y[-1] == pytest.approx(mean(np.full(200, -0.5))[-1], abs=1e-5)


@pytest.mark.parametrize("named", ["", "cl"])
def test_visual_studio_is_not_asked_for_a_library_in_the_cache(monkeypatch, named):
    only_visual_studio(monkeypatch)
    monkeypatch.setenv("CC", named)
    model = narmaxc.parse("y[k] = 3*u[k]")
    assert narmaxc.compile(model).simulate([2])[0] == 6
    visual_studio.variables.cache_clear()
    monkeypatch.delattr(subprocess, "Popen")
    assert narmaxc.compile(model).simulate([2])[0] == 6


def test_cl_is_found_in_a_developers_prompt(monkeypatch):
    only_visual_studio(monkeypatch)
    for name, value in visual_studio.variables(visual_studio.find_vswhere()).items():
        monkeypatch.setenv(name, value)
    assert Path(find_compiler().command[0]).name.lower() == "cl.exe" and not find_compiler().vswhere
    assert narmaxc.compile(narmaxc.parse("y[k] = 3*u[k]")).simulate([2])[0] == 6
