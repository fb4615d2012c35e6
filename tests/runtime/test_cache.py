"""The compiler is found, and what it built is kept safely."""

import os
import signal
import stat
import subprocess
import sys
import time
from pathlib import Path
from unittest import mock

import pytest

import narmaxc
from narmaxc._base import limits
from narmaxc._base.toolchain import library_suffix
from narmaxc._runtime import cache
from tests.support import NARMAXC, need_posix, need_tool, run, sized

LIBRARY = library_suffix()
PROGRAM = "import narmaxc; print(narmaxc.compile(narmaxc.parse('y[k] = 3*u[k]')).simulate([2])[0])"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NARMAXC_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def wrapper(tmp_path, monkeypatch, script):
    need_posix("the compiler is a shell script")
    path = tmp_path / "my cc"
    path.write_text(f'#!/bin/sh\n{script}\nexec {need_tool("cc")} "$@"\n')
    path.chmod(0o755)
    monkeypatch.setenv("CC", str(path))


def works(gain=3):
    return narmaxc.compile(narmaxc.parse(f"y[k] = {gain}*u[k]")).simulate([2])[0] == 2 * gain


def works_in_a_new_process():
    return run(sys.executable, "-c", PROGRAM).stdout == "6.0\n"


def test_cc_is_honoured_and_a_warm_compile_does_not_run_it(folder, tmp_path, monkeypatch):
    wrapper(tmp_path, monkeypatch, f"echo ran >> '{tmp_path}/log'")
    assert works() and works() and works_in_a_new_process()
    assert (tmp_path / "log").read_text() == "ran\n"


def test_flags_that_the_compiler_refuses_are_dropped(folder, tmp_path, monkeypatch):
    wrapper(tmp_path, monkeypatch, 'case "$*" in *native*) exit 1;; esac')
    assert works()


def test_fast_math_in_cc_does_not_hide_divergence(folder, monkeypatch):
    monkeypatch.setenv("CC", f'"{need_tool("cc")}" -ffast-math')
    with pytest.raises(narmaxc.DivergenceError):
        narmaxc.compile(narmaxc.parse("y[k] = u[k]^2")).simulate([1e200])
    assert float("5e-324") * 2 > 0


def test_a_failing_compiler_is_quoted(folder, tmp_path, monkeypatch):
    wrapper(tmp_path, monkeypatch, "echo 'licence expired' >&2; exit 3")
    with pytest.raises(narmaxc.NarmaxError, match=r"(?s)exit status 3.*licence expired.*backend=\"python\""):
        works()
    assert not list(folder.iterdir())


@pytest.mark.parametrize("variables", [{"CC": "no-such-cc"}, {"CC": "", "PATH": ""}])
def test_with_no_compiler_it_says_how_to_get_one(monkeypatch, variables):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setitem(sys.modules, "ziglang", None)
    monkeypatch.setenv("PROGRAMFILES(X86)", "nowhere")  # which hides Visual Studio
    with pytest.raises(narmaxc.NarmaxError, match=r'(?s)install gcc.*backend="python"'):
        works()


def test_concurrent_builds_all_succeed(folder):
    command = [sys.executable, "-c", PROGRAM]
    builds = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(sized(4, 2))]
    assert [build.communicate()[0] for build in builds] == ["6.0\n"] * len(builds)
    assert sorted(path.suffix for path in folder.iterdir()) == sorted([".sha256", LIBRARY])


def test_a_killed_build_blocks_nothing_and_is_swept_up(folder, tmp_path, monkeypatch):
    flag = tmp_path / "killed"
    wrapper(tmp_path, monkeypatch, f"[ -e '{flag}' ] || {{ touch '{flag}' built.so; kill -9 $PPID; exit; }}")
    assert run(sys.executable, "-c", PROGRAM, check=False).returncode == -signal.SIGKILL
    (left,) = folder.iterdir()
    os.utime(left, (time.time() - 7200,) * 2)
    assert works() and not left.exists()


@pytest.mark.parametrize(
    "damage", [lambda data: data[: len(data) // 2], lambda data: data[:4096].ljust(len(data), b"\0")]
)
def test_a_damaged_entry_is_built_again(folder, damage):
    assert works_in_a_new_process()
    (library,) = folder.glob(f"*{LIBRARY}")
    library.write_bytes(damage(library.read_bytes()))
    assert works_in_a_new_process()


def test_the_cache_is_private_and_one_that_is_not_goes_unused(folder):
    need_posix("Windows has no such modes")
    assert works() and stat.S_IMODE(folder.stat().st_mode) == 0o700
    before = set(folder.iterdir())
    folder.chmod(0o777)
    assert works(4) and set(folder.iterdir()) == before


def test_a_home_that_cannot_be_written_still_works(tmp_path, monkeypatch):
    need_posix("Windows does not take its folders from HOME")
    (tmp_path / "file").touch()
    (tmp_path / "temporary").mkdir()
    monkeypatch.delenv("NARMAXC_CACHE_DIR")
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path / "file"))
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temporary"))
    assert works_in_a_new_process()
    assert not list((tmp_path / "temporary").iterdir())


def test_the_least_recently_used_entries_go_first(folder, monkeypatch):
    need_posix("Windows keeps a library that is loaded")
    assert works(2)
    (first,) = folder.glob("*.so")
    assert works(3)
    monkeypatch.setattr(limits, "CACHE_BYTES", 1.5 * first.stat().st_size)
    time.sleep(0.02)
    assert works(2) and works(4)
    assert first.exists() and len(list(folder.glob("*.so"))) == 2


def test_clearing_deletes_only_what_narmaxc_wrote(folder):
    assert works_in_a_new_process()
    (folder / "notes.so").touch()
    assert run(*NARMAXC, "cache").stdout == f"{cache.cache_folder()}\n"
    run(*NARMAXC, "cache", "--clear")
    assert [path.name for path in folder.iterdir()] == ["notes.so"]


def test_a_library_that_cannot_be_deleted_or_replaced_stays_whole(folder, monkeypatch):
    """As on Windows, while a program has it loaded."""
    assert works_in_a_new_process()
    entry = set(folder.iterdir())
    (library,) = folder.glob(f"*{LIBRARY}")
    unlink = Path.unlink

    def refuse(path, other=None, **options):
        if library in (path, other):
            raise PermissionError(13, "Access is denied")
        unlink(path, **options)

    monkeypatch.setattr(Path, "unlink", refuse)
    assert cache.clear() == (0, sum(path.stat().st_size for path in entry))
    assert set(folder.iterdir()) == entry
    # Another process finishes the same build first.
    monkeypatch.setattr(Path, "replace", refuse)
    monkeypatch.setattr(cache, "_is_intact", mock.Mock(side_effect=[False, True]))
    monkeypatch.delattr(cache, "_temporary_folder")
    assert works()
