"""Each function builds C files into `image.elf`, runs that on one processor, and returns what it printed."""

from functools import partial
from pathlib import Path

from benchmarks.boards import BOARDS, EXAMPLE
from tests.support import need_tool, run

_BOARD = ["-std=c99", f"-I{EXAMPLE}", Path(__file__).with_name("board.c")]
_SECONDS_BEFORE_GIVING_UP = 300


def host(folder, *arguments):
    run(need_tool("gcc"), *_BOARD, *arguments, "-o", "image.elf", cwd=folder)
    return run(folder / "image.elf").stdout


def cortex_m(board, folder, *arguments):
    need_tool("arm-none-eabi-gcc")
    need_tool("qemu-system-arm")
    return BOARDS[board].execute(folder, *arguments)


def rv32(folder, *arguments):
    """By Clang, and with no library at all."""
    target = ["--target=riscv32-unknown-elf", "-march=rv32imac", "-mno-relax", "-ffreestanding", "-nostdlib"]
    linker = [f"--ld-path={need_tool('riscv64-unknown-elf-ld')}", "-Wl,-melf32lriscv"]
    run(need_tool("clang"), *target, *linker, *_BOARD, *arguments, "-o", "image.elf", cwd=folder)
    return run(need_tool("qemu-riscv32"), folder / "image.elf", timeout=_SECONDS_BEFORE_GIVING_UP).stdout


def avr(folder, *arguments):
    run(need_tool("avr-gcc"), "-mmcu=atmega2560", *_BOARD, *arguments, "-o", "image.elf", cwd=folder)
    simavr = [need_tool("simavr"), "-m", "atmega2560", "-f", "16000000", folder / "image.elf"]
    return run(*simavr, timeout=_SECONDS_BEFORE_GIVING_UP).stderr


EMULATED = {"M0": partial(cortex_m, "M0"), "M3": partial(cortex_m, "M3"), "RV32": rv32, "AVR": avr}
