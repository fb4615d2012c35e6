"""Expression graphs, built with constant folding and with equal nodes stored once."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from enum import Enum
from fractions import Fraction
from typing import Any, NamedTuple

from .._model.functions import apply, as_float
from .lines import Line


class Op(str, Enum):
    """What a node computes. The comment gives its `data`."""

    CONSTANT = "constant"  # the value
    INPUT = "input"  # an index into this sample's inputs
    MEASURED = "measured"  # an index into this sample's measured outputs
    NOISE = "noise"  # an index into this sample's drawn noises
    PARAMETER = "parameter"  # an index into the parameters
    PAST = "past"  # (line, lag)
    SINCE = "since"  # n: the node is 1 once n samples have been simulated in a row, and 0 before
    CALL = "call"  # the function's name
    # Before scheduling, any number of operands:
    SUM = "sum"  # a coefficient for each operand
    PRODUCT = "product"
    # After scheduling, one machine operation each:
    ADD = "add"
    SUBTRACT = "subtract"
    MULTIPLY = "multiply"
    NEGATE = "negate"


class Node(NamedTuple):
    """Operands are the indices of earlier nodes."""

    op: Op
    operands: tuple[int, ...] = ()
    data: Any = None


Number = float | Fraction
# A coefficient times a node. Carrying the coefficient outside lets constants meet and fold.
Term = tuple[Number, int]
UNIT = 0  # every Graph starts with the constant 1
ZERO: Term = (0, UNIT)
ONE: Term = (1, UNIT)


class OverBudgetError(Exception):
    """The graphs that share a Budget have grown past it."""


class Budget:
    """Operations derived so far. Other work counts too, in proportion to its time."""

    def __init__(self, limit: float = math.inf) -> None:
        self._limit = limit
        self.spent = 0

    def spend(self, operations: int) -> None:
        self.spent += operations
        if self.spent > self._limit:
            raise OverBudgetError


class Graph:
    """A growing list of nodes. With `exact`, coefficients are fractions instead of floats."""

    def __init__(self, budget: Budget | None = None, exact: bool = False) -> None:
        self.budget = budget or Budget()
        self.nodes: list[Node] = []
        self.lines_read: list[Line] = []
        self._number: Callable[[Any], Number] = Fraction if exact else as_float
        self._index: dict[Node, int] = {}
        self.intern(Node(Op.CONSTANT, data=self._number(1)))

    def intern(self, node: Node) -> int:
        index = self._index.get(node)
        if index is None:
            index = self._index[node] = len(self.nodes)
            self.nodes.append(node)
            if node.op is Op.PAST:
                self.lines_read.append(node.data[0])
        return index

    def constant(self, value: Number) -> Term:
        return self._number(value), UNIT

    def leaf(self, op: Op, data: object) -> Term:
        return 1, self.intern(Node(op, data=data))

    def past(self, line: Line, lag: int) -> Term:
        return self.leaf(Op.PAST, (line, lag))

    def add(self, terms: Iterable[Term]) -> Term:
        merged: dict[int, Number] = {}
        for coefficient, node in terms:
            merged[node] = merged.get(node, 0) + coefficient
        self.budget.spend(len(merged))
        operands = sorted(node for node, coefficient in merged.items() if coefficient)
        if len(operands) < 2:
            return (merged[operands[0]], operands[0]) if operands else ZERO
        return 1, self.intern(Node(Op.SUM, tuple(operands), tuple(merged[node] for node in operands)))

    def multiply(self, *terms: Term) -> Term:
        product: Number = 1
        factors: list[int] = []
        for coefficient, index in terms:
            if not coefficient:
                return ZERO
            product *= coefficient
            node = self.nodes[index]
            if node.op is Op.PRODUCT:
                factors += node.operands
            elif index != UNIT:
                factors.append(index)
        self.budget.spend(1 + len(factors) // 8)
        if len(factors) < 2:
            return product, factors[0] if factors else UNIT
        return product, self.intern(Node(Op.PRODUCT, tuple(sorted(factors))))

    def call(self, function: str, arguments: Sequence[Term]) -> Term:
        if all(node == UNIT for _, node in arguments):
            value = apply(function, *(coefficient for coefficient, _ in arguments))
            if math.isfinite(value):
                return self.constant(value)
        return 1, self.intern(Node(Op.CALL, tuple(map(self.node, arguments)), function))

    def node(self, term: Term) -> int:
        """A node with the term's whole value."""
        coefficient, index = term
        if index == UNIT or not coefficient:
            return self.intern(Node(Op.CONSTANT, data=self._number(coefficient)))
        return index if coefficient == 1 else self.intern(Node(Op.SUM, (index,), (coefficient,)))

    def copy(self, node: Node, operands: Sequence[Term]) -> Term:
        """An unscheduled node of another graph, over new operands."""
        if node.op is Op.SUM:
            return self.add(scaled(term, c) for term, c in zip(operands, node.data, strict=True))
        if node.op is Op.PRODUCT:
            return self.multiply(*operands)
        if node.op is Op.CALL:
            return self.call(node.data, operands)
        return self.constant(node.data) if node.op is Op.CONSTANT else self.leaf(node.op, node.data)


def scaled(term: Term, factor: Number) -> Term:
    return term[0] * factor, term[1]
