"""Sums and products to single operations, combining first what is ready first.

So the newest output enters an expression last, and what depends on inputs alone gathers in nodes of its own.
"""

from __future__ import annotations

from heapq import heapify, heappop, heappush

from .._program.graph import Graph, Node, Op
from .._program.program import Block
from .latency import arrival

# A sign and a node. Signs travel outwards until a subtraction absorbs them.
_Signed = tuple[int, int]
# A longer sum is added up in runs of this many terms, which a processor can overlap.
_RUN = 16


def schedule(block: Block) -> Block:
    """`block` must have been through `eliminate`, so that its sums have no coefficients but 1 and -1."""
    scheduler = _Scheduler()
    values: list[_Signed] = []
    # A sum that is only ever negated is added up with its signs reversed, which saves the negation.
    negated = {n.operands[0] for n in block.nodes if n.op is Op.SUM and n.data == (-1,)}
    for index, node in enumerate(block.nodes):
        operands = [values[operand] for operand in node.operands]
        if node.op is Op.SUM:
            flip = -1 if index in negated and block.uses[index] == 1 else 1
            terms = [(flip * s * c, i) for (s, i), c in zip(operands, node.data, strict=True)]
            sign, total = scheduler.add(terms)
            values.append((flip * sign, total))
        elif node.op is Op.PRODUCT:
            values.append(scheduler.multiply(operands))
        else:
            values.append(
                (1, scheduler.emit(node._replace(operands=tuple(map(scheduler.unsigned, operands)))))
            )
    return block.rebuilt(scheduler.graph.nodes, lambda index: scheduler.unsigned(values[index]))


class _Scheduler:
    def __init__(self) -> None:
        self.graph = Graph()
        self._ready = [arrival(node) for node in self.graph.nodes]

    def emit(self, node: Node) -> int:
        index = self.graph.intern(node)
        if index == len(self._ready):
            self._ready.append(
                max(self._ready[i] for i in node.operands) + 1 if node.operands else arrival(node)
            )
        return index

    def unsigned(self, value: _Signed) -> int:
        sign, index = value
        if sign > 0:
            return index
        node = self.graph.nodes[index]
        if node.op is Op.CONSTANT:
            return self.emit(Node(Op.CONSTANT, data=-node.data))
        return self.emit(Node(Op.NEGATE, (index,)))

    def multiply(self, factors: list[_Signed]) -> _Signed:
        queue = [(self._ready[index], index) for _, index in factors]
        heapify(queue)
        while len(queue) > 1:
            product = self.emit(Node(Op.MULTIPLY, (heappop(queue)[1], heappop(queue)[1])))
            heappush(queue, (self._ready[product], product))
        return (-1) ** sum(sign < 0 for sign, _ in factors), queue[0][1]

    def add(self, terms: list[_Signed]) -> _Signed:
        terms = sorted(terms, key=lambda term: self._ready[term[1]])
        if len(terms) > _RUN:
            runs = [
                self.add(terms[i : min(i + _RUN, len(terms) - 1)]) for i in range(0, len(terms) - 1, _RUN)
            ]
            return self.add([*runs, terms[-1]])
        sign, total = terms[0]
        for term_sign, term in terms[1:]:
            if term_sign == sign:
                total = self.emit(Node(Op.ADD, (total, term)))
            else:
                sign, total = 1, self.emit(Node(Op.SUBTRACT, (total, term) if sign > 0 else (term, total)))
        return sign, total
