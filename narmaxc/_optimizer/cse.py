"""Common-subexpression elimination, down to the parts of sums and products.

A graph already stores equal nodes once. This pass takes out signs and common coefficients, then shares
every pair of factors or of terms that occurs twice, which also computes powers by squaring.
Afterwards every coefficient of a sum is 1 or -1.
"""

from __future__ import annotations

from collections import Counter, defaultdict

from .._program.block import Block
from .._program.check import compiler_pass
from .._program.graph import UNIT, ZERO, Graph
from .._program.nodes import Algebraic, Number, Product, Stage, Sum, with_operands
from .pairs import Pair, Row, share_factors, share_terms

# A sign and a node.
_Signed = tuple[int, int]


@compiler_pass(takes=(Stage.DERIVED,), gives=Stage.SHARED)
def eliminate(block: Block[Algebraic]) -> Block[Algebraic]:
    """The block with each pair that recurs computed once."""
    block = _CoefficientRemover(block).result()
    nodes = list(block.nodes)
    products: dict[int, Row] = {}
    sums: dict[int, Row] = {}
    for index, node in enumerate(nodes):
        if isinstance(node, Product):
            products[index] = dict(Counter(node.operands))
        elif isinstance(node, Sum):
            sums[index] = dict(zip(node.operands, map(int, node.coefficients), strict=True))

    def new_product(pair: Pair) -> int:
        first, second, _ = pair
        nodes.append(Product((first, second)))
        return len(nodes) - 1

    def new_sum(pair: Pair) -> int:
        first, second, sign = pair
        nodes.append(Sum((first, second), (1, sign)))
        return len(nodes) - 1

    share_factors(list(products.values()), new_product)
    share_terms(list(sums.values()), new_sum)
    for index, powers in products.items():
        nodes[index] = Product(tuple(factor for factor, power in powers.items() for _ in range(power)))
    for index, signs in sums.items():
        nodes[index] = Sum(tuple(signs), tuple(signs.values()))
    return block.rebuilt(Stage.SHARED, nodes)


class _CoefficientRemover:
    """Turns each coefficient into a factor, once for all the terms of a sum that share it."""

    def __init__(self, block: Block[Algebraic]) -> None:
        self._block = block
        self._graph = Graph()
        self._new: list[int] = []  # where each of the block's nodes is in the graph

    def result(self) -> Block[Algebraic]:
        for node in self._block.nodes:
            self._new.append(self._sum(node) if isinstance(node, Sum) else self._copy(node))
        return self._block.rebuilt(Stage.SHARED, self._graph.nodes, self._new.__getitem__)

    def _copy(self, node: Algebraic) -> int:
        operands = [self._new[operand] for operand in node.operands]
        if isinstance(node, Product):
            operands.sort()
        return self._graph.intern(with_operands(node, tuple(operands)))

    def _sum(self, node: Sum) -> int:
        terms: Row = defaultdict(int)
        by_size: dict[Number, list[_Signed]] = defaultdict(list)
        for operand, coefficient in zip(node.operands, node.coefficients, strict=True):
            sign = 1 if coefficient > 0 else -1
            size: Number = sign * coefficient
            if size == 1 or self._new[operand] == UNIT:
                terms[self._weighted(size, self._new[operand])] += sign
            else:
                by_size[size].append((sign, operand))
        for size, group in by_size.items():
            inner: Row = defaultdict(int)
            for sign, operand in group:
                inner[self._new[operand]] += sign
            sign, total = self._signed_sum(inner)
            # A product that nothing else uses takes the coefficient as one more factor.
            is_private = len(group) == 1 and self._block.uses[group[0][1]] == 1
            terms[self._weighted(size, total, merge=is_private)] += sign
        sign, total = self._signed_sum(terms)
        return total if sign > 0 else self._graph.intern(Sum((total,), (-1,)))

    def _signed_sum(self, counts: Row) -> _Signed:
        """The sum with its first sign taken out, so that a sum and its negative are one node."""
        operands = tuple(sorted(item for item, count in counts.items() if count))
        if not operands:
            return 1, self._graph.node(ZERO)
        if any(abs(counts[item]) > 1 for item in operands):
            signs = {self._weighted(abs(counts[i]), i): 1 if counts[i] > 0 else -1 for i in operands}
            return self._signed_sum(signs)
        sign = counts[operands[0]]
        if len(operands) == 1:
            return sign, operands[0]
        return sign, self._graph.intern(Sum(operands, tuple(sign * counts[item] for item in operands)))

    def _weighted(self, size: Number, index: int, merge: bool = False) -> int:
        """A node for `size` times the node at `index`."""
        constant = self._graph.node((size, UNIT))
        if size == 1:
            return index
        if index == UNIT:
            return constant
        node = self._graph.nodes[index]
        factors = node.operands if merge and isinstance(node, Product) else (index,)
        return self._graph.intern(Product(tuple(sorted((constant, *factors)))))
