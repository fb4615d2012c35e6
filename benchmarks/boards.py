"""Builds programs for a Cortex-M with arm-none-eabi-gcc, and runs them under qemu-system-arm."""

from __future__ import annotations

import subprocess
from pathlib import Path
from typing import NamedTuple

EXAMPLE = Path(__file__).resolve().parent.parent / "examples" / "cortex-m"


class Board(NamedTuple):
    machine: str
    cpu: tuple[str, ...]

    @property
    def flags(self) -> list[str]:
        sections = ["-ffunction-sections", "-fdata-sections"]
        return [*self.cpu, "-mthumb", "-std=c99", "-O2", "-ffp-contract=off", *sections]

    def compile(self, folder: Path, *arguments: str | Path) -> None:
        """Link `image.elf`."""
        link = ["-nostartfiles", "-Wl,--gc-sections"]
        output_of(folder, "arm-none-eabi-gcc", *self.flags, *link, *arguments, "-lm", "-o", "image.elf")

    def execute(self, folder: Path, *arguments: str | Path) -> str:
        """Build a program with the example's start-up code, and return what it prints."""
        self.compile(folder, f"-I{EXAMPLE}", f"-T{EXAMPLE / 'board.ld'}", EXAMPLE / "board.c", *arguments)
        quiet = ["-display", "none", "-serial", "none", "-monitor", "none"]
        console = ["-chardev", "stdio,id=text", "-semihosting-config", "enable=on,chardev=text"]
        qemu = ["qemu-system-arm", "-M", self.machine, "-icount", "shift=0", *quiet, *console]
        return output_of(folder, *qemu, "-kernel", "image.elf")


BOARDS = {
    "M4F": Board("mps2-an386", ("-mcpu=cortex-m4", "-mfpu=fpv4-sp-d16", "-mfloat-abi=hard")),
    "M3": Board("mps2-an385", ("-mcpu=cortex-m3", "-mfloat-abi=soft")),
    "M0": Board("microbit", ("-mcpu=cortex-m0", "-mfloat-abi=soft")),
}


def output_of(folder: Path, *command: str | Path) -> str:
    result = subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=300
    )
    if result.returncode:
        raise RuntimeError(f"{command[0]} exited with {result.returncode}\n{result.stdout}{result.stderr}")
    return result.stdout
