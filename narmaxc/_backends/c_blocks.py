"""Blocks as the bodies of C functions, for both the portable C and the host's kernels.

A body reads the state `s` and the arguments of its entry point. `templates/c/block.j2` prints it.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from .._model.functions import DIVIDE, FUNCTIONS, RECIPROCAL
from .._program.block import Block
from .._program.nodes import Argument, Machine, Number, Operator, Param, Past, Read
from .._program.numbers import Real
from .._program.program import Entry, Port
from . import tables
from .c_standard import C99, Standard
from .layout import SHORT, Layout, Member
from .statements import Assignment, read, statements

# Straight-line code is several times faster to run, but past this size takes many seconds to compile.
TABLE_ABOVE = 8_000
# So does each access to the ring, past this many.
_MOST_RING_ACCESSES = 100
_RING = "ring"

_FIRST, _SECOND, _CONSTANT = "work[first[row]]", "work[second[row]]", "constants[next]"
_ROWS = {
    Operator.ADD.value: f"{_FIRST} + {_SECOND}",
    Operator.SUBTRACT.value: f"{_FIRST} - {_SECOND}",
    Operator.MULTIPLY.value: f"{_FIRST} * {_SECOND}",
    Operator.NEGATE.value: f"-{_FIRST}",
    tables.SCALE: f"{_CONSTANT} * {_FIRST}",
}


def libm_calls(function: str) -> tuple[str, ...]:
    """What C takes from math.h to compute a function."""
    row = FUNCTIONS[function]
    return row.c_calls if row.c else (function,)


@dataclass
class Loop:
    """What runs a Table."""

    slots: int
    arrays: list[tuple[str, str, list[str]]]  # C type, name and literals
    loads: list[tuple[int, int, str]]  # the first slot, how many, and the source
    runs: int
    cases: list[tuple[str, bool]]  # the expression, and whether it takes a constant
    ring_pushes: int


@dataclass
class Body:
    """One block, as statements or as a loop."""

    unused: list[str]  # the function's parameters that it does not read
    moves_on: bool  # whether it pushes into every line, and so turns the ring
    results: list[str]
    pushes: list[tuple[Member, str]]
    loads: list[Assignment] = field(default_factory=list)
    work: list[Assignment] = field(default_factory=list)
    loop: Loop | None = None

    @property
    def counts(self) -> bool:
        """Whether it needs a counter, to load many values or to push or shift them."""
        if self.loop and (self.loop.ring_pushes or any(count > 1 for _, count, _ in self.loop.loads)):
            return True
        return any(member.start is None and member.length > SHORT for member, _ in self.pushes)


class Routine(NamedTuple):
    """An entry point, with a body for each of its blocks."""

    entry: Entry[Machine]
    body: Body
    start: list[tuple[int, Body]]

    @property
    def bodies(self) -> list[Body]:
        return [*(body for _, body in self.start), self.body]


class CBlocks:
    """The portable dialect. `functions` collects those that the bodies so far have called."""

    brackets_products = True

    def __init__(self, layout: Layout, real: Real, prefix: str, std: Standard = C99) -> None:
        self.layout = layout
        self.real = real
        self.prefix = prefix
        self.std = std
        self.value_type = std.type(real.c_type)
        self.functions: set[str] = set()

    def routines(self) -> dict[str, Routine]:
        """Every entry point of the program."""
        return {
            name: Routine(
                entry,
                self.body(entry.block, entry),
                [(limit, self.body(block, entry)) for limit, block in entry.start],
            )
            for name, entry in self.layout.program.entries.items()
        }

    def literal(self, value: Number) -> str:
        return self.real.literal(value)

    def widened(self, constant: str) -> str:
        return constant

    def argument(self, port: Port, position: int) -> str:
        return port.name if len(port.signals) == 1 else f"{port.name}[{position}]"

    def state(self, leaf: Param | Past) -> str:
        if isinstance(leaf, Param):
            return f"s->{self.layout.parameters[leaf.position]}"
        member = self.layout.members[leaf.line]
        if member.start is None:
            return f"s->{member.name}[{leaf.lag - 1}]"
        return self.in_ring(f"{member.start + leaf.lag - 1}u")

    def call(self, function: str, arguments: Sequence[str]) -> str:
        if function == RECIPROCAL:
            return self.call(DIVIDE, [self.literal(1.0), *arguments])
        if function == DIVIDE:
            return "({} / {})".format(*map(_as_operand, arguments))
        self.functions.add(function)
        return f"{self.function_name(function)}({', '.join(arguments)})"

    def function_name(self, function: str) -> str:
        row = FUNCTIONS[function]
        if row.c or (function == "erf" and self.wraps_erf):
            return f"{self.prefix}_{row.identifier or function}"
        return self.std.libm_prefix(self.real.suffix) + function + self.real.suffix

    @property
    def wraps_erf(self) -> bool:
        """The C library of an AVR has no erf, so code in float32, its only type, brings one. So does C90."""
        return self.real.dtype == "float32" or self.std.is_c90

    def in_ring(self, place: str) -> str:
        return f"s->ring[{self.prefix}_ring(s->head, {place}, {self.layout.ring_length}u)]"

    def work_array(self, slots: int) -> str:
        return f"{self.value_type} work[{slots}]"

    def hoisted(self, block: Block[Machine]) -> set[int]:
        """The nodes that must be computed before those that are inline."""
        return set()

    def fused(self, block: Block[Machine]) -> dict[int, int]:
        """The sums that are written as a multiply-add, each with its product."""
        return {}

    def scaled_sum(self, first: str, constant: str, second: str) -> str:
        """The row of a table that adds a multiple."""
        return f"{first} + ({constant} * {second})"

    def table_above(self, block: Block[Machine], entry: Entry[Machine]) -> int:
        """The most operations that a block may have as straight-line code."""
        return TABLE_ABOVE

    def body(self, block: Block[Machine], entry: Entry[Machine]) -> Body:
        moves_on, members = entry.moves_on and bool(block.pushes), self.layout.members
        ring_reads = sum(self._source(leaf) == _RING for leaf in block.reads)
        ring_pushes = sum(members[line].start is not None for line in block.pushes)
        is_short = block.operations <= self.table_above(block, entry)
        if is_short and ring_reads + ring_pushes <= _MOST_RING_ACCESSES:
            reserved = map(self.function_name, FUNCTIONS)
            text = statements(block, entry, self, self.hoisted(block), reserved, fused=self.fused(block))
            pushes = [(members[line], value) for line, value in text.pushes.items()]
            unused = unused_parameters(block, entry, writes_state=bool(pushes))
            return Body(unused, moves_on, text.results, pushes, text.loads, text.work)
        table = tables.tabulate(block, self._source)
        results = [f"work[{table.slot_of[index]}]" for index in block.results]
        slots = [(members[line], table.slot_of[index]) for line, index in block.pushes.items()]
        pushes = [(member, f"work[{slot}]") for member, slot in slots if member.start is None]
        in_ring = {member.start: slot for member, slot in slots if member.start is not None}
        unused = unused_parameters(block, entry, writes_state=bool(block.pushes))
        return Body(unused, moves_on, results, pushes, loop=self._loop(table, entry, in_ring))

    def _source(self, leaf: Read) -> str:
        """The array of the state that a leaf reads, if any."""
        if not isinstance(leaf, Past):
            return ""
        member = self.layout.members[leaf.line]
        return member.name if member.start is None else _RING

    def _loop(self, table: tables.Table, entry: Entry[Machine], ring_pushes: dict[int, int]) -> Loop:
        kinds = sorted({kind for kind, _ in table.runs})
        expressions = [self._row(kind) for kind in kinds]
        loads, back = self._loads(table, entry)
        indices = {
            "back": back,
            "starts": list(ring_pushes),
            "pushed": list(ring_pushes.values()),
            "kind": [kinds.index(kind) for kind, _ in table.runs],
            "end": [end for _, end in table.runs],
            "target": table.target,
            "first": table.first if any(_FIRST in text for text in expressions) else [],
            "second": table.second if any(_SECOND in text for text in expressions) else [],
        }
        arrays = []
        for name, values in indices.items():
            if values:
                c_type = self.std.type("uint16_t" if max(values) < 2**16 else "uint32_t")
                arrays.append((c_type, name, [f"{value}u" for value in values]))
        if table.constants:
            literals = [self.literal(value) for value in table.constants]
            arrays.append((self.std.type(self.real.c_type), "constants", literals))
        cases = [(text, _CONSTANT in text) for text in expressions]
        return Loop(table.slots, arrays, loads, len(table.runs), cases, len(ring_pushes))

    def _loads(
        self, table: tables.Table, entry: Entry[Machine]
    ) -> tuple[list[tuple[int, int, str]], list[int]]:
        """How the first slots are filled. Many reads of one array are a loop, over the places in `back`."""
        loads: list[tuple[int, int, str]] = []
        back: list[int] = []
        slot = 0
        for source, group in groupby(table.leaves, self._source):
            leaves = list(group)
            if source and len(leaves) > SHORT:
                place = f"back[{len(back)}u + i]"
                element = self.in_ring(place) if source == _RING else f"s->{source}[{place}]"
                loads.append((slot, len(leaves), element))
                back += [self._place(leaf) for leaf in leaves if isinstance(leaf, Past)]
            else:
                loads += [(slot + i, 1, read(leaf, entry, self)) for i, leaf in enumerate(leaves)]
            slot += len(leaves)
        return loads, back

    def _place(self, leaf: Past) -> int:
        """Counted from the start of its array, or from the head of the ring."""
        return (self.layout.members[leaf.line].start or 0) + leaf.lag - 1

    def _row(self, kind: str) -> str:
        if kind == tables.CONSTANT:
            return self.widened(_CONSTANT)
        if kind == tables.ADD_SCALED:
            return self.scaled_sum(_FIRST, _CONSTANT, _SECOND)
        if kind in _ROWS:
            return _ROWS[kind]
        return self.call(kind, [_FIRST, _SECOND][: len(FUNCTIONS[kind].arguments)])


def _as_operand(expression: str) -> str:
    """In brackets, unless it is one name, number or call."""
    outer, count = expression, 1
    while count:
        outer, count = re.subn(r"\([^()]*\)", "", outer)
    return f"({expression})" if " " in outer else expression


def unused_parameters(block: Block[Machine], entry: Entry[Machine], writes_state: bool) -> list[str]:
    """Those of an entry point's function that a block does not need."""
    used = {node.port for node in block.nodes if isinstance(node, Argument)}
    if writes_state or any(isinstance(node, Param | Past) for node in block.nodes):
        used.add("s")
    return [name for name in ("s", *(port.name for port in entry.arguments)) if name not in used]
