"""Sums and products to single operations, combining first what is ready first.

So the newest output enters an expression last, and what depends on inputs alone gathers in nodes of its own.
"""

from __future__ import annotations

import math
from heapq import heapify, heappop, heappush

from .._model.functions import BRACKET
from .._program.block import Block
from .._program.check import compiler_pass
from .._program.graph import NodeList
from .._program.latency import arrival
from .._program.nodes import (
    Algebraic,
    Apply,
    Constant,
    Machine,
    Operation,
    Operator,
    Product,
    Stage,
    Sum,
)

# A sign and a node. Signs travel outwards until a subtraction absorbs them.
_Signed = tuple[int, int]
# A longer sum is added up in runs of this many terms, which a processor can overlap.
_RUN = 16


@compiler_pass(takes=(Stage.SHARED,), gives=Stage.SCHEDULED)
def schedule(block: Block[Algebraic]) -> Block[Machine]:
    """The block with the order of every operation fixed."""
    scheduler = _Scheduler()
    values: list[_Signed] = []
    negated = {
        node.operands[0] for node in block.nodes if isinstance(node, Sum) and node.coefficients == (-1,)
    }
    for index, node in enumerate(block.nodes):
        operands = [values[operand] for operand in node.operands]
        if isinstance(node, Sum):
            # A sum that is only ever negated is added up with its signs reversed, which saves the negation.
            flip = -1 if index in negated and block.uses[index] == 1 else 1
            signs = [flip * int(coefficient) for coefficient in node.coefficients]
            terms = [(outer * inner, i) for outer, (inner, i) in zip(signs, operands, strict=True)]
            sign, total = scheduler.add(terms)
            values.append((flip * sign, total))
        elif isinstance(node, Product):
            values.append(scheduler.multiply(operands))
        elif isinstance(node, Apply) and node.function == BRACKET:
            values.append(operands[0])  # it has kept the earlier passes out, and is no operation
        elif isinstance(node, Apply):
            arguments = tuple(map(scheduler.unsigned, operands))
            values.append((1, scheduler.emit(Apply(node.function, arguments, node.note))))
        else:
            values.append((1, scheduler.emit(node)))
    return block.rebuilt(Stage.SCHEDULED, scheduler.nodes, lambda index: scheduler.unsigned(values[index]))


class _Scheduler(NodeList[Machine]):
    """Emits operations, and knows when each is ready."""

    def __init__(self) -> None:
        super().__init__()
        self._ready: list[float] = []
        self.emit(Constant(1.0))

    def emit(self, node: Machine) -> int:
        index = self.intern(node)
        if index == len(self._ready):
            time = max(self._ready[i] for i in node.operands) + 1 if node.operands else arrival(node)
            self._ready.append(time)
        return index

    def unsigned(self, value: _Signed) -> int:
        """A node with the sign in it."""
        sign, index = value
        if sign > 0:
            return index
        node = self.nodes[index]
        if isinstance(node, Constant):
            return self.emit(Constant(-node.value))
        return self.emit(Operation(Operator.NEGATE, (index,)))

    def multiply(self, factors: list[_Signed]) -> _Signed:
        queue = [(self._ready[index], index) for _, index in factors]
        heapify(queue)
        while len(queue) > 1:
            (_, first), (_, second) = heappop(queue), heappop(queue)
            product = self.emit(Operation(Operator.MULTIPLY, (first, second)))
            heappush(queue, (self._ready[product], product))
        ((_, product),) = queue
        return math.prod(sign for sign, _ in factors), product

    def add(self, terms: list[_Signed]) -> _Signed:
        terms = sorted(terms, key=lambda term: self._ready[term[1]])
        if len(terms) > _RUN:
            *earlier, latest = terms
            runs = [self.add(earlier[i : i + _RUN]) for i in range(0, len(earlier), _RUN)]
            return self.add([*runs, latest])
        sign, total = terms[0]
        for term_sign, term in terms[1:]:
            if term_sign == sign:
                total = self.emit(Operation(Operator.ADD, (total, term)))
            else:
                positive_first = (total, term) if sign > 0 else (term, total)
                sign, total = 1, self.emit(Operation(Operator.SUBTRACT, positive_first))
        return sign, total
