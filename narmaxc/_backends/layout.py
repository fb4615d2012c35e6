"""How a simulator's state is laid out in memory."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from .._program.graph import Op
from .._program.lines import Line
from .._program.program import Program
from .names import Scope, identifier
from .numbers import Real

# A line up to this long is shifted by plain assignments, which lets it live in registers.
SHORT = 16
# Reading from a ring costs about as much as shifting this many values.
_RING_READ = 4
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

    def __init__(self, program: Program) -> None:
        self.program = program
        scope = Scope()
        reads = Counter(node.data[0] for node in program.step.nodes if node.op is Op.PAST)
        self.parameters = [scope.claim(f"param_{identifier(name)}") for name in program.parameters]
        self.members: dict[Line, Member] = {}
        self.ring_length = 0
        for line, length in program.lengths.items():
            name = scope.claim(f"past_{identifier(line.name)}")
            start = self.ring_length if length > max(SHORT, _RING_READ * reads[line]) else None
            self.ring_length += 0 if start is None else length
            self.members[line] = Member(name, line, length, start, program.at_rest.get(line, 0.0))
        self.arrays = [member for member in self.members.values() if member.start is None]
        self.rings = [member for member in self.members.values() if member.start is not None]
        self.values = len(self.parameters) + sum(program.lengths.values())

    @property
    def fits_registers(self) -> bool:
        """Whether a loop gains from working on a local copy of the state."""
        return 0 < self.values <= 64 and all(member.length <= SHORT for member in self.members.values())

    def size(self, real: Real) -> int:
        """sizeof the state in the portable C."""
        counters = (bool(self.rings) + bool(self.program.start)) * _COUNTER_BYTES
        if not self.values:
            return _COUNTER_BYTES
        return self.values * real.size + -(-counters // real.size) * real.size
