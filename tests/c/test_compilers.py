"""Every form of the generated C, in one program, under each compiler and checker."""

import os
import re
from functools import cache

import numpy as np
import pytest

from tests.c import zoo
from tests.firmware import hard_models
from tests.support import ROOT, STRICT, need_tool, run, sized

STRICTER = [*STRICT, "-Wshadow", "-Wcast-qual", "-Wundef", "-Wvla"]
AS_CPP = ["-x", "c++", "-std=c++11", *STRICTER[1:]]
SANITIZED = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
CHECKS_AS_CALLS = "--param=asan-instrumentation-with-call-threshold=0"  # the same checks, compiled sooner
BUILDS = {
    "gcc": ["gcc", *STRICTER, sized("-O2", "-O1"), "-Wmissing-prototypes"],
    "clang": ["clang", *STRICTER, "-O1", "-Wunused-macros", "-Wconditional-uninitialized"],
    "tcc": ["tcc", "-Wall", "-Werror"],
    "g++": ["g++", *AS_CPP],
    "clang++": ["clang++", *AS_CPP],
    "gcc sanitizers": ["gcc", *STRICT, *SANITIZED, CHECKS_AS_CALLS],
    "clang sanitizers": ["clang", *STRICT, *SANITIZED],
}


@cache
def reference(name):
    sim = zoo.simulator(name)
    u, y0 = zoo.signals(sim.model)
    y = sim.simulate(u if u.size else len(u), y0, return_std=sim.method == "gaussian")
    y, variance = (y[0], np.ravel(y[1][-1]) ** 2) if sim.method == "gaussian" else (y, np.empty(0))
    return y.reshape(len(u), -1)[zoo.GIVEN :], variance


@pytest.mark.filterwarnings("ignore:l-approx at depth")
@pytest.mark.parametrize("build", sized(BUILDS, [name for name in BUILDS if "sanitizers" not in name]))
def test_builds_without_warnings_and_gives_the_references_values(generated, tmp_path, build):
    compiler, *flags = BUILDS[build]
    run(need_tool(compiler), *flags, "all.c", "main.c", "-lm", "-o", tmp_path / "zoo", cwd=generated)
    # Leak detection needs ptrace, which containers may forbid, and there is no heap to check.
    printed = run(tmp_path / "zoo", env={**os.environ, "ASAN_OPTIONS": "detect_leaks=0"}).stdout
    for name, found in zoo.results(printed, zoo.BUILT).items():
        y, variance = reference(name[:-2] + "64")
        share = 1e-11 if zoo.dtype_of(name) == "float64" else 1e-5
        stated = re.search(r"State: +([\d,]+) bytes", (generated / f"{name}.h").read_text())[1]
        assert (found.selftest, found.sentinel, f"{found.size:,}") == (0, 77, stated), name
        for values, expected in ((found.stepped, y), (found.ran, y), (found.variance, variance)):
            np.testing.assert_allclose(values, expected, share, share * np.abs(y).max(), err_msg=name)


def test_a_cpp_program_links_with_the_c(generated, tmp_path):
    (tmp_path / "main.cpp").write_text(
        '#include "no_memory_64.h"\n#include "no_memory_64_selftest.h"\n'
        "int main() { no_memory_64_state s; no_memory_64_init(&s);\n"
        "    return no_memory_64_selftest() + (no_memory_64_step(&s, 2.0) == -4.0 ? 0 : 1); }"
    )
    run(need_tool("gcc"), "-c", *generated.glob("no_memory_64*.c"), cwd=tmp_path)
    run(need_tool("g++"), f"-I{generated}", "main.cpp", *tmp_path.glob("*.o"), "-o", "main", cwd=tmp_path)
    run(tmp_path / "main")


def test_each_file_stands_alone_with_no_heap_no_globals_and_libm_only_for_functions(generated, tmp_path):
    flags = ["-ffreestanding", "-fno-stack-protector", "-fno-pic", "-c"]
    run(need_tool("gcc"), *STRICT, *flags, *(generated / f"{name}.c" for name in zoo.BUILT), cwd=tmp_path)
    for name in zoo.BUILT:
        case = zoo.CASES[name]
        symbols = [
            line.split()[-2:] for line in run(need_tool("nm"), tmp_path / f"{name}.o").stdout.splitlines()
        ]
        suffix = "f" * (zoo.dtype_of(name) == "float32")
        libm = {function + suffix for function in case.libm.split()}
        assert {symbol for kind, symbol in symbols if kind == "U"} == libm, name
        assert {kind for kind, _ in symbols} <= set("TtrU"), name
        assert all(symbol.startswith(f"{name}_") for kind, symbol in symbols if kind == "T")
        assert ("-lm" in (generated / f"{name}.h").read_text()) == bool(case.libm)


def test_misra_findings_are_the_documented_deviations(generated, tmp_path):
    forms = (
        "l_stable_32",
        "coupled_gaussian_64",
        "no_input_32",
        "no_input_pair_64",
        "constant_32",
        "ring_32",
    )
    forms += (
        "quotients_32",
        "functions_32",
        "no_libm_64",
        "shifted_32",
        "table_functions_64",
        "table_lags_32",
        "filter_32",
        "table_filter_64",
    )
    files = [f"{name}{part}.c" for name in forms for part in ("", "_selftest")]
    files += [
        tmp_path / file
        for file in zoo.generate(tmp_path, ["quotients_64", "table_quotients_32", "filter_64"], c90=True)
    ]
    assert findings(generated, *files) == deviations()


def test_misra_findings_in_int32_are_the_same(tmp_path):
    """Between them, the two builds take each branch of the preprocessor that holds code."""
    files = hard_models.write(tmp_path, ["smooth", "rough", "sensor", "slow"])
    files += hard_models.write(tmp_path, ["offset"], c90=True)
    for macros in ("__GNUC__=12 __OPTIMIZE__ __thumb__ __thumb2__", "__thumb__"):
        defined = [f"-D{macro}" for macro in (*macros.split(), "UINT_MAX=0xFFFFFFFFUL")]
        assert findings(tmp_path, *defined, *files) == deviations()


def findings(folder, *arguments):
    options = ["--quiet", "--std=c99", "--addon=misra", "--enable=style,portability", "--template={id}"]
    return set(run(need_tool("cppcheck"), *options, *arguments, cwd=folder).stderr.split())


def deviations():
    listed = re.findall(r"^\| (\d+\.\d+) ", (ROOT / "docs" / "generated-c.md").read_text(), re.M)
    return {f"misra-c2012-{rule}" for rule in listed}
