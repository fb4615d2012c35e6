"""A Python module that needs nothing but the standard library."""

from __future__ import annotations

from collections.abc import Sequence

from ..._base.errors import NarmaxError
from ..._model.functions import RECIPROCAL
from ..._program.graph import Node, Op
from ..._program.program import Block, Program
from ..job import Files, Job
from ..layout import Layout
from ..names import python_name
from ..render import render
from ..statements import Statements, statements

_SPELLING = {"abs": "abs", "max": "max", "min": "min", "tanh": "math.tanh", RECIPROCAL: "_reciprocal"}


class _PythonBlocks:
    brackets_products = False

    def __init__(self, program: Program, functions: set[str]) -> None:
        self.layout = Layout(program)
        self._functions = functions

    def literal(self, value: float) -> str:
        return repr(float(value))

    def widened(self, constant: str) -> str:
        return constant

    def call(self, function: str, arguments: Sequence[str]) -> str:
        self._functions.add(function)
        return f"{_SPELLING.get(function, f'_{function}')}({', '.join(arguments)})"

    def read(self, leaf: Node) -> str:
        program = self.layout.program
        if leaf.op is Op.PAST:
            return f"self._{self.layout.members[leaf.data[0]].name}[{leaf.data[1] - 1}]"
        if leaf.op is Op.PARAMETER:
            return f"self.params[{list(program.parameters)[leaf.data]!a}]"
        if leaf.op is Op.SINCE:
            return f"float(self._age >= {leaf.data})"
        name, signals = ("u", program.inputs) if leaf.op is Op.INPUT else ("measured", program.outputs)
        return f"float({name})" if len(signals) == 1 else f"float({name}[{leaf.data}])"

    def variances(self) -> list[str]:
        return [self.read(Node(Op.PAST, data=(line, 1))) for line in self.layout.program.variances]

    def body(self, block: Block) -> Statements:
        return statements(block, self)


def files(job: Job) -> Files:
    return {f"{python_name(job.name)}.py": source(job)}


def source(job: Job) -> str:
    if job.real.dtype != "float64":
        raise NarmaxError("Python computes in float64 only", "float32 needs C")
    functions: set[str] = set()
    program = job.simulation.program
    simulator = _PythonBlocks(program, functions)
    bodies = {
        "start": [(limit, simulator.body(block)) for limit, block in program.start],
        "steady": simulator.body(program.step),
        "observe": simulator.body(program.observe),
    }
    predictor = job.predictor and _PythonBlocks(job.predictor, functions)
    if predictor and job.predictor:
        predict, update = job.predictor.halves()
        bodies |= {
            "predict": predictor.body(predict),
            "take": predictor.body(update),
            "warm_up": predictor.body(job.predictor.observe),
        }
    return render(
        "python/module.py.j2",
        job=job,
        program=program,
        simulator=simulator,
        predictor=predictor,
        bodies=bodies,
        functions=functions,
        ascii=ascii,
    )
