"""What can be shown of Windows's compilers with no Windows Python."""

import re
from pathlib import Path

import numpy as np
import pytest

import narmaxc
from narmaxc._base.toolchain import find_compiler, machine
from narmaxc._cli import main
from narmaxc._driver import loading
from narmaxc._runtime import cache, kernels
from tests import wine
from tests.c import zoo
from tests.c.test_compilers import reference
from tests.integers.support import SENSOR
from tests.support import need_tool, run, sized

MICROSOFT = Path(__file__).with_name("microsoft.sh")
PLANT = "y[k] = 0.5*y[k-1] + tanh(u[k-30]) + e[k]*w[k-1] + e[k]\ne ~ Normal(0, 0.1)\nw ~ Gamma(2, 0.5)"


def clang_cl(*arguments, cwd):
    wine.need_mingw(), need_tool("clang"), need_tool("lld-link")
    return run("sh", MICROSOFT, "clang-cl", *arguments, cwd=cwd)


@pytest.fixture(scope="module")
def sources():
    """The C of each kind of kernel, as the runtime asks for it."""
    found, model, u = [], narmaxc.parse(PLANT), np.random.default_rng(0).normal(size=100)

    def load(ffi, files, ladder):
        found.extend(files.values())
        return cache.load_library(ffi, files, [["-O0"]])

    loading._sampler.cache_clear()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(kernels, "load_library", load)
        narmaxc.compile(model, method="gaussian").simulate_batch(np.stack([u] * 20))
        narmaxc.monte_carlo(model, u, 64)
        narmaxc.fit(narmaxc.parse("y[k] = 0.5*u[k] + e[k]\ne ~ Normal(0, 1)"), u, u + np.cos(range(100)))
    loading._sampler.cache_clear()
    assert all(name in "".join(found) for name in ("nx_run", "nx_batch", "nx_monte_carlo", "nx_follow"))
    return list(dict.fromkeys(found))


def test_what_cl_sees_of_each_kernel_is_standard_c(sources, tmp_path):
    for header in ("math.h", "stddef.h", "xmmintrin.h"):
        (tmp_path / header).touch()
    as_cl = "-undef", "-nostdinc", "-I.", "-D_MSC_VER=1930", "-D_WIN32", "-D_M_X64"
    theirs = "typedef __SIZE_TYPE__ size_t; unsigned _mm_getcsr(void); void _mm_setcsr(unsigned);\n"
    strictly = "-std=c11", "-pedantic-errors", "-Werror=vla", "-D__declspec(x)=", "-D__forceinline=inline"
    for source in sources:
        seen = run(need_tool("gcc"), *as_cl, "-E", "-P", "-", input=source, cwd=tmp_path).stdout
        assert set(re.findall(r"\b__\w+", seen)) <= {"__declspec", "__forceinline", "__restrict"}
        assert "_mm_setcsr(" in seen
        run("gcc", *strictly, "-fsyntax-only", "-xc", "-", input=theirs + seen)


@pytest.mark.parametrize("processor", sized(["haswell", "skylake-avx512"], ["skylake-avx512"]))
def test_mingw_moves_no_avx_value_as_if_it_were_aligned(sources, processor, tmp_path, monkeypatch):
    """Debian's gcc is patched to avoid most such moves, so one is planted."""
    monkeypatch.setenv("CC", f"{wine.need_mingw()} -march={processor}")
    monkeypatch.setattr(machine, "WINDOWS", "win-amd64")
    planted = '\nvoid planted(void) { __asm__("vmovapd %ymm0, 32(%rsp)"); }\n'
    (tmp_path / "a.c").write_text(next(source for source in sources if "nx_monte_carlo" in source) + planted)
    library = find_compiler().build(tmp_path, ["a.c"], [["-O2"]])
    code = run(need_tool("x86_64-w64-mingw32-objdump"), "-d", library).stdout
    moves = set(re.findall(r"\bv(mov[au]p|movdq[au])\w* .*%[yz]mm", code))
    assert "movup" in moves and moves <= {"movup", "movdqu"}


def test_verify_exports_what_it_calls(tmp_path, monkeypatch):
    """MinGW exports everything from a DLL that marks nothing, but other linkers export nothing."""
    wine.need_mingw()

    def load(ffi, files, ladder):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        return cache.load_library(ffi, files, [["-O0"]])

    monkeypatch.setattr("narmaxc._analysis.verify.build.load_library", load)
    (tmp_path / "plant.narmax").write_text("y[k] = 3*u[k]")
    assert main(["verify", str(tmp_path / "plant.narmax")]) == 0
    sources = [path.name for path in tmp_path.glob("*.c")]
    clang_cl("/LD", "/Fea.dll", *sources, cwd=tmp_path)
    table = run(need_tool("x86_64-w64-mingw32-objdump"), "-p", tmp_path / "a.dll").stdout
    assert set(re.findall(r"\] (verify_\w+)", table)) == {"verify_drive", "verify_selftest"}


@pytest.mark.filterwarnings("ignore:l-approx at depth")
def test_clang_cl_builds_the_portable_c_without_warnings_and_it_gives_the_references_values(tmp_path):
    wine.need_mingw()
    names = sized(zoo.BUILT, list(zoo.BUILT)[::4])
    zoo.generate(tmp_path, names)
    clang_cl("/W4", "/WX", "/O1", "all.c", "main.c", "/Fezoo.exe", cwd=tmp_path)
    for name, found in zoo.results(wine.run(tmp_path / "zoo.exe").stdout, names).items():
        y, share = reference(name[:-2] + "64")[0], 1e-11 if zoo.dtype_of(name) == "float64" else 1e-5
        assert found.selftest == 0, name
        np.testing.assert_allclose(found.ran, y, share, share * np.abs(y).max(), err_msg=name)


def test_clang_cl_builds_int32_without_warnings_and_its_selftest_passes(tmp_path):
    wine.need_mingw()
    narmaxc.generate(narmaxc.parse(SENSOR), tmp_path, name="plant", dtype="int32", selftest=True)
    (tmp_path / "main.c").write_text(
        '#include "plant_selftest.h"\nint main(void) { return plant_selftest(); }\n'
    )
    clang_cl("/W4", "/WX", "/O2", "plant.c", "plant_selftest.c", "main.c", "/Feplant.exe", cwd=tmp_path)
    wine.run(tmp_path / "plant.exe")
