"""Flash, RAM, stack and instructions a step of the example models, in float32 and in int32, on Cortex-M.

    python -m benchmarks.footprint            prints the tables
    python -m benchmarks.footprint tank f16   only these models
    python -m benchmarks.footprint --update   also puts the tables in docs/cortex-m.md

It needs arm-none-eabi-gcc and qemu-system-arm. QEMU counts instructions, so the figures repeat exactly.
"""

from __future__ import annotations

import argparse
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from .counting import example_inputs, measure
from .measure import example

PAGE = Path(__file__).resolve().parent.parent / "docs" / "cortex-m.md"


def float32_table(names: Sequence[str]) -> Iterator[str]:
    boards = ("M4F", "M0")
    yield from _head("RAM", *(f"{b} {what}" for b in boards for what in ("flash", "stack", "instructions")))
    for name in names:
        model, u = example(name), example_inputs()[name]
        # The program that counts passes a filter one output, by value.
        for method in ("l-stable", "gaussian", "filter") if len(model.outputs) == 1 else ():
            found = measure(model, u, method, "float32", boards)
            cells = [found[0].ram, *(n for one in found for n in (one.flash, one.stack, one.instructions))]
            yield _row(name, method, [f"{n:,}" for n in cells])


def int32_table(names: Sequence[str]) -> Iterator[str]:
    boards = ("M0", "M3")
    counts = (f"{board} {what}" for board in boards for what in ("int32", "float32", "gain"))
    yield from _head("RAM", "M0 flash", "M0 stack", *counts)
    for name in names:
        model, u = example(name), example_inputs()[name]
        for method in ("noise-free", "l-stable", "gaussian"):
            fixed, floating = (measure(model, u, method, dtype, boards) for dtype in ("int32", "float32"))
            cells = [f"{n:,}" for n in (fixed[0].ram, fixed[0].flash, fixed[0].stack)]
            for ours, theirs in zip(fixed, floating, strict=True):
                few, many = ours.instructions, theirs.instructions
                cells += [f"{few:,}", f"{many:,}", f"{10 * many // few / 10:.1f}"]
            yield _row(name, method, cells)


def _head(*columns: str) -> list[str]:
    return [f"| Model | Method | {' | '.join(columns)} |", "|---|---|" + "--:|" * len(columns)]


def _row(name: str, method: str, cells: Sequence[str]) -> str:
    return f"| `{name}` | `{method}` | {' | '.join(cells)} |"


def _printed(lines: Iterator[str]) -> str:
    text = ""
    for line in lines:
        print(line, flush=True)
        text += line + "\n"
    print()
    return text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("models", nargs="*", metavar="MODEL", help="an example's name (default: all)")
    parser.add_argument("--update", action="store_true", help="replace the tables in docs/cortex-m.md")
    options, examples = parser.parse_args(), list(example_inputs())
    if unknown := set(options.models) - set(examples):
        parser.error(f"no example is named {', '.join(sorted(unknown))}")
    if options.update and options.models:
        parser.error("--update takes every model")
    tables = [_printed(table(options.models or examples)) for table in (float32_table, int32_table)]
    if options.update:
        pattern = re.compile(r"^\| Model \|.*\n(\|.*\n)*", re.M)
        PAGE.write_text(pattern.sub(lambda _: tables.pop(0), PAGE.read_text()))


if __name__ == "__main__":
    main()
