"""Common-subexpression elimination, down to the parts of sums and products.

A graph already stores equal nodes once. This pass takes out signs and common coefficients, then shares
every pair of factors or of terms that occurs twice, which also computes powers by squaring.
Afterwards every coefficient of a sum is 1 or -1.
"""

from __future__ import annotations

from collections import Counter, defaultdict

from .._program.graph import UNIT, Graph, Node, Number, Op
from .._program.program import Block
from .pairs import Pair, Row, extract


def eliminate(block: Block) -> Block:
    block = _without_coefficients(block)
    nodes = list(block.nodes)
    products = {i: dict(Counter(node.operands)) for i, node in enumerate(nodes) if node.op is Op.PRODUCT}
    sums = {i: dict(zip(n.operands, n.data, strict=True)) for i, n in enumerate(nodes) if n.op is Op.SUM}

    def append(node: Node) -> int:
        nodes.append(node)
        return len(nodes) - 1

    def product_of(pair: Pair) -> int:
        return append(Node(Op.PRODUCT, pair[:2]))

    def sum_of(pair: Pair) -> int:
        return append(Node(Op.SUM, pair[:2], (1, pair[2])))

    extract(list(products.values()), False, product_of)
    extract(list(sums.values()), True, sum_of)
    for index, row in products.items():
        nodes[index] = Node(Op.PRODUCT, tuple(item for item, power in row.items() for _ in range(power)))
    for index, row in sums.items():
        nodes[index] = Node(Op.SUM, tuple(row), tuple(row.values()))
    return block.rebuilt(nodes, lambda index: index)


def _without_coefficients(block: Block) -> Block:
    """Turn each coefficient into a factor, once for all the terms of a sum that share it."""
    graph = Graph()
    new: list[int] = []

    def signed_sum(row: Row) -> tuple[int, int]:
        """A sign and a node, such that a sum and its negative are one node."""
        operands = tuple(sorted(item for item in row if row[item]))
        if not operands:
            return 1, graph.node((0, UNIT))
        if any(abs(row[item]) > 1 for item in operands):
            return signed_sum({weighted(abs(row[i]), i, False): 1 if row[i] > 0 else -1 for i in operands})
        sign = row[operands[0]]
        if len(operands) == 1:
            return sign, operands[0]
        return sign, graph.intern(Node(Op.SUM, operands, tuple(sign * row[item] for item in operands)))

    def weighted(size: Number, index: int, merge: bool) -> int:
        node, constant = graph.nodes[index], graph.node((size, UNIT))
        if size == 1 or index == UNIT:
            return index if size == 1 else constant
        factors = node.operands if merge and node.op is Op.PRODUCT else (index,)
        return graph.intern(Node(Op.PRODUCT, tuple(sorted((constant, *factors)))))

    for node in block.nodes:
        if node.op is not Op.SUM:
            operands = [new[operand] for operand in node.operands]
            new.append(
                graph.intern(
                    node._replace(operands=tuple(sorted(operands) if node.op is Op.PRODUCT else operands))
                )
            )
            continue
        by_size: dict[Number, list[tuple[int, int]]] = defaultdict(list)
        row: Row = defaultdict(int)
        for operand, coefficient in zip(node.operands, node.data, strict=True):
            sign = 1 if coefficient > 0 else -1
            if abs(coefficient) == 1 or new[operand] == UNIT:
                row[weighted(abs(coefficient), new[operand], False)] += sign
            else:
                by_size[abs(coefficient)].append((operand, sign))
        for size, group in by_size.items():
            inner: Row = defaultdict(int)
            for operand, sign in group:
                inner[new[operand]] += sign
            sign, index = signed_sum(inner)
            row[weighted(size, index, len(group) == 1 and block.uses[group[0][0]] == 1)] += sign
        sign, index = signed_sum(row)
        new.append(index if sign > 0 else graph.intern(Node(Op.SUM, (index,), (-1,))))
    return block.rebuilt(graph.nodes, new.__getitem__)
