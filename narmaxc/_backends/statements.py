"""A scheduled block as assignments, for any language with the usual infix arithmetic.

The text keeps the block's order of operations exactly, so it has the block's count and rounding.
"""

from __future__ import annotations

from collections.abc import Container, Sequence
from typing import NamedTuple, Protocol

from .._program.graph import Node, Op
from .._program.lines import Line
from .._program.program import Block
from .layout import Layout
from .names import Scope, identifier, lagged_name

_LONGEST_INLINE = 60
_MOST_TERMS = 24
_SIGNS = {Op.ADD: "+", Op.SUBTRACT: "-"}


class Dialect(Protocol):
    layout: Layout
    brackets_products: bool  # inside a sum, as MISRA C asks

    def literal(self, value: float) -> str: ...

    def widened(self, constant: str) -> str:
        """A constant as a value that can stand alone."""

    def read(self, leaf: Node) -> str: ...

    def call(self, function: str, arguments: Sequence[str]) -> str: ...


class Assignment(NamedTuple):
    """A name for a sum. Every term but the first starts with its sign."""

    name: str
    terms: list[str]


class Statements(NamedTuple):
    loads: list[Assignment]
    work: list[Assignment]
    results: list[str]
    pushes: dict[Line, str]


class _Text(NamedTuple):
    terms: list[str]
    op: Op | None = None  # the outermost operation, if brackets may be needed
    constant: bool = False

    def __str__(self) -> str:
        return " ".join(self.terms)


def statements(block: Block, dialect: Dialect, hoisted: Container[int] = ()) -> Statements:
    """The nodes in `hoisted` get a statement of their own, and so are computed before what is inline."""
    writer = _Writer(dialect)
    root_names = {index: f"next_{identifier(line.name)}" for line, index in block.pushes.items()}
    for index, output in zip(block.results, dialect.layout.program.outputs, strict=False):
        root_names[index] = f"{identifier(output)}_k0"
    texts: list[_Text] = []
    for index, node in enumerate(block.nodes):
        text = writer.text(node, [texts[operand] for operand in node.operands])
        if node.operands and (index in root_names or index in hoisted or block.uses[index] > 1):
            text = writer.named(text, root_names.get(index, ""))
        texts.append(text)
    return Statements(
        [load for _, load in sorted(writer.loads)],
        writer.work,
        [writer.alone(texts[index]) for index in block.results],
        {line: writer.alone(texts[index]) for line, index in block.pushes.items()},
    )


class _Writer:
    def __init__(self, dialect: Dialect) -> None:
        self._dialect = dialect
        self._scope = Scope()
        self._temporaries = 0
        self.loads: list[tuple[tuple[object, ...], Assignment]] = []
        self.work: list[Assignment] = []

    def text(self, node: Node, operands: list[_Text]) -> _Text:
        if node.op is Op.CONSTANT:
            literal = self._dialect.literal(node.data)
            return _Text([literal], Op.NEGATE if literal.startswith("-") else None, True)
        if not operands:
            load = Assignment(self._scope.claim(self._leaf_name(node)), [self._dialect.read(node)])
            self.loads.append(((node.op.value, node.data), load))
            return _Text([load.name])
        constant = all(operand.constant for operand in operands)
        if node.op is Op.CALL:
            return _Text(
                [self._dialect.call(node.data, [self.alone(self._short(text)) for text in operands])]
            )
        if node.op is Op.NEGATE:
            return _Text([f"-{self._factor(operands[0])}"], Op.NEGATE, constant)
        left, right = operands
        if node.op is Op.MULTIPLY:
            first = str(self._short(left)) if left.op is Op.MULTIPLY else self._factor(left)
            return _Text([f"{first} * {self._factor(right)}"], Op.MULTIPLY, constant)
        if len(left.terms) >= _MOST_TERMS:
            left = self.named(left)
        start = left.terms if left.op in _SIGNS else [self._term(left)]
        return _Text([*start, f"{_SIGNS[node.op]} {self._term(right)}"], node.op, constant)

    def named(self, text: _Text, name: str = "") -> _Text:
        if not name:
            self._temporaries += 1
        terms = [self.alone(text)] if text.constant else text.terms
        self.work.append(Assignment(self._scope.claim(name or f"t{self._temporaries}"), terms))
        return _Text([self.work[-1].name])

    def alone(self, text: _Text) -> str:
        return self._dialect.widened(str(text)) if text.constant else str(text)

    def _short(self, text: _Text) -> _Text:
        return self.named(text) if len(str(text)) > _LONGEST_INLINE else text

    def _factor(self, text: _Text) -> str:
        text = self._short(text)
        return f"({text})" if text.op else str(text)

    def _term(self, text: _Text) -> str:
        if text.op is Op.MULTIPLY:
            text = self.named(text) if len(str(text)) > 1.5 * _LONGEST_INLINE else text
            return f"({text})" if text.op and self._dialect.brackets_products else str(text)
        return self._factor(text)

    def _leaf_name(self, leaf: Node) -> str:
        layout = self._dialect.layout
        if leaf.op is Op.PAST:
            return lagged_name(*leaf.data)
        if leaf.op is Op.PARAMETER:
            return str(layout.parameters[leaf.data])
        if leaf.op is Op.INPUT:
            return f"{identifier(layout.program.inputs[leaf.data])}_k0"
        if leaf.op is Op.MEASURED:
            return f"measured_{identifier(layout.program.outputs[leaf.data])}"
        return f"noise{leaf.data}" if leaf.op is Op.NOISE else f"simulated_k{leaf.data}"


def wrapped(terms: list[str], indent: int, width: int = 100) -> str:
    """A sum on one line if `width` allows, and otherwise a term a line."""
    line = " ".join(terms)
    return line if len(line) <= width else f"\n{' ' * indent}".join(terms)
