"""One sample worked through in Python, to find where a value that is not finite came from."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._domains.fault import Fault
from ..._model.functions import FUNCTIONS, POWER
from ..._program.arithmetic import OPERATORS
from ..._program.block import Block
from ..._program.lines import Line
from ..._program.nodes import Apply, Argument, Constant, Machine, Operation, Operator, Param, Past
from ..arrays import Array
from ..state import State

# The C compiler fuses products into sums, so its values differ from these by a few roundings.
_ROUNDINGS = 16


class Trace:
    """The value of every node of a block, in the type of the state."""

    def __init__(
        self, block: Block[Machine], state: State, arguments: Mapping[str, Array], sample: int
    ) -> None:
        self._block, self._sample, self._number = block, sample, state.number
        self._values: list[Any] = []
        with np.errstate(all="ignore"):
            for node in block.nodes:
                self._values.append(self._number(self._value(node, state, arguments)))

    def cause(self, line: Line | None) -> Fault | Past | None:
        """Of what was pushed into `line`, or of the results: a term, or a value that the state held."""
        block = self._block
        roots = [block.pushes[line]] if line else self._bad(block.results) or list(block.pushes.values())
        origins = self._origins(self._bad(roots))
        if not origins:
            return self._near_miss()
        faults = [fault for node in origins if isinstance(node, Apply) and (fault := self._fault(node))]
        # If it has no value at the mean either, the noise is not to blame.
        first = min(faults, key=lambda fault: (fault.at_node, fault.shift), default=None)
        return first or next((node for node in origins if isinstance(node, Past)), None)

    def _value(self, node: Machine, state: State, arguments: Mapping[str, Array]) -> Any:
        if isinstance(node, Constant):
            return float(node.value)
        if isinstance(node, Argument):
            return arguments[node.port][node.position]
        if isinstance(node, Param):
            return state.parameters[node.position]
        if isinstance(node, Past):
            return state.lines[node.line][node.lag - 1]
        operands = [self._values[index] for index in node.operands]
        if isinstance(node, Apply):
            return FUNCTIONS[node.function].numpy(np)(*operands)
        return OPERATORS[node.operator].value(*operands)

    def _bad(self, indices: tuple[int, ...] | list[int]) -> list[int]:
        return [index for index in indices if not math.isfinite(self._values[index])]

    def _origins(self, roots: list[int]) -> list[Machine]:
        """The nodes under the roots that are not finite though their operands are, the earliest first."""
        reached, origins = set(roots), []
        for index in range(max(roots, default=-1), -1, -1):
            if index in reached:
                node = self._block.nodes[index]
                if operands := self._bad(node.operands):
                    reached.update(operands)
                else:
                    origins.append(node)
        return origins[::-1]

    def _fault(self, node: Apply) -> Fault | None:
        hazard, value = node.note.hazard, float(self._values[node.operands[node.watched]])
        # A power or a quotient can also overflow.
        is_overflow = value > 0 if node.function == POWER else value and len(node.operands) > 1
        if hazard is None or is_overflow:
            return None
        return Fault(hazard, self._sample, value, node.note.shift, node.note.at_node)

    def _near_miss(self) -> Fault | None:
        """Here all was finite. So the culprit is an argument that is 0 to within rounding."""
        sizes: list[float] = []
        tolerance = _ROUNDINGS * float(np.finfo(self._number).eps)
        for node, value in zip(self._block.nodes, self._values, strict=True):
            if isinstance(node, Operation):
                combine = math.prod if node.operator is Operator.MULTIPLY else sum
                sizes.append(combine(sizes[index] for index in node.operands))
                continue
            sizes.append(abs(float(value)))
            if isinstance(node, Apply) and (hazard := node.note.hazard) and node.function != "tan":
                index = node.operands[node.watched]
                if abs(self._values[index]) < tolerance * sizes[index]:
                    return Fault(hazard, self._sample, None, node.note.shift, node.note.at_node)
        return None
