"""The generated C on emulated boards. docs/cortex-m.md builds and runs the CMake example."""

import re

import pytest

import narmaxc
from benchmarks.boards import BOARDS
from benchmarks.counting import example_inputs, measure
from tests.c import zoo
from tests.support import example, need_tool, run

need_tool("arm-none-eabi-gcc")
need_tool("qemu-system-arm")

SINGLE = [name for name in zoo.CASES if zoo.dtype_of(name) == "float32"]
DOUBLE_ROUTINE = re.compile(r"__aeabi_(d\w+|\w+2d)\b")
boards = pytest.mark.parametrize("board", [BOARDS["M4F"], BOARDS["M0"]], ids=["M4F", "M0"])


@pytest.fixture(scope="module")
def on_host(tmp_path_factory):
    folder = tmp_path_factory.mktemp("firmware")
    zoo.generate(folder, SINGLE)
    run(need_tool("gcc"), "-std=c99", "-ffp-contract=off", "all.c", "main.c", "-lm", "-o", "host", cwd=folder)
    return folder, zoo.results(run(folder / "host").stdout, SINGLE)


@boards
def test_a_board_passes_the_selftests_and_gives_the_hosts_bits(on_host, board):
    folder, expected = on_host
    found = zoo.results(board.execute(folder, "-DON_BOARD", "all.c", "main.c"), SINGLE)
    for name in SINGLE:
        assert (found[name].selftest, found[name].size) == (0, expected[name].size), name
        for part in () if zoo.CASES[name].libm else ("stepped", "ran", "variance"):
            assert getattr(found[name], part).tobytes() == getattr(expected[name], part).tobytes(), name


def test_fused_multiply_add_changes_the_bits_and_passes_the_selftests(on_host):
    folder, expected = on_host
    printed = BOARDS["M4F"].execute(folder, "-DON_BOARD", "-ffp-contract=fast", "all.c", "main.c")
    found = zoo.results(printed, SINGLE)
    assert [name for name in SINGLE if found[name].selftest] == []
    assert found["gaussian_32"].stepped.tobytes() != expected["gaussian_32"].stepped.tobytes()


@boards
@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_only_a_float64_build_pulls_in_double_routines(tmp_path, board, dtype):
    for name, text, method in (("a", zoo.FUNCTIONS + zoo.NOISE, "l-stable"), ("b", zoo.COUPLED, "gaussian")):
        model = narmaxc.parse(text)
        narmaxc.generate(
            model, tmp_path, name=name, method=method, dtype=dtype, predictor=True, selftest=True
        )
    board.compile(tmp_path, *tmp_path.glob("*.c"), "-Wl,--entry=a_selftest,--undefined=b_selftest")
    symbols = run("arm-none-eabi-nm", tmp_path / "image.elf").stdout
    assert "b_predictor_update" in symbols
    assert bool(DOUBLE_ROUTINE.search(symbols)) == (dtype == "float64")


def test_quadratic_fits_400_bytes_and_40_instructions():
    (found,) = measure(example("quadratic"), example_inputs()["quadratic"], "l-stable", "float32", ["M4F"])
    operations = narmaxc.compile(example("quadratic"), backend="python").ops
    assert 4 * operations < found.flash < 400
    assert operations < found.instructions < 40


@boards
def test_a_failure_on_the_board_reaches_the_exit_status(tmp_path, board):
    (tmp_path / "main.c").write_text("int main(void) { return 7; }")
    with pytest.raises(RuntimeError, match="exited with 7"):
        board.execute(tmp_path, "main.c")
