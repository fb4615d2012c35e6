"""Portable C99: NAME.h and NAME.c, and on request NAME_selftest.h and NAME_selftest.c."""

from __future__ import annotations

from ..c_blocks import LIBM, CBlocks
from ..job import Files, Job
from ..layout import Layout
from ..names import Scope, c_name, identifier
from ..render import render
from ..selftest import schedule
from ..selftest.vectors import vectors


class Interface:
    """How the functions pass a sample: one signal by value, and several as an array."""

    def __init__(self, job: Job) -> None:
        self.name = c_name(job.name)
        self.real = job.real.c_type
        self.inputs = len(job.simulation.model.inputs)
        self.outputs = len(job.simulation.model.outputs)
        self.result = self.real if self.outputs == 1 else "void"
        scope, model = Scope(), job.simulation.model
        self.indices = {
            scope.claim(f"{self.name}_{role}_{identifier(signal) or index}".upper()): index
            for role, signals in (("in", model.inputs), ("out", model.outputs))
            for index, signal in enumerate(signals)
            if len(signals) > 1
        }
        # Each of these follows the state in a list of parameters.
        self.u = self._taken("u", self.inputs)
        self.measured = self._taken("measured", self.outputs)
        self.y = self.given_back("y")

    def given_back(self, name: str) -> str:
        return "" if self.outputs == 1 else f", {self.real} {name}[{self.outputs}]"

    def step(self, function: str, state: str, row: str = "", u: str = "u", y: str = "y") -> str:
        """A call that computes one sample: from and to `row` of the arrays, or else the variables."""
        arguments = state + self._passed(u, self.inputs, row)
        if self.outputs == 1:
            return f"{y}{f'[{row}]' if row else ''} = {function}({arguments})"
        return f"{function}({arguments}{self._passed(y, self.outputs, row)})"

    def observe(self, function: str, state: str, row: str = "", u: str = "u", y: str = "y") -> str:
        """A call that hands over one measured sample."""
        return f"{function}({state}{self._passed(u, self.inputs, row)}{self._passed(y, self.outputs, row)})"

    def call(
        self, function: str, state: str, signals: str = "", measured: bool = False, result: str = ""
    ) -> str:
        """A call on arrays: `signals` holds a sample's inputs, and after them its `measured` outputs."""
        arguments = [state]
        if signals and self.inputs:
            arguments.append(signals if self.inputs > 1 else f"{signals}[0]")
        if measured:
            arguments.append(f"{'&' if self.outputs > 1 else ''}{signals}[{self.inputs}]")
        if result and self.outputs > 1:
            arguments.append(result)
        return (
            f"{result}[0] = " if result and self.outputs == 1 else ""
        ) + f"{function}({', '.join(arguments)})"

    def _taken(self, name: str, count: int) -> str:
        if not count:
            return ""
        return f", {self.real} {name}" if count == 1 else f", const {self.real} {name}[{count}]"

    @staticmethod
    def _passed(name: str, count: int, row: str) -> str:
        if not count:
            return ""
        if not row:
            return f", {name}"
        return f", {name}[{row}]" if count == 1 else f", &{name}[{row} * {count}u]"


def files(job: Job) -> Files:
    api = Interface(job)
    program = job.simulation.program
    takes = ["s", "u"] if api.inputs else ["s"]
    simulator = CBlocks(Layout(program), job.real, api.name)
    start = [(limit, simulator.body(block, takes)) for limit, block in program.start]
    bodies = {
        "steady": simulator.body(program.step, takes),
        "observe": simulator.body(program.observe, [*takes, "measured"]),
    }
    predictor = job.predictor and CBlocks(Layout(job.predictor), job.real, api.name)
    if predictor and job.predictor:
        predict, update = job.predictor.halves()
        bodies["predict"] = predictor.body(predict, takes)
        bodies["take"] = predictor.body(update, [*takes, "measured"])
        bodies["warm_up"] = predictor.body(job.predictor.observe, [*takes, "measured"])
    machines = [machine for machine in (simulator, predictor) if machine]
    functions = {function for machine in machines for function in machine.functions}
    loops = [body.loop for body in (*(body for _, body in start), *bodies.values()) if body.loop]
    context = {
        "job": job,
        "api": api,
        "name": api.name,
        "program": program,
        "simulator": simulator,
        "predictor": predictor,
        "bodies": {**bodies, "start": start},
        "work_slots": max((loop.slots for loop in loops), default=0),
        "functions": functions,
        "needs_libm": bool(functions & set(LIBM)),
        "needs_ring": any(machine.layout.rings for machine in machines),
    }
    written: Files = {f"{api.name}.{kind}": render(f"c/model.{kind}.j2", **context) for kind in ("h", "c")}
    if job.selftest:
        context |= {
            "generator": schedule,
            "simulator_vectors": vectors(job, program),
            "predictor_vectors": job.predictor and vectors(job, job.predictor),
        }
        for kind in ("h", "c"):
            written[f"{api.name}_selftest.{kind}"] = render(f"c/selftest.{kind}.j2", **context)
    return written
