"""A large block as constant tables for a loop, since C compilers crawl on long straight-line code.

The tables hold the block's own operations on the same operands, so count and rounding do not change.
"""

from __future__ import annotations

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count, groupby, permutations
from typing import NamedTuple

from .._program.block import Block
from .._program.nodes import Apply, Constant, Machine, Number, Operation, Operator, Read
from .statements import reading_order

# Kinds of row beside the arithmetic ops and the functions. Each takes the next constant.
CONSTANT, SCALE, ADD_SCALED = "constant", "scale", "add_scaled"
# Rows are sorted into runs of one kind within windows this long, which keeps the work array small.
_WINDOW = 512


class Table(NamedTuple):
    """Row i stores into work[target[i]] a function of work[first[i]] and work[second[i]]."""

    slots: int
    leaves: list[Read]  # these fill the first slots
    runs: list[tuple[str, int]]  # a kind, and the row before which it ends
    target: list[int]
    first: list[int]
    second: list[int]
    constants: list[Number]
    slot_of: dict[int, int]  # for the block's roots


class _Row(NamedTuple):
    """One operation of a table, which computes a node from other nodes."""

    node: int
    kind: str
    operands: tuple[int, ...]
    constant: Number | None = None


def tabulate(block: Block[Machine], source: Callable[[Read], str]) -> Table:
    """Leaves with the same `source` get neighbouring slots."""
    rows = _in_runs(_rows(block))
    reads = {index: node for index, node in enumerate(block.nodes) if isinstance(node, Read)}
    leaves = sorted(reads, key=lambda index: (source(reads[index]), reading_order(reads[index])))
    slot = _slots(leaves, rows, block.roots)
    runs: list[tuple[str, int]] = []
    end = 0
    for kind, group in groupby(row.kind for row in rows):
        end += len(list(group))
        runs.append((kind, end))
    return Table(
        slots=1 + max(slot.values(), default=-1),
        leaves=[reads[index] for index in leaves],
        runs=runs,
        target=[slot[row.node] for row in rows],
        first=[slot[row.operands[0]] if row.operands else 0 for row in rows],
        second=[slot[row.operands[-1]] if row.operands else 0 for row in rows],
        constants=[row.constant for row in rows if row.constant is not None],
        slot_of={index: slot[index] for index in block.roots},
    )


def _slots(leaves: list[int], rows: list[_Row], roots: list[int]) -> dict[int, int]:
    """A place in the work array for each node. It is free again after the node's last use."""
    slot = {index: position for position, index in enumerate(leaves)}
    last_use = {operand: position for position, row in enumerate(rows) for operand in row.operands}
    last_use |= dict.fromkeys(roots, len(rows))
    free: list[int] = []
    unused = count(len(leaves))
    for position, row in enumerate(rows):
        for operand in set(row.operands):
            if last_use[operand] == position:
                heappush(free, slot[operand])
        slot[row.node] = heappop(free) if free else next(unused)
    return slot


def _rows(block: Block[Machine]) -> list[_Row]:
    rows: dict[int, _Row] = {}
    for index, node in enumerate(block.nodes):
        if isinstance(node, Constant):
            rows[index] = _Row(index, CONSTANT, (), node.value)
        elif isinstance(node, Apply):
            rows[index] = _Row(index, node.function, node.operands)
        elif isinstance(node, Operation):
            rows[index] = _operation_row(block, index, node, rows)
    # What another row took in needs none of its own.
    needed = set(block.roots)
    for row in reversed(rows.values()):
        if row.node in needed:
            needed.update(row.operands)
    return [row for row in rows.values() if row.node in needed]


def _operation_row(block: Block[Machine], index: int, node: Operation, earlier: dict[int, _Row]) -> _Row:
    """A product takes in a constant factor, and a sum takes in such a product."""
    row = _Row(index, node.operator.value, node.operands)
    for other, operand in permutations(node.operands, 2):
        inner = earlier.get(operand)
        if inner is None:
            continue
        if node.operator is Operator.MULTIPLY and inner.kind == CONSTANT:
            row = _Row(index, SCALE, (other,), inner.constant)
        elif inner.kind == SCALE and inner.constant and block.uses[operand] == 1:
            if node.operator is Operator.ADD:
                row = _Row(index, ADD_SCALED, (other, *inner.operands), inner.constant)
            elif node.operator is Operator.SUBTRACT and operand == node.operands[1]:
                row = _Row(index, ADD_SCALED, (other, *inner.operands), -inner.constant)
    return row


def _in_runs(rows: list[_Row]) -> list[_Row]:
    """Rows that do not depend on each other, gathered by kind."""
    ordered: list[_Row] = []
    for start in range(0, len(rows), _WINDOW):
        window = rows[start : start + _WINDOW]
        level: dict[int, int] = {}
        for row in window:
            level[row.node] = 1 + max((level.get(operand, 0) for operand in row.operands), default=0)
        ordered += sorted(window, key=lambda row: (level[row.node], row.kind))
    return ordered
