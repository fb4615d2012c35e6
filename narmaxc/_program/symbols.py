"""Machine operations written with Python's own operators, so that a rule for numbers also makes code."""

from __future__ import annotations

from .graph import NodeList
from .nodes import Apply, Constant, Machine, Operation, Operator


class Code(NodeList[Machine]):
    """A growing list of machine nodes."""

    def of(self, value: Symbol | float) -> Symbol:
        return value if isinstance(value, Symbol) else Symbol(self, self.intern(Constant(float(value))))

    def call(self, function: str, *arguments: Symbol | float) -> Symbol:
        return Symbol(self, self.intern(Apply(function, tuple(self.of(each).index for each in arguments))))

    def operation(self, operator: Operator, *operands: Symbol) -> Symbol:
        return Symbol(self, self.intern(Operation(operator, tuple(each.index for each in operands))))


class Symbol:
    """A node of some code. Adding 0 and multiplying by 0, 1 or -1 cost nothing."""

    __slots__ = ("code", "index", "number")

    def __init__(self, code: Code, index: int) -> None:
        self.code, self.index = code, index
        node = code.nodes[index]
        self.number = float(node.value) if isinstance(node, Constant) else None

    def __add__(self, other: Symbol | float) -> Symbol:
        other = self.code.of(other)
        if self.number == 0 or other.number == 0:
            return other if self.number == 0 else self
        if self.number is not None and other.number is not None:
            return self.code.of(self.number + other.number)
        return self.code.operation(Operator.ADD, self, other)

    def __sub__(self, other: Symbol | float) -> Symbol:
        other = self.code.of(other)
        if self.number == 0 or other.number is not None:
            return self + -other
        return self.code.operation(Operator.SUBTRACT, self, other)

    def __mul__(self, other: Symbol | float) -> Symbol:
        other = self.code.of(other)
        for factor, rest in ((self, other), (other, self)):
            if factor.number in (0, 1, -1):
                return factor if factor.number == 0 else rest if factor.number == 1 else -rest
        return self.code.operation(Operator.MULTIPLY, self, other)

    def __neg__(self) -> Symbol:
        if self.number is not None:
            return self.code.of(0 - self.number)
        return self.code.operation(Operator.NEGATE, self)

    def __rsub__(self, other: float) -> Symbol:
        return self.code.of(other) - self

    __radd__ = __add__
    __rmul__ = __mul__
