"""The part of a description that leads a reviewer from the code back to the model."""

from __future__ import annotations

import hashlib
import shlex
from collections.abc import Sequence
from dataclasses import replace

from .._model.functions import DIVIDE, FUNCTIONS, RECIPROCAL
from .._model.model import Model
from .._program.nodes import Number, Param, Past
from .._program.numbers import Real
from .._program.program import STEP, Kind, Port, Scheduled
from .layout import Layout
from .names import comment
from .statements import statements, wrapped

_MOST_OPERATIONS, _MOST_LINES = 40, 16


def source_lines(model: Model) -> list[str]:
    """The model's file and its hash."""
    if file := model._file:
        return [f"Source:  {file.name}", f"SHA-256: {file.sha256}"]
    return [
        "Source:  not a file; the hash is that of the file which the model's save() writes",
        f"SHA-256: {hashlib.sha256(model._file_content).hexdigest()}",
    ]


def command_word(text: str, placeholder: str) -> str:
    """A user's text as a shell takes it; or a placeholder, if a comment cannot hold it."""
    word = shlex.quote(text)
    return word if comment(word) == word else placeholder


def path_word(name: str, placeholder: str) -> str:
    """The same for a file's name, which must not look like an option."""
    return command_word(f"./{name}" if name.startswith("-") and name != "-" else name, placeholder)


def equations(program: Scheduled, real: Real) -> list[str]:
    """What the step computes after its start-up, with the code's own constants; or nothing, if it is long."""
    block, entry = program.step, program.entries[STEP]
    if block.operations > _MOST_OPERATIONS:
        return []
    notation = _Notation(program, real)
    results = {f"{output}[k]": index for output, index in zip(program.outputs, block.results, strict=True)}
    pushes = {f"{notation.lines[line]}[k]": index for line, index in block.pushes.items()}
    names = {index: name for name, index in (*pushes.items(), *results.items())}
    # Taken as an entry point that only reads, it has each past value in place.
    reading = replace(entry, kind=Kind.READS, start=())
    text = statements(block, reading, notation, reserved=program.parameters, names=names)
    rows = [f"{name} = {wrapped(terms, 4, 90 - len(name))}" for name, terms in text.work]
    copies = dict(zip(results, text.results, strict=True))
    copies |= {f"{notation.lines[line]}[k]": value for line, value in text.pushes.items()}
    rows += [f"{name} = {value}" for name, value in copies.items() if name != value]
    lines = "\n".join(rows).splitlines()
    return lines if len(lines) <= _MOST_LINES else []


class _Notation:
    """The dialect of a model file. A delay line has the name of its member in the state, less `past_`."""

    brackets_products = False

    def __init__(self, program: Scheduled, real: Real) -> None:
        self.layout = Layout(program)
        self._real = real
        self.lines = {}
        outputs = dict(zip(program.outputs, program.step.results, strict=True))
        for line, member in self.layout.members.items():
            # One that is named after a signal may hold something else, such as that signal less a centre.
            index = program.step.pushes[line]
            is_input = line.name in program.inputs and not program.step.nodes[index].operands
            if is_input or outputs.get(line.name) == index:
                self.lines[line] = line.name
            else:
                short = member.name.removeprefix("past_")
                self.lines[line] = member.name if short in (*program.inputs, *outputs) else short

    def literal(self, value: Number) -> str:
        return self._real.literal(value).removesuffix("f")

    def widened(self, constant: str) -> str:
        return constant

    def argument(self, port: Port, position: int) -> str:
        return f"{port.signals[position]}[k]"

    def state(self, leaf: Param | Past) -> str:
        if isinstance(leaf, Param):
            return list(self.layout.program.parameters)[leaf.position]
        return f"{self.lines[leaf.line]}[k-{leaf.lag}]"

    def call(self, function: str, arguments: Sequence[str]) -> str:
        if function in (DIVIDE, RECIPROCAL):
            *_, above, below = "1", *(f"({text})" if " " in text else text for text in arguments)
            return f"({above} / {below})"
        return f"{FUNCTIONS[function].identifier or function}({', '.join(arguments)})"
