"""The signatures of the portable C, and calls of it. One signal is passed by value, several as an array."""

from __future__ import annotations

from .._program.nodes import Machine
from .._program.numbers import FLOAT32, FLOAT64
from .._program.program import Entry, Port
from .c_standard import Standard
from .job import Job
from .names import Scope, c_name, identifier


class Interface:
    """What the templates need to declare or call a job's functions."""

    def __init__(self, job: Job) -> None:
        self.name = c_name(job.name)
        self.std = Standard(job.c90, self.name)
        self.real = self.std.type(job.real.c_type)
        seconds = job.sample_time or 0.0
        self.sample_time = (FLOAT32 if job.real == FLOAT32 and FLOAT32.fits(seconds) else FLOAT64).literal(
            seconds
        )
        self.inputs = len(job.model.inputs)
        self.outputs = len(job.model.outputs)
        # Where there are several inputs or outputs, a macro for each one's index.
        self.indices: dict[str, int] = {}
        scope = Scope()
        for role, signals in (("in", job.model.inputs), ("out", job.model.outputs)):
            if len(signals) > 1:
                for index, signal in enumerate(signals):
                    macro = f"{self.name}_{role}_{identifier(signal) or index}".upper()
                    self.indices[scope.claim(macro)] = index

    def signature(self, function: str, state_type: str, entry: Entry[Machine]) -> str:
        """The declaration of a function with the arguments and the result of an entry point."""
        parameters = [f"{state_type} *s" if entry.writes else f"const {state_type} *s"]
        parameters += map(self._parameter, entry.arguments)
        returned = "void"
        if entry.result and len(entry.result.signals) == 1:
            returned = self.real
        elif entry.result:
            parameters.append(f"{self.real} {entry.result.name}[{len(entry.result.signals)}]")
        return f"{returned} {function}({', '.join(parameters)})"

    def forward(self, function: str, entry: Entry[Machine]) -> str:
        """A call that passes on the parameters of a function with the same signature."""
        names = ["s", *(port.name for port in entry.arguments)]
        if entry.result and len(entry.result.signals) > 1:
            names.append(entry.result.name)
        return f"{function}({', '.join(names)})"

    def step(self, function: str, state: str, row: str = "", u: str = "u", y: str = "y") -> str:
        """A call that computes one sample: from and to `row` of the arrays, or else the variables."""
        arguments = state + _passed(u, self.inputs, row)
        if self.outputs > 1:
            return f"{function}({arguments}{_passed(y, self.outputs, row)})"
        target = f"{y}[{row}]" if row else y
        return f"{target} = {function}({arguments})"

    def observe(self, function: str, state: str, row: str = "", u: str = "u", y: str = "y") -> str:
        """A call that hands over one measured sample."""
        return f"{function}({state}{_passed(u, self.inputs, row)}{_passed(y, self.outputs, row)})"

    def call(
        self,
        function: str,
        state: str,
        signals: str = "",
        measured: bool = False,
        result: str = "",
        inputs: bool = True,
    ) -> str:
        """A call on arrays: `signals` holds a sample's inputs, and after them its `measured` outputs."""
        arguments = [state]
        if signals and inputs and self.inputs:
            arguments.append(signals if self.inputs > 1 else f"{signals}[0]")
        if measured:
            first = f"{signals}[{self.inputs}]"
            arguments.append(f"&{first}" if self.outputs > 1 else first)
        if result and self.outputs > 1:
            arguments.append(result)
        call = f"{function}({', '.join(arguments)})"
        return f"{result}[0] = {call}" if result and self.outputs == 1 else call

    def _parameter(self, port: Port) -> str:
        if len(port.signals) == 1:
            return f"{self.real} {port.name}"
        return f"const {self.real} {port.name}[{len(port.signals)}]"


def _passed(name: str, count: int, row: str) -> str:
    """The argument for `count` signals, with the comma before it."""
    if not count:
        return ""
    if not row:
        return f", {name}"
    return f", {name}[{row}]" if count == 1 else f", &{name}[{row} * {count}u]"
