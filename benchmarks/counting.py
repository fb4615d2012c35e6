"""The flash, RAM, stack and instructions of a model's step, on emulated boards."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

import narmaxc

from .boards import BOARDS, output_of

SAMPLES = 200
_MAIN = Path(__file__).with_name("counting.c")


class Footprint(NamedTuple):
    flash: int  # init, step and any update, with the library routines that they call
    ram: int
    stack: int
    instructions: int


def measure(
    model: narmaxc.Model, u: np.ndarray, method: str, dtype: str, boards: Sequence[str], level: str = "-O2"
) -> list[Footprint]:
    """On each board. The method "filter" is gaussian with an update after each step."""
    with tempfile.TemporaryDirectory() as name:
        write(Path(name), model, u, method, dtype)
        return [_on_board(Path(name), board, level) for board in boards]


def write(folder: Path, model: narmaxc.Model, u: np.ndarray, method: str, dtype: str) -> None:
    """The board goes through the inputs twice, from rest. That run gives int32 the ranges that it lacks."""
    filters, is_integer = method == "filter", dtype == "int32"
    method, twice = "gaussian" if filters else method, np.concatenate([u, u])
    simulator = narmaxc.compile(model, method, backend="python")
    data = (twice, simulator.simulate(twice)) if is_integer else None
    narmaxc.generate(model, folder, name="plant", method=method, dtype=dtype, filter=filters, data=data)

    def literal(signal: str, value: float) -> str:
        return f"PLANT_FROM_REAL_{signal.upper()}({value!r})" if is_integer else f"{value!r}f"

    def array(name: str, signals: Sequence[str], values: np.ndarray) -> str:
        rows = values.reshape(len(u), -1).tolist()
        items = (literal(*pair) for row in rows for pair in zip(signals, row, strict=True))
        return f"static const number {name}[] = {{{', '.join(items)}}};"

    lines = [
        f"#define SAMPLES {len(u)}",
        f"#define FILTERS {filters:d}",
        f"#define IS_SOUND(s) {'!s.saturated' if is_integer else 'plant_is_finite(&s)'}",
        f"typedef {'int32_t' if is_integer else 'float'} number;",
        array("u", model.inputs, u),
    ]
    if filters:
        # Near the free run, so that the filter stays finite, but off it, so that no innovation is zero.
        mean, std = simulator.simulate(u, return_std=True)
        lines.append(array("y", model.outputs, mean + 0.1 * std))
    (folder / "workload.h").write_text("\n".join(lines) + "\n")


def _on_board(folder: Path, name: str, level: str) -> Footprint:
    board = BOARDS[name]
    output_of(folder, "arm-none-eabi-gcc", *board.flags, level, "-c", "plant.c")
    board.compile(folder, "plant.o", "-Wl,--entry=plant_step,--undefined=plant_init,--undefined=plant_update")
    flash = int(output_of(folder, "arm-none-eabi-size", "image.elf").splitlines()[1].split()[0])
    printed = board.execute(folder, "-I.", _MAIN, "plant.o")
    step, nothing, thousand, ram, stack, is_sound = (int(word, 16) for word in printed.split())
    if not is_sound:
        raise RuntimeError("the run saturated or stopped being finite, so its count is not the usual one")
    return Footprint(flash, ram, stack, 1 + round(1000 * (step - nothing) / (thousand - nothing)))


def example_inputs() -> dict[str, np.ndarray]:
    """For each example model, inputs of the kind and size that it is meant for."""

    def noise(std: float, columns: int = 1) -> np.ndarray:
        return np.random.default_rng(0).normal(0, std, (SAMPLES, columns))

    def steps(low: float, high: float, hold: int) -> np.ndarray:
        return np.random.default_rng(0).uniform(low, high, (SAMPLES // hold, 1)).repeat(hold, axis=0)

    return {
        "buck": steps(2.2, 2.5, 10),
        "coloured": noise(1),
        "dc_generator": steps(0, 5, 5),
        "duffing": noise(0.5),
        "f16": noise(0.003, 2),
        "offset": 3 + noise(1),
        "pendulum": steps(-5, 5, 20),
        "quadratic": noise(0.7),
        "servo": steps(-0.8, 0.8, 25),
        "silverbox": noise(0.02),
        "tank": steps(0.2, 2, 25),
    }
