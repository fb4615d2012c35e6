"""How a simulator's state is laid out in memory."""

from __future__ import annotations

import math
from collections import Counter
from typing import NamedTuple

from .._program.check import MACHINE_STAGES, require_stage
from .._program.lines import LOWER, OUTPUT, Line
from .._program.nodes import Constant
from .._program.numbers import Real
from .._program.program import Scheduled
from .names import Scope, identifier

# A line up to this long is shifted by plain assignments, which lets it live in registers.
SHORT = 16
# Reading from a ring costs about as much as shifting this many values.
_RING_READ = 4
# A filter with more entries of L keeps them in the ring, where a loop can load and store them.
_MOST_LOOSE_FACTORS = 150
_COUNTER_BYTES = 4


class Member(NamedTuple):
    """A delay line, newest value first. It is an array of its own, or lies `start` places into the ring."""

    name: str
    line: Line
    length: int
    start: int | None
    at_rest: float


class Layout:
    """Long lines lie end to end in one ring. One step of its head then ages them all."""

    def __init__(self, program: Scheduled) -> None:
        require_stage(program, MACHINE_STAGES, "a back end")
        self.program = program
        scope = Scope()
        every_sample = [entry.block for entry in program.entries.values() if not entry.restarts]
        reads = Counter(read.line for read in {read for block in every_sample for read in block.reads})
        self.parameters = [scope.claim(f"param_{identifier(name)}") for name in program.parameters]
        self.members: dict[Line, Member] = {}
        self.ring_length = 0
        is_crowded = sum(line.kind == LOWER for line in program.lines) > _MOST_LOOSE_FACTORS
        for line, length in program.lengths.items():
            name = scope.claim(f"past_{identifier(line.name)}")
            start = None
            if length > max(SHORT, _RING_READ * reads[line]) or (is_crowded and line.kind == LOWER):
                start = self.ring_length
                self.ring_length += length
            self.members[line] = Member(name, line, length, start, program.at_rest.get(line, 0.0))
        self.arrays = [member for member in self.members.values() if member.start is None]
        self.rings = [member for member in self.members.values() if member.start is not None]
        self.values = len(self.parameters) + sum(program.lengths.values())
        # The start-up fills these with a constant, so the step need not push it again.
        self.settled = {member.line for member in self.arrays if _is_settled(program, member)}

    @property
    def fits_registers(self) -> bool:
        """Whether a loop gains from working on a local copy of the state."""
        return 0 < self.values <= 64 and all(member.length <= SHORT for member in self.members.values())

    @property
    def counters(self) -> int:
        """How many of the ring's head and the age the state has."""
        return [bool(self.rings), bool(self.program.settled_age)].count(True)

    def size(self, real: Real) -> int:
        """sizeof the state in the portable C."""
        flags = 1 if self.program.formats else 0
        if not self.values:
            return _COUNTER_BYTES + flags * real.size
        return real.size * (self.values + flags + math.ceil(self.counters * _COUNTER_BYTES / real.size))


def _is_settled(program: Scheduled, member: Member) -> bool:
    # A start at an operating point gives the outputs other values, and skips the start-up.
    if member.length > program.settled_age or member.line.kind == OUTPUT:
        return False
    (entry,) = (entry for entry in program.entries.values() if entry.start)
    first, *others = (block.nodes[block.pushes[member.line]] for block in entry.blocks)
    return isinstance(first, Constant) and all(other == first for other in others)
