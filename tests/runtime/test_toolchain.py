"""Which compiler is used, and what it is asked. Scripts stand for the compilers of other machines."""

import re
import shlex
import struct
import sys

import numpy as np
import pytest

import narmaxc
from narmaxc._base.toolchain import NoCompilerError, find_compiler, machine
from tests.support import need_module, need_tool

STUB = "echo 'xcode-select: note: No developer tools were found, requesting install.' >&2; exit 1"
NO_CC1 = "echo \"gcc: fatal error: cannot execute 'cc1'\" >&2; exit 1"
FLAGS = [("-O2", "-march=native", "-DA=1"), ("-O2",)]


class Tools:
    """A PATH that holds only scripts, which note their arguments."""

    def __init__(self, folder, real):
        self.folder, self.real = folder, real

    def add(self, **scripts):
        for name, script in scripts.items():
            path = self.folder / name
            path.write_text(f'#!/bin/sh\necho "{name} $*" >> "{self.folder}/log"\n{script}\n')
            path.chmod(0o755)

    def calls(self):
        return (self.folder / "log").read_text().splitlines()

    def build(self, source="int x;"):
        (self.folder / "a.c").write_text(source)
        return find_compiler().build(self.folder, ["a.c"], FLAGS)


@pytest.fixture
def tools(tmp_path, monkeypatch):
    real = f'PATH=/usr/bin:/bin exec {shlex.quote(need_tool("cc"))} "$@"'
    folder = tmp_path / "Program Files"
    folder.mkdir()
    monkeypatch.setenv("PATH", str(folder))
    monkeypatch.setenv("NARMAXC_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setitem(sys.modules, "ziglang", None)
    return Tools(folder, real)


@pytest.fixture
def windows(tools, monkeypatch):
    """Returns a script that writes a DLL for a processor."""
    monkeypatch.setattr(machine, "WINDOWS", "win-amd64")

    def writing(processor=0x8664, rest=b""):
        content = struct.pack("<2s58xI4sH", b"MZ", 64, b"PE", processor) + rest
        return "printf '{}' > built.dll".format("".join(f"\\{byte:03o}" for byte in content))

    return writing


def works():
    return narmaxc.compile(narmaxc.parse("y[k] = 3*u[k]")).simulate([2])[0] == 6


def test_a_compiler_that_works_runs_once_and_no_other_does(tools):
    tools.add(cc=tools.real, gcc=STUB)
    assert works() and len(tools.calls()) == 1
    assert find_compiler() == find_compiler()


def test_those_that_do_not_work_are_passed_over_and_a_warm_cache_runs_none(tools):
    tools.add(cc=STUB, gcc=NO_CC1, clang=tools.real)
    assert works() and works()
    assert [call.split()[0] for call in tools.calls()] == ["cc", "cc", "gcc", "gcc", "clang"]


def test_one_with_no_headers_or_that_cannot_be_run_is_passed_over_for_other_machines_too(tools):
    tools.add(cc=tools.real + " -nostdinc", clang=tools.real)
    (tools.folder / "gcc").write_text("not a program")
    (tools.folder / "gcc").chmod(0o755)
    (tools.folder / "a.c").write_text("#include <math.h>\ndouble f(double x) { return exp(x); }")
    assert find_compiler().for_other_machines().build(tools.folder, ["a.c"], FLAGS).is_file()
    assert tools.calls()[-1].startswith("clang ")


def test_one_that_cc_names_is_not_passed_over(tools, monkeypatch):
    tools.add(cc=STUB, gcc=tools.real)
    monkeypatch.setenv("CC", "cc")
    with pytest.raises(narmaxc.NarmaxError, match=r"(?s)built no library.*No developer tools"):
        works()


def test_when_none_works_each_is_named_and_python_serves_where_it_can(tools):
    tools.add(cc=STUB, gcc=NO_CC1)
    with pytest.raises(NoCompilerError, match=r"/cc'.*No developer tools.*\n.*/gcc'.*cc1.*\n.*install gcc"):
        works()
    assert narmaxc.predict(narmaxc.parse("y[k] = 3*u[k] + e[k]\ne ~ Normal(0, 1)"), [2], [5])[0] == 6


@pytest.mark.parametrize("is_named", [False, True])
@pytest.mark.parametrize("function", ["fit", "identify", "monte_carlo"])
def test_only_what_has_a_python_backend_offers_it(tools, monkeypatch, is_named, function):
    if function == "identify":
        need_module("fastcan")
    tools.add(cc=STUB, gcc=NO_CC1)
    if is_named:
        monkeypatch.setenv("CC", "cc")
    model = narmaxc.parse("y[k] = 0.37*y[k-1] + u[k] + e[k]\ne ~ Normal(0, 1)")
    u, y = np.random.default_rng(0).normal(size=(2, 200))
    with pytest.raises(narmaxc.NarmaxError, match='backend="python"'):
        narmaxc.compile(model)
    arguments = {"fit": (model, u, y), "identify": (u, y), "monte_carlo": (model, u)}[function]
    with pytest.raises(narmaxc.NarmaxError, match="No developer tools") as raised:
        getattr(narmaxc, function)(*arguments)
    assert "backend" not in str(raised.value)


def test_an_error_in_the_source_is_not_blamed_on_the_compiler(tools):
    tools.add(cc=tools.real, gcc="touch built.so")
    with pytest.raises(narmaxc.NarmaxError, match="undeclared") as caught:
        tools.build("int x = y;")
    assert not isinstance(caught.value, NoCompilerError)
    assert all(call.startswith("cc ") for call in tools.calls())


def test_on_windows_cc_may_be_quoted_and_clang_gets_no_maths_library(tools, windows, monkeypatch):
    tools.add(**{"clang.exe": windows()})
    monkeypatch.setenv("CC", rf'"{tools.folder}/clang" -IC:\Zoe' + r"'s\include")
    assert tools.build().name == "built.dll"
    assert tools.calls() == [r"clang.exe -IC:\Zoe's\include -O2 -march=native -DA=1 -shared -o built.dll a.c"]


def test_on_windows_a_gcc_whose_assembler_cannot_unalign_moves_gets_no_avx(tools, windows):
    tools.add(gcc=f'case "$*" in *unaligned-vector-move*) exit 1;; esac; {windows()}')
    tools.build()
    assert "-march=native -DA=1 -mno-avx" in tools.calls()[-1]


def test_on_windows_a_gcc_for_32_bits_or_for_cygwin_is_passed_over_for_cl(tools, windows):
    tools.add(cc=windows(rest=b"cygwin1.dll"), gcc=windows(0x14C))
    with pytest.raises(NoCompilerError, match=r"Cygwin.*\n.*another processor"):
        tools.build()
    tools.add(cl=windows())
    tools.build()
    assert re.fullmatch(r"cl (/\S+ )*/O2 /DA=1 (/\S+ )*/Febuilt.dll a.c /link /Brepro", tools.calls()[-1])
