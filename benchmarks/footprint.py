"""Flash, RAM, stack and instructions a step of the example models with one output, on a Cortex-M4F and M0.

    python benchmarks/footprint.py            prints the table
    python benchmarks/footprint.py --update   also puts it in docs/cortex-m.md

It needs arm-none-eabi-gcc and qemu-system-arm. QEMU counts instructions, so the figures repeat exactly.
"""

from __future__ import annotations

import argparse
import re
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

import narmaxc

ROOT = Path(__file__).resolve().parent.parent
EXAMPLE = ROOT / "examples" / "cortex-m"
SAMPLES = 200


class Board(NamedTuple):
    machine: str
    cpu: tuple[str, ...]

    def compile(self, folder: Path, *arguments: str | Path) -> None:
        flags = ["-mthumb", "-std=c99", "-O2", "-ffp-contract=off", "-ffunction-sections", "-fdata-sections"]
        link = ["-nostartfiles", "-Wl,--gc-sections"]
        _run(folder, "arm-none-eabi-gcc", *self.cpu, *flags, *link, *arguments, "-lm", "-o", "image.elf")

    def execute(self, folder: Path, *arguments: str | Path) -> str:
        """Build a program with the example's start-up code, and return what it prints."""
        self.compile(folder, f"-I{EXAMPLE}", f"-T{EXAMPLE / 'board.ld'}", EXAMPLE / "board.c", *arguments)
        quiet = ["-display", "none", "-serial", "none", "-monitor", "none"]
        console = ["-chardev", "stdio,id=text", "-semihosting-config", "enable=on,chardev=text"]
        qemu = ["qemu-system-arm", "-M", self.machine, "-icount", "shift=0", *quiet, *console]
        return _run(folder, *qemu, "-kernel", "image.elf")


BOARDS = {
    "M4F": Board("mps2-an386", ("-mcpu=cortex-m4", "-mfpu=fpv4-sp-d16", "-mfloat-abi=hard")),
    "M0": Board("microbit", ("-mcpu=cortex-m0", "-mfloat-abi=soft")),
}


class Footprint(NamedTuple):
    flash: int  # init, step and any update, with the library routines that they call
    ram: int
    stack: int
    instructions: int


_MAIN = """
#include "board.h"
#include "plant.h"

#define SYSTICK ((volatile uint32_t *)0xE000E010u)
#define PAINT 0xA5C3E1F7u
#define DEPTH 1024
#if PLANT_INPUTS == 1
typedef float input;
#define ROW(k) u[k]
#else
typedef const float *input;
#define ROW(k) &u[(k) * PLANT_INPUTS]
#endif

static const float u[] = {%(u)s};
static plant_state s;
static uint32_t stack;

#if %(filters)d
static const float y[] = {%(y)s};
static const float *measured;

static float sample(plant_state *state, input x)
{
    plant_step(state, x);
    return plant_update(state, *measured++);
}
#define REWIND measured = y
#else
#define sample plant_step
#define REWIND
#endif

/* Of one instruction, and of 1,001: they give the cost of the loop, and the instructions in a tick. */
__attribute__((naked)) static float nothing(plant_state *state, input x) { __asm__("bx lr"); }
__attribute__((naked)) static float thousand(plant_state *state, input x)
{
    __asm__(".rept 1000\\n nop\\n .endr\\n bx lr");
}

__attribute__((noipa)) static uint32_t ticks(float (*step)(plant_state *, input))
{
    volatile uint32_t *top;
    __asm__ volatile("mov %%0, sp" : "=r"(top));
    for (int i = 1; i <= DEPTH; i++) top[-i] = PAINT;
    const uint32_t start = SYSTICK[2];
    for (int k = 0; k < %(samples)d; k++) step(&s, ROW(k));
    const uint32_t elapsed = (start - SYSTICK[2]) & 0xFFFFFFu;
    for (int i = 1; i <= DEPTH; i++) if (top[-i] != PAINT && 4u * i > stack) stack = 4u * i;
    return elapsed;
}

int main(void)
{
    SYSTICK[1] = 0xFFFFFFu;
    SYSTICK[2] = 0u;
    SYSTICK[0] = 5u;
    plant_init(&s);
    REWIND;
    ticks(sample); /* the start-up counts towards the stack, but not the time */
    REWIND;
    board_print_word(ticks(sample));
    board_print_word(ticks(nothing));
    board_print_word(ticks(thousand));
    board_print_word(sizeof s);
    board_print_word(stack);
    return 0;
}
"""


