"""Blocks as the bodies of C functions, for both the portable C and the host's kernels.

A body reads the state `s`, the inputs `u`, and `measured` and `noise` if the block has them.
`templates/c/block.j2` prints it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

from .._model.functions import ARITY, RECIPROCAL
from .._program.graph import Node, Op
from .._program.program import Block
from . import tables
from .layout import SHORT, Layout, Member
from .numbers import Real
from .statements import Assignment, statements

# Straight-line code is several times faster to run, but past this size takes many seconds to compile.
TABLE_ABOVE = 8_000
# So does each access to the ring, past this many.
_MOST_RING_ACCESSES = 100
_RING = "ring"
LIBM = ("cos", "exp", "log", "sin", "sqrt", "tanh")

_FIRST, _SECOND, _CONSTANT = "work[first[row]]", "work[second[row]]", "constants[next]"
_ROWS = {
    Op.ADD.value: f"{_FIRST} + {_SECOND}",
    Op.SUBTRACT.value: f"{_FIRST} - {_SECOND}",
    Op.MULTIPLY.value: f"{_FIRST} * {_SECOND}",
    Op.NEGATE.value: f"-{_FIRST}",
    tables.SCALE: f"{_CONSTANT} * {_FIRST}",
    tables.ADD_SCALED: f"{_FIRST} + ({_CONSTANT} * {_SECOND})",
}


@dataclass
class Loop:
    """What runs a Table."""

    slots: int
    arrays: list[tuple[str, str, list[str]]]  # C type, name and literals
    loads: list[tuple[int, int, str]]  # the first slot, how many, and the source
    runs: int
    cases: list[tuple[str, bool]]  # the expression, and whether it takes a constant


@dataclass
class Body:
    unused: list[str]
    moves_on: bool  # whether it pushes into the lines
    results: list[str]
    pushes: list[tuple[Member, str]]
    loads: list[Assignment] = field(default_factory=list)
    work: list[Assignment] = field(default_factory=list)
    loop: Loop | None = None


class CBlocks:
    """The portable dialect. `functions` collects those that the bodies so far have called."""

    brackets_products = True

    def __init__(self, layout: Layout, real: Real, prefix: str) -> None:
        self.layout = layout
        self.real = real
        self.prefix = prefix
        self.value_type = real.c_type
        self.functions: set[str] = set()

    def literal(self, value: float) -> str:
        return self.real.literal(value)

    def widened(self, constant: str) -> str:
        return constant

    def argument(self, name: str, index: int, count: int) -> str:
        return name if count == 1 else f"{name}[{index}]"

    def work_array(self, slots: int) -> str:
        return f"{self.value_type} work[{slots}]"

    def hoisted(self, block: Block) -> set[int]:
        return set()

    def call(self, function: str, arguments: Sequence[str]) -> str:
        if function == RECIPROCAL:
            return f"({self.literal(1.0)} / ({arguments[0]}))"
        self.functions.add(function)
        return f"{self.function_name(function)}({', '.join(arguments)})"

    def function_name(self, function: str) -> str:
        return function + self.real.suffix if function in LIBM else f"{self.prefix}_{function}"

    def read(self, leaf: Node) -> str:
        program = self.layout.program
        if leaf.op is Op.PAST:
            line, lag = leaf.data
            member = self.layout.members[line]
            if member.start is None:
                return f"s->{member.name}[{lag - 1}]"
            return self.in_ring(f"{member.start + lag - 1}u")
        if leaf.op is Op.PARAMETER:
            return f"s->{self.layout.parameters[leaf.data]}"
        if leaf.op is Op.SINCE:
            return self.widened(f"(s->age >= {leaf.data}u) ? {self.literal(1.0)} : {self.literal(0.0)}")
        if leaf.op is Op.INPUT:
            return self.argument("u", leaf.data, len(program.inputs))
        if leaf.op is Op.MEASURED:
            return self.argument("measured", leaf.data, len(program.outputs))
        return f"noise[{leaf.data}]"

    def in_ring(self, place: str) -> str:
        return f"s->ring[{self.prefix}_ring(s->head, {place}, {self.layout.ring_length}u)]"

    def variances(self) -> list[str]:
        return [self.read(Node(Op.PAST, data=(line, 1))) for line in self.layout.program.variances]

    def body(self, block: Block, arguments: Sequence[str], table_above: int = TABLE_ABOVE) -> Body:
        used = {
            "s": bool(block.pushes) or any(map(block.has, (Op.PAST, Op.PARAMETER, Op.SINCE))),
            "u": block.has(Op.INPUT),
            "measured": block.has(Op.MEASURED),
            "noise": block.has(Op.NOISE),
        }
        unused = [name for name in arguments if not used[name]]
        members = self.layout.members
        in_ring = sum(self._source(node) == _RING for node in block.nodes) + len(self.layout.rings)
        if block.operations <= table_above and in_ring <= _MOST_RING_ACCESSES:
            text = statements(block, self, self.hoisted(block))
            pushes = [(members[line], value) for line, value in text.pushes.items()]
            return Body(unused, bool(block.pushes), text.results, pushes, text.loads, text.work)
        table = tables.tabulate(block, lambda leaf: self._source(leaf) or "")
        slots = [(members[line], table.slot_of[index]) for line, index in block.pushes.items()]
        pushes = [(member, f"work[{slot}]") for member, slot in slots if member.start is None]
        loop = self._loop(table, {member.start: slot for member, slot in slots if member.start is not None})
        return Body(
            unused,
            bool(block.pushes),
            [f"work[{table.slot_of[i]}]" for i in block.results],
            pushes,
            loop=loop,
        )

    def _source(self, node: Node) -> str | None:
        """The array of the state that a node reads."""
        if node.op is not Op.PAST:
            return None
        member = self.layout.members[node.data[0]]
        return member.name if member.start is None else _RING

    def _loop(self, table: tables.Table, ring_pushes: dict[int, int]) -> Loop:
        kinds = sorted({kind for kind, _ in table.runs})
        expressions = [self._row(kind) for kind in kinds]
        loads: list[tuple[int, int, str]] = []
        lags: list[int] = []
        slot = 0
        for source, group in groupby(table.leaves, self._source):
            leaves = list(group)
            if source and len(leaves) > SHORT:
                place = f"back[{len(lags)}u + i]"
                loads.append(
                    (slot, len(leaves), self.in_ring(place) if source == _RING else f"s->{source}[{place}]")
                )
                lags += [(self.layout.members[leaf.data[0]].start or 0) + leaf.data[1] - 1 for leaf in leaves]
            else:
                loads += [(slot + i, 1, self.read(leaf)) for i, leaf in enumerate(leaves)]
            slot += len(leaves)
        indices = {
            "back": lags,
            "starts": list(ring_pushes),
            "pushed": list(ring_pushes.values()),
            "kind": [kinds.index(kind) for kind, _ in table.runs],
            "end": [end for _, end in table.runs],
            "target": table.target,
            "first": table.first if any(_FIRST in text for text in expressions) else [],
            "second": table.second if any(_SECOND in text for text in expressions) else [],
        }
        arrays = [
            ("uint16_t" if max(values) < 2**16 else "uint32_t", name, [f"{value}u" for value in values])
            for name, values in indices.items()
            if values
        ]
        if table.constants:
            arrays.append((self.real.c_type, "constants", [self.literal(value) for value in table.constants]))
        return Loop(
            table.slots, arrays, loads, len(table.runs), [(text, _CONSTANT in text) for text in expressions]
        )

    def _row(self, kind: str) -> str:
        if kind == tables.CONSTANT:
            return self.widened(_CONSTANT)
        return _ROWS.get(kind) or self.call(kind, [_FIRST, _SECOND][: ARITY.get(kind, 1)])
