"""A machine with no C compiler on its PATH."""

import re
import sys
import zipfile

import numpy as np
import pytest

import narmaxc
from narmaxc._base.toolchain import find_compiler
from tests.support import need_module, need_tool, run
from tests.targets.models import AWKWARD, LAGGED, TOLERANCE, expected, inputs


@pytest.fixture
def no_cc(tmp_path, monkeypatch):
    """Returns the home folder, which is empty."""
    (tmp_path / "home").mkdir()
    for name in ("CC", "XDG_CACHE_HOME", "ZIG_GLOBAL_CACHE_DIR"):
        monkeypatch.delenv(name, raising=False)
    for name in ("PATH", "HOME", "PROGRAMFILES(X86)"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def zig(no_cc):
    need_module("ziglang")
    assert find_compiler().is_zig
    return no_cc


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_zig_builds_simulate_and_simulate_batch(zig, dtype):
    model = narmaxc.parse(AWKWARD)
    u, simulator = inputs(model, 40), narmaxc.compile(model, dtype=dtype)
    wanted = expected(model, u)
    np.testing.assert_allclose(simulator.simulate(u), wanted, atol=TOLERANCE[dtype])
    batch = simulator.simulate_batch(np.stack([u] * 19))
    np.testing.assert_allclose(batch, np.stack([wanted] * 19), atol=TOLERANCE[dtype])
    assert sys.platform != "linux" or not list(zig.iterdir())


def test_zig_builds_monte_carlo(zig):
    model = narmaxc.parse("y[k] = exp(u[k]) + e[k-1]^2 + w[k]\ne ~ Normal(0, 1)\nw ~ Gamma(2, 0.5)")
    u = inputs(model, 10)[:, 0]
    result = narmaxc.monte_carlo(model, u, runs=20_000)
    np.testing.assert_allclose(result.mean[1:], np.exp(u[1:]) + 2, atol=0.06)


@pytest.fixture
def objdump():
    return need_tool("objdump")


def test_zig_builds_an_fmu_for_other_machines(objdump, zig, tmp_path):
    fmpy = need_module("fmpy")
    model = narmaxc.parse(LAGGED.replace("u[k-1]", "cos(u[k-1])"))
    (path,) = narmaxc.generate(model, tmp_path, "fmu", sample_time=1)
    y = fmpy.simulate_fmu(str(path), stop_time=9)["y"]
    np.testing.assert_allclose(y, expected(model, np.zeros((10, 1)))[:, 0], atol=1e-12)
    first = path.read_bytes()
    assert narmaxc.generate(model, tmp_path, "fmu", sample_time=1)[0].read_bytes() == first
    if fmpy.platform_tuple == "x86_64-linux":
        with zipfile.ZipFile(path) as archive:
            dump = run(objdump, "-p", "-d", archive.extract("binaries/linux64/model.so", tmp_path)).stdout
        # An importer that is not Python may not have loaded the maths library.
        assert re.search(r"NEEDED +libm\.", dump)
        assert set(re.findall(r"\bv?mulsd", dump)) == {"mulsd"}


def test_with_no_compiler_at_all_the_error_says_what_to_install(no_cc, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "ziglang", None)
    model = narmaxc.parse(LAGGED)
    with pytest.raises(narmaxc.NarmaxError, match=r'(?s)no C compiler.*ziglang>=.*backend="python"'):
        narmaxc.compile(model).simulate([1.0])
    with pytest.raises(narmaxc.NarmaxError, match=r"(?s)no C compiler.*ziglang>=.*an FMU holds a binary"):
        narmaxc.generate(model, tmp_path / "out", "fmu", sample_time=1)
    assert not (tmp_path / "out").exists()