def measure(model: narmaxc.Model, method: str, board: Board) -> Footprint:
    """The method "filter" is gaussian with an update after each step."""
    filters = method == "filter"
    method = "gaussian" if filters else method
    u = _finite_input(model, method)
    y = _measurements(model, u) if filters else np.empty(0)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        narmaxc.generate(model, folder, name="plant", method=method, dtype="float32", filter=filters)
        board.compile(
            folder, "plant.c", "-Wl,--entry=plant_step,--undefined=plant_init,--undefined=plant_update"
        )
        flash = int(_run(folder, "arm-none-eabi-size", "image.elf").splitlines()[1].split()[0])
        (folder / "main.c").write_text(
            _MAIN % {"u": _literals(u), "y": _literals(y), "samples": SAMPLES, "filters": filters}
        )
        printed = board.execute(folder, "main.c", "plant.c")
    step, nothing, thousand, ram, stack = (int(word, 16) for word in printed.split())
    return Footprint(flash, ram, stack, 1 + round(1000 * (step - nothing) / (thousand - nothing)))


def _literals(values: np.ndarray) -> str:
    return ", ".join(f"{value!r}f" for value in values.ravel().tolist())


def _measurements(model: narmaxc.Model, u: np.ndarray) -> np.ndarray:
    """Near the free run, so that the filter stays finite, but off it, so that no innovation is zero."""
    mean, std = narmaxc.compile(model, "gaussian", backend="python").simulate(u, return_std=True)
    return np.asarray(mean + 0.1 * std)


def _finite_input(model: narmaxc.Model, method: str) -> np.ndarray:
    """Software floating point is quicker on NaN, so the model must last through both passes."""
    simulator = narmaxc.compile(model, method, backend="python")
    white = np.random.default_rng(0).uniform(-1, 1, (SAMPLES, len(model.inputs)))
    for u in (offset + level * white for offset in (0, 1, 2) for level in (1, 0.1, 0.01, 0.001)):
        try:
            if np.abs(simulator.simulate(np.vstack([u, u]))).max() < 1e9:
                return np.asarray(u)
        except narmaxc.DivergenceError:
            continue
    raise SystemExit(f"{model.name} diverges with {method} on every input tried")


def _run(folder: Path, *command: str | Path) -> str:
    result = subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=300
    )
    if result.returncode:
        raise RuntimeError(f"{command[0]} exited with {result.returncode}\n{result.stdout}{result.stderr}")
    return result.stdout


def table() -> str:
    columns = [f"{board} {what}" for board in BOARDS for what in ("flash", "stack", "instructions")]
    lines = [f"| Model | Method | RAM | {' | '.join(columns)} |", "|---|---|" + "--:|" * (1 + len(columns))]
    for path in sorted((ROOT / "examples" / "models").glob("*.narmax")):
        model = narmaxc.load(path)
        # The program that counts passes one output, by value.
        for method in ("l-stable", "gaussian", "filter") if len(model.outputs) == 1 else ():
            found = [measure(model, method, board) for board in BOARDS.values()]
            cells = [found[0].ram, *(n for one in found for n in (one.flash, one.stack, one.instructions))]
            lines.append(f"| `{path.stem}` | `{method}` | {' | '.join(f'{n:,}' for n in cells)} |")
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--update", action="store_true", help="replace the table in docs/cortex-m.md")
    update = parser.parse_args().update
    text = table()
    print(text, end="")
    if update:
        page = ROOT / "docs" / "cortex-m.md"
        page.write_text(re.sub(r"^\| Model \|.*\n(\|.*\n)*", text, page.read_text(), count=1, flags=re.M))


if __name__ == "__main__":
    main()
