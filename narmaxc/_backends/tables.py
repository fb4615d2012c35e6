"""A large block as constant tables for a loop, since C compilers crawl on long straight-line code.

The tables hold the block's own operations on the same operands, so count and rounding do not change.
"""

from __future__ import annotations

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import groupby, permutations
from typing import NamedTuple

from .._program.graph import Node, Op
from .._program.program import Block

# Kinds of row beside the arithmetic ops and the functions. Each takes the next constant.
CONSTANT, SCALE, ADD_SCALED = "constant", "scale", "add_scaled"
# Rows are sorted into runs of one kind within windows this long, which keeps the work array small.
_WINDOW = 512


class Table(NamedTuple):
    """Row i stores into work[target[i]] a function of work[first[i]] and work[second[i]]."""

    slots: int
    leaves: list[Node]  # these fill the first slots
    runs: list[tuple[str, int]]  # a kind, and the row before which it ends
    target: list[int]
    first: list[int]
    second: list[int]
    constants: list[float]
    slot_of: dict[int, int]  # for the block's roots


class _Row(NamedTuple):
    node: int
    kind: str
    operands: tuple[int, ...]
    constant: float | None = None


def tabulate(block: Block, source: Callable[[Node], str]) -> Table:
    """Leaves with the same `source` get neighbouring slots."""
    rows = _in_runs(_rows(block))
    is_leaf = (not node.operands and node.op is not Op.CONSTANT for node in block.nodes)
    leaves = sorted(
        (index for index, leaf in enumerate(is_leaf) if leaf),
        key=lambda index: (source(leaf := block.nodes[index]), leaf.op.value, leaf.data),
    )
    slot = {index: position for position, index in enumerate(leaves)}
    last_use = {operand: position for position, row in enumerate(rows) for operand in row.operands}
    last_use |= dict.fromkeys(block.roots, len(rows))
    free: list[int] = []
    slots = len(leaves)
    for position, row in enumerate(rows):
        for operand in set(row.operands):
            if last_use[operand] == position:
                heappush(free, slot[operand])
        slot[row.node], slots = (heappop(free), slots) if free else (slots, slots + 1)
    runs: list[tuple[str, int]] = []
    for kind, group in groupby(row.kind for row in rows):
        runs.append((kind, (runs[-1][1] if runs else 0) + len(list(group))))
    return Table(
        slots,
        [block.nodes[index] for index in leaves],
        runs,
        [slot[row.node] for row in rows],
        [slot[row.operands[0]] if row.operands else 0 for row in rows],
        [slot[row.operands[-1]] if row.operands else 0 for row in rows],
        [row.constant for row in rows if row.constant is not None],
        {index: slot[index] for index in block.roots},
    )


def _rows(block: Block) -> list[_Row]:
    nodes = block.nodes
    rows: dict[int, _Row] = {}
    for index, node in enumerate(nodes):
        if node.op is Op.CONSTANT:
            rows[index] = _Row(index, CONSTANT, (), node.data)
        elif node.operands:
            rows[index] = _Row(index, node.data if node.op is Op.CALL else node.op.value, node.operands)
        for other, operand in permutations(node.operands, 2):
            inner = rows.get(operand)
            if node.op is Op.MULTIPLY and nodes[operand].op is Op.CONSTANT:
                rows[index] = _Row(index, SCALE, (other,), nodes[operand].data)
            is_added = node.op is Op.ADD or (node.op is Op.SUBTRACT and operand == node.operands[1])
            if is_added and inner and inner.kind == SCALE and block.uses[operand] == 1 and inner.constant:
                constant = inner.constant if node.op is Op.ADD else -inner.constant
                rows[index] = _Row(index, ADD_SCALED, (other, *inner.operands), constant)
    needed = set(block.roots)
    for row in reversed(rows.values()):
        if row.node in needed:
            needed.update(row.operands)
    return [row for row in rows.values() if row.node in needed]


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
