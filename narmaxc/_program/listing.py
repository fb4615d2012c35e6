"""A program as text, for whoever reviews its code or debugs the compiler. Nothing reads it back."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .._model.functions import BRACKET
from .._model.printing import sum_text
from .block import Block
from .nodes import Apply, Argument, Constant, Node, Operator, Param, Past, Product, Sum
from .numbers import FLOAT32, FLOAT64, Real
from .program import Entry, Port, Program

_SYMBOLS = {Operator.ADD: " + ", Operator.SUBTRACT: " - ", Operator.MULTIPLY: " * "}


def listing(program: Program[Any], real: Real = FLOAT64) -> str:
    """The parameters, the lines, and each entry point with a row for each node that computes something.

    A constant has the digits that it has in code of the type `real`.
    """
    rows = [f"program, {program.stage.value}"]
    rows += [f"  param {name} = {_number_text(value, real)}" for name, value in program.parameters.items()]
    for line, length in program.lengths.items():
        at_rest = f" = {_number_text(program.at_rest[line], real)}" if line in program.at_rest else ""
        rows.append(f"  line {line.name}[{length}]{at_rest}  # {line.meaning}")
    for name, entry in program.entries.items():
        rows += ["", *_entry_rows(program, name, entry, real)]
    return "\n".join(rows)


def _entry_rows(program: Program[Any], name: str, entry: Entry[Any], real: Real) -> Iterator[str]:
    arguments = ", ".join(map(_port_text, entry.arguments))
    result = f" -> {_port_text(entry.result)}" if entry.result else ""
    yield f"entry {name}({arguments}){result}, which {entry.kind.value}"
    cases = [(f"while age < {limit}", block) for limit, block in entry.start]
    cases.append(("after that" if entry.start else "always", entry.block))
    for when, block in cases:
        yield f"  {when}:  # operations: {block.operations:,}"
        yield from (f"    {row}" for row in _block_rows(program, entry, block, real))


def _number_text(value: Any, real: Real) -> str:
    return real.literal(value).removesuffix("f") if real == FLOAT32 and real.fits(value) else str(value)


def _port_text(port: Port) -> str:
    return f"{port.name}: [{', '.join(port.signals)}]"


def _block_rows(program: Program[Any], entry: Entry[Any], block: Block[Any], real: Real) -> Iterator[str]:
    """A leaf stands in place; any other node is named by its index."""
    names: list[str] = []
    for index, node in enumerate(block.nodes):
        text = _node_text(program, entry, node, [names[operand] for operand in node.operands], real)
        if node.operands:
            yield f"%{index} = {text}"
        names.append(f"%{index}" if node.operands else text)
    for line, index in block.pushes.items():
        yield f"push {line.name} <- {names[index]}"
    if block.results:
        yield f"return {', '.join(names[index] for index in block.results)}"


def _node_text(program: Program[Any], entry: Entry[Any], node: Node, operands: list[str], real: Real) -> str:
    if isinstance(node, Constant):
        return _number_text(node.value, real)
    if isinstance(node, Argument):
        return f"{node.port}.{entry.argument(node.port).signals[node.position]}"
    if isinstance(node, Param):
        return f"param.{list(program.parameters)[node.position]}"
    if isinstance(node, Past):
        return f"{node.line.name}@{node.lag}"
    if isinstance(node, Apply) and len(operands) == 2 and not node.function.isidentifier():
        return f" {node.function} ".join(operands)
    if isinstance(node, Apply):
        return f"{'whole' if node.function == BRACKET else node.function}({', '.join(operands)})"
    if isinstance(node, Sum):
        return sum_text(map(_term_text, node.coefficients, operands))
    if isinstance(node, Product):
        return " * ".join(operands)
    if node.operator is Operator.NEGATE:
        return f"-{operands[0]}"
    return _SYMBOLS[node.operator].join(operands)


def _term_text(coefficient: Any, operand: str) -> str:
    if operand == "1.0":
        return str(coefficient)
    if abs(coefficient) == 1:
        return operand if coefficient > 0 else f"-{operand}"
    return f"{coefficient} * {operand}"
