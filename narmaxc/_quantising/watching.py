"""How large a program's values get in a trial. That serves where intervals give no useful bound."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._conditioning.survey import Array
from .._model.functions import FUNCTIONS
from .._program.block import Block
from .._program.lines import Line
from .._program.nodes import Apply, Argument, Constant, Machine, Operation, Operator, Param
from .._program.program import INPUTS, Scheduled
from .runs import Record, respond

_OPERATORS: dict[Operator, Any] = {
    Operator.ADD: operator.add,
    Operator.SUBTRACT: operator.sub,
    Operator.MULTIPLY: operator.mul,
    Operator.NEGATE: operator.neg,
}
# Of each run, the first of these many samples are looked at, and as many from the rest.
_SAMPLES = 300


class Watch:
    """The states that a floating-point program goes through on some records."""

    def __init__(self, program: Scheduled, records: Sequence[Record]) -> None:
        self._program, self._records = program, records
        self._histories: list[dict[Line, Array]] = []

    def line_size(self, line: Line) -> float:
        """The largest value in a line. Given samples may put anything there, and so do not count."""
        runs = zip(self._records, self._pushed(), strict=True)
        return max((_size(pushed[line][record.given :]) for record, pushed in runs), default=0.0)

    def node_sizes(self, block: Block[Machine]) -> list[float]:
        """The largest value of each node, had the block run on each of those states."""
        sizes = [0.0] * len(block.nodes)
        for record, pushed in zip(self._records, self._pushed(), strict=True):
            every = np.arange(record.given, len(record.u))
            samples = np.union1d(every[:_SAMPLES], every[:: 1 + len(every) // _SAMPLES])
            values: list[Any] = []
            with np.errstate(all="ignore"):
                for node in block.nodes:
                    values.append(
                        self._value(node, [values[i] for i in node.operands], record, pushed, samples)
                    )
            sizes = list(map(max, sizes, map(_size, values)))
        return sizes

    def _pushed(self) -> list[dict[Line, Array]]:
        if not self._histories:
            self._histories = [respond(self._program, record, True).pushed for record in self._records]
        return self._histories

    def _value(
        self, node: Machine, operands: list[Any], record: Record, pushed: dict[Line, Array], k: Any
    ) -> Any:
        if isinstance(node, Operation):
            return _OPERATORS[node.operator](*operands)
        if isinstance(node, Apply):
            return FUNCTIONS[node.function].numpy(np)(*operands)
        if isinstance(node, Constant):
            return np.float64(node.value)
        if isinstance(node, Param):
            return np.float64(list(record.parameters.values())[node.position])
        if isinstance(node, Argument):
            return (record.u if node.port == INPUTS else record.y)[k, node.position]
        past = pushed[node.line][np.maximum(k - node.lag, 0)]
        return np.where(k >= node.lag, past, self._program.at_rest.get(node.line, 0.0))


def _size(values: Any) -> float:
    sizes = np.abs(np.atleast_1d(values))
    return float(sizes[np.isfinite(sizes)].max(initial=0.0))
