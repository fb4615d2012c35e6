"""A scheduled block as assignments, for any language with the usual infix arithmetic.

The text keeps the block's order of operations exactly, so it has the block's count and rounding.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from typing import NamedTuple, Protocol

from .._model.functions import FINITE
from .._program.block import Block
from .._program.lines import Line
from .._program.nodes import (
    Apply,
    Argument,
    Constant,
    Machine,
    Number,
    Operation,
    Operator,
    Param,
    Past,
    Read,
    operator_of,
)
from .._program.program import INPUTS, Entry, Kind, Port
from .layout import Layout
from .names import Scope, estimate_name, identifier, lagged_name

# The function a * b + c, which rounds once if the processor can.
FUSED = "fused"
_LONGEST_INLINE = 60
_MOST_TERMS = 24
_SIGNS = {Operator.ADD: "+", Operator.SUBTRACT: "-"}


class Dialect(Protocol):
    """How a language spells the parts of an expression."""

    layout: Layout
    brackets_products: bool  # inside a sum, as MISRA C asks

    def literal(self, value: Number) -> str: ...

    def widened(self, constant: str) -> str:
        """A constant as a value that can stand alone."""

    def argument(self, port: Port, position: int) -> str: ...

    def state(self, leaf: Param | Past) -> str: ...

    def call(self, function: str, arguments: Sequence[str]) -> str: ...


class Assignment(NamedTuple):
    """A name for a sum. Every term but the first starts with its sign."""

    name: str
    terms: list[str]


class Statements(NamedTuple):
    """A block's text: names for what it reads and computes, then what it returns and pushes."""

    loads: list[Assignment]
    work: list[Assignment]
    results: list[str]
    pushes: dict[Line, str]


class _Text(NamedTuple):
    """An expression, in pieces between which a line may break."""

    terms: list[str]
    operator: Operator | None = None  # the outermost one, if brackets may be needed
    constant: bool = False

    def __str__(self) -> str:
        return " ".join(self.terms)


def read(leaf: Read, entry: Entry[Machine], dialect: Dialect) -> str:
    """The expression for a value that a block of `entry` is handed."""
    if isinstance(leaf, Argument):
        return dialect.argument(entry.argument(leaf.port), leaf.position)
    return dialect.state(leaf)


def reading_order(leaf: Read) -> tuple[object, ...]:
    """A key that sorts the inputs first, then other arguments, the parameters and the state."""
    if isinstance(leaf, Argument):
        return leaf.kind, leaf.port != INPUTS, leaf
    return leaf.kind, leaf


def statements(
    block: Block[Machine],
    entry: Entry[Machine],
    dialect: Dialect,
    hoisted: Container[int] = (),
    reserved: Iterable[str] = (),
    names: Mapping[int, str] | None = None,
    fused: Mapping[int, int] | None = None,
) -> Statements:
    """The nodes in `hoisted` get a statement of their own, and so are computed before what is inline.

    No value is given a name in `reserved`. `names` replaces the usual ones of results and pushes.
    `fused` maps a sum to a product that only it uses. The two are written as one call of FUSED.
    """
    fused = fused or {}
    absorbed = set(fused.values())
    # What is read gets a name before anything is stored, unless no store could change it.
    writer = _Writer(entry, dialect, Scope(reserved), names_reads=entry.kind is not Kind.READS)
    revises = entry.kind is Kind.REVISES
    root_names = {
        index: f"new_{estimate_name(line, 0)}" if revises else f"next_{identifier(line.name)}"
        for line, index in block.pushes.items()
    }
    for index, signal in zip(block.results, entry.result.signals if entry.result else (), strict=True):
        root_names[index] = f"innovation_{identifier(signal)}" if revises else f"{identifier(signal)}_k0"
    root_names |= names or {}
    unchanged = dialect.layout.settled if entry.start and block is entry.block else ()
    texts: list[_Text] = []
    for index, node in enumerate(block.nodes):
        if index in absorbed:
            text = _Text([])
        elif index in fused:
            text = writer.multiply_add(node, fused[index], block.nodes[fused[index]], texts)
        else:
            text = writer.text(node, [texts[operand] for operand in node.operands])
        if node.operands and (index in root_names or index in hoisted or block.uses[index] > 1):
            is_screened = isinstance(node, Apply) and node.function == FINITE
            name = f"finite_{texts[node.operands[0]]}" if is_screened else ""
            text = writer.named(text, root_names.get(index, identifier(name)))
        texts.append(text)
    return Statements(
        [writer.loads[leaf] for leaf in sorted(writer.loads, key=reading_order)],
        writer.work,
        [writer.alone(texts[index]) for index in block.results],
        {line: writer.alone(texts[index]) for line, index in block.pushes.items() if line not in unchanged},
    )


