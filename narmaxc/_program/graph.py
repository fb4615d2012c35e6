"""Expression graphs, built with constant folding and with equal nodes stored once."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, Generic

from .._model.functions import apply, as_float
from .lines import Line
from .nodes import NO_NOTE, Algebraic, Apply, Constant, N, Note, Number, Past, Product, Read, Sum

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


class NodeList(Generic[N]):
    """A growing list of nodes that holds each once."""

    def __init__(self) -> None:
        self.nodes: list[N] = []
        self._index: dict[N, int] = {}

    def intern(self, node: N) -> int:
        """The node's index. It is added if it is new."""
        index = self._index.get(node)
        if index is None:
            index = self._index[node] = len(self.nodes)
            self.nodes.append(node)
        return index


class Graph(NodeList[Algebraic]):
    """Algebra on Terms. With `exact`, coefficients are fractions instead of floats."""

    def __init__(self, budget: Budget | None = None, exact: bool = False) -> None:
        super().__init__()
        self.budget = budget or Budget()
        self.exact = exact
        self.lines_read: list[Line] = []
        self._number: Callable[[Any], Number] = Fraction if exact else as_float
        self.intern(Constant(self._number(1)))

    def constant(self, value: Number) -> Term:
        return self._number(value), UNIT

    def read(self, leaf: Read) -> Term:
        is_new = leaf not in self._index
        if is_new and isinstance(leaf, Past):
            self.lines_read.append(leaf.line)
        return 1, self.intern(leaf)

    def past(self, line: Line, lag: int) -> Term:
        return self.read(Past(line, lag))

    def add(self, terms: Iterable[Term]) -> Term:
        merged: dict[int, Number] = {}
        for coefficient, node in terms:
            merged[node] = merged.get(node, 0) + coefficient
        self.budget.spend(len(merged))
        operands = sorted(node for node, coefficient in merged.items() if coefficient)
        if not operands:
            return ZERO
        if len(operands) == 1:
            return merged[operands[0]], operands[0]
        coefficients = tuple(merged[node] for node in operands)
        return 1, self.intern(Sum(tuple(operands), coefficients))

    def subtract(self, left: Term, right: Term) -> Term:
        return self.add([left, scaled(right, -1)])

    def multiply(self, *terms: Term) -> Term:
        product: Number = 1
        factors: list[int] = []
        for coefficient, index in terms:
            if not coefficient:
                return ZERO
            product *= coefficient
            node = self.nodes[index]
            if isinstance(node, Product):
                factors += node.operands
            elif index != UNIT:
                factors.append(index)
        self.budget.spend(1 + len(factors) // 8)
        if len(factors) < 2:
            return product, factors[0] if factors else UNIT
        return product, self.intern(Product(tuple(sorted(factors))))

    def call(self, function: str, arguments: Sequence[Term], note: Note = NO_NOTE) -> Term:
        if all(node == UNIT for _, node in arguments):
            value = apply(function, *(coefficient for coefficient, _ in arguments))
            if math.isfinite(value):
                return self.constant(value)
        return 1, self.intern(Apply(function, tuple(map(self.node, arguments)), note))

    def node(self, term: Term) -> int:
        """A node with the term's whole value."""
        coefficient, index = term
        if index == UNIT or not coefficient:
            return self.intern(Constant(self._number(coefficient)))
        return index if coefficient == 1 else self.intern(Sum((index,), (coefficient,)))

    def copy(self, node: Algebraic, operands: Sequence[Term]) -> Term:
        """A node of another graph, over new operands."""
        if isinstance(node, Sum):
            return self.add(scaled(term, c) for term, c in zip(operands, node.coefficients, strict=True))
        if isinstance(node, Product):
            return self.multiply(*operands)
        if isinstance(node, Apply):
            return self.call(node.function, operands, node.note)
        if isinstance(node, Constant):
            return self.constant(node.value)
        return self.read(node)


def scaled(term: Term, factor: Number) -> Term:
    """The term times a number."""
    return term[0] * factor, term[1]
