"""How large a block's nodes get in a trial. That serves where intervals give no useful bound.

Where terms cancel, their roundings can be far more than what floating point leaves. So each node that has
become an integer is moved at random, by several times its error.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .._model.functions import FUNCTIONS
from .._program.arithmetic import OPERATORS
from .._program.block import Block
from .._program.nodes import Apply, Constant, Machine, Operation
from .watching import Watch, size_of

_EXAGGERATED = 16


class Sizes:
    """Had the block run on each state that was watched. A node is computed when it is first asked for."""

    def __init__(self, block: Block[Machine], watch: Watch, observes: bool) -> None:
        self._nodes, self._watch, self._observes = block.nodes, watch, observes
        self.roundings: dict[int, float] = {}
        self._values: dict[int, Any] = {}

    def __getitem__(self, index: int) -> float:
        needed, stack = set(), [index]
        while stack:
            if (each := stack.pop()) not in needed and each not in self._values:
                needed.add(each)
                stack += self._nodes[each].operands
        with np.errstate(all="ignore"):
            for each in sorted(needed):
                self._values[each] = self._value(self._nodes[each])
        return size_of(self._values[index])

    def _value(self, node: Machine) -> Any:
        if isinstance(node, Constant):
            return np.float64(node.value)
        if not isinstance(node, Operation | Apply):
            return self._watch.read(node, with_given=self._observes)
        operands = map(self._rounded, node.operands)
        if isinstance(node, Apply):
            return FUNCTIONS[node.function].numpy(np)(*operands)
        return OPERATORS[node.operator].value(*operands)

    def _rounded(self, index: int) -> Any:
        value, error = self._values[index], self.roundings.get(index)
        if not error:
            return value
        # No divisor is moved to 0, and no product of 0 away from it.
        most = np.minimum(_EXAGGERATED * error, np.abs(value) / 2)
        return value + most * np.random.RandomState(index).uniform(-1, 1, np.shape(value))
