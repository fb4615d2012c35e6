"""A Python module that needs nothing but the standard library."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..._base.errors import NarmaxError
from ..._model.functions import FUNCTIONS
from ..._program.nodes import Machine, Number, Param, Past
from ..._program.numbers import Real
from ..._program.program import INPUTS, Entry, Kind, Port, Scheduled
from ..job import Files, Job
from ..layout import Layout
from ..names import python_name
from ..render import render
from ..start import start_plan
from ..statements import Statements, statements


class _Method(NamedTuple):
    """An entry point, with the statements of each of its blocks."""

    entry: Entry[Machine]
    parameters: str
    body: Statements
    start: list[tuple[int, Statements]]


class _Class:
    """One program as a class, and the dialect of its methods."""

    brackets_products = False

    def __init__(self, program: Scheduled) -> None:
        self.layout = Layout(program)
        self.helpers: set[str] = set()  # the functions that the module must define
        self.methods = {name: self._method(entry) for name, entry in program.entries.items()}

    def literal(self, value: Number) -> str:
        return repr(float(value))

    def widened(self, constant: str) -> str:
        return constant

    def call(self, function: str, arguments: Sequence[str]) -> str:
        row = FUNCTIONS[function]
        callee = row.python.removesuffix(f"({', '.join(row.arguments)})")
        is_plain_call = callee.replace(".", "_").isidentifier()
        if not is_plain_call:
            self.helpers.add(function)
            callee = f"_{row.identifier or function}"
        return f"{callee}({', '.join(arguments)})"

    def argument(self, port: Port, position: int) -> str:
        return f"float({port.name})" if len(port.signals) == 1 else f"float({port.name}[{position}])"

    def state(self, leaf: Param | Past) -> str:
        if isinstance(leaf, Past):
            return f"self._{self.layout.members[leaf.line].name}[{leaf.lag - 1}]"
        return f"self.params[{list(self.layout.program.parameters)[leaf.position]!a}]"

    def _method(self, entry: Entry[Machine]) -> _Method:
        start = [(limit, statements(block, entry, self)) for limit, block in entry.start]
        return _Method(entry, _parameters(entry), statements(entry.block, entry, self), start)


def _parameters(entry: Entry[Machine]) -> str:
    """A method that takes a sample has `u` even if the model has no input, so all models are called alike."""
    if entry.kind in (Kind.READS, Kind.REVISES):
        return ", ".join(["self", *(port.name for port in entry.arguments)])
    others = [port.name for port in entry.arguments if port.name != INPUTS]
    is_optional = not entry.arguments
    return ", ".join(["self", "u=()" if is_optional else "u", *others])


def files(job: Job) -> Files:
    """The module, with a class for each program of the job."""
    _check_type(job.real)
    classes = {role: _Class(program) for role, program in job.programs.items()}
    helpers = {function for each in classes.values() for function in each.helpers}
    context = {"job": job, "program": job.simulator, "classes": classes, "helpers": helpers, "ascii": ascii}
    context["plans"] = {role: start_plan(job.origin, each, job.real) for role, each in job.programs.items()}
    return {f"{python_name(job.name)}.py": render("python/module.py.j2", **context)}


def class_source(program: Scheduled, real: Real) -> str:
    """A module with just the class for one program, named `Machine`."""
    _check_type(real)
    return render("python/machine.py.j2", py=_Class(program))


def _check_type(real: Real) -> None:
    if real.dtype != "float64":
        raise NarmaxError("Python computes in float64 only", "float32 needs C")