class _Writer:
    """Builds the text of one node after another, and gives a name to what would grow too long."""

    def __init__(self, entry: Entry[Machine], dialect: Dialect, scope: Scope, names_reads: bool) -> None:
        self._entry = entry
        self._dialect = dialect
        self._names_reads = names_reads
        self._scope = scope
        self._temporaries = 0
        self.loads: dict[Read, Assignment] = {}
        self.work: list[Assignment] = []

    def text(self, node: Machine, operands: list[_Text]) -> _Text:
        if isinstance(node, Operation):
            return self._operation(node.operator, operands)
        if isinstance(node, Apply):
            return self._call(node.function, operands)
        if isinstance(node, Constant):
            literal = self._dialect.literal(node.value)
            return _Text([literal], Operator.NEGATE if literal.startswith("-") else None, constant=True)
        source = read(node, self._entry, self._dialect)
        if not self._names_reads:
            return _Text([source])
        self.loads[node] = Assignment(self._scope.claim(self._leaf_name(node)), [source])
        return _Text([self.loads[node].name])

    def multiply_add(self, total: Machine, place: int, product: Machine, texts: list[_Text]) -> _Text:
        """A sum or a difference, of which one operand is the `product` at `place` in the block."""
        factor, other_factor = (texts[operand] for operand in product.operands)
        left, right = total.operands
        addend = texts[right if place == left else left]
        if operator_of(total) is Operator.SUBTRACT and place == left:
            addend = self._operation(Operator.NEGATE, [addend])
        elif operator_of(total) is Operator.SUBTRACT:
            factor = self._operation(Operator.NEGATE, [factor])
        return self._call(FUSED, [factor, other_factor, addend])

    def named(self, text: _Text, name: str = "") -> _Text:
        if not name:
            self._temporaries += 1
            name = f"t{self._temporaries}"
        terms = [self.alone(text)] if text.constant else text.terms
        self.work.append(Assignment(self._scope.claim(name), terms))
        return _Text([self.work[-1].name])

    def alone(self, text: _Text) -> str:
        return self._dialect.widened(str(text)) if text.constant else str(text)

    def _call(self, function: str, operands: list[_Text]) -> _Text:
        return _Text([self._dialect.call(function, [self.alone(self._short(text)) for text in operands])])

    def _operation(self, operator: Operator, operands: list[_Text]) -> _Text:
        constant = all(operand.constant for operand in operands)
        if operator is Operator.NEGATE:
            return _Text([f"-{self._factor(operands[0])}"], operator, constant)
        # Every language works from the left, so a left operand of the same kind needs no brackets.
        left, right = operands
        if operator is Operator.MULTIPLY:
            first = str(self._short(left)) if left.operator is Operator.MULTIPLY else self._factor(left)
            return _Text([f"{first} * {self._factor(right)}"], operator, constant)
        if len(left.terms) >= _MOST_TERMS:
            left = self.named(left)
        start = left.terms if left.operator in _SIGNS else [self._term(left)]
        return _Text([*start, f"{_SIGNS[operator]} {self._term(right)}"], operator, constant)

    def _short(self, text: _Text) -> _Text:
        return self.named(text) if len(str(text)) > _LONGEST_INLINE else text

    def _factor(self, text: _Text) -> str:
        text = self._short(text)
        return f"({text})" if text.operator else str(text)

    def _term(self, text: _Text) -> str:
        if text.operator is not Operator.MULTIPLY:
            return self._factor(text)
        if len(str(text)) > 1.5 * _LONGEST_INLINE:
            return str(self.named(text))
        return f"({text})" if self._dialect.brackets_products else str(text)

    def _leaf_name(self, leaf: Read) -> str:
        if isinstance(leaf, Past) and self._dialect.layout.program.filters:
            # An update belongs to the sample that was last pushed.
            return estimate_name(leaf.line, leaf.lag - (self._entry.kind is Kind.REVISES))
        if isinstance(leaf, Past):
            return lagged_name(leaf.line, leaf.lag)
        if isinstance(leaf, Param):
            return self._dialect.layout.parameters[leaf.position]
        signal = identifier(self._entry.argument(leaf.port).signals[leaf.position])
        return f"{signal}_k0" if leaf.port == INPUTS else f"{leaf.port}_{signal}"


def wrapped(terms: list[str], indent: int, width: int = 100) -> str:
    """A sum on one line if `width` allows, and otherwise a term a line."""
    line = " ".join(terms)
    return line if len(line) <= width else f"\n{' ' * indent}".join(terms)
